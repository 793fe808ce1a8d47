"""Sampling and reads, under `micropython.heap_lock()`."""

import pytest

from support.master import frame
from support.parts import describe
from support.reads import reads
from support.runtimes import RemoteError


@pytest.fixture
def locked(micropython):
    def make(part, *settings):
        bench = micropython.load("support.heap_locked").LockedBench(*describe(part, settings))
        bench.power_cycle()
        if not part.startswith("WJ31"):
            bench.set(ai0=12.345, ai1=-3.3)
        bench.run_ms(5)
        bench.lock()
        return bench

    return make


@pytest.mark.parametrize(
    ("part", "settings"),
    [
        ("WJ20-A4", ["protocol=auto"]),
        ("WJ30-A4", []),
        ("WJ30-A4", ["rate=9", "data_format=percent", "channel_mask=0x7B", "reply_gap_us=0"]),
        ("WJ30-U2", ["data_format=hex", "di_count_mask=15", "safe_timeout_ms=500"]),
        ("WJ31-U6", ["protocol=auto"]),
        ("WJ31-A4", ["protocol=auto", "data_format=hex"]),
        ("WJ128-A7", ["ai0_zero=-1e9", "ai0_span=1e12", "ai1_decimals=0"]),
    ],
)
def test_sampling_and_every_read_allocate_nothing(locked, part, settings):
    bench = locked(part, "baud=115200", *settings)
    bench.run_ms(2100)  # past the first readings, and two counts of the sample rate
    assert [request for request in reads(part) if not bench.ask(request)] == []


def test_traffic_that_is_not_for_us_allocates_nothing(locked):
    bench = locked("WJ30-A4", "baud=115200", "checksum=1")
    noise = bytes(range(256)) * 3
    for data in (
        frame("02 03 0000 0001"),
        frame("02 03 02 000A"),
        b"#02\r",
        b">+1\r",
        b"#0",
        noise,
    ):
        assert bench.ask(data) == b""
    assert bench.ask(b"\x00$01MD2\r") == b"!01WJ3086\r"


def test_the_lock_is_real_since_a_write_trips_it(locked):
    with pytest.raises(RemoteError, match="MemoryError"):
        locked("WJ30-A4").ask(frame("01 06 0028 0001"))
