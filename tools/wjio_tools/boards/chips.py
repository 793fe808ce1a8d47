"""What each processor can do with its pins, and what its runtime needs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

_RP2_GPIO = frozenset(range(30))
_ESP32_GPIO = frozenset({*range(6), *range(12, 20), 21, 22, 23, 25, 26, 27, *range(32, 40)})
# USB vendors and products.
_RP2_MICROPYTHON = (0x2E8A, 0x0005)
_ESPRESSIF_MICROPYTHON = (0x303A, 0x4001)
_ESPRESSIF_SERIAL_JTAG = (0x303A, 0x1001)


@dataclass(frozen=True)
class Chip:
    """`routes(job, unit, pin)` tells whether `pin` can be that UART's or I2C bus's `job`."""

    name: str
    architecture: str  # as mpy-cross names it
    pins: frozenset[int]
    uarts: tuple[int, ...]
    routes: Callable[[str, int, int], bool]
    page_bytes: int  # the progsize of the runtime's file system
    timer_id: int = -1  # an RP2 has only virtual timers, and an ESP32 only numbered ones
    uf2_family: int | None = None
    watchdog_control: int | None = None
    input_only: frozenset[int] = frozenset()  # and without pull resistors
    moving_at_boot: frozenset[int] = frozenset()
    read_at_boot: frozenset[int] = frozenset()  # the wrong level keeps the chip from starting
    taken: dict[int, str] = field(default_factory=dict)
    high_at_boot: frozenset[int] = frozenset()  # like those read, but a pull-up satisfies them
    i2c_buses: tuple[int, ...] = (0, 1)
    wired_network: str | None = None  # the `network.kind` that it has beside "wifi"
    can_set_wifi_mac: bool = False
    usb_ids: frozenset[tuple[int, int]] = frozenset()  # of its own USB port, under MicroPython
    esp_chip_id: int | None = None  # in the header of ESP-IDF's images
    bootloader_address: int = 0  # where esptool writes a runtime


def _rp2_routes(job: str, unit: int, pin: int) -> bool:
    """The RP2350 has more UART pins than these, but not every runtime from 1.24 on takes them."""
    if job in ("tx", "rx"):
        return pin % 4 == ("tx", "rx").index(job) and (pin + 4) // 8 % 2 == unit
    return pin % 2 == ("sda", "scl").index(job) and pin // 2 % 2 == unit


_rp2 = partial(
    Chip,
    pins=_RP2_GPIO,
    uarts=(0, 1),
    routes=_rp2_routes,
    page_bytes=256,
    wired_network="wiznet5k",
    usb_ids=frozenset({_RP2_MICROPYTHON}),
)
_esp = partial(
    Chip,
    uarts=(1, 2),  # UART0 is the REPL
    routes=lambda _job, _unit, _pin: True,
    page_bytes=32,
    timer_id=2,  # in timer group 1: group 0 holds the clock, and a program may want Timer(0)
    can_set_wifi_mac=True,
)

CHIPS = {
    chip.name: chip
    for chip in (
        _rp2("rp2040", "armv6m", uf2_family=0xE48B_FF56, watchdog_control=0x4005_8000),
        _rp2("rp2350", "armv7m", uf2_family=0xE48B_FF59, watchdog_control=0x400D_8000),
        _esp(
            "esp32",
            "xtensawin",
            _ESP32_GPIO,
            esp_chip_id=0,
            bootloader_address=0x1000,
            wired_network="lan",
            input_only=frozenset(range(34, 40)),
            moving_at_boot=frozenset({0, 5, 14, 15}),
            read_at_boot=frozenset({0, 12}),
            taken={1: "the REPL", 3: "the REPL"},
        ),
        _esp(
            "esp32s3",
            "xtensawin",
            frozenset({*range(22), *range(33, 49)}),
            esp_chip_id=9,
            usb_ids=frozenset({_ESPRESSIF_MICROPYTHON, _ESPRESSIF_SERIAL_JTAG}),
            moving_at_boot=frozenset({0, 18, 39}),
            read_at_boot=frozenset({0, 45, 46}),
            taken={19: "USB", 20: "USB", 43: "the REPL", 44: "the REPL"},
        ),
        _esp(
            "esp32c3",
            "rv32imc",
            frozenset({*range(11), *range(18, 22)}),
            uarts=(1,),
            i2c_buses=(0,),
            timer_id=1,
            esp_chip_id=5,
            usb_ids=frozenset({_ESPRESSIF_SERIAL_JTAG}),
            moving_at_boot=frozenset({2, 6, 8, 9}),
            high_at_boot=frozenset({2, 9}),
            taken={18: "USB", 19: "USB", 20: "the REPL", 21: "the REPL"},
        ),
    )
}
