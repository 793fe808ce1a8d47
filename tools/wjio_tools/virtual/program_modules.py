"""What a user's program gets for `import machine`, `time` and `micropython`.

It shares the pins, the I2C bus and the clock with the firmware. Nothing is wired to other parts.
"""

import time

from wjio_tools.virtual.i2c import I2C

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio_tools.virtual.board import Board

_CPU_HZ = 125_000_000
_IDLE_US = 1000  # until the next tick's interrupt
_EPOCH_S = 1_609_459_200  # an RP2's clock starts in 2021


class Namespace:
    """Serves as a module, which MicroPython has no way to make."""

    def __init__(self, name: str, members: "dict[str, Any]") -> None:
        object.__setattr__(self, "_name_and_members", (name, members))

    def __getattr__(self, member: str) -> "Any":
        name, members = self._name_and_members
        if member not in members:
            raise AttributeError("%s has no %s in the simulator" % (name, member))
        return members[member]

    def __setattr__(self, member: str, value: object) -> None:
        self._name_and_members[1][member] = value


class _Unwired:
    """A converter that reads 0, or a PWM output that keeps what it is told."""

    def __init__(self, pin: object, freq: int = 0, duty_u16: int = 0, **_: object) -> None:
        self._freq_hz, self._duty = freq, duty_u16

    def read_u16(self) -> int:
        return 0

    def freq(self, hz: "int | None" = None) -> int:
        self._freq_hz = self._freq_hz if hz is None else hz
        return self._freq_hz

    def duty_u16(self, duty: "int | None" = None) -> int:
        self._duty = self._duty if duty is None else duty
        return self._duty

    def deinit(self) -> None:
        self._duty = 0


def board_modules(board: "Board", spend: "Callable[[int], None]") -> "dict[str, Namespace]":
    """`spend` lets microseconds pass on the board."""
    modules = {
        "machine": Namespace("machine", _machine(board, spend)),
        "time": Namespace("time", _time(board, spend)),
        "micropython": Namespace("micropython", _micropython()),
    }
    modules["utime"], modules["umachine"] = modules["time"], modules["machine"]
    return modules


def _machine(board: "Board", spend: "Callable[[int], None]") -> "dict[str, Any]":
    machine, shared_sda = board.machine, board.config["i2c"]["sda"]

    def open_i2c(id: int = -1, *, sda: "Any" = None, **_: object) -> I2C:
        is_shared = sda.id == shared_sda if hasattr(sda, "id") else id == board.config["i2c"]["id"]
        return machine.i2c if is_shared else I2C(board.clock)

    def open_soft_i2c(scl: object, sda: object, **_: object) -> I2C:  # noqa: ARG001
        return open_i2c(sda=sda)

    members = {
        "Pin": _pin_class(board),
        "I2C": open_i2c,
        "SoftI2C": open_soft_i2c,
        "ADC": _Unwired,
        "PWM": _Unwired,
        "freq": lambda: _CPU_HZ,
        "idle": lambda: spend(_IDLE_US),
        "disable_irq": lambda: 0,
        "enable_irq": lambda _: None,
    }
    for name in ("unique_id", "reset", "reset_cause", "PWRON_RESET", "WDT_RESET"):
        members[name] = getattr(machine, name)
    return members


def _pin_class(board: "Board") -> "Any":
    pins = board.machine.Pin

    class Pin:
        IN, OUT, OPEN_DRAIN = pins.IN, pins.OUT, pins.OPEN_DRAIN
        PULL_UP, PULL_DOWN = pins.PULL_UP, pins.PULL_DOWN

        def __init__(self, id: "Any", *settings: "Any", **named: "Any") -> None:
            self.id, self._pin = id, pins(id, *settings, **named)
            self.init = self._pin.init

        def value(self, level: object = None) -> "int | None":
            if level is None:
                return self._pin.value()
            self._pin.value(int(bool(level)))
            return None

        def on(self) -> None:
            self.value(1)

        def off(self) -> None:
            self.value(0)

        def toggle(self) -> None:
            self.value(not self.value())

        __call__, high, low = value, on, off

    return Pin


def _time(board: "Board", spend: "Callable[[int], None]") -> "dict[str, Any]":
    clock = board.clock

    def now_s() -> int:
        return _EPOCH_S + clock.now_us() // 1_000_000

    def calendar(at_s: "int | None" = None) -> "tuple[int, ...]":
        return tuple(time.gmtime(now_s() if at_s is None else at_s))[:8]

    def sleeper(unit_us: int) -> "Callable[[float], None]":
        return lambda amount: spend(max(0, int(amount * unit_us)))

    members = {
        "sleep": sleeper(1_000_000),
        "sleep_ms": sleeper(1000),
        "sleep_us": sleeper(1),
        "time": now_s,
        "time_ns": lambda: (_EPOCH_S * 1_000_000 + clock.now_us()) * 1000,
        "gmtime": calendar,
        "localtime": calendar,
        "ticks_cpu": clock.ticks_us,
    }
    for name in ("ticks_ms", "ticks_us", "ticks_add", "ticks_diff"):
        members[name] = getattr(clock, name)
    return members


def _micropython() -> "dict[str, Any]":
    members: dict[str, Any] = dict.fromkeys(("const", "native", "viper"), lambda given: given)
    members["alloc_emergency_exception_buf"] = lambda _: None
    return members
