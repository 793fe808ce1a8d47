"""A model's signals and settings by name, over each way that leads to them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

Settings = dict[str, Any]
"""By name, in the form in which the firmware stores them."""


@dataclass(frozen=True)
class Reading:
    value: float | None  # in real units; None if the module has none to give
    note: str = ""


class SettingsAccess(Protocol):
    @property
    def readable(self) -> Collection[str]: ...

    @property
    def writable(self) -> Collection[str]: ...

    def read_settings(self, names: Collection[str]) -> Settings: ...

    def write_settings(self, changes: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        """`present` has the values before, for commands that set several at once."""
