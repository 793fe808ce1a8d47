"""Reads a call's body. `Web` loads this for a moment, and lets it go before the call's code."""

import json

from wjio.compat import const
from wjio.net.http import HttpError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.api import Json
    from wjio.net.http import Request

_QUOTE = const(0x22)
_BACKSLASH = const(0x5C)


def json_object(request: "Request") -> "Json":
    is_json = request.headers.get("content-type", "").lower().startswith("application/json")
    try:
        body = json.loads(request.body) if is_json else None  # type: ignore[type-var]
    except (ValueError, TypeError, RuntimeError):  # The last is for nesting without end.
        body = None
    if not isinstance(body, dict) or not _has_just(len(body), request.body):
        raise HttpError(400, "json_object_needed", None)
    return body


def _has_just(count: int, text: bytearray) -> bool:
    """Return whether a JSON object is whole, and has that many members.

    A parser drops one of two that are named alike. MicroPython's also takes an object that breaks
    off, and drops a name without a value.
    """
    colons = commas = at = 0
    while (quote := text.find(b'"', at)) >= 0:
        colons, commas = colons + text.count(b":", at, quote), commas + text.count(b",", at, quote)
        at = quote + 1
        while at < len(text) and text[at] != _QUOTE:
            at += 2 if text[at] == _BACKSLASH else 1
        at += 1
    rest = bytes(text[at:]).strip()
    marks = colons + rest.count(b":"), commas + rest.count(b","), rest[-1:]
    return marks == (count, max(count - 1, 0), b"}")
