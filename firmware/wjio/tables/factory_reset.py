"""Factory reset, by register and by command."""

from wjio.module.change import Change
from wjio.protocol.fields import Trigger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.protocol.ascii import Exchange


def factory_reset_field(in_manual: bool = True) -> Trigger:
    """A model whose manual has no such register gets it in our own block."""
    return Trigger(199 if in_manual else 1198, "factory_reset", _stage)


def factory_reset(exchange: "Exchange") -> None:
    change = Change(exchange.module)
    _stage(change)
    exchange.module.apply(change)
    exchange.accept()


def _stage(change: Change) -> None:
    change.factory_reset = True
