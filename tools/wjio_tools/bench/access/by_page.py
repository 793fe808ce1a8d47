"""A WJ80's settings through its page. Older firmware without a data port needs the signals too."""

from collections.abc import Collection, Mapping
from typing import Any

from wjio.models.model import Model
from wjio.module.ranges import FULL_PPM
from wjio_tools.bench.access import Reading, Settings
from wjio_tools.bench.wire.link import WireError
from wjio_tools.bench.wire.page import Page
from wjio_tools.catalog.points import register_points
from wjio_tools.catalog.registers import CHIP_FAULT
from wjio_tools.catalog.signals import range_scale
from wjio_tools.errors import UserError
from wjio_tools.setting_text import parse_value, shown_settings


class ByPage:
    def __init__(self, page: Page, model: Model) -> None:
        self.page = page
        self._model = model
        self._settings = {s.setting.name: s.setting for s in shown_settings(model).values()}
        self.readable = self.writable = self._settings.keys()

    def read_settings(self, names: Collection[str]) -> Settings:
        told = self.page.call("settings") if names else {}
        if missing := [name for name in names if name not in told]:
            raise WireError(f"{self.page.name} does not tell {missing[0]}; flash this wjio onto it")
        return {name: parse_value(self._settings[name], str(told[name])) for name in names}

    def write_settings(self, changes: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        if changes:
            self.page.call("settings", dict(changes))

    def read_signals(self, names: Collection[str] | None = None) -> dict[str, Reading]:
        state, full = self.page.call("state"), range_scale(self._model).full
        explain = register_points(self._model)["ai0_flags"].explain
        readings = {
            f"ai{n}": Reading(None if ppm is None else ppm / FULL_PPM * full, explain(flags))
            for n, (ppm, flags) in enumerate(zip(state["ai_ppm"], state["ai_flags"], strict=True))
        }
        for kind in ("di", "do"):
            readings |= {f"{kind}{n}": Reading(bit) for n, bit in enumerate(state[kind])}
        ao_mv = state["ao_mv"]
        readings["ao0"] = Reading(None, CHIP_FAULT) if ao_mv is None else Reading(ao_mv / 1000)
        return readings

    def write_point(self, name: str, value: float) -> None:
        self.page.call(
            "outputs", {"ao_mv": round(value * 1000)} if name == "ao0" else {name: value}
        )

    def calibrate(self, channel: int, point: str) -> None:
        raise UserError("this firmware is calibrated over Modbus; set its work_mode to modbus_tcp")
