"""Signals and settings over the ASCII protocol, by those commands that the model's table has."""

import re
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

from wjio.models.model import Model
from wjio_tools.bench.access import Reading, Settings, ascii_text
from wjio_tools.bench.notes import warn
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import TRIES, NoReplyError, RejectedError
from wjio_tools.catalog.commands import find_command, model_commands, spell
from wjio_tools.catalog.registers import CHIP_FAULT, CLOSED
from wjio_tools.catalog.settings import family
from wjio_tools.catalog.signals import output_scale
from wjio_tools.errors import UserError

_DISPLAY = ("display_digits", "display_full_scale", "channel_mask")
_SCALE = ("aiN_zero", "aiN_span", "aiN_width", "aiN_decimals", "channel_mask")
# The settings that each command carries.
_READS = {
    "read_configuration": ("baud", "checksum", "data_format"),
    "read_display": (*_DISPLAY, "data_format"),
    "read_scale": _SCALE,
    "read_channel_mask": ("channel_mask",),
    "read_rate": ("rate",),
    "read_all": ("do_power_on", "ao_power_on_mv"),
}
_WRITES = {
    "set_display": _DISPLAY,
    "set_format": (*_DISPLAY, "data_format"),
    "set_scale": _SCALE,
    "set_channel_mask": ("channel_mask",),
    "set_rate": ("rate",),
    "set_do_power_on": ("do_power_on",),
    "set_ao_power_on_mv": ("ao_power_on_mv",),
    "set_ao_power_on": ("aoN_power_on_ppm",),
    "set_protocol": ("protocol",),
    "configure": ("address", "baud", "checksum", "data_format"),  # last: it moves the module
}
_INIT_ADDRESS = 0
_MOVING_READS = ("read_all", "read_one")
_READ_DO = ("read_one", "9")
_ARGUMENTS = {
    "set_display": "{display_digits}{display_full_scale:05}{channel_mask:04X}",
    "set_format": "{data_format}{display_digits}{display_full_scale:05}{channel_mask:04X}",
    "set_channel_mask": "{channel_mask:02X}",
    "set_rate": "{rate}",
    "set_do_power_on": "{do_power_on:04b}",
    "set_ao_power_on_mv": "{ao_power_on_mv:04}",
    "set_protocol": "{protocol}",
}


