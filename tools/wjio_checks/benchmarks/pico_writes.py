"""Writes of outputs on the emulated Pico, as a PLC makes them in every cycle."""

from dataclasses import dataclass
from pathlib import Path

from wjio_checks.benchmarks.modbus import frame
from wjio_checks.benchmarks.pico_analog import ReadingCounter
from wjio_checks.benchmarks.pico_line import ReplyTimes, dithers_us, start_peer
from wjio_checks.benchmarks.pico_memory import probe_bytes, start_probed
from wjio_checks.emulator import Pico

CYCLE_US = 7000
_BAUD = 115200


@dataclass(frozen=True)
class Write:
    """Two requests that take turns, so that each one changes an output."""

    title: str
    requests: tuple[bytes, bytes]

    @property
    def is_modbus(self) -> bool:
        return not self.requests[0].startswith(b"$")

    def reply_to(self, request: bytes) -> bytes:
        return frame(request[1:6]) if self.is_modbus else b"!01\r"


def _modbus(title: str, one: str, other: str) -> Write:
    return Write(title, (frame(bytes.fromhex(one)), frame(bytes.fromhex(other))))


WRITES = {
    "05": _modbus("Function 05, one digital output", "05 0028 FF00", "05 0028 0000"),
    "06": _modbus("Function 06, the analog output", "06 0032 03E8", "06 0032 0FA0"),
    "15": _modbus("Function 15, four digital outputs", "0F 0028 0004 01 05", "0F 0028 0004 01 0A"),
    "16": _modbus(
        "Function 16, four digital outputs",
        "10 0028 0004 08 0001 0000 0001 0000",
        "10 0028 0004 08 0000 0001 0000 0001",
    ),
    "ascii-do": Write("`$AA5`, four digital outputs", (b"$0150101\r", b"$0151010\r")),
    "ascii-ao": Write("`$AA7`, the analog output", (b"$0171000\r", b"$0174000\r")),
}


def our_writes(runtime: Path, write: Write, count: int) -> tuple[ReplyTimes, float, int]:
    """Return the times at 1000 SPS, the readings per second meanwhile, and the bytes allocated."""
    module = start_probed(runtime, "WJ30-A4", ["rate=9"])
    before_bytes = probe_bytes(module.pico)
    module.pico.run_for(300_000)  # to make up for the readings that the probe delayed
    counter = ReadingCounter(module)
    times = _cycle(module.pico, write, count)
    readings_per_s = sum(counter.rates_per_s())
    return times, readings_per_s, probe_bytes(module.pico) - before_bytes


def peer_writes(runtime: Path, write: Write, count: int) -> ReplyTimes:
    """It cannot keep the cycle, so each request follows the reply before it."""
    return _cycle(start_peer(runtime, _BAUD), write, count)


def _cycle(pico: Pico, write: Write, count: int) -> ReplyTimes:
    start_us, exchanges = pico.clock.exact_us(), []
    for turn, dither_us in enumerate(dithers_us(count)):
        pico.run_for(max(0, start_us + turn * CYCLE_US + dither_us - pico.clock.exact_us()))
        request = write.requests[turn % 2]
        exchanges.append(pico.rs485.exchange(request))
        if (reply := exchanges[-1].reply) != write.reply_to(request):
            raise RuntimeError(f"a write was answered with {reply.hex(' ') or 'silence'}")
    return ReplyTimes.of(exchanges)
