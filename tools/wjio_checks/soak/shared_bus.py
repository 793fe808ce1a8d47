"""A WJ30 among other slaves, on a line with damage: `python -m wjio_checks.soak.shared_bus`.

Each intact request must get its one exact reply, and the terminals must follow those alone.

A lost request has no excuse. One too many has one: damage or a pause can leave a well-formed
request to us behind a silence. Such look-alikes are counted, by whether they stood alone, so that
no receiver could know better, or came with stray bytes.
"""

from random import choice, randrange, seed

from wjio.scheduler import STEP_US
from wjio_checks.soak.rig import SoakError, describe, make_module
from wjio_checks.soak.traffic import GLITCHES, Frame, Traffic, damage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio_checks.soak.rig import Description

LINES = (
    ("baud=115200", "address=1"),
    ("baud=115200", "address=35", "checksum=1"),
    ("baud=115200", "address=3", "parity=even"),
    ("baud=38400", "address=16", "stop_bits=2"),
    ("baud=9600", "address=1", "checksum=1"),
)
"""Each gets an equal share of the frames."""
COUNTS = ("frames", "damaged", "requests", "alone", "with_strays", "moved_an_output")

_PICO_STEP_US = 550
_PICO_PASS_US = 200  # at most
_ADAPTER_PAUSE_US = 16_000
_LONG_SILENCES_US = (10_000, 29_000, 50_000, 150_000)
_TURNAROUND_US = 2000  # after a broadcast; masters allow 100 ms
_PATIENCE_US = 100_000
_DAC_STEP_MV = 1.3
_REMEMBERED_BURSTS = 6


