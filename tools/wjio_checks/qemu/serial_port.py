"""The host's end of an emulated UART."""

import os
import select
import socket
import threading
import tty
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

_LOOK_S = 0.05


class SerialPort:
    """QEMU gets `far_end`. All that the chip sends collects in `received`."""

    def __init__(self) -> None:
        self.received = bytearray()
        self._socket, self.far_end = socket.socketpair()
        self._has_news = threading.Condition()
        self._terminal: int | None = None
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def send(self, data: bytes) -> None:
        self._socket.sendall(data)

    def wait_until(self, is_done: Callable[[], object], patience_s: float) -> bool:
        with self._has_news:
            return bool(self._has_news.wait_for(is_done, patience_s))

    @contextmanager
    def terminal(self) -> Iterator[str]:
        """Yield the path of a pseudo-terminal that is joined to this port."""
        ours, theirs = os.openpty()
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        self._terminal = ours
        typist = threading.Thread(target=self._pass_keys_on, args=(ours,))
        typist.start()
        try:
            yield os.ttyname(theirs)
        finally:
            with self._has_news:
                self._terminal = None
            typist.join()
            os.close(ours)
            os.close(theirs)

    def close(self) -> None:
        """Call it once QEMU has ended."""
        self.far_end.close()
        self._reader.join()
        self._socket.close()

    def _read(self) -> None:
        with suppress(ConnectionError):
            while data := self._socket.recv(4096):
                with self._has_news:
                    self.received += data
                    self._has_news.notify_all()
                    if self._terminal is not None:
                        with suppress(BlockingIOError):  # A UART waits for no reader.
                            os.write(self._terminal, data)

    def _pass_keys_on(self, terminal: int) -> None:
        while select.select([terminal], [], [], _LOOK_S)[0] or self._terminal is not None:
            with suppress(BlockingIOError):
                self.send(os.read(terminal, 4096))
