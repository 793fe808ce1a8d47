"""What the firmware is handed, for the type checker. Never imported on a board."""

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias, TypedDict

import machine

Bytes: TypeAlias = bytes | bytearray | memoryview
WritableBytes: TypeAlias = bytearray | memoryview
Config: TypeAlias = dict[str, Any]
"""config.json, as `wjio build` writes it from a checked board file."""


class Wiring(TypedDict, total=False):
    """One analog channel. Codes are the converter's, in sixteenths."""

    address: int
    mux: int
    pga: int
    zero_code: int
    full_code: int
    written: bool  # an input with no ADC, whose value is supplied


class Machine(Protocol):
    """The part of MicroPython's `machine` in use."""

    @property
    def Pin(self) -> type[machine.Pin]: ...
    @property
    def I2C(self) -> type[machine.I2C]: ...
    @property
    def UART(self) -> type[machine.UART]: ...
    @property
    def WDT(self) -> type[machine.WDT]: ...
    @property
    def Timer(self) -> type[machine.Timer]: ...
    @property
    def mem32(self) -> Any: ...
    @property
    def PWRON_RESET(self) -> int: ...
    @property
    def WDT_RESET(self) -> int: ...
    def reset(self) -> None: ...
    def reset_cause(self) -> int: ...
    def unique_id(self) -> bytes: ...


class Clock(Protocol):
    """The part of MicroPython's `time` in use. Ticks wrap."""

    @property
    def ticks_us(self) -> Callable[[], Any]: ...
    @property
    def ticks_ms(self) -> Callable[[], Any]: ...
    @property
    def ticks_add(self) -> Callable[[Any, int], Any]: ...
    @property
    def ticks_diff(self) -> Callable[[Any, Any], int]: ...
    def sleep_us(self, us: int, /) -> None: ...
    def sleep_ms(self, ms: int, /) -> None: ...


class Files(Protocol):
    """A folder in flash. Failures raise OSError."""

    def read(self, name: str) -> bytes | None: ...
    def replace(self, name: str, content: bytes) -> None: ...
    def remove(self, name: str) -> None: ...


class Store(Protocol):
    """One record that outlasts a power cut."""

    fell_back: bool
    newer_format: bool
    save_failed: bool

    def load(self) -> dict[str, Any] | None: ...
    def save(self, data: dict[str, Any]) -> None: ...
    def set_newer_aside(self) -> None: ...


class Dac(Protocol):
    def write(self, code: int) -> None: ...
    def hold(self, code: int, keep_for_power_on: bool) -> bool: ...


class Service(Protocol):
    """Puts a module on its wire. A model names a module with `open_service(app, config)`."""

    def run(self) -> None: ...
    def close(self) -> None: ...
