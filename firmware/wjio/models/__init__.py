"""One file for each model, with `RANGES` and `describe(signal_range)`. A board holds one."""

from wjio.module.ranges import SignalRange

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.models.model import Model


def load(name: str, range_name: str) -> "Model":
    source = __import__("wjio.models." + name.lower(), None, None, ("describe",))
    if range_name not in source.RANGES:
        raise ValueError("%s has no range %s" % (name, range_name))
    model: Model = source.describe(SignalRange(range_name))
    return model
