"""The master at the far end of the RS-485 line, and a stopwatch on that line."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

from .gpio import Edge, Gpio
from .mcu import Mcu
from .uart import SentByte, Uart

REPLY_TIMEOUT_US = 200_000

_BAUD_TOLERANCE = 0.03
_MODBUS_GAP_CHARACTERS = 3.5
_MODBUS_MIN_GAP_US = 1750


@dataclass(frozen=True)
class Exchange:
    """One request and all that the board did on the line in answer."""

    request_end_us: float  # The request's last stop bit ends.
    sent: tuple[SentByte, ...]
    de_edges: tuple[Edge, ...]

    @property
    def reply(self) -> bytes:
        return bytes(byte.value for byte in self.sent)

    @property
    def reply_time_us(self) -> float:
        """From the request's last stop bit to the reply's first start bit."""
        return self.sent[0].start_us - self.request_end_us

    @property
    def de_lead_us(self) -> float:
        """From raising DE to the first start bit; negative if that bit was cut."""
        return self.sent[0].start_us - self._de_times_us(True)[0]

    @property
    def de_release_us(self) -> float:
        """From the last stop bit to the first release of DE; negative if the reply was cut."""
        return self._de_times_us(False)[0] - self.sent[-1].stop_us

    def _de_times_us(self, level: bool) -> list[float]:
        times_us = [edge.time_us for edge in self.de_edges if edge.level == level]
        if not times_us:
            raise ValueError(f"DE never went {'high' if level else 'low'} in this exchange")
        return times_us


class Rs485Master:
    """Bytes are lost at the wrong baud rate, and the board is deaf while it holds DE high."""

    def __init__(self, mcu: Mcu, uart: Uart, gpio: Gpio, de_pin: int, baud: int) -> None:
        self.baud = baud
        self.character_bits = 10  # 8N1. Set 11 for parity or a second stop bit.
        self.collisions = 0
        self._mcu = mcu
        self._uart = uart
        self._gpio = gpio
        self._de_pin = de_pin
        self._outgoing: deque[tuple[float, int]] = deque()  # When each byte arrives, in us.
        self._free_at_us = 0.0
        self._arrival = mcu.rp2040.clock.create_alarm(self._deliver)

    @property
    def character_us(self) -> float:
        return self.character_bits * 1e6 / self.baud

    @property
    def frame_gap_us(self) -> float:
        """Modbus's silence between frames."""
        return max(_MODBUS_GAP_CHARACTERS * self.character_us, _MODBUS_MIN_GAP_US)

    def send(self, data: bytes) -> float:
        """Queue `data` without running the board. Return when its last stop bit will end."""
        end_us = max(self._free_at_us, self._mcu.clock.exact_us())
        half_bit_us = 0.5e6 / self.baud  # A UART has the byte in the middle of the stop bit.
        for value in data:
            end_us += self.character_us
            self._outgoing.append((end_us - half_bit_us, value))
        self._free_at_us = end_us
        self._schedule_arrival()
        return end_us

    def exchange(
        self, request: bytes, timeout_us: float = REPLY_TIMEOUT_US, pause_us: float | None = None
    ) -> Exchange:
        """Send `request` and run the board until it has answered, or has not in `timeout_us`.

        The answer is over once DE is low and the last stop bit is `pause_us` old. The default is
        Modbus's gap between frames; with 0 the next request can follow the moment DE falls.
        """
        mcu, uart = self._mcu, self._uart
        edges = self._gpio.edges(self._de_pin)
        first_byte, first_edge = len(uart.sent), len(edges)
        request_end_us = self.send(request)
        mcu.run_for(request_end_us - mcu.clock.exact_us())
        if mcu.run_until(lambda: uart.busy or len(uart.sent) > first_byte, timeout_us):
            self._await_silence(self.frame_gap_us if pause_us is None else pause_us, timeout_us)
        heard = tuple(byte for byte in uart.sent[first_byte:] if self._agrees_with(byte.baud))
        return Exchange(request_end_us, heard, tuple(edges[first_edge:]))

    def poll(
        self,
        request: bytes,
        duration_us: float = float("inf"),
        pause_us: float | None = None,
        timeout_us: float = REPLY_TIMEOUT_US,
    ) -> Iterator[Exchange]:
        """Repeat `exchange` back to back for `duration_us`, or for as long as it is iterated."""
        end_us = self._mcu.clock.exact_us() + duration_us
        while self._mcu.clock.exact_us() < end_us:
            yield self.exchange(request, timeout_us, pause_us)

    def _await_silence(self, pause_us: float, timeout_us: float) -> None:
        mcu, uart = self._mcu, self._uart
        longest_reply_us = 1024 * self.character_us  # Only a babbling board gets this far.
        give_up_us = mcu.clock.exact_us() + longest_reply_us + timeout_us
        while mcu.run_until(lambda: not uart.busy, give_up_us - mcu.clock.exact_us()):
            sent_count = len(uart.sent)
            quiet_at_us = mcu.clock.exact_us() + pause_us
            mcu.run_until(lambda: uart.busy or not self._gpio.level(self._de_pin), timeout_us)
            mcu.run_until(lambda: uart.busy, quiet_at_us - mcu.clock.exact_us())
            if not uart.busy and len(uart.sent) == sent_count:
                return
            if mcu.clock.exact_us() >= give_up_us:
                break
        raise TimeoutError("the board never stops sending")

    def _schedule_arrival(self) -> None:
        if self._outgoing:
            self._arrival.schedule((self._outgoing[0][0] - self._mcu.clock.exact_us()) * 1000)

    def _deliver(self) -> None:
        _, value = self._outgoing.popleft()
        if self._gpio.level(self._de_pin):
            self.collisions += 1
        elif self._agrees_with(self._uart.baud):
            self._uart.receive(value)
        self._schedule_arrival()

    def _agrees_with(self, baud: float) -> bool:
        return abs(baud - self.baud) <= _BAUD_TOLERANCE * self.baud
