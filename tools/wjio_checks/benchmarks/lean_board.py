"""The least on which a WJ80 build's main.py runs on MicroPython's Unix port, in real time.

The virtual board would take a third of the heap whose use is being measured. Here every input
reads half of the ADC's range at once. Each line of input is answered with the heap in use.
"""

import gc
import socket
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

asyncio: "Any" = __import__("asyncio")
time: "Any" = __import__("time")
_FIRST_DAC = 0x60


class _Board:
    """It plays `machine`, `network` and everything that they make. The rest does nothing."""

    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self) -> None:
        self._adc_configs: dict[int, int] = {}
        self._due_us = self._period_us = 0
        self._callback: Any = None

    def __getattr__(self, name: str) -> "_Board":
        return self

    def __call__(self, *arguments: object, **keywords: object) -> "_Board":
        return self

    def unique_id(self) -> bytes:
        return b"lean"

    def value(self, level: int = 0) -> int:
        return 1

    def config(self, name: str = "", mac: bytes = b"") -> bytes:
        return bytes(6)

    def ifconfig(self, fixed: object = None) -> "tuple[str]":
        return ("127.0.0.1",)

    def writeto(self, address: int, data: bytes) -> None:
        self._adc_configs[address] = data[1]

    def readfrom_into(self, address: int, data: bytearray) -> None:
        if address >= _FIRST_DAC:
            data[0] = 0x80  # ready, and at zero
        else:
            data[0], data[1] = self._adc_configs[address] | 0x80, 0xE3

    def readfrom_mem_into(self, address: int, register: int, data: bytearray) -> None:
        data[0], data[1] = 0x40, 0

    def init(self, mode: object, period: int, tick_hz: int, callback: object) -> None:
        self._due_us, self._callback = time.ticks_us() + period, callback
        self._period_us = period if mode == self.PERIODIC else 0

    async def run_timer(self) -> None:
        while True:
            await asyncio.sleep_ms(1)
            while self._callback and self._due_us <= time.ticks_us():
                callback = self._callback
                if self._period_us:
                    self._due_us = time.ticks_us() + self._period_us
                else:
                    self._callback = None
                callback(self)


class _Loopback:
    """`socket`, bound to loopback alone, with two numbers that the Unix port does not name."""

    IPPROTO_TCP, TCP_NODELAY = 6, 1

    def __getattr__(self, name: str) -> "Any":
        return getattr(socket, name)

    def getaddrinfo(self, host: str, port: int) -> "Any":
        return socket.getaddrinfo("127.0.0.1", port)


async def _report_heap() -> None:
    while True:
        await asyncio.StreamReader(sys.stdin.buffer).read(1)
        gc.collect()
        print(gc.mem_alloc())  # type: ignore[attr-defined]


def main() -> None:
    modules: Any = sys.modules
    modules["machine"] = modules["network"] = board = _Board()
    modules["socket"] = _Loopback()
    asyncio.create_task(board.run_timer())
    asyncio.create_task(_report_heap())
    __import__("main")
