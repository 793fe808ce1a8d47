"""The half-duplex serial port: listens, keeps the gap, and drives the line only for a reply."""

from wjio.compat import const
from wjio.protocol.framer import LONGEST_CHUNK, Framer
from wjio.scheduler import STEP_US, UNLIMITED_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator

    from wjio.interfaces import Clock, Config, Machine
    from wjio.module.analog_inputs import AnalogInputs
    from wjio.protocol.slave import SerialSlave

    Phase = Generator[int, None, None]

_FIXED_TIMES_ABOVE_BAUD = const(19200)
_FIXED_GAP_US = const(1750)
_FIXED_PAUSE_US = const(750)
_RING_BYTES = const(287)  # a little more than the longest frame
_SLACK_US = const(275)  # a step may run this far past the end of a pause or of our reply,
_REQUEST_SLACK_US = const(180)  # of a request,
_GAP_SLACK_US = const(-20)  # and of the gap, which leaves no room. The last two delay the reply.
# A write takes so long to answer that the ADCs could not make up for it. So one step may run while
# its bytes come, and another may delay its reply.
_SLOW_ANSWER_US = const(750)
_CATCH_UP_SLACK_US = const(580)
_DE_LEAD_US = const(80)  # the line is taken this long before the gap ends
_GIVE_UP_US = const(200_000)  # no master still waits for a reply that the line held up this long
_LONG_SILENCE_US = const(500_000)
# A line that never pauses must not starve the watchdog and the safe state. At this rate a short
# request sees no step, and a slow step waits for more reads than a frame has bytes.
_SPARE_PER_READ_US = const(32)


