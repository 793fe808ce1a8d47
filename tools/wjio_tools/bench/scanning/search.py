"""The order of a scan: the roll call at every framing, then the likeliest addresses first."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import product

from wjio.tables.serial_line import BAUD_RATES
from wjio_tools.bench.scanning.asking import ask_at, check_alone
from wjio_tools.bench.scanning.found import Found
from wjio_tools.bench.scanning.roll_call import RollCall
from wjio_tools.bench.target import FACTORY_BAUD, Parity, Target
from wjio_tools.bench.wire.link import LinkError

TIMEOUT_S = 0.12
"""The manuals allow a module 0.1 s."""
LIKELY_RATES = tuple(dict.fromkeys([FACTORY_BAUD, *filter(None, reversed(BAUD_RATES))]))
# Each of these is tried at every rate before the next is at any. INIT and the factory's come first.
_LIKELY_ADDRESSES = (range(2), range(2, 16), range(16, 256))

Progress = Callable[[str, float], object]


def scan_port(
    port: str,
    *,
    bauds: Iterable[int] | None = None,
    addresses: Iterable[int] = range(256),
    parity: str | None = None,
    stop_bits: int | None = None,
    timeout: float = TIMEOUT_S,
    quick: bool = False,
    on_progress: Progress = lambda _doing, _share: None,
) -> Iterator[Found]:
    """Yield each module on the line as soon as it is found. The arguments are `wjio scan`'s.

    `on_progress` is told what is being tried, and the share of that stage that is done.
    """
    line = Target(
        port, parity=Parity(parity or "none"), stop_bits=stop_bits or 1, timeout_s=timeout
    )
    is_fixed = port.startswith("socket://")  # Only the gateway can change its line's framing.
    rates = dict.fromkeys(bauds or ([FACTORY_BAUD] if is_fixed else LIKELY_RATES))
    lines = [replace(line, baud=baud) for baud in rates]
    framings = [
        replace(each, parity=each_parity, stop_bits=each_stop_bits)
        for each_stop_bits, each_parity, each in product(
            [line.stop_bits] if stop_bits or is_fixed else [1, 2],
            [line.parity] if parity or is_fixed else Parity,
            lines,
        )
    ]
    wanted, known = set(addresses), []
    for found in _call_roll(framings, len(lines), on_progress):
        known.append(found)
        if found.addresses & wanted:
            yield found
    if not quick:
        yield from _ask_around(lines, wanted, known, is_fixed, on_progress)


def _call_roll(framings: Sequence[Target], likely: int, on_progress: Progress) -> Iterator[Found]:
    """The first `likely` framings get a second call, in case one is lost."""
    roll_call = RollCall()
    for index, target in enumerate(framings):
        on_progress(f"calling wjio modules at {target.framing}", index / len(framings))
        try:
            link = target.open_port()
        except LinkError:
            if index < likely:
                raise
            continue  # Not every port can do every parity.
        with closing(link):
            yield from roll_call.on(link, silences=2 if index < likely else 1)


def _ask_around(
    lines: Sequence[Target],
    wanted: set[int],
    known: list[Found],
    is_fixed: bool,
    on_progress: Progress,
) -> Iterator[Found]:
    done, total = 0, len(lines) * len(wanted)
    for likely, target in product(_LIKELY_ADDRESSES, lines):
        if not wanted.intersection(likely):
            continue
        with closing(target.open_port()) as link:
            for address in sorted(wanted.intersection(likely)):
                on_progress(f"asking address {address} at {target.framing}", done / total)
                done += 1
                there = [
                    each
                    for each in known
                    if address in each.addresses and (is_fixed or each.baud == target.baud)
                ]
                if not there and (found := ask_at(link, target, address)):
                    known.append(found)
                    yield found
                # A request would start a module's safe timeout, so such a module is not asked.
                elif len(there) == 1 and there[0].has_safe_timeout is False:
                    check_alone(link, there[0], address)
