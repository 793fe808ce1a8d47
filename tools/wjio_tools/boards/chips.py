"""What each processor can do with its pins, and what its runtime needs."""

from collections.abc import Callable
from dataclasses import dataclass, field

_RP2_GPIO = frozenset(range(30))
_ESP32_GPIO = frozenset({*range(6), *range(12, 20), 21, 22, 23, 25, 26, 27, *range(32, 40)})


@dataclass(frozen=True)
class Chip:
    """`routes(job, unit, pin)` tells whether `pin` can be that UART's or I2C bus's `job`."""

    name: str
    architecture: str  # as mpy-cross names it
    pins: frozenset[int]
    uarts: tuple[int, ...]
    routes: Callable[[str, int, int], bool]
    watchdog_control: int | None = None
    input_only: frozenset[int] = frozenset()  # and without pull resistors
    moving_at_boot: frozenset[int] = frozenset()
    taken: dict[int, str] = field(default_factory=dict)


def _rp2_routes(job: str, unit: int, pin: int) -> bool:
    if job in ("tx", "rx"):
        return pin % 4 == ("tx", "rx").index(job) and (pin + 4) // 8 % 2 == unit
    return pin % 2 == ("sda", "scl").index(job) and pin // 2 % 2 == unit


CHIPS = {
    chip.name: chip
    for chip in (
        Chip("rp2040", "armv6m", _RP2_GPIO, (0, 1), _rp2_routes, watchdog_control=0x4005_8000),
        Chip("rp2350", "armv7m", _RP2_GPIO, (0, 1), _rp2_routes, watchdog_control=0x400D_8000),
        Chip(
            "esp32",
            "xtensawin",
            _ESP32_GPIO,
            (1, 2),  # UART0 is the REPL
            lambda _job, _unit, _pin: True,
            input_only=frozenset(range(34, 40)),
            moving_at_boot=frozenset({0, 5, 14, 15}),
            taken={1: "the REPL", 3: "the REPL"},
        ),
    )
}
