"""Sends the page. `Web` loads this for one request."""

import os

from wjio.net.http import SEGMENT_BYTES, give_way, head

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.connection import Connection

_TURN_BYTES = 3 * SEGMENT_BYTES  # Beside six busy clients, turns are far apart.
_PAGE_LINES = (
    "Content-Encoding: gzip\r\n"
    "Content-Security-Policy: default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data:; connect-src 'self'; form-action 'none'; "
    "frame-ancestors 'none'\r\n"
)


async def send_page(connection: "Connection", path: str) -> None:
    with open(path, "rb") as page:
        await connection.send(head(200, "text/html", os.stat(path)[6], _PAGE_LINES))
        while segment := page.read(SEGMENT_BYTES):
            await connection.send(segment, is_stream=True)
            if not page.tell() % _TURN_BYTES:
                await give_way()
