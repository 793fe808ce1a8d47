"""The ports of this computer on which a simulated WJ80 listens."""

import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from ipaddress import IPv4Address
from typing import NamedTuple

from wjio_tools.errors import UserError

LOOPBACK = "127.0.0.1"
_HTTP_PORT = 8080


class Ports(NamedTuple):
    bind: str
    http: int
    data: int | None  # None follows the module's `local_port`

    def host(self) -> str:
        """Return an address at which a client on this computer finds them."""
        return LOOPBACK if IPv4Address(self.bind).is_unspecified else self.bind


@contextmanager
def host_ports(bind: str | None, http: int | None, data: int | None) -> Iterator[Ports]:
    """A port of 0 becomes a free one, which stays the same through the module's restarts."""
    try:
        bind = str(IPv4Address(bind or LOOPBACK))
    except ValueError:
        raise UserError(f"--bind cannot be {bind!r}; give an IPv4 address, or 0.0.0.0") from None
    if http is None:
        http = _HTTP_PORT
    if http and http == data:
        raise UserError(f"the page and the data cannot share port {http}; give each its own")
    with ExitStack() as stack:
        yield Ports(
            bind, http or _reserve(bind, stack), _reserve(bind, stack) if data == 0 else data
        )


def _reserve(address: str, stack: ExitStack) -> int:
    holder = stack.enter_context(socket.socket())
    holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        holder.bind((address, 0))
    except OSError as error:
        raise UserError(f"cannot listen on {address}; --bind takes this computer's") from error
    port: int = holder.getsockname()[1]
    if sys.platform != "linux":  # Only there can the module listen while we hold the port.
        holder.close()
    with socket.socket(type=socket.SOCK_DGRAM) as for_udp, suppress(OSError):
        for_udp.bind((address, port))
        return port
    return _reserve(address, stack)
