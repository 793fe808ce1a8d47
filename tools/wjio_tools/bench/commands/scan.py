"""`wjio scan`."""

import re
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from itertools import groupby
from typing import Annotated, Any

import typer
from rich.progress import Progress

from wjio.tables.serial_line import BAUD_RATES
from wjio_tools.bench.connection import open_station
from wjio_tools.bench.printing import JsonOption, note, plain_console, print_columns, print_json
from wjio_tools.bench.station import Station, find_station
from wjio_tools.bench.target import (
    FACTORY_BAUD,
    HostOption,
    Parity,
    ParityOption,
    PortOption,
    StopBitsOption,
    Target,
    TimeoutOption,
)
from wjio_tools.errors import UserError

_LIKELY_ADDRESSES = 16  # these are tried at every rate before the others are at any
_HEADINGS = ("address", "baud", "module", "protocols", "firmware", "note")


def scan(
    port: PortOption = None,
    host: HostOption = None,
    bauds: Annotated[
        list[int] | None,
        typer.Option("--baud", min=50, max=4_000_000, help="Only this rate. It may be repeated."),
    ] = None,
    addresses: Annotated[
        str, typer.Option("--address", metavar="LIST", help="Only these, as in 1-10,35.")
    ] = "0-255",
    parity: ParityOption = Parity.NONE,
    stop_bits: StopBitsOption = 1,
    timeout_s: TimeoutOption = 0.12,
    as_json: JsonOption = False,
) -> None:
    """Find modules at every address and baud rate, in both protocols. It only reads."""
    target = Target(port, host, parity=parity, stop_bits=stop_bits, timeout_s=timeout_s)
    target.require_one_way()
    rates = bauds or ([FACTORY_BAUD] if "socket://" in (port or "") else _all_rates())
    found: list[dict[str, Any]] = []
    try:
        for station in _stations(target, list(dict.fromkeys(rates)), _parse_list(addresses)):
            if (row := _describe(station)) not in found:  # INIT is found at 0 and at 1
                found.append(row)
    except KeyboardInterrupt:
        note("stopped early")
    finally:
        if found and as_json:
            print_json(found)
        elif found:
            print_columns([_HEADINGS, *([_cell(row[key]) for key in _HEADINGS] for row in found)])
    if not found:
        raise UserError(
            "found no module; check the power, try swapping A and B or another --parity, "
            "or start the module with INIT on"
        )


def _all_rates() -> list[int]:
    return [FACTORY_BAUD, *filter(None, reversed(BAUD_RATES))]


def _parse_list(text: str) -> list[int]:
    addresses: set[int] = set()
    for item in text.split(","):
        match = re.fullmatch(r" *([0-9]{1,3})(?:-([0-9]{1,3}))? *", item)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= 0xFF:
            raise UserError(f"--address cannot be {text!r}; use 0 to 255, as in 1-10,35")
        addresses.update(range(int(match[1]), int(match[2] or match[1]) + 1))
    return sorted(addresses)


def _stations(target: Target, rates: list[int], addresses: list[int]) -> Iterator[Station]:
    if target.host:
        with open_station(target) as station:
            yield station
        return
    console, count = plain_console(stderr=True), 0
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        task = progress.add_task("", total=len(rates) * len(addresses))
        for _, group in groupby(addresses, lambda address: address < _LIKELY_ADDRESSES):
            batch = list(group)
            for baud in rates:
                with closing(replace(target, baud=baud).open_port()) as link:
                    for address in batch:
                        progress.update(task, description=f"{count} found; {baud}, @{address}")
                        if found := find_station(link, address):
                            count += 1
                            yield found
                        progress.advance(task)


def _describe(station: Station) -> dict[str, Any]:
    protocols = [station.modbus.protocol] if station.modbus else []
    with suppress(UserError):
        if text := station.ascii:
            protocols.append(text.protocol + " with checksum" * text.has_checksum)
    remark = ""
    if station.in_init:
        remark = "in INIT" if station.modbus else "in INIT, or its address is 0"
    elif not station.name:
        remark = "it does not tell its model, like an original WJ31 in Modbus"
    return {
        "address": 0 if station.in_init else station.client.address,
        "baud": station.link.baud,
        "module": "-".join(filter(None, (station.name, station.range_name))) or None,
        "protocols": protocols,
        "firmware": f"wjio {station.firmware}" if station.firmware else None,
        "note": remark,
    }


def _cell(value: object) -> str:
    return ", ".join(value) if isinstance(value, list) else "-" if value is None else str(value)
