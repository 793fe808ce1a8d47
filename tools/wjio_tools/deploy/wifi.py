"""Wi-Fi credentials. They are given like settings, but go into config.json.

So each flash replaces them, a factory reset leaves them, and no call of the page can reach them.
"""

import re
from collections.abc import Iterable

from wjio_tools.boards import Board
from wjio_tools.errors import UserError
from wjio_tools.part import Part, is_serial

_SSID, _PASSWORD = "wifi_ssid", "wifi_password"
_LONGEST_SSID_BYTES = 32
_WPA_KEY = re.compile(r"[ -~]{8,63}|[0-9a-fA-F]{64}|")


def take_credentials(
    part: Part, board: Board, assignments: Iterable[str]
) -> tuple[dict[str, str], list[str]]:
    """Return the credentials, and the other NAME=VALUE texts."""
    given, others = {}, []
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if equals and name.strip().lower() in (_SSID, _PASSWORD):
            given[name.strip().lower()] = value
        else:
            others.append(assignment)
    if is_serial(part.model) or not board.network or board.network.kind != "wifi":
        if given:
            raise UserError(f"{part} on {board.name} uses no Wi-Fi; leave {', '.join(given)} out")
        return {}, others
    credentials = {_SSID: "", _PASSWORD: ""} | given
    ssid = credentials[_SSID]
    if not ssid.isprintable() or len(ssid.encode()) > _LONGEST_SSID_BYTES:
        raise UserError(f"{_SSID} cannot be {ssid!r}; use up to 32 bytes of printable text")
    if not _WPA_KEY.fullmatch(credentials[_PASSWORD]):
        raise UserError(f"{_PASSWORD} takes 8 to 63 ASCII characters; an open network needs none")
    return credentials, others


def missing_credentials(part: Part, board: Board, assignments: Iterable[str]) -> str | None:
    """Return the cause and the cure, if the module would have no network to join."""
    if take_credentials(part, board, assignments)[0].get(_SSID) != "":
        return None
    return (
        f"{part} on {board.name} has no Wi-Fi network to join; "
        f"add --setting {_SSID}=NAME --setting {_PASSWORD}=KEY"
    )
