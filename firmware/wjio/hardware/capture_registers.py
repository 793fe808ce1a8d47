"""The registers that start a capture and show its ring. docs/capture.md describes them.

The ring is plain registers, so fetching changes nothing: a request can be repeated, and several
masters can follow it at once.
"""

from wjio.module.refusal import DEVICE_FAILURE, RefusedError
from wjio.protocol.fields import Field, Live

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.hardware.capture_ring import CaptureRing
    from wjio.interfaces import WritableBytes
    from wjio.module.change import Change
    from wjio.module.io_module import IoModule


class CaptureRegisters(Field):
    """Until a master asks for a ring, not even its code takes RAM."""

    def __init__(self, ticks_us: "Callable[[], int]") -> None:
        super().__init__(5000, "capture", 64 * 59)
        self._ticks_us = ticks_us
        self._ring: CaptureRing | None = None

    def fields(self) -> "list[Field]":
        return [
            Live(1160, "capture_pages", 1, self._read_pages, self._stage_pages),
            Live(
                1161,
                "capture_sequence",
                1,
                lambda _, __: self._ring.sequence() if self._ring else 0,
            ),
            self,
        ]

    def put(
        self, module: "IoModule", index: int, end: int, reply: "WritableBytes", at: int
    ) -> bool:
        return self._ring.put(index, end, reply, at) if self._ring else False

    def _read_pages(self, _: "IoModule", __: int) -> int:
        return len(self._ring.pages) if self._ring else 0

    def _stage_pages(self, change: "Change", _: int, count: int) -> None:
        if count == self._read_pages(change.module, 0):  # The master may have missed our reply.
            return
        try:
            from wjio.hardware.capture_ring import CaptureRing

            self._ring = self._ring or CaptureRing(change.module, self._ticks_us)
            change.then.append(self._ring.prepare(count))
        except MemoryError:
            raise RefusedError(DEVICE_FAILURE)
