"""The TCP client work mode: the module opens the connection, and opens it again when it ends."""

import asyncio
import errno
import socket

from wjio.compat import const
from wjio.net.pool import address_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.net.connection import Handler
    from wjio.net.pool import Pool

_FIRST_BACK_OFF_MS = const(500)
_LONGEST_BACK_OFF_MS = const(16_000)
_SILENT_SERVER_MS = const(300_000)  # there is no keepalive to show that it has gone
_POLL_MS = const(100)


async def stay_connected(pool: "Pool", remote: "tuple[str, int]", handler: "Handler") -> None:
    back_off_ms = _FIRST_BACK_OFF_MS
    while True:
        try:
            # The session can begin at once: it meets a refusal as it would a later reset.
            connection = pool.add(_start_connecting(address_of(*remote)), handler)
        except (OSError, MemoryError):
            pass
        else:
            while pool.members:
                if connection.idle_ms() > _SILENT_SERVER_MS:
                    connection.drop()
                await asyncio.sleep_ms(_POLL_MS)
            if connection.has_carried_data:
                back_off_ms = _FIRST_BACK_OFF_MS
        await asyncio.sleep_ms(back_off_ms)
        back_off_ms = min(2 * back_off_ms, _LONGEST_BACK_OFF_MS)


def _start_connecting(address: object) -> "Any":
    sock: Any = socket.socket(socket.AF_INET, socket.SOCK_STREAM)
    try:
        sock.setblocking(False)
        sock.connect(address)
    except OSError as error:
        if error.errno != errno.EINPROGRESS:
            sock.close()
            raise
    return sock
