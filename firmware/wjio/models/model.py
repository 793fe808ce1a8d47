"""What a model is: data over shared parts."""

from wjio.protocol.address_space import BLOCKS
from wjio.protocol.fields import Stored, constant
from wjio.tables.extremes import extreme_fields
from wjio.tables.own_block import own_fields
from wjio.tables.own_commands import own_commands
from wjio.tables.user_block import user_fields

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from wjio.module.description import Follower, TextDisplay
    from wjio.module.ranges import SignalRange
    from wjio.module.settings import Setting
    from wjio.protocol.ascii import Command
    from wjio.protocol.fields import Field


class Model:
    """The name register and our own block are added to `registers`, and our own commands to
    `commands`. Settings are those that the registers hold, and `more_settings`.

    ao_power_on: the names of the outputs' power-on settings, one for each output.
    ao_full: an output's value at full scale.
    output_range: names the outputs' front end.
    trim_zero_ppm: the signal at which zero is calibrated.
    takes_unterminated: whether a command may come without its CR.
    check: a rule across settings, which `rule` puts into words.
    service: the module whose `open_service` puts this model on its wire.
    """

    def __init__(
        self,
        name: str,
        signal_range: "SignalRange",
        *,
        registers: "list[Field]",
        commands: "Sequence[Command]",
        coils: "Sequence[Field]" = (),
        more_settings: "Sequence[Setting]" = (),
        display: "TextDisplay | None" = None,
        ai_count: int = 0,
        di_count: int = 0,
        do_count: int = 0,
        ao_power_on: "Sequence[str]" = (),
        ao_full: int = 0,
        output_range: str = "",
        trim_zero_ppm: int = 0,
        takes_unterminated: bool = False,
        check: "Callable[[dict[str, Any]], bool]" = lambda _: True,
        rule: str = "",
        service: str = "wjio.serial_service",
    ) -> None:
        self.name = name
        self.wire_name = name.encode()
        self.part = name + "-" + signal_range.name
        self.range = signal_range
        self.ai_count, self.di_count, self.do_count = ai_count, di_count, do_count
        self.ao_count = len(ao_power_on)
        self.ao_power_on, self.ao_full, self.output_range = ao_power_on, ao_full, output_range
        self.trim_zero_ppm = trim_zero_ppm
        self.takes_unterminated = takes_unterminated
        self.display = display
        self.check, self.rule = check, rule
        self.service = service
        self.coils = coils

        self.registers: tuple[Field, ...] = ()
        self.settings = tuple(more_settings)
        self.followers: list[Follower] = [display] if display else []
        self._merge(
            registers
            + own_fields(signal_range.name, ai_count, self.ao_count, bool(do_count or ao_power_on))
            + user_fields(ai_count, di_count)
            + extreme_fields(registers, ai_count)
            + [constant(210, "model", int(name[2:], 16))]
        )
        has_address = any(setting.name == "address" for setting in self.settings)
        self.commands = tuple(commands) + own_commands(has_address)

    def add_registers(self, fields: "Sequence[Field]") -> "tuple[Setting, ...]":
        """Add rows before the wire opens. Return the settings that they bring.

        Raise ValueError, and add none, if one lies outside the blocks or takes an address or a
        setting's name that is in use.
        """
        taken, names = list(self.registers), [setting.name for setting in self.settings]
        for field in fields:
            if not any(start <= field.address < field.end <= end for start, end in BLOCKS):
                raise ValueError("%s cannot be at address %d" % (field.name, field.address))
            for other in taken:
                if other.address < field.end and field.address < other.end:
                    raise ValueError("%s needs an address that %s has" % (field.name, other.name))
            taken.append(field)
        for setting in _settings_of(fields):
            if setting.name in names:
                raise ValueError("there is already a setting named %s" % setting.name)
            names.append(setting.name)
        return self._merge(fields)

    def _merge(self, fields: "Sequence[Field]") -> "tuple[Setting, ...]":
        self.registers = _by_address(self.registers + tuple(fields))
        self.followers += [field for field in fields if hasattr(field, "follow")]
        settings = _settings_of(_by_address(fields))
        self.settings += settings
        return settings


def _by_address(fields: "Sequence[Field]") -> "tuple[Field, ...]":
    return tuple(sorted(fields, key=lambda field: field.address))


def _settings_of(fields: "Sequence[Field]") -> "tuple[Setting, ...]":
    return tuple(each for field in fields if isinstance(field, Stored) for each in field.settings)
