"""The USB serial port, and MicroPython's REPL behind it."""

from rp2040py.usb.cdc import USBCDC

from .mcu import Mcu

_INTERRUPT, _ENTER_RAW_REPL, _END_OF_TEXT = b"\r\x03", b"\r\x01", b"\x04"
_RAW_PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
_BUS_RESET_DELAY_NS = 10_000
_CONNECT_TIMEOUT_US = 2_000_000
_INTERRUPT_RETRY_US = 100_000
_INTERRUPT_TRIES = 20


class ReplError(Exception):
    """A snippet raised. The message is the board's traceback."""


class Console:
    def __init__(self, mcu: Mcu) -> None:
        self.output = bytearray()  # All that the board has printed, through every reset.
        self.connected = False
        self._mcu = mcu
        self._usb = mcu.rp2040.usb_ctrl
        self._input = bytearray()
        self._waiting_read: tuple[int, int] | None = None  # Endpoint and size in bytes.
        self._cdc = USBCDC(self._usb)
        self._cdc.on_serial_data = self._collect
        self._cdc.on_device_connected = self._connect
        # rp2040py answers an idle port with an empty packet every 10 us, and the interrupts
        # starve the firmware. A real host sends nothing.
        self._usb.on_endpoint_read = self._hold_read
        # The bus reset discards what was printed before it. rp2040py's comes after 10 ms, which
        # would swallow an early traceback.
        self._usb.on_usb_enabled = lambda: self._usb.reset_alarm.schedule(_BUS_RESET_DELAY_NS)
        mcu.reset_listeners.append(self._disconnect)

    @property
    def text(self) -> str:
        return self.output.decode(errors="replace").replace("\r\n", "\n")

    def write(self, data: bytes) -> None:
        """Queue keystrokes. The board takes them as it runs."""
        self._input += data
        self._deliver()

    def wait_for(self, text: str, timeout_us: float = 2_000_000) -> None:
        """Run the board until `text` is somewhere in `output`."""
        if not self._mcu.run_until(lambda: text.encode() in self.output, timeout_us):
            raise TimeoutError(f"the board did not print {text!r}, but {self.text[-500:]!r}")

    def wait_connected(self) -> None:
        if not self._mcu.run_until(lambda: self.connected, _CONNECT_TIMEOUT_US):
            raise TimeoutError("the board did not appear on USB")

    def run(self, source: str, timeout_us: float = 5_000_000) -> str:
        """Interrupt whatever runs, execute `source` and return what it printed.

        There is no soft reset, so the snippet sees the modules and globals of `main.py`.
        """
        self._enter_raw_repl()
        start = len(self.output)
        self.write(source.encode() + b"\n" + _END_OF_TEXT)

        def finished() -> bool:
            return self.output.count(_END_OF_TEXT, start) >= 2 and self.output.endswith(b">")

        if not self._mcu.run_until(finished, timeout_us):
            raise TimeoutError(f"the snippet did not end; it printed {self.text[-500:]!r}")
        answer = self.output[start:].decode(errors="replace").replace("\r\n", "\n")
        printed, traceback, _ = answer.removeprefix("OK").rsplit(_END_OF_TEXT.decode(), 2)
        if traceback:
            raise ReplError(traceback)
        return printed

    def _enter_raw_repl(self) -> None:
        self.wait_connected()
        start = len(self.output)

        def prompted() -> bool:
            return len(self.output) > start and self.output.endswith(_RAW_PROMPT)

        # Ctrl-C is an ordinary key until main.py has been compiled, so once may not be enough.
        for _ in range(_INTERRUPT_TRIES):
            self.write(_INTERRUPT + _ENTER_RAW_REPL)
            if self._mcu.run_until(prompted, _INTERRUPT_RETRY_US):
                self._await_quiet()
                return
        raise TimeoutError(f"no raw REPL; the board printed {self.text[-500:]!r}")

    def _await_quiet(self) -> None:
        """Let the board answer the earlier tries too."""
        length = -1
        while length != len(self.output):
            length = len(self.output)
            self._mcu.run_for(5000)

    def _collect(self, data: bytes | bytearray) -> None:
        self.output += data
        self._mcu.pause()

    def _connect(self) -> None:
        self.connected = True

    def _disconnect(self) -> None:
        self.connected = False
        self._waiting_read = None
        self._input.clear()

    def _hold_read(self, endpoint: int, size: int) -> None:
        if endpoint:  # The control endpoint only waits for a status stage.
            self._waiting_read = (endpoint, size)
            self._deliver()

    def _deliver(self) -> None:
        if self._waiting_read and self._input:
            endpoint, size = self._waiting_read
            self._waiting_read = None
            self._usb.endpoint_read_done(endpoint, self._input[:size])
            del self._input[:size]
