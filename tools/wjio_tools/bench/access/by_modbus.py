"""Signals and settings over Modbus. No request spans a gap, which an original may refuse."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

from wjio.models.model import Model
from wjio.module import float32
from wjio.protocol.fields import Stored
from wjio_tools.bench.access import Reading, Settings
from wjio_tools.bench.station import Station
from wjio_tools.bench.wire.link import RejectedError
from wjio_tools.bench.wire.modbus import DEVICE_FAILURE, ModbusClient
from wjio_tools.catalog.points import Point, field_points, register_points
from wjio_tools.catalog.registers import CHIP_FAULT, CLOSED, is_our_addition
from wjio_tools.catalog.signals import signal_scales

TRIGGER = 0xFF00
_ADDED_SINCE = (range(1031, 1040), range(1060, 1100), range(1140, 1190))  # They read 0 before.
_CALIBRATION_WORDS = {"zero": 0xFF00, "span": 0xFFFF}


class ByModbus:
    def __init__(
        self,
        client: ModbusClient,
        model: Model,
        has_own_block: bool,
        is_first_release: bool = False,
    ) -> None:
        self.client = client
        self.points = {
            name: point
            for name, point in register_points(model).items()
            if has_own_block or not is_our_addition(model, point.field)
            if not (is_first_release and any(point.address in each for each in _ADDED_SINCE))
        }
        self.points = {name: self._finest(point) for name, point in self.points.items()}
        self._model = model
        self._has_own_block = has_own_block
        self._setting_points: dict[str, list[Point]] = {}
        for field in model.registers:
            if isinstance(field, Stored) and (has_own_block or not is_our_addition(model, field)):
                points = [self._finest(point) for point in field_points(model, field)]
                share = len(points) // len(field.settings)  # more than one for a bit mask
                for n, setting in enumerate(field.settings):
                    self._setting_points[setting.name] = points[n * share : (n + 1) * share]
        self.readable = self.writable = self._setting_points.keys()

    @classmethod
    def of(cls, station: Station, client: ModbusClient, model: Model) -> Self:
        return cls(client, model, station.has_own_block, station.is_first_release)

    def read_points(self, names: Iterable[str]) -> dict[str, Reading]:
        points = [self.points[name] for name in names]
        words = self._read_words(points)
        readings = {}
        for point in points:
            if (held := words[point.name]) is None:
                readings[point.name] = Reading(None, CHIP_FAULT)
            else:
                value = point.decode(held)
                readings[point.name] = Reading(value, point.explain(value))
        return readings

    def read_signals(self, names: Collection[str] | None = None) -> dict[str, Reading]:
        readings = self.read_points(signal_scales(self._model) if names is None else names)
        # A disabled channel reads 0 like any other. Only the flags, or the mask, tell it apart.
        for name, note in self._channel_notes(readings).items():
            is_void = note in (CLOSED, CHIP_FAULT)
            if note:
                readings[name] = Reading(None if is_void else readings[name].value, note)
        return readings

    def write_point(self, name: str, value: float) -> None:
        point = self.points[name]
        self.client.write(point.address, point.encode(value))

    def calibrate(self, channel: int, point: str) -> None:
        self.client.write(self.points[f"calibrate{channel}"].address, [_CALIBRATION_WORDS[point]])

    def restart(self) -> None:
        self.trigger("restart")

    def trigger(self, name: str) -> None:
        """It is sent once, because the module may answer elsewhere afterwards."""
        self.client.write(self.points[name].address, [TRIGGER], tries=1)

    def read_settings(self, names: Collection[str]) -> Settings:
        words = self._read_words([each for name in names for each in self._setting_points[name]])
        settings = {}
        for name in names:
            points = self._setting_points[name]
            held = [words[point.name] or [] for point in points]
            if scale := points[0].scale:
                settings[name] = round(points[0].decode(held[0]) / scale.full * self._model.ao_full)
            else:
                settings[name] = sum(points[0].bits_of(each) << n for n, each in enumerate(held))
        return settings

    def write_settings(self, changes: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        for name in sorted(changes, key=lambda name: _must_wait(name, changes, present)):
            points, value = self._setting_points[name], changes[name]
            if scale := points[0].scale:
                self.write_point(points[0].name, value / self._model.ao_full * scale.full)
            elif len(points) == 1:
                self.client.write(points[0].address, points[0].words_of(value))
            else:
                for bit, point in enumerate(points):
                    self.write_point(point.name, value >> bit & 1)

    def _finest(self, point: Point) -> Point:
        """The manual's registers hold a WJ31's levels in only 12 bits."""
        fine = self.points.get(f"{point.name}_fine") if point.scale else None
        return replace(fine, name=point.name) if fine else point

    def _channel_notes(self, names: Collection[str]) -> dict[str, str]:
        if self._has_own_block:
            flags = self.read_points(f"{n}_flags" for n in names if f"{n}_flags" in self.points)
            return {name.removesuffix("_flags"): each.note for name, each in flags.items()}
        if not (inputs := [name for name in names if name.startswith("ai")]):
            return {}
        mask = self.read_settings(["channel_mask"])["channel_mask"]
        return {name: CLOSED for name in inputs if not mask >> int(name[2:]) & 1}

    def _read_words(self, points: list[Point]) -> dict[str, list[int] | None]:
        """Read each field's points in one request. An input whose chip has failed gives None."""
        words: dict[str, list[int] | None] = {}
        for field in dict.fromkeys(point.field for point in points):
            group = [point for point in points if point.field is field]
            first = min(point.address for point in group)
            size = max(point.address + point.size for point in group) - first
            try:
                block = self.client.read(first, size)
            except RejectedError as error:
                if error.code != DEVICE_FAILURE or isinstance(field, Stored):
                    raise
                for point in group:
                    words |= self._read_words([point]) if size > point.size else {point.name: None}
            else:
                words |= {each.name: block[each.address - first :][: each.size] for each in group}
        return words


def _must_wait(name: str, changes: Mapping[str, Any], present: Mapping[str, Any]) -> bool:
    """A zero is refused while it lies above its span, and so is a span below its zero."""
    if not name.endswith(("_zero", "_span")):
        return False
    channel = name.rpartition("_")[0]
    zero, span = (
        float32.as_fraction(changes[name] if key == name else present[key])
        for key in (f"{channel}_zero", f"{channel}_span")
    )
    return zero > span