class SharedBus:
    def __init__(self, description: "Description", number: int) -> None:
        """`number` seeds the run. On odd ones the transceiver echoes."""
        seed(number)
        self.counts = dict.fromkeys(COUNTS, 0)
        self._module = module = make_module(description)
        module.power_cycle()
        self._clock, self._uart = module.board.clock, module.board.machine.uart
        self._uart.echoes = bool(number & 1)
        app = module.supervisor.app
        self._health, settings = app.module.health, app.module.settings
        self._traffic = Traffic(settings["address"], bool(settings["checksum"]))
        self._step, app.scheduler.step = app.scheduler.step, self._step_like_a_pico
        # The specification's t1.5 and t3.5.
        character_us = 11_000_000 / self._uart.baudrate
        self._pause_us = max(750, int(1.5 * character_us))
        self._gap_us = max(1750, int(3.5 * character_us) + 1)
        self._free_us = self._clock.now_us()  # when the next frame starts
        self._bursts: list[bytes] = []  # the latest, with a silence before each
        self._sent_bytes = 0  # of the latest frame

    def run(self, frames: int) -> "dict[str, int]":
        while self.counts["frames"] < frames:
            is_ours = not randrange(2)
            traffic = self._traffic
            for frame in [traffic.own_request()] if is_ours else traffic.foreign_exchange():
                is_damaged = not randrange(10)
                self.counts["frames"] += 1
                self.counts["damaged"] += is_damaged
                self._carry(Frame(damage(frame.data)) if is_damaged else frame)
        return self.counts

    def _step_like_a_pico(self, spare_us: int) -> None:
        is_busy = spare_us >= STEP_US and randrange(4)
        back_us = self._clock.now_us() + (_PICO_STEP_US if is_busy else randrange(_PICO_PASS_US))
        self._step(spare_us)
        self._clock.sleep_us(max(0, back_us - self._clock.now_us()))

    def _carry(self, frame: Frame) -> None:
        uart, traffic, taken_before = self._uart, self._traffic, self._health.requests
        self._send(frame.data if randrange(30) else bytes((choice(GLITCHES),)) + frame.data)
        silence_us = self._gap_us if randrange(50) else choice(_LONG_SILENCES_US)
        if frame.reply == b"":
            silence_us += _TURNAROUND_US
        self._free_us = uart.line_free_us + silence_us
        self._module.run_until(self._free_us)
        # The module's own count only finds more faults: it shows what was obeyed in silence.
        taken = self._health.requests - taken_before & 0xFFFF
        reply = uart.get_written_data()
        if frame.reply or (taken and frame.reply is None):
            reply += self._await_reply(has_begun=bool(reply))
            taken = self._health.requests - taken_before & 0xFFFF
        if frame.reply is not None:
            self.counts["requests"] += 1
            traffic.do, traffic.ao_mv = frame.outputs or (traffic.do, traffic.ao_mv)
        if (taken, reply) == (
            frame.reply is not None,
            frame.reply or b"",
        ) and self._terminals_agree():
            return
        look_alike = self._find_look_alike() if taken == 1 and frame.reply is None else None
        if not look_alike:
            seen = (self._bursts, taken, reply, self._module.board.outputs())
            raise SoakError(
                "frame %d: heard, took, replied, put out %r" % (self.counts["frames"], seen)
            )
        self.counts[look_alike] += 1
        self.counts["moved_an_output"] += not self._terminals_agree()
        state = self._module.supervisor.app.module
        traffic.do, traffic.ao_mv = state.do, state.ao[0].value

    def _send(self, data: bytes) -> None:
        """Send in chunks with legal pauses between them, and at times with a USB adapter's."""
        start_us, self._sent_bytes = self._free_us, len(data)
        self._bursts = self._bursts[1 - _REMEMBERED_BURSTS :] + [b""]
        while data:
            count = len(data) if randrange(3) else randrange(1, len(data) + 1)
            self._uart.receive_from(start_us, data[:count])
            self._bursts[-1] += data[:count]
            start_us, data = self._uart.line_free_us + randrange(self._pause_us), data[count:]
            if data and not randrange(20):
                start_us = self._uart.line_free_us + _ADAPTER_PAUSE_US
                self._bursts.append(b"")

    def _await_reply(self, has_begun: bool) -> bytes:
        uart, reply = self._uart, b""
        while not (has_begun or reply) and self._clock.now_us() < uart.line_free_us + _PATIENCE_US:
            self._module.run_for(_PICO_STEP_US)
            reply = uart.get_written_data()
        self._free_us = max(self._clock.now_us(), uart.sent_until_us + self._gap_us)
        self._module.run_until(self._free_us)
        return reply + uart.get_written_data()

    def _terminals_agree(self) -> bool:
        outputs, traffic = self._module.board.outputs(), self._traffic
        is_near = abs(outputs["ao"][0] * 1000 - traffic.ao_mv) < _DAC_STEP_MV
        return is_near and outputs["do"] == [traffic.do >> bit & 1 for bit in range(4)]

    def _find_look_alike(self) -> "str | None":
        """Return the kind of look-alike that ends in the latest frame, if there is one."""
        kind = None
        for first in range(len(self._bursts)):
            heard, ends = b"", []
            for burst in self._bursts[first:]:
                heard += burst
                ends.append(len(heard))
            strays = len(heard) - len(heard[1:].lstrip(GLITCHES))
            for end in range(max(len(heard) - self._sent_bytes, 0) + 1, len(heard) + 1):
                # Behind stray bytes it needs a silence after it too.
                for start in range(strays + 1 if end in ends or end + 1 in ends else 1):
                    if self._traffic.is_request(heard[start:end], end == len(heard)):
                        if not start and end in ends:
                            return "alone"
                        kind = "with_strays"
        return kind


def main(frames: int = 1_000_000) -> None:
    print("%-44s" % "line", *COUNTS)
    for number, settings in enumerate(LINES):
        counts = SharedBus(describe("rate=0", *settings), number).run(frames // len(LINES))
        columns = (str(counts[name]).rjust(len(name)) for name in COUNTS)
        print("%-44s" % " ".join(settings), *columns, flush=True)


if __name__ == "__main__":
    main()
