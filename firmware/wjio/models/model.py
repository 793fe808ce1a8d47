"""What a model is: data over shared parts."""

from wjio.protocol.fields import Stored, constant
from wjio.tables.own_block import own_fields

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
    """The name register and our own block are added to `registers`. Settings are those that the
    registers hold, and `more_settings`.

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
        self.commands = commands
        self.takes_unterminated = takes_unterminated
        self.display = display
        self.check, self.rule = check, rule
        self.service = service
        self.coils = coils

        fields = registers + own_fields(
            signal_range.name, ai_count, self.ao_count, bool(do_count or ao_power_on)
        )
        fields.append(constant(210, "model", int(name[2:], 16)))
        self.registers = tuple(sorted(fields, key=lambda field: field.address))
        settings = list(more_settings)
        for field in self.registers:
            if isinstance(field, Stored):
                settings += field.settings
        self.settings = tuple(settings)
        self.followers: list[Follower] = [each for each in fields if hasattr(each, "follow")]
        if display:
            self.followers.append(display)
