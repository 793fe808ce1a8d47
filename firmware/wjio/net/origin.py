"""Tells a request of our own page, or of a program, from one that another site made."""

from wjio.tables.network import HTTP_PORT, parse_ipv4

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def is_from_own_page(request: "Any", http_port: int) -> bool:
    """A browser names the site in Origin. A program names none, or the port that it opened."""
    origin: str | None = request.headers.get("Origin")
    if origin is None:
        return True
    authority: str = request.headers.get("Host", "")
    host = authority.split(":", 1)[0]
    page = host if http_port == HTTP_PORT else "%s:%d" % (host, http_port)
    # Whoever owns a public name can point it at this module, and would then pass for its page.
    is_local = bool(parse_ipv4(host)) or "." not in host or host.endswith(".local")
    return is_local and origin in ("http://" + page, "http://" + authority)
