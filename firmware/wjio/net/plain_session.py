"""ASCII commands on a plain TCP connection."""

import asyncio

from wjio.compat import const
from wjio.net.origin import is_from_browser

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.commands import Commands
    from wjio.net.connection import Connection

_CHUNK_BYTES = const(64)
_QUIET_MS = const(30)


async def answer_stream(connection: "Connection", commands: "Commands") -> None:
    chunk, is_first = bytearray(_CHUNK_BYTES), True
    while True:
        if commands.is_burst:
            await asyncio.sleep_ms(_QUIET_MS)
            count = connection.readinto_now(chunk)
            if not count and (reply := commands.on_quiet()):
                await connection.send(reply)
        else:
            count = await connection.readinto(chunk)
        data = bytes(chunk[: connection.heard(count)])
        if is_first and is_from_browser(data):
            return
        is_first = is_first and not data
        for reply in commands.replies_to(data):
            await connection.send(reply)
