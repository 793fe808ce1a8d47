"""The UDP work mode. A datagram ends a command."""

import asyncio

from wjio.compat import const
from wjio.net.commands import Commands
from wjio.net.origin import is_from_browser
from wjio.net.pool import ANY_HOST, address_of, until_readable
from wjio.net.sessions import LONGEST_MESSAGE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.module.io_module import IoModule
    from wjio.net.pacer import Pacer

_RETRY_MS = const(5)


async def answer_datagrams(sock: "Any", module: "IoModule", pacer: "Pacer") -> None:
    """Reply to the sender, and if that is the remote host, to the remote port as well."""
    settings, commands = module.settings, None
    local_port = settings["local_port"]
    try:
        remote = address_of(settings["remote_host"], settings["remote_port"])
    except OSError:
        remote = None
    while True:
        try:
            commands = commands or Commands(module, pacer)
            await until_readable(sock)
            data, sender = sock.recvfrom(LONGEST_MESSAGE + 1)
            if not data:
                # An ESP32 takes that for the end of a stream, and reads no more until it is bound.
                sock.bind(address_of(ANY_HOST, local_port))
            # Cut short, it might be another command.
            elif len(data) <= LONGEST_MESSAGE and not is_from_browser(data):
                for reply in commands.replies_to(data + b"\r"):
                    sock.sendto(reply, sender)
                    if remote and sender != remote and _host(sender) == _host(remote):
                        sock.sendto(reply, remote)
        except (OSError, MemoryError):  # UDP may lose a reply, but never a command's end.
            commands = None
            await asyncio.sleep_ms(_RETRY_MS)


def _host(address: "Any") -> object:
    """A board gives (host, port), and the Unix port a packed sockaddr_in."""
    return address[0] if isinstance(address, tuple) else address[4:8]
