"""Sampling, reads and writes of outputs, under `micropython.heap_lock()`."""

import pytest

from support.master import Master, frame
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


@pytest.mark.parametrize(
    ("part", "settings", "writes"),
    [
        (
            "WJ30-A4",
            ["safe_timeout_ms=500", "ao_slew_ms=100"],
            ["05 0028 FF00", "06 0032 12C0", "0F 0028 0004 01 05", "10 0028 0002 04 0001 0000"],
        ),
        ("WJ30-A4", [], ["$0151010", "$0174800", "6A 07 BEEF 06 0029 0001"]),
        (
            "WJ31-A4",
            ["protocol=auto"],
            ["06 0000 0FFF", "10 0000 0002 04 0333 0FFF", "#011+20.000"],
        ),
        ("WJ31-U7", [], ["#010-100.00", "#011+4"]),
        ("WJ31-U3", [], ["#010+75.000"]),
        ("WJ31-A4", ["data_format=percent"], ["#010+100.00"]),
        ("WJ31-A4", ["data_format=hex"], ["#010FFF"]),
    ],
)
def test_writes_of_outputs_allocate_nothing(locked, part, settings, writes):
    bench = locked(part, "baud=115200", *settings)
    master = Master(bench.ask)
    for write in writes:
        if write[0] in "#$":
            assert master.command(write) in ("!01", ">")
        else:
            assert master.pdu(write)[:5] == bytes.fromhex(write)[:5]


def test_the_lock_is_real_since_a_setting_trips_it(locked):
    with pytest.raises(RemoteError, match="MemoryError"):
        locked("WJ30-A4").ask(frame("01 06 00CB 0001"))
