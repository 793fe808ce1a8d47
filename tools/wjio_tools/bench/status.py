"""What a module says about itself."""

from dataclasses import dataclass, replace

from wjio_tools.bench.module import Module


@dataclass(frozen=True)
class Status:
    """An original tells only its model, and older firmware tells the rest only over Modbus."""

    part: str  # such as WJ30-A4, or WJ30 while its range is not known
    firmware: str  # wjio's version, or empty
    in_init: bool
    flags: tuple[str, ...] | None = None  # in words; none if all is well
    program: str = ""  # running, or why it is not; empty without one
    uptime_s: int | None = None
    last_start: str = ""  # its cause


def read_status(module: Module) -> Status:
    station = module.station
    status = Status(module.part, station.firmware, station.in_init)
    if not (station.has_own_block and module.modbus):
        return status
    bits = module.modbus.points["status"].meaning.bits
    flags, cause, uptime = module.modbus.read_points(["status", "reset_cause", "uptime_s"]).values()
    return replace(
        status,
        flags=tuple(text for bit, text in enumerate(bits) if int(flags.value or 0) >> bit & 1),
        program=module.program.state(),
        uptime_s=int(uptime.value or 0),
        last_start=cause.note,
    )
