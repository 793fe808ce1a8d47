"""Where the simulated bus meets the host: a pseudo-terminal, a TCP port or a real adapter."""

import sys
from pathlib import Path

from wjio_tools.errors import UserError
from wjio_tools.sim.lines.line import Line

_WINDOWS_DEFAULT = "socket://127.0.0.1:5020"
_FREE_PORT = "socket://127.0.0.1:0"


def open_line(link: Path | None, port: str | None, framing: str, usual_port: bool = True) -> Line:
    """`framing`, such as "9600 8N1", is what the line starts with.

    Windows gets a TCP port by default: the usual one, or else a free one.
    """
    if link and port is not None:
        raise UserError("--link names a pseudo-terminal, which --serial replaces; give only one")
    if port is None and sys.platform != "win32":
        from wjio_tools.sim.lines.terminal import Terminal

        return Terminal(link, framing)
    if link:
        raise UserError(f"Windows has no pseudo-terminals; use --serial {_WINDOWS_DEFAULT}")
    if port is None or port.lower().startswith("socket://"):
        from wjio_tools.sim.lines.tcp import TcpPort

        return TcpPort(port or (_WINDOWS_DEFAULT if usual_port else _FREE_PORT))
    from wjio_tools.sim.lines.adapter import Adapter

    return Adapter(port, framing)
