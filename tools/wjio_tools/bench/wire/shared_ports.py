"""Lets the modules of one bus share its port, which only one user at a time can open."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Lock

from wjio_tools.bench.wire.serial_link import SerialLink
from wjio_tools.errors import UserError


@dataclass
class _Share:
    link: SerialLink
    users: int = 0


_shares: dict[str, _Share] = {}
_lock = Lock()


@contextmanager
def shared_port(
    name: str, framing: str, open_port: Callable[[], SerialLink]
) -> Iterator[SerialLink]:
    """The last user closes the port. One that was lost is opened anew."""
    with _lock:
        if name in _shares and _shares[name].link.is_lost:
            _shares.pop(name).link.close()
        if name not in _shares:
            _shares[name] = _Share(open_port())
        share = _shares[name]
        if share.link.framing != framing:
            raise UserError(
                f"{name} is open at {share.link.framing}, not {framing}; the modules on one bus "
                "need the same baud rate, parity and stop bits"
            )
        share.users += 1
    try:
        yield share.link
    finally:
        with _lock:
            share.users -= 1
            if not share.users and _shares.get(name) is share:
                _shares.pop(name).link.close()
