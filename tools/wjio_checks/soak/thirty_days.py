"""A WJ30 for a month of virtual time: `python -m wjio_checks.soak.thirty_days`.

The microsecond ticks wrap every 18 minutes, and a stamp turns stale in half of that. So the line is
silent from one wrap to the next, while the module is left in some state, and each wrap falls into
a request. The millisecond ticks wrap every 12.4 days, with every timer of ours running.
"""

from random import choice, getrandbits, randrange, seed

from wjio_checks.soak.rig import SoakError, describe, make_module, with_crc, words
from wjio_tools.virtual.clock import TICKS_PERIOD
from wjio_tools.virtual.faults import set_fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio_checks.soak.rig import Description

SETTINGS = ("rate=0",)  # 2.5 readings a second, over eight channels
DAY_US = 86_400_000_000
MS_WRAP_US = 1000 * TICKS_PERIOD
STATES = ("healthy", "closed", "dead_adc", "dead_dac", "held_bus", "half_a_request")

_FAULTS: "dict[str, tuple[str | int, str]]" = {
    "dead_adc": (0x49, "dead"),
    "dead_dac": (0x60, "dead"),
    "held_bus": ("i2c", "held"),
}
_CHIPS_LOST = {"dead_adc": 1, "dead_dac": 1, "held_bus": 3}
_RECOVERY_US = 1_000_000
_LEAD_US = 2_000_000  # before a wrap, to get ready for it
_FAILURE = b"\x83\x04"


