"""Each input's lowest and highest reading, for masters that poll too slowly to see a peak."""

from wjio.kernels import put_readings
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.protocol.fields import Field
from wjio.tables.inputs import Readings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from wjio.interfaces import WritableBytes
    from wjio.module.change import Change
    from wjio.module.io_module import IoModule


class Extremes(Readings):
    """Coded like the model's `ai`. Until there is a reading, the lowest is above the highest."""

    def put(
        self, module: "IoModule", index: int, end: int, reply: "WritableBytes", at: int
    ) -> bool:
        levels_ppm = module.ai.lowest_ppm if self.name == "ai_lowest" else module.ai.highest_ppm
        put_readings(reply, at, levels_ppm, (1 << end) - (1 << index), self.view)
        return True


class ClearExtremes(Field):
    """Takes a mask of channels."""

    readable = False
    writable = True

    def stage(self, change: "Change", index: int, value: int) -> None:
        if value > 0xFF:
            raise RefusedError(ILLEGAL_VALUE)
        change.then.append(lambda: change.module.ai.clear_extremes(value))


def extreme_fields(registers: "Sequence[Field]", count: int) -> "list[Field]":
    """Return the rows for a model with these registers and `count` inputs."""
    if not count:
        return []
    lowest, highest = Extremes(1140, "ai_lowest", count), Extremes(1148, "ai_highest", count)
    for field in registers:
        if field.name == "ai" and isinstance(field, Readings):
            lowest.view = highest.view = field.view
    return [lowest, highest, ClearExtremes(1156, "clear_extremes")]
