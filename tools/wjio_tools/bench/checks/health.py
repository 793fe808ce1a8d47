"""Checks of what the module says about itself, and of how soon it replies."""

from collections.abc import Callable, Iterator
from functools import partial
from statistics import median

from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.checks import Check, expect
from wjio_tools.bench.module import Module
from wjio_tools.bench.wire.link import Link, NoReplyError
from wjio_tools.catalog.registers import CHIP_FAULT

_TIMED_READS = 20
_LONGEST_REPLY_MS = 100  # in every manual
_REQUEST_CHARACTERS = 8
_HARMLESS_STATUS = 0b1_0000_0011  # INIT, the safe state, and an ADS1015


def health_checks(module: Module) -> Iterator[Check]:
    yield Check("no channel has a chip fault", partial(_channels, module))
    link, modbus, text = module.station.link, module.station.modbus, module.ascii
    if module.modbus and module.station.has_own_block:
        yield Check("it reports no fault", partial(_status, module.modbus))
    if modbus:
        read = partial(modbus.read, 210 if module.station.name else 0, tries=1)
        yield Check(f"{modbus.protocol} replies in time", partial(_times, link, read))
    if text:
        ask = partial(text.ask, "read_configuration" if link.baud else "read_rate", tries=1)
        yield Check("ASCII replies in time", partial(_times, link, ask))


def _channels(module: Module) -> str:
    notes = {name: each.remark for name, each in module.signals.read_signals().items() if each.note}
    seen = "; ".join(
        f"{note}: {' '.join(name for name in notes if notes[name] == note)}"
        for note in dict.fromkeys(notes.values())
    )
    return expect(CHIP_FAULT not in notes.values(), seen)


def _status(access: ByModbus) -> str:
    status, cause = access.read_points(["status", "reset_cause"]).values()
    seen = ", ".join(filter(None, (status.note, f"last start: {cause.note}")))
    return expect(not int(status.value or 0) & ~_HARMLESS_STATUS, seen)


def _times(link: Link, read: Callable[[], object]) -> str:
    """The round trip holds the host's own delays too, so only the median is judged."""
    times_ms, lost = [], 0
    for _ in range(_TIMED_READS):
        try:
            read()
            times_ms.append(link.round_trip_s * 1000)
            wire_ms = (_REQUEST_CHARACTERS + len(link.received)) * link.character_s * 1000
        except NoReplyError:
            lost += 1
    expect(not lost, f"{lost} of {_TIMED_READS} reads went unanswered")
    seen = f"round trip {median(times_ms):.1f} ms, from {min(times_ms):.1f} to {max(times_ms):.1f}"
    return expect(median(times_ms) - wire_ms <= _LONGEST_REPLY_MS, seen)
