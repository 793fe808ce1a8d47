"""A board's raw REPL, through mpremote."""

import ast
import io
import struct
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path
from typing import Any

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from wjio_tools.deploy.ports import explain_unopened
from wjio_tools.errors import UserError

PORT_PATIENCE_S = 2.0  # a board that restarts is off USB for about a second
PROMPT_PATIENCE_S = 15.0
_KNOCK_S = 0.7  # several fit into the firmware's pause after a crash
_REPLY_PATIENCE_S = 60
_BOARD_SIDE = Path(__file__).with_name("board_side.py")
# mpremote unpacks what it has read without looking whether the read timed out.
_LINK_ERRORS = (TransportError, OSError, struct.error)
_FLASH_IS_FULL = ("OSError: 28", "OSError: [Errno 28] ENOSPC")
_WEEK_MS = 604_800_000


class Repl:
    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport

    def run(self, source: str) -> str:
        """Return what `source` prints on the board."""
        port = self._transport.device_name
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                printed, traceback = self._transport.exec_raw(source, timeout=_REPLY_PATIENCE_S)
        except _LINK_ERRORS as error:
            raise UserError(f"lost the board at {port}; check the cable and flash again") from error
        if traceback:
            cause = traceback.decode(errors="replace").strip().splitlines()[-1]
            if cause in _FLASH_IS_FULL:
                raise UserError("the board's flash is full; remove other files and flash again")
            raise UserError(f"the board at {port} reports {cause}; power-cycle it and flash again")
        return str(printed.decode(errors="replace"))

    def call(self, function: str, *arguments: object) -> Any:
        """Return the result of a function of board_side.py, or of a module that it imports."""
        printed = self.run(f"print(repr({function}({', '.join(map(repr, arguments))})))")
        try:
            return ast.literal_eval(printed.strip())
        except (SyntaxError, ValueError) as error:
            raise UserError(
                f"the board printed {printed[:60]!r} amid its reply; "
                "stop what its boot.py starts, and flash again"
            ) from error

    def stand_watchdog_down(self, control_register: int | None) -> None:
        """Our firmware does so on Ctrl-C, but another program, or ours in mid-crash, does not."""
        if control_register:
            self.run(f"import machine; machine.mem32[{control_register}] = 0")
        else:
            self.run(f"import machine; machine.WDT(timeout={_WEEK_MS})")


@contextmanager
def open_repl(port: str) -> Iterator[Repl]:
    """Stop the board's program. However the block ends, restart the board, which runs main.py."""
    transport = _connect(port)
    try:
        repl = Repl(transport)
        repl.run(_BOARD_SIDE.read_text(encoding="utf-8"))
        yield repl
    finally:
        # A hard reset, since a soft one leaves the pins of an earlier board file driven.
        with suppress(*_LINK_ERRORS):
            transport.serial.write(b"\x03\x01")  # ends a command that was cut short
            transport.serial.write(b"import machine; machine.reset()\x04")
            transport.read_until(1, b"OK", timeout_overall=_KNOCK_S)
        _close(transport)


def _connect(port: str) -> SerialTransport:
    """Ctrl-C is lost while a board boots, and its port may go away at each restart."""
    deadline_s = time.monotonic() + PROMPT_PATIENCE_S
    while time.monotonic() < deadline_s:
        transport = _open(port)
        try:
            with redirect_stdout(io.StringIO()):
                _knock(transport, deadline_s)
                # In the raw REPL a soft reset does not run main.py. It frees the heap, and its
                # banner comes after the prompts that earlier knocks may still cause.
                transport.enter_raw_repl(soft_reset=True, timeout_overall=PROMPT_PATIENCE_S)
        except _LINK_ERRORS:
            _close(transport)
        else:
            return transport
    raise UserError(f"no MicroPython answers at {port}; check the port, or install MicroPython")


def _knock(transport: SerialTransport, deadline_s: float) -> None:
    while True:
        try:
            transport.enter_raw_repl(soft_reset=False, timeout_overall=_KNOCK_S)
        except TransportError:
            if time.monotonic() > deadline_s:
                raise
        else:
            return


def _open(port: str) -> SerialTransport:
    deadline_s = time.monotonic() + PORT_PATIENCE_S
    while True:
        # A port that has just appeared is busy or forbidden for a moment, too.
        with suppress(TransportError, ValueError):
            transport = SerialTransport(port, timeout=_REPLY_PATIENCE_S)
            transport.serial.write_timeout = _REPLY_PATIENCE_S
            transport.is_pty = False  # or its reads would block, whatever timeout a call is given
            return transport
        if time.monotonic() > deadline_s:
            raise explain_unopened(port)
        time.sleep(0.1)


def _close(transport: SerialTransport) -> None:
    with suppress(OSError):  # it sets RTS first, on a port that may be gone
        transport.close()
    transport.serial.close()