class ByAscii:
    def __init__(self, client: AsciiClient, model: Model, warns: bool = True) -> None:
        self.client = client
        client.has_command = partial(find_command, model)
        self._model = model
        self._warns = warns  # once, of a missing checksum
        self._commands = {each.action: (key, each) for key, each in model_commands(model).items()}
        self.readable = self._carried(*_READS)
        self.writable = self._carried(*_WRITES)

    def has(self, action: str) -> bool:
        return action in self._commands

    def can_set_outputs(self) -> bool:
        return self.has("set_do") or self.has("set_ao")

    def ask(self, action: str, arguments: str = "", tries: int = TRIES) -> re.Match[str]:
        pattern, command = self._commands[action]
        text = spell(pattern, self.client.address, arguments)
        if self.client.misses_damage and self._warns:
            self._warns = False
            warn(
                "this module talks ASCII without checksums, so a damaged value can pass unnoticed; "
                "on a long or noisy line, set checksum=1"
            )
        return self.client.ask(
            text,
            command.reply_pattern,
            tries,
            only_reads=command.only_reads,
            is_steady=action not in _MOVING_READS or (action, arguments) == _READ_DO,
        )

    def read_signals(self, names: Collection[str] | None = None) -> dict[str, Reading]:
        """One command reads them all, whatever `names` asks for."""
        if not self._model.ai_count:
            return self._read_outputs()
        # Another master may change how a signal is shown, so this is read each time.
        shape = self._carried("read_display", "read_scale", "read_channel_mask")
        settings = self.read_settings(shape | self.readable & {"data_format"})
        try:
            texts = self.ask("read_all").groupdict()
            inputs = self._split_inputs(texts["ai"], settings)
        except RejectedError:  # A chip has failed, and the other channels are still there.
            inputs = [self._read_one(n) for n in range(self._model.ai_count)]
            keys = ("di", "do", "ao_mv") if self._model.di_count else ()
            texts = {key: self._read_one(n) for n, key in enumerate(keys, len(inputs))}
        readings = {f"ai{n}": self._input(text, n, settings) for n, text in enumerate(inputs)}
        for kind in ("di", "do"):
            bits = reversed(texts.get(kind, ""))
            readings |= {f"{kind}{n}": Reading(int(bit)) for n, bit in enumerate(bits)}
        if (ao_mv := texts.get("ao_mv")) is not None:
            readings["ao0"] = Reading(int(ao_mv) / 1000) if ao_mv.strip() else Reading(None, CLOSED)
        return readings

    def write_point(self, name: str, value: float) -> None:
        channel = int(name[2:])
        if name.startswith("do"):
            others = int(self.ask(*_READ_DO)["value"], 2) & ~(1 << channel)
            self.ask("set_do", f"{others | int(value) << channel:04b}")
        elif self.has("set_ao_mv"):
            self.ask("set_ao_mv", f"{round(value * 1000):04}")
        else:
            self.ask("set_ao", self._setpoint(channel, value))

    def calibrate(self, channel: int, point: str) -> None:
        self.ask(f"calibrate_{point}", str(channel))

    def read_settings(self, names: Collection[str]) -> Settings:
        settings: Settings = {}
        for action in _READS:
            if self._carried(action) & (set(names) - settings.keys()):
                settings |= self._read_group(action)
        return {name: settings[name] for name in names}

    def write_settings(self, changes: Mapping[str, Any], present: Mapping[str, Any]) -> None:
        wanted = {**present, **changes}
        for action in _WRITES:
            if not (changed := self._carried(action) & changes.keys()):
                continue
            if action == "configure":
                self._configure(wanted)
            elif action == "set_scale":
                self._set_scales(changed, wanted)
            elif action == "set_ao_power_on":
                for name in sorted(changed):
                    value = wanted[name] / self._model.ao_full * output_scale(self._model).full
                    self.ask(action, self._setpoint(self._model.ao_power_on.index(name), value))
            else:
                self.ask(action, _ARGUMENTS[action].format_map(wanted))

    def _carried(self, *actions: str) -> set[str]:
        families = {name for each in actions if self.has(each) for name in (_READS | _WRITES)[each]}
        return {each.name for each in self._model.settings if family(each.name) in families}

    def _read_group(self, action: str) -> Settings:
        if action != "read_scale":
            return ascii_text.settings_in(self.ask(action), self._model)
        settings: Settings = {"channel_mask": 0}
        for channel in range(self._model.ai_count):
            settings |= ascii_text.settings_in(self.ask(action, str(channel)), self._model)
            if f"ai{channel}_open" not in settings:
                raise self._garbled()
            settings["channel_mask"] |= settings[f"ai{channel}_open"] << channel
        return settings

    def _set_scales(self, changed: set[str], wanted: Mapping[str, Any]) -> None:
        for n in range(self._model.ai_count):
            if any(name.startswith((f"ai{n}_", "channel_mask")) for name in changed):
                shape = f"{wanted[f'ai{n}_width']}{wanted[f'ai{n}_decimals']}"
                zero, span = (
                    ascii_text.plain_decimal(wanted[f"ai{n}_{k}"]) for k in ("zero", "span")
                )
                self.ask("set_scale", f"{n}{shape}{wanted['channel_mask'] >> n & 1},{zero},{span}")

    def _configure(self, wanted: Mapping[str, Any]) -> None:
        """Outside INIT the new address holds at once, so a repeat would go unanswered."""
        client, address = self.client, wanted["address"]
        flags = wanted["checksum"] * ascii_text.CHECKSUM_FLAG | wanted.get("data_format", 0)
        try:
            self.ask("configure", f"{address:02X}00{wanted['baud']:02X}{flags:02X}")
        except NoReplyError:
            if address == client.address:
                raise
        may_stay = client.address == _INIT_ADDRESS
        if not (may_stay and client.ping()):
            client.address = address

    def _read_outputs(self) -> dict[str, Reading]:
        data_format, readings = self._data_format(), {}
        for channel in range(self._model.ao_count):
            try:
                text = self.ask("read_ao", str(channel))["value"]
                reading = Reading(
                    ascii_text.output_value(text, output_scale(self._model), data_format)
                )
            except RejectedError:
                reading = Reading(None, CLOSED)
            except ValueError:
                raise self._garbled() from None
            readings[f"ao{channel}"] = reading
        return readings

    def _setpoint(self, channel: int, value: float) -> str:
        text = ascii_text.output_text(value, output_scale(self._model), self._data_format())
        return f"{channel}{text}"

    def _data_format(self) -> int:
        return int(self.read_settings(["data_format"])["data_format"])

    def _read_one(self, channel: int) -> str:
        try:
            return self.ask("read_one", f"{channel:X}")["value"]
        except RejectedError:
            return ""

    def _split_inputs(self, text: str, settings: Settings) -> list[str]:
        widths = [ascii_text.input_width(n, settings) for n in range(self._model.ai_count)]
        if not (fields := re.fullmatch("".join(f"(.{{{width}}})" for width in widths), text)):
            raise self._garbled()
        return list(fields.groups())

    def _input(self, text: str, channel: int, settings: Settings) -> Reading:
        if not settings["channel_mask"] >> channel & 1:
            return Reading(None, CLOSED)
        if not text:
            return Reading(None, CHIP_FAULT)
        try:
            return Reading(ascii_text.input_value(text, channel, self._model, settings))
        except ValueError:
            return Reading(None, "unreadable")

    def _garbled(self) -> UserError:
        return NoReplyError(f"a garbled reply on {self.client.link.name}; check the wiring")
