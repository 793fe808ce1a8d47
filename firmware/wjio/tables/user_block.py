"""Rows for people who prototype: the state of their program, and inputs that are written."""

from wjio.compat import const
from wjio.kernels import scale
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import ILLEGAL_ADDRESS, ILLEGAL_VALUE, RefusedError
from wjio.protocol.fields import Field, Live

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.change import Change

NO_PROGRAM = const(0)
RUNNING = const(1)
STOPPED = const(2)  # by an exception
LEFT_OFF = const(3)  # after a hang
IN_INIT = const(4)
_FULL_READING = const(0x7FFF)


class WrittenInputs(Field):
    """Gives values to the inputs of one kind that the board file lists as written."""

    readable = False
    writable = True

    def stage(self, change: "Change", index: int, value: int) -> None:
        is_analog = self.name == "ai_written"
        inputs = change.module.ai if is_analog else change.module.di
        if not inputs.written >> index & 1:
            raise RefusedError(ILLEGAL_ADDRESS)
        if is_analog:
            value = scale((value ^ 0x8000) - 0x8000, FULL_PPM, _FULL_READING)
        elif value > 1:
            raise RefusedError(ILLEGAL_VALUE)
        change.then.append(lambda: inputs.supply(index, value))


def user_fields(ai_count: int, di_count: int) -> "list[Field]":
    fields: list[Field] = [
        Live(1031, "program", 1, lambda module, _: module.health.program),
        Live(1032, "program_registers", 1, lambda module, _: module.health.program_rows),
    ]
    if ai_count:
        fields.append(WrittenInputs(1060, "ai_written", ai_count))
    if di_count:
        fields.append(WrittenInputs(1070, "di_written", di_count))
    return fields
