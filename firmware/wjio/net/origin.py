"""Tells a request of our own page, or of a program, from one that another site made."""

from wjio.tables.network import HTTP_PORT, parse_ipv4

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.net.http import Request

_BROWSER_METHODS = (b"GET", b"HEAD", b"POST", b"OPTIONS")
_TLS_START = b"\x16\x03"
_STUN_MARK = b"\x21\x12\xa4\x42"  # WebRTC's, over TCP or UDP


def is_from_own_page(request: "Request", http_port: int) -> bool:
    """A browser names the site in Origin. A program names none, or the port that it opened."""
    origin = request.headers.get("origin")
    if origin is None:
        return True
    authority = request.headers.get("host", "")
    host = authority.split(":", 1)[0]
    page = host if http_port == HTTP_PORT else "%s:%d" % (host, http_port)
    # Whoever owns a public name can point it at this module, and would then pass for its page.
    is_local = bool(parse_ipv4(host)) or "." not in host or host.endswith(".local")
    return is_local and origin in ("http://" + page, "http://" + authority)


def is_from_browser(data: bytes) -> bool:
    """Any site can make a browser send text of its choice, but only behind such a start."""
    is_http = data.split(b" /", 1)[0] in _BROWSER_METHODS
    return is_http or data.startswith(_TLS_START) or _STUN_MARK in data[4:10]
