"""Changes settings: all are checked first, those of the line go last, and each is read back."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any

import typer

from wjio_tools.bench.access import Settings, SettingsAccess
from wjio_tools.bench.access.ascii_text import float_of
from wjio_tools.bench.module import Module
from wjio_tools.bench.printing import note, print_columns, say
from wjio_tools.bench.station import find_station
from wjio_tools.bench.values import ShownSetting, shown_settings
from wjio_tools.bench.wire.link import NoReplyError, WireError
from wjio_tools.catalog.points import FULL_OUTPUT_CODE
from wjio_tools.catalog.settings import ADDED_SETTINGS, LINE_SETTINGS
from wjio_tools.errors import UserError
from wjio_tools.part import is_serial

RestartOption = Annotated[
    bool, typer.Option("--restart", help="Then restart it. Outputs take their power-on values.")
]
_IN_CONFIGURE = ("address", "baud", "checksum", "data_format")  # one ASCII command sets them all
_ASCII_NEEDS_INIT = ("baud", "checksum", "protocol")
_ASCII_FLOAT_STEP = 1e-6
_USE_INIT = "start the module with INIT on, and give --address 0"


class Change:
    """Making one raises UserError, and writes nothing, unless all of `wanted` can be done."""

    def __init__(self, module: Module, wanted: Mapping[str, Any], restart: bool) -> None:
        self._module, self._restart = module, restart
        self._shown = {each.setting.name: each for each in shown_settings(module.model).values()}
        self._before = module.read_settings()
        self._ways: dict[str, SettingsAccess] = {}
        self._changes = {name: new for name, new in wanted.items() if self._is_needed(name, new)}
        self._after: Settings = {}
        self._check_together()

    def apply(self) -> Settings:
        """Return the settings as they read afterwards."""
        present = dict(self._before)
        last = {*LINE_SETTINGS, *_IN_CONFIGURE}
        try:
            for is_last in (False, True):
                # The best way goes last: over Modbus, a new address waits for the next start.
                for way in reversed(list(self._module.accesses())):
                    batch = {
                        name: value
                        for name, value in self._changes.items()
                        if self._ways[name] is way and (name in last) == is_last
                    }
                    way.write_settings(batch, present)
                    present |= batch
            after = self._module.read_settings()
        except WireError as error:
            raise UserError(f"{error}; some settings may be changed, so run this again") from error
        self._verify(after)
        self._after = after
        return after

    def report(self) -> None:
        print_columns(
            (
                self._shown[name].name,
                self._shown[name].text(self._before[name]) if name in self._before else "?",
                f"-> {self._shown[name].text(value)}",
                "" if name in self._after else "(accepted, but it cannot be read back)",
            )
            for name, value in self._changes.items()
        )
        count = len(self._changes)
        say(f"{self._module}: {count} setting{'' if count == 1 else 's'} changed")

    def finish(self) -> None:
        """Restart if asked, and say what the user has yet to do."""
        module, station = self._module, self._module.station
        if self._restart and module.modbus:
            with suppress(NoReplyError):
                module.modbus.restart()
        waiting = [name for name in LINE_SETTINGS if name in self._changes]
        if not station.in_init and self._changes.get("address") == station.client.address:
            waiting.remove("address")
        if not waiting:
            return
        stored = self._after | self._changes
        options = " ".join(
            f"--{name.replace('_', '-')} {self._shown[name].plain(stored[name])}"
            for name in ("address", "baud", "parity", "stop_bits")
            if name in stored and (name in waiting or stored[name] != self._factory(name))
        )
        step = "switch INIT off, and power-cycle it" if station.in_init else "power-cycle it"
        reach = f"; then reach it with {options}" if options else ""
        if station.in_init or not self._restart:
            note(f"for the new {', '.join(waiting)} to hold, {step}{reach}")
        else:
            note(f"it is restarting{reach}")

    def _is_needed(self, name: str, value: Any) -> bool:
        module, shown = self._module, self._shown[name]
        if name in self._before and _is_same(shown, self._before[name], value, exactly=True):
            return False
        way = next((each for each in module.accesses() if name in each.writable), None)
        if way is None:
            is_original = module.modbus and not module.station.has_own_block
            if not (is_original and name in ADDED_SETTINGS):
                raise UserError(f"{shown.name} {self._out_of_reach()}, or leave it out")
            if value == self._factory(name):
                return False
            raise UserError(f"an original {module.model.name} has no {shown.name}; leave it out")
        if way is not module.modbus and name in _ASCII_NEEDS_INIT and not module.station.in_init:
            raise UserError(f"this module changes its {name} only in INIT; {_USE_INIT}")
        self._ways[name] = way
        return True

    def _out_of_reach(self) -> str:
        station = self._module.station
        cure = _USE_INIT if station.link.baud and not station.in_init else "use another protocol"
        return f"cannot be set over {station.client.protocol}; {cure}"

    def _check_together(self) -> None:
        module, changes, model = self._module, self._changes, self._module.model
        after = {each.name: each.factory for each in model.settings} | self._before | changes
        if not model.check(after):
            raise UserError(f"{', '.join(changes)} do not fit together: {model.rule}")
        if self._restart and not module.station.has_own_block:
            raise UserError("only a wjio module restarts, over Modbus; leave --restart out")
        hides_address = is_serial(model) and "address" not in self._before | changes
        if hides_address and changes.keys() & _IN_CONFIGURE:
            raise UserError(
                "in INIT this module hides its address, and the change would set it too; "
                "give address=N as well"
            )
        if after.get("address") == 0 and after.get("protocol") == 1:
            raise UserError("0 is Modbus's broadcast, so nothing would answer; use another address")
        address, station = changes.get("address"), module.station
        if address in (None, station.client.address) or station.in_init or "baud" in changes:
            return
        if find_station(station.link, address):
            raise UserError(f"a device already answers at {address}; take it off the bus first")

    def _verify(self, after: Settings) -> None:
        wrong = [
            f"{shown.name} reads {shown.text(after[name])}, not {shown.text(value)}"
            for name, value in self._changes.items()
            if name in after and not _is_same(shown := self._shown[name], after[name], value)
        ]
        if wrong:
            raise UserError(
                f"the settings are written, but {'; '.join(wrong)}; "
                "check that the module has that channel or takes that value"
            )

    def _factory(self, name: str) -> Any:
        return self._shown[name].setting.factory


def _is_same(shown: ShownSetting, read: Any, wanted: Any, exactly: bool = False) -> bool:
    """A register holds a power-on value in 12 bits, and ASCII gives a float in six decimals."""
    if scale := shown.scale:
        step = (scale.full - scale.lowest) / FULL_OUTPUT_CODE * shown.per_unit
        return bool(abs(read - wanted) <= (0 if exactly else step * 0.6))
    if shown.setting.kind == "float" and not exactly:
        return abs(float_of(read) - float_of(wanted)) <= _ASCII_FLOAT_STEP
    return bool(read == wanted)
