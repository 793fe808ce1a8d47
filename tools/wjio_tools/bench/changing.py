"""Changes settings: all are checked first, those of the line go last, and each is read back."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from wjio_tools.bench.access import Settings, SettingsAccess
from wjio_tools.bench.access.ascii_text import float_of
from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.access.by_program import ByProgram
from wjio_tools.bench.module import Module
from wjio_tools.bench.notes import warn
from wjio_tools.bench.printing import print_columns, say
from wjio_tools.bench.station import find_station
from wjio_tools.bench.wire.link import TRIES, LinkError, NoReplyError, WireError
from wjio_tools.catalog.points import FULL_OUTPUT_CODE
from wjio_tools.catalog.settings import ADDED_SETTINGS, LINE_SETTINGS, PAGE_SETTINGS
from wjio_tools.errors import UserError
from wjio_tools.part import is_serial
from wjio_tools.setting_text import ShownSetting

RestartOption = Annotated[
    bool, typer.Option("--restart", help="Then restart it. Outputs take their power-on values.")
]
_IN_CONFIGURE = ("address", "baud", "checksum", "data_format")  # one ASCII command sets them all
_ASCII_NEEDS_INIT = ("baud", "checksum", "protocol")
_ASCII_FLOAT_STEP = 1e-6
_GOING_DOWN_S = 1.0
_USE_INIT = "start the module with INIT on, and give --address 0"


@dataclass(frozen=True)
class Difference:
    """One setting that changes. `before` is None where the module does not tell it."""

    name: str
    before: int | float | str | None
    after: int | float | str
    text: str  # both, for people


class Change:
    """Making one raises UserError, and writes nothing, unless all of `wanted` can be done."""

    def __init__(self, module: Module, wanted: Mapping[str, Any], restart: bool) -> None:
        self._module, self._restart = module, restart
        self._before = module.read_settings()
        self._shown = {each.setting.name: each for each in module.shown.values()}
        if self._needs_page(wanted) and module.use_page():
            self._before = module.read_settings()
        self._ways: dict[str, SettingsAccess] = {}
        self._changes = {name: new for name, new in wanted.items() if self._is_needed(name, new)}
        self._after: Settings = {}
        self._check_together()

    @property
    def differences(self) -> list[Difference]:
        return [self._difference(name, value) for name, value in self._changes.items()]

    def apply(self) -> Settings:
        """Return the settings as they read afterwards."""
        present = dict(self._before)
        last = {*LINE_SETTINGS, *_IN_CONFIGURE}
        # A program may yet refuse a value. ASCII sets several at once, to the values that they had.
        ways = sorted(
            dict.fromkeys(self._ways.values()),
            key=lambda way: (not isinstance(way, ByProgram), not isinstance(way, ByAscii)),
        )
        try:
            for is_last in (False, True):
                for way in ways:
                    batch = {
                        name: value
                        for name, value in self._changes.items()
                        if self._ways[name] is way and (name in last) == is_last
                    }
                    way.write_settings(batch, present)
                    present |= batch
            after = self._module.read_settings()
        except WireError as error:
            raise WireError(f"{error}; some settings may be changed, so run this again") from error
        self._verify(after)
        self._after = after
        return after

    def report(self) -> None:
        report_differences(self._module, self.differences, "changed")

    def finish(self) -> None:
        """Restart if asked, and say what the user has yet to do."""
        station = self._module.station
        if self._restart:
            restart_module(self._module)
        elif on_page := [name for name in PAGE_SETTINGS if name in self._changes]:
            warn(f"for the new {', '.join(on_page)} to hold, restart it: `wjio config --restart`")
        waiting = [name for name in LINE_SETTINGS if name in self._changes]
        if "address" in waiting and self._changes["address"] == station.client.address:
            waiting = waiting if station.in_init else [n for n in waiting if n != "address"]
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
            warn(f"for the new {', '.join(waiting)} to hold, {step}{reach}")
        else:
            warn(f"it is restarting{reach}")

    def _needs_page(self, wanted: Mapping[str, Any]) -> bool:
        module = self._module
        if is_serial(module.model) or module.page:
            return False
        writable = {name for each in module.accesses() for name in each.writable}
        differing = {name for name, new in wanted.items() if self._before.get(name) != new}
        return bool(differing - writable) or (self._restart and not module.station.has_own_block)

    def _difference(self, name: str, value: Any) -> Difference:
        shown, is_told = self._shown[name], name in self._before
        before = shown.plain(self._before[name]) if is_told else None
        text = f"{shown.text(self._before[name]) if is_told else '?'} -> {shown.text(value)}"
        if self._after and name not in self._after:
            text += " (accepted, but it cannot be read back)"
        return Difference(shown.name, before, shown.plain(self._after.get(name, value)), text)

    def _is_needed(self, name: str, value: Any) -> bool:
        module, shown = self._module, self._shown[name]
        if name in self._before and _is_same(shown, self._before[name], value, exactly=True):
            return False
        way = next((each for each in module.accesses() if name in each.writable), None)
        if name == "address" and module.station.is_tunnelled and not module.station.in_init:
            way = module.ascii  # By its own command, an ASCII module moves at once.
        if way is None:
            is_original = module.modbus and not module.station.firmware
            if not (is_original and name in ADDED_SETTINGS):
                raise UserError(f"{shown.name} {self._out_of_reach()}, or leave it out")
            if value == self._factory(name):
                return False
            raise UserError(f"an original {module.model.name} has no {shown.name}; leave it out")
        if isinstance(way, ByAscii) and name in _ASCII_NEEDS_INIT and not module.station.in_init:
            raise UserError(f"this module changes its {name} only in INIT; {_USE_INIT}")
        self._ways[name] = way
        return True

    def _out_of_reach(self) -> str:
        station = self._module.station
        cure = _USE_INIT if station.link.baud and not station.in_init else "use another protocol"
        cure = cure if is_serial(self._module.model) else "use the module's page"
        return f"cannot be set over {station.client.protocol}; {cure}"

    def _check_together(self) -> None:
        module, changes, model = self._module, self._changes, self._module.model
        after = {each.name: each.factory for each in model.settings} | self._before | changes
        if not model.check(after):
            raise UserError(f"{', '.join(changes)} do not fit together: {model.rule}")
        if self._restart and not (module.station.has_own_block or module.page):
            raise UserError("this module has no command to restart; leave --restart out")
        hides_address = is_serial(model) and "address" not in self._before | changes
        if hides_address and changes.keys() & _IN_CONFIGURE:
            raise UserError(
                "in INIT this module hides its address, and the change would set it too; "
                "give address=N as well"
            )
        if after.get("address") == 0 and after.get("protocol") == 1:
            raise UserError("0 is Modbus's broadcast, so nothing would answer; use another address")
        if "address" in changes and "baud" not in changes:
            require_free(module, changes["address"])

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


def report_differences(module: object, differences: list[Difference], verb: str) -> None:
    print_columns((each.name, each.text) for each in differences)
    count = len(differences)
    say(f"{module}: {count} setting{'' if count == 1 else 's'} {verb}")


def require_free(module: Module, address: int) -> None:
    station = module.station
    if address == station.client.address or station.in_init:
        return
    rounds = 1 if station.link.is_flawless else TRIES
    if any(find_station(station.link, address) for _ in range(rounds)):
        raise UserError(f"a device already answers at {address}; take it off the bus first")


def restart_module(module: Module) -> None:
    try:
        if not module.station.has_own_block and not module.use_page():
            raise UserError("this module has no command to restart; power-cycle it")
        if module.page:
            module.page.page.restart()
        elif module.modbus:
            module.modbus.restart()
    except NoReplyError as error:
        raise NoReplyError("the restart was not confirmed; power-cycle the module") from error
    link = module.station.link
    if not link.baud:
        # A WJ80 serves a moment longer, and would drop a connection that is made meanwhile.
        with suppress(LinkError):
            link.listen(min(link.timeout_s, _GOING_DOWN_S))


def _is_same(shown: ShownSetting, read: Any, wanted: Any, exactly: bool = False) -> bool:
    """A register holds a power-on value in 12 bits, and ASCII gives a float in six decimals."""
    if scale := shown.scale:
        step = (scale.full - scale.lowest) / FULL_OUTPUT_CODE * shown.per_unit
        return bool(abs(read - wanted) <= (0 if exactly else step * 0.6))
    if shown.setting.kind == "float" and not exactly:
        return abs(float_of(read) - float_of(wanted)) <= _ASCII_FLOAT_STEP
    return bool(read == wanted)
