"""A model's signals and settings by name, over each way that leads to them."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from wjio_tools.catalog.registers import CLOSED
from wjio_tools.catalog.signals import Scale

Settings = dict[str, Any]
"""By name, in the form in which the firmware stores them."""


@dataclass(frozen=True)
class Reading:
    value: float | None  # in real units; None if the module has none to give
    note: str = ""  # as JSON gives it
    scale: Scale | None = None

    @property
    def unit(self) -> str:
        return self.scale.unit if self.scale else ""

    @property
    def remark(self) -> str:
        """The note for people. To an electrician, open and closed say something else."""
        return self.note.replace(CLOSED, "disabled")

    @property
    def text(self) -> str:
        if self.value is None:
            return "-"
        return self.scale.text(self.value) if self.scale else str(self.value)

    def rounded(self, scale: Scale | None) -> "Reading":
        """Return it with no more digits than the module's own display has."""
        value = self.value
        if value is None or not math.isfinite(value):
            value = None
        elif not isinstance(value, int) or scale:
            value = float(scale.number(value) if scale else f"{value:.7g}")
        return Reading(value, self.note, scale)


class SettingsAccess(Protocol):
    @property
    def readable(self) -> Collection[str]: ...

    @property
    def writable(self) -> Collection[str]: ...

    def read_settings(self, names: Collection[str]) -> Settings: ...

    def write_settings(self, changes: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        """`present` has the values before, for commands that set several at once."""