class Rs485:
    """Call `poll(None)` often. It returns how long it may be left alone, and never allocates.

    Each phase is a generator, since an RP2040 reaches locals several times faster than attributes.
    A phase hands over by changing `poll`, and goes on from there when its turn comes again.
    """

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
        check_for_stall: "Callable[[], object]" = int,
    ) -> None:
        pin = machine.Pin
        de = None if config["de"] is None else pin(config["de"], pin.OUT, value=0)
        self.drive_line: Callable[[int], object] = de.value if de else lambda _: None
        self._uart = machine.UART(
            config["id"],
            baudrate=baud,
            parity=parity,
            stop=stop_bits,
            tx=pin(config["tx"]),
            rx=pin(config["rx"], pin.IN, pin.PULL_UP),  # it floats while we send
            rxbuf=_RING_BYTES,
        )
        self._clock = clock
        self._check_for_stall = check_for_stall
        bits = 9 + (parity is not None) + stop_bits
        self._character_us = bits * 1_000_000 // baud
        # Modbus counts 11 bits to a character, whatever is sent.
        modbus_character_us = max(bits, 11) * 1_000_000 // baud + 1
        is_fixed = baud > _FIXED_TIMES_ABOVE_BAUD
        self._standard_gap_us = _FIXED_GAP_US if is_fixed else modbus_character_us * 7 // 2
        # A UART has a byte by the middle of its first stop bit.
        self._tail_us = (2 * stop_bits - 1) * 500_000 // baud + 1
        pause_us = _FIXED_PAUSE_US if is_fixed else modbus_character_us * 3 // 2
        self._framer = Framer(slave, pause_us + self._character_us)
        self.set_gap(None)
        self._chunk = bytearray(LONGEST_CHUNK)
        self._unseen_us = 0  # how long before `_since_us` the last byte may have come
        self.reply_length = 0  # of the one that is waiting or going out
        self._since_us = clock.ticks_us()  # when a byte was last heard, or sending began
        self._roll_call, self._called_us = slave.roll_call, 0
        slave.roll_call.on_call = self._note_call
        self.poll = self._listening = self._listen(inputs, slave.reply).send
        self._waiting, self._sending = self._keep_gap().send, self._send(slave.reply).send
        self._waiting(None)
        self._sending(None)

    def set_gap(self, gap_us: "int | None") -> None:
        """Set the time from a request's end to its reply. None is the Modbus gap."""
        self._gap_us = (self._standard_gap_us if gap_us is None else gap_us) + self._tail_us
        self._request_slack_us = _REQUEST_SLACK_US if gap_us is None else 0
        self._de_lead_us = _DE_LEAD_US if gap_us is None else 0

    def until_due_us(self) -> int:
        """Return how long `poll` has nothing to do unless a byte comes."""
        if self._uart.any() or (self.reply_length and self.poll is self._listening):
            return 0
        wait_us = self._gap_us if self.reply_length else self._framer.patience_us
        if self.poll is self._sending:
            wait_us = self.reply_length * self._character_us
        passed_us = self._clock.ticks_diff(self._clock.ticks_us(), self._since_us)
        left_us = wait_us - passed_us if wait_us else UNLIMITED_US
        return min(left_us, self._until_slot_us()) if self._roll_call.is_called else left_us

    def _note_call(self) -> None:
        self._called_us = self._since_us

    def _until_slot_us(self) -> int:
        passed_us = self._clock.ticks_diff(self._clock.ticks_us(), self._called_us)
        return self._gap_us + self._roll_call.delay_us - passed_us

    def _listen(self, inputs: "AnalogInputs", reply: bytearray) -> "Phase":
        framer, chunk, character_us = self._framer, self._chunk, self._character_us
        append, scan, roll_call = framer.append, framer.scan, self._roll_call
        count_bytes, read = self._uart.any, self._uart.readinto
        ticks_us, ticks_diff = self._clock.ticks_us, self._clock.ticks_diff
        near_us = STEP_US + min(character_us, STEP_US)  # a byte may have waited to be seen
        overdue_us, unread, spare_us = character_us + _SLACK_US, 0, 0
        looked_us = ticks_us()
        while True:
            length, count = 0, count_bytes()
            looked_before_us, looked_us = looked_us, ticks_us()
            is_my_slot = roll_call.is_called and not count and self._until_slot_us() <= 0
            # A channel that was just enabled has its first reading within a few ms.
            if not (count or framer.patience_us or is_my_slot) or inputs.awaited:
                yield UNLIMITED_US
                continue
            if count == unread:
                quiet_us = ticks_diff(looked_us, self._since_us)
            else:  # Timed when first seen: a late stamp would hide the silence behind them.
                heard_us = self._since_us
                self._since_us, unread, quiet_us = looked_us, count, 0
                self._unseen_us = ticks_diff(looked_us, looked_before_us)
                if not 0 <= ticks_diff(self._since_us, heard_us) < _LONG_SILENCE_US:
                    self._check_for_stall()  # It may have been we who stood still.
                    continue
                if count <= framer.unhurried:
                    yield STEP_US  # The time is noted, so a step can go first.
                    continue
            missing = framer.missing - count
            if is_my_slot:
                length = roll_call.answer(reply)
            elif (
                missing > 0
                and quiet_us < overdue_us
                and missing * character_us - quiet_us < near_us
            ):
                # A request is about to end, and no step must hide the moment.
                yield (missing - 1) * character_us + self._request_slack_us
            elif count:
                unread = 0
                # Asking for more than has come would block on an RP2.
                append(chunk, read(chunk, count if count < LONGEST_CHUNK else LONGEST_CHUNK) or 0)
                length = scan()
                if not length:
                    spare_us += _SPARE_PER_READ_US if spare_us < UNLIMITED_US else 0
                    yield spare_us
            elif quiet_us < framer.patience_us:
                yield framer.patience_us - quiet_us + (_SLACK_US if framer.size else STEP_US)
            else:
                spare_us, length = 0, framer.on_quiet()
            while length:
                roll_call.is_called = False
                is_due = ticks_diff(ticks_us(), self._since_us) > self._gap_us and not count_bytes()
                self.reply_length, self.poll = length, self._sending if is_due else self._waiting
                yield self.poll(None)
                self.reply_length = spare_us = 0
                length = framer.resume()

    def _keep_gap(self) -> "Phase":
        count_bytes, framer = self._uart.any, self._framer
        ticks_us, ticks_diff = self._clock.ticks_us, self._clock.ticks_diff
        yield 0  # Binding those allocated, so it is done before the first request.
        while True:
            requested_us = self._since_us
            slack_us = _GAP_SLACK_US
            if ticks_diff(ticks_us(), requested_us) > _SLOW_ANSWER_US:
                slack_us = max(_CATCH_UP_SLACK_US - self._unseen_us, -STEP_US)
            while self.poll is self._waiting:
                left_us = self._gap_us - ticks_diff(ticks_us(), self._since_us)
                if count_bytes():  # More bytes, such as the LF behind a CR, start the gap again.
                    self._since_us = ticks_us()
                    framer.tidy()
                    framer.append(self._chunk, self._read())
                    if ticks_diff(self._since_us, requested_us) > _GIVE_UP_US:
                        self.poll = self._listening
                elif left_us > self._de_lead_us:
                    yield left_us + slack_us
                else:
                    self.poll = self._sending
            yield self._sending(None) if self.poll is self._sending else 0

    def _send(self, reply: bytearray) -> "Phase":
        count_bytes, write, is_sent = self._uart.any, self._uart.write, self._uart.txdone
        ticks_us, ticks_diff = self._clock.ticks_us, self._clock.ticks_diff
        drive_line, sleep_us = self.drive_line, self._clock.sleep_us
        yield 0
        while True:
            drive_line(1)
            left_us = self._gap_us - ticks_diff(ticks_us(), self._since_us)
            if left_us > 0:
                sleep_us(left_us)
            write(reply, self.reply_length)  # type: ignore[call-arg]
            self._since_us = sent_us = ticks_us()
            spare_us, has_heard = self.reply_length * self._character_us + _SLACK_US, False
            # What comes in while we drive the line is our echo or a collision, never a request.
            count = count_bytes()
            while not is_sent():
                if count:
                    has_heard = bool(self._read())
                yield spare_us - ticks_diff(ticks_us(), sent_us)
                count = count_bytes()
            drive_line(0)
            if has_heard or count_bytes() >= self.reply_length:  # only now is an echo complete
                while self._read() == LONGEST_CHUNK:
                    pass
            self._since_us, self.poll = ticks_us(), self._listening
            yield UNLIMITED_US  # However fast a master polls, a failed chip gets its turn.

    def _read(self) -> int:
        count = min(self._uart.any(), LONGEST_CHUNK)
        return count and (self._uart.readinto(self._chunk, count) or 0)
