"""Applies a call's change, and puts a refusal into HTTP's terms."""

from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.net.http import HttpError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.change import Change
    from wjio.net.api import Api


def apply_change(api: "Api", change: "Change") -> None:
    try:
        api.module.apply(change)
    except RefusedError as refusal:
        if refusal.args[0] == ILLEGAL_VALUE:  # Each value fits, so it is the rule across them.
            raise HttpError(400, "bad_value", "ip" if "ip" in change.settings else "netmask")
        raise HttpError(503, "device_failure", None)
