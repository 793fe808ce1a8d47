"""`wjio scan`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated, Any

import typer
from rich.progress import Progress

from wjio_tools.bench.connection import open_station
from wjio_tools.bench.notes import printing_notes
from wjio_tools.bench.printing import JsonOption, note, plain_console, print_json, say
from wjio_tools.bench.scanning import Found, scan_port
from wjio_tools.bench.scanning.asking import describe
from wjio_tools.bench.scanning.search import LIKELY_RATES, TIMEOUT_S
from wjio_tools.bench.target import (
    HostOption,
    Parity,
    PortOption,
    Target,
    TimeoutOption,
    parse_addresses,
)
from wjio_tools.errors import UserError

_COLUMNS = {"address": 7, "baud": 6, "module": 8, "protocols": 31, "firmware": 10, "note": 0}
_LOW_ADDRESSES = 16


def scan(
    port: PortOption = None,
    host: HostOption = None,
    bauds: Annotated[
        list[int] | None,
        typer.Option(
            "--baud", metavar="RATE", min=50, max=4_000_000, help="Only this rate. May be repeated."
        ),
    ] = None,
    addresses: Annotated[
        str, typer.Option("--address", metavar="LIST", help="Only these, as in 1-10,35.")
    ] = "0-255",
    parity: Annotated[
        Parity | None,
        typer.Option(
            case_sensitive=False,
            help="Only this parity. Without it, originals are asked with none.",
        ),
    ] = None,
    stop_bits: Annotated[
        int | None, typer.Option(metavar="1|2", min=1, max=2, help="Only so many stop bits.")
    ] = None,
    timeout_s: TimeoutOption = TIMEOUT_S,
    as_json: JsonOption = False,
    quick: Annotated[
        bool, typer.Option("--quick", help="Stop after the wjio modules, and look for no original.")
    ] = False,
) -> None:
    """Find the modules on a bus, whatever their address, baud rate and protocol.

    wjio modules answer within half a minute. Originals must be asked one address at a time, which
    takes up to a quarter of an hour, so press Ctrl-C once you see yours. It changes nothing.

    Examples:
    wjio scan --port /dev/ttyUSB0
    wjio scan --port COM3 --quick
    wjio scan --port COM3 --baud 9600 --address 1-32
    """
    target = Target(port, host, timeout_s=timeout_s)
    target.require_one_way()
    wanted = parse_addresses(addresses)
    found: list[Found] = []
    try:
        with printing_notes(), _progress_bar() as on_progress:
            finds = _on_network(target)
            if port:
                finds = scan_port(
                    port,
                    bauds=bauds,
                    addresses=wanted,
                    parity=parity,
                    stop_bits=stop_bits,
                    timeout=timeout_s,
                    quick=quick,
                    on_progress=on_progress,
                )
            for each in finds:
                found.append(each)
                _announce(each, found, as_json)
    except KeyboardInterrupt:
        note("stopped early")
    finally:
        if found and as_json:
            print_json([_row(each, found) for each in _in_order(found, bauds or LIKELY_RATES)])
    if not found:
        raise UserError(
            "found no wjio module; check the power, try swapping A and B, or leave out --quick"
            if quick
            else "found no module; check the power, try swapping A and B or another --parity, "
            "or start the module with INIT on"
        )


def _on_network(target: Target) -> Iterator[Found]:
    with open_station(target) as station:
        yield describe(station, target)


@contextmanager
def _progress_bar() -> Iterator[Callable[[str, float], None]]:
    """On a terminal, finds appear above the bar. Into a pipe they go as they are."""
    console = plain_console(stderr=True)
    with Progress(
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=plain_console().is_terminal,
    ) as progress:
        task = progress.add_task("", total=1)
        yield lambda doing, share: progress.update(task, description=doing, completed=share)


def _announce(new: Found, found: list[Found], as_json: bool) -> None:
    """JSON is whole only at the end, so until then its finds are notes."""
    cells = [_cell(value) for value in _row(new, found).values()][: len(_COLUMNS)]
    if as_json:
        note(f"found {new.module or 'a module'} at address {new.address}")
    else:
        for row in [list(_COLUMNS), cells] if len(found) == 1 else [cells]:
            say("  ".join(map(str.ljust, row, _COLUMNS.values())).rstrip())
    if sum(map(new.clashes_with, found)) == 1:
        note(
            f"two modules answer at address {new.address} at {new.baud} baud; "
            "take one off the bus, and give it another address"
        )


def _in_order(found: list[Found], rates: Sequence[int]) -> list[Found]:
    """The order does not depend on which way a module was found."""
    ranks: dict[int | None, int] = {rate: rank for rank, rate in enumerate(rates)}
    return sorted(
        found,
        key=lambda each: (each.address >= _LOW_ADDRESSES, ranks.get(each.baud, 0), each.address),
    )


def _row(one: Found, found: list[Found]) -> dict[str, Any]:
    remarks = []
    if one.in_init:
        remarks.append("in INIT" if len(one.protocols) > 1 else "in INIT, or its address is 0")
    elif not one.module:
        remarks.append("it does not tell its model, like an original WJ31 in Modbus")
    framing: dict[str, Any] = {}
    if (one.parity, one.stop_bits) != (Parity.NONE, 1):
        framing = {"parity": one.parity, "stop_bits": one.stop_bits}
        remarks.append(f"needs --parity {one.parity} --stop-bits {one.stop_bits}")
    if any(map(one.clashes_with, found)):
        remarks.append("two modules share this address")
    return {
        "address": one.address,
        "baud": one.baud,
        "module": one.module,
        "protocols": list(one.protocols),
        "firmware": f"wjio {one.firmware}" if one.firmware else None,
        "note": "; ".join(remarks),
    } | framing


def _cell(value: object) -> str:
    return ", ".join(value) if isinstance(value, list) else "-" if value is None else str(value)
