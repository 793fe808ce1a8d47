"""The `wjio` command, and `connect` and `simulate` for Python. docs/python.md is their manual."""

# The virtual board imports this package on MicroPython too, which has no `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio_tools.bench.api import connect
    from wjio_tools.errors import UserError
    from wjio_tools.sim.api import simulate

__all__ = ["UserError", "connect", "simulate"]

_HOMES = {"UserError": "errors", "connect": "bench.api", "simulate": "sim.api"}


def __getattr__(name: str) -> object:
    """Import on first use, so that no command waits for another's libraries."""
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(__import__(__name__ + "." + _HOMES[name], None, None, (name,)), name)