class Month:
    def __init__(self, description: "Description", start_us: int = 0) -> None:
        seed(0)
        self.counts = dict.fromkeys(("requests", "us_wraps", "ms_wraps", "chips_lost"), 0)
        self._module = make_module(description, start_us)
        self._board, self._start_us = self._module.board, start_us
        self._clock, self._uart = self._board.clock, self._board.machine.uart
        self._de = self._board.machine.Pin(description[0]["uart"]["de"])
        self._steps = [0] * 8  # of the inputs, in 31ths of full scale: 0x7FFF is 31 * 1057
        self._module.power_cycle()

    def run(self, duration_us: int) -> "dict[str, int]":
        while self._clock.now_us() < self._start_us + duration_us:
            self.pass_wrap(choice(STATES) if randrange(2) else "healthy")
        return self.counts

    def pass_wrap(self, state: str) -> None:
        """Stay in `state` until the next wrap, then see that all is well."""
        wrap_us = (self._clock.now_us() // TICKS_PERIOD + 1) * TICKS_PERIOD
        do, ao_mv = [getrandbits(1) for _ in range(4)], randrange(4801)
        self._write(40, *do)
        self._write(50, ao_mv)
        self._steps = [randrange(32) for _ in range(8)]
        self._board.circuit.signals[:] = [20 * step / 31 for step in self._steps]
        self._enter(state)
        self._module.run_until(wrap_us - _LEAD_US)
        if wrap_us % MS_WRAP_US:
            self._module.run_until(wrap_us - randrange(40_000))
            self._expect_readings(state)
        else:
            self._leave(state)
            state, do, ao_mv = "healthy", [0] * 4, 0
            self._run_timers_across(wrap_us)
        self._leave(state)
        self._module.run_until(max(self._clock.now_us(), wrap_us) + _RECOVERY_US)
        self.counts["us_wraps"] += 1
        self._expect_readings("healthy")
        self._expect_outputs(do, ao_mv)
        self._expect_diagnostics()

    def _enter(self, state: str) -> None:
        if state in _FAULTS:
            set_fault(self._board, *_FAULTS[state])
            self.counts["chips_lost"] += _CHIPS_LOST[state]
        elif state == "closed":
            self._write(220, 0x55)  # leaves one ADC with nothing to do
        elif state == "half_a_request":
            self._uart.receive(choice((b"#0", b"\x01\x03\x00", b"\x01\x10\x00\x28\x00\x04\x08")))

    def _leave(self, state: str) -> None:
        if state in _FAULTS:
            set_fault(self._board, _FAULTS[state][0], "ok")
        elif state == "closed":
            self._write(220, 0xFF)

    def _run_timers_across(self, wrap_us: int) -> None:
        self._module.run_until(wrap_us - 1_000_000)
        self._write(40, 1, 1, 1, 1)
        self._write(50, 4800)
        self._write(1040, 0, 0)
        self._write(1105, 20, 1, 1000)  # debounce, a counter and a slew limit
        self._write(1100, 0, 1000)  # the safe timeout
        self._board.set_input("di0", lambda at_us: -15_000 < at_us - wrap_us < 15_000)
        self._module.run_until(wrap_us + 100_000)
        self._expect_outputs([1] * 4, 4800)
        self._module.run_until(wrap_us + 2_000_000)
        self._expect(self._read(1030, 1) + self._read(1040, 2), [1, 0, 1], "safe state, pulses")
        for address, values in ((1030, (0,)), (1100, (0, 0)), (1105, (0, 0, 0))):
            self._write(address, *values)
        self.counts["ms_wraps"] += 1

    def _expect_readings(self, state: str) -> None:
        if state in ("dead_adc", "held_bus"):
            self._expect(self._ask(b"\x03" + words(0, 8)), _FAILURE, state)
            return
        for channel, value in enumerate(self._read(0, 8)):
            exact = 0 if state == "closed" and channel & 1 else 1057 * self._steps[channel]
            self._expect(abs(value - exact) <= 1, True, "ai%d is %d" % (channel, value))

    def _expect_outputs(self, do: "list[int]", ao_mv: int) -> None:
        outputs = self._board.outputs()
        self._expect(outputs["do"], do, "DO")
        self._expect(abs(outputs["ao"][0] * 1000 - ao_mv) < 1.3, True, "AO is %r" % outputs["ao"])

    def _expect_diagnostics(self) -> None:
        uptime_s = (self._clock.now_us() - self._start_us) // 1_000_000
        status, reset_cause, _, high, low = self._read(1005, 5)
        self._expect((status, reset_cause, self._module.starts), (0, 0, 1), "status and starts")
        self._expect(abs((high << 16 | low) - uptime_s) <= 1, True, "uptime")
        self._expect(self._read(1025, 1), [self.counts["chips_lost"] & 0xFFFF], "chip faults")

    def _read(self, address: int, count: int) -> "list[int]":
        reply = self._ask(b"\x03" + words(address, count))
        self._expect(reply[:2], bytes((3, 2 * count)), "read of %d" % address)
        return [reply[at] << 8 | reply[at + 1] for at in range(2, len(reply), 2)]

    def _write(self, address: int, *values: int) -> None:
        head = b"\x10" + words(address, len(values))
        self._expect(self._ask(head + bytes((2 * len(values),)) + words(*values)), head, "write")

    def _ask(self, pdu: bytes) -> bytes:
        uart = self._uart
        uart.receive(with_crc(b"\x01" + pdu))
        self._module.run_until(uart.line_free_us + 15_000)
        self._module.run_until(uart.sent_until_us + 5000)
        reply = uart.get_written_data()
        self._expect(reply, with_crc(b"\x01" + reply[1:-2]), "reply")
        self._expect(self._de.value(), 0, "DE")
        self.counts["requests"] += 1
        return reply[1:-2]

    def _expect(self, seen: object, wanted: object, what: str) -> None:
        if seen != wanted:
            raise SoakError("at %d us, %s: %r, not %r" % (self._clock.now_us(), what, seen, wanted))


def main(days: int = 30) -> None:
    month = Month(describe(*SETTINGS))
    for day in range(1, days + 1):
        counts = month.run(day * DAY_US)
        print(
            "day %d:" % day,
            ", ".join("%d %s" % (n, name) for name, n in counts.items()),
            flush=True,
        )


if __name__ == "__main__":
    main()
