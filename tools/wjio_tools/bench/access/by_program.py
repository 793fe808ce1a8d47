"""The registers and settings that a user's program adds. The module itself describes them."""

import struct
from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from wjio.module.settings import Setting
from wjio_tools.bench.access import Reading, Settings
from wjio_tools.bench.wire.link import RejectedError
from wjio_tools.bench.wire.modbus import DEVICE_FAILURE, ILLEGAL_VALUE, ModbusClient
from wjio_tools.errors import UserError

_STATE_REGISTER = 1031  # and behind it, how many registers the program has
_FIRST_DESCRIPTION, _DESCRIPTION_SIZE = 2200, 20
_RUNNING = 1
_STATES = ("", "running", "stopped by an error", "left off after a hang", "left off in INIT")


class ProgramRow(NamedTuple):
    address: int
    name: str
    is_setting: bool


class ByProgram:
    """A module without a program has none of either, and its `state` is empty."""

    def __init__(self, client: ModbusClient | None) -> None:
        self.registers: dict[str, Setting] = {}  # the settings too, by their names in lower case
        self.settings: dict[str, Setting] = {}
        self.readable = self.writable = self.settings.keys()
        self._client = client
        self._addresses: dict[str, int] = {}
        self._state, count = client.read(_STATE_REGISTER, 2) if client else (0, 0)
        for index in range(count):
            self._add(
                *self._read(_FIRST_DESCRIPTION + index * _DESCRIPTION_SIZE, _DESCRIPTION_SIZE)
            )

    def rows(self) -> tuple[ProgramRow, ...]:
        rows = (ProgramRow(at, name, name in self.settings) for name, at in self._addresses.items())
        return tuple(sorted(rows))

    def state(self) -> str:
        if self._state:
            (self._state,) = self._read(_STATE_REGISTER)
        return dict(enumerate(_STATES)).get(self._state, "stopped")

    @property
    def is_stopped(self) -> bool:
        return self.state() not in _STATES[: _RUNNING + 1]

    def read_points(self, names: Iterable[str]) -> dict[str, Reading]:
        """What a stopped program left in its registers comes with a note."""
        names = list(names)
        values = {name: self._read_if_served(name) for name in names}
        note = f"the program is {self.state()}" if names and self.is_stopped else ""
        return {
            name: Reading(value, "" if name in self.settings else note)
            for name, value in values.items()
        }

    def write_point(self, name: str, value: float) -> None:
        assert self._client
        self._client.write(self._addresses[name], [int(value)])

    def read_settings(self, names: Collection[str]) -> Settings:
        return {name: self._read(self._addresses[name])[0] for name in names}

    def write_settings(self, changes: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        """Only the program knows its limits. If it refuses a value, the others are taken back."""
        for count, (name, value) in enumerate(changes.items()):
            try:
                self.write_point(name, value)
            except RejectedError as error:
                if error.code != ILLEGAL_VALUE:
                    raise
                for undone in list(changes)[:count]:
                    self.write_point(undone, present[undone])
                raise UserError(
                    f"the program does not take {name} = {value}, so no setting was changed; "
                    "see the limits in its file"
                ) from error

    def _add(self, address: int, is_setting: int, factory: int, _: int, *letters: int) -> None:
        name = struct.pack(f">{len(letters)}H", *letters).rstrip(b"\0").decode("latin-1").lower()
        self._addresses[name], self.registers[name] = address, Setting(name, factory, 0, 0xFFFF)
        if is_setting:
            self.settings[name] = self.registers[name]

    def _read_if_served(self, name: str) -> int | None:
        try:
            return self._read(self._addresses[name])[0]
        except RejectedError as error:
            if error.code != DEVICE_FAILURE:
                raise
            return None

    def _read(self, address: int, size: int = 1) -> list[int]:
        assert self._client
        return self._client.read(address, size)
