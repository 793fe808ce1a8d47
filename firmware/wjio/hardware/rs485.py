"""The half-duplex serial port: listens, keeps the gap, and drives the line only for a reply."""

from wjio.compat import const
from wjio.protocol.framer import LONGEST_CHUNK, Framer
from wjio.scheduler import UNLIMITED_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Clock, Config, Machine
    from wjio.module.analog_inputs import AnalogInputs
    from wjio.protocol.slave import SerialSlave

_FIXED_TIMES_ABOVE_BAUD = const(19200)
_FIXED_GAP_US = const(1750)
_FIXED_PAUSE_US = const(750)
_RING_BYTES = const(512)
_DE_SLACK_US = const(150)  # a step may run this far past the last stop bit
_GIVE_UP_US = const(200_000)  # no master still waits for a reply that the line held up this long
_SHORTEST_REQUEST = const(8)


class Rs485:
    """Call `poll` often. It returns how long it may be left alone, and never allocates."""

    def __init__(
        self,
        machine: "Machine",
        clock: "Clock",
        config: "Config",
        slave: "SerialSlave",
        inputs: "AnalogInputs",
        baud: int,
        parity: "int | None",
        stop_bits: int,
    ) -> None:
        pin = machine.Pin
        self._de = None if config["de"] is None else pin(config["de"], pin.OUT, value=0)
        self._uart = machine.UART(
            config["id"],
            baudrate=baud,
            parity=parity,
            stop=stop_bits,
            tx=pin(config["tx"]),
            rx=pin(config["rx"], pin.IN, pin.PULL_UP),  # it floats while we send
            rxbuf=_RING_BYTES,
            txbuf=_RING_BYTES,
        )
        self._ticks_us, self._ticks_diff = clock.ticks_us, clock.ticks_diff
        self._reply = slave.reply
        self._inputs = inputs
        bits = 9 + (parity is not None) + stop_bits
        self._character_us = bits * 1_000_000 // baud
        # Modbus counts 11 bits to a character, whatever is sent.
        modbus_character_us = max(bits, 11) * 1_000_000 // baud + 1
        is_fixed = baud > _FIXED_TIMES_ABOVE_BAUD
        self._standard_gap_us = _FIXED_GAP_US if is_fixed else modbus_character_us * 7 // 2
        self._half_bit_us = 500_000 // baud + 1  # a UART has a byte by the middle of its stop bit
        pause_us = _FIXED_PAUSE_US if is_fixed else modbus_character_us * 3 // 2
        self._framer = Framer(slave, pause_us + self._character_us)
        self.set_gap(None)
        self._chunk = bytearray(LONGEST_CHUNK)
        self._length = 0  # of the reply that is waiting or going out
        self._heard_us = self._answered_us = self._sent_us = clock.ticks_us()
        self._heard_own_reply = False
        # Bound once: binding a method allocates.
        self._listening, self._waiting, self._sending = self._listen, self._keep_gap, self._send
        self.poll = self._listening

    def set_gap(self, gap_us: "int | None") -> None:
        """Set the time from a request's end to its reply. None is the Modbus gap."""
        self._gap_us = (self._standard_gap_us if gap_us is None else gap_us) + self._half_bit_us

    def is_busy(self) -> bool:
        return bool(self._length)

    def idle_us(self) -> int:
        """Return how long `poll` has nothing to do unless a byte comes."""
        if self._uart.any():
            return 0
        now_us = self._ticks_us()
        if self.poll is self._sending:
            return self._length * self._character_us - self._ticks_diff(now_us, self._sent_us)
        patience_us = self._gap_us if self._length else self._framer.patience_us
        return (
            patience_us - self._ticks_diff(now_us, self._heard_us) if patience_us else UNLIMITED_US
        )

    def release(self) -> None:
        if self._de:
            self._de.value(0)

    def _listen(self) -> int:
        if self._inputs.awaited:  # a channel was just opened; its reading is a few ms away
            return UNLIMITED_US
        framer = self._framer
        if self._receive():
            length = framer.scan()
        elif (
            framer.patience_us
            and self._ticks_diff(self._ticks_us(), self._heard_us) >= framer.patience_us
        ):
            length = framer.on_quiet()
        else:
            return UNLIMITED_US
        return self._queue(length) if length else UNLIMITED_US

    def _receive(self) -> int:
        count: int = self._uart.any()
        if count:
            self._heard_us = self._ticks_us()
            if count > LONGEST_CHUNK:
                count = LONGEST_CHUNK
            # Asking for more than has come would block on an RP2.
            self._uart.readinto(self._chunk, count)
            self._framer.append(self._chunk, count)
        return count

    def _queue(self, length: int) -> int:
        self._length = length
        self._answered_us = self._heard_us
        self.poll = self._waiting
        return self._keep_gap()

    def _keep_gap(self) -> int:
        # More bytes, such as the LF behind a CR, start the gap again.
        if self._receive() and self._ticks_diff(self._heard_us, self._answered_us) > _GIVE_UP_US:
            return self._finish()
        left_us = self._gap_us - self._ticks_diff(self._ticks_us(), self._heard_us)
        if left_us > 0:
            return left_us
        if self._de:
            self._de.value(1)
        self._uart.write(self._reply, self._length)  # type: ignore[call-arg]
        self._sent_us = self._ticks_us()
        self._heard_own_reply = False
        self.poll = self._sending
        return 0

    def _send(self) -> int:
        # What comes in while we drive the line is our echo or a collision, never a request.
        count = self._uart.any()
        if not self._uart.txdone():
            if count:
                self._heard_own_reply = True
                self._uart.readinto(self._chunk, min(count, LONGEST_CHUNK))
            sent_for_us = self._ticks_diff(self._ticks_us(), self._sent_us)
            return self._length * self._character_us - sent_for_us + _DE_SLACK_US
        self.release()
        if self._heard_own_reply or count >= max(self._length, _SHORTEST_REQUEST):
            count = self._uart.any()
            while count > 0:
                self._uart.readinto(self._chunk, min(count, LONGEST_CHUNK))
                count -= LONGEST_CHUNK
        self._heard_us = self._ticks_us()
        return self._finish()

    def _finish(self) -> int:
        self._length = 0
        self.poll = self._listening
        length = self._framer.resume()
        return self._queue(length) if length else UNLIMITED_US
