"""What a shared RS-485 line does to a slave."""

import pytest

from support.master import frame
from support.serial_models import on_every_model
from wjio_tools.virtual.clock import TICKS_PERIOD

R = bytes.fromhex("01 03 00 00 00 01 84 0A")
REPLY = bytes.fromhex("01 03 02 19 99 73 BE")
READ_BAUD, BAUD = frame("01 03 00C9 0001"), frame("01 03 02 0006")
GAP_US = 4100
OFF = {"do": [0] * 4, "ao": [0]}


@pytest.fixture
def bench(start):
    return start("WJ30-A4", ai0=4)[0]


@pytest.mark.parametrize("before_wrap_us", [12_000, 6000, 2000, 1])
def test_a_request_across_the_clock_wrap_gets_one_reply(start, before_wrap_us):
    bench, _ = start("WJ30-A4", ai0=4, start_us=TICKS_PERIOD - 200_000)
    bench.module.run_until(TICKS_PERIOD - before_wrap_us - 8333)  # R takes that long
    bench.send(R)
    assert (bench.collect(), bench.de.value()) == (REPLY, 0)
    assert 4010 <= bench.reply_time_us() < 4500


def test_a_request_after_ten_silent_minutes_gets_one_reply(start):
    bench, master = start("WJ30-A4", "channel_mask=0")
    bench.send(b"#0")
    bench.run_ms(600_000)
    assert (master.read(201), bench.collect(), bench.de.value()) == ([6], b"", 0)
    assert bench.reply_time_us() < 10_000


@pytest.mark.parametrize("glitch", [b"\x00", b"\xff", b"\x00\x00", b"\xf8"])
@pytest.mark.parametrize("pause_us", [0, 2000, 50_000])
def test_glitch_bytes_around_a_request_cost_nothing(bench, glitch, pause_us):
    for request, reply in ((R, REPLY), (b"#010\r", b">+04.000\r")):
        bench.send(glitch)
        bench.send(request + glitch[:1], pause_us)
        assert bench.collect() == reply


@on_every_model
def test_other_slaves_requests_and_replies_are_passed_over(start, part):
    bench, _ = start(*part)
    for data in ("02 03 00 00 00 01 84 39", "02 03 02 00 0A 7C 43"):
        bench.send(bytes.fromhex(data), GAP_US)
    bench.send(READ_BAUD, GAP_US)
    assert bench.collect() == BAUD


def test_a_request_inside_another_slaves_reply_is_not_obeyed(bench):
    for hidden in (frame("01 05 0028 FF00"), b"$0151111\r\x00"):
        bench.send(frame(bytes([2, 3, len(hidden)]) + hidden), GAP_US)
    assert (bench.collect(), bench.outputs()) == (b"", OFF)


def test_polls_of_a_dead_slave_cost_no_reply(start):
    bench, _ = start("WJ30-A4", "rate=9", "channel_mask=1", ai0=4)
    for _ in range(100):
        bench.send(frame("02 03 0000 0001"), GAP_US)
        bench.send(R, 50_000)
        assert bench.listen() == REPLY


def test_our_own_echo_is_no_request_but_a_repeat_is(bench):
    bench.uart.echoes = True
    for _ in range(3):
        bench.send(write := frame("01 06 0028 0001"))
        assert bench.collect() == write


@pytest.mark.parametrize("baud", [9600, 115200])
def test_a_pause_of_16_ms_at_any_offset_gets_one_reply(start, baud):
    bench, _ = start("WJ30-A4", f"baud={baud}", ai0=4)
    for request, reply in (
        (R, REPLY),
        (b"#010\r", b">+04.000\r"),
        (frame("01 10 0028 0002 04 0001 0000"), frame("01 10 0028 0002")),
    ):
        for offset in range(1, len(request)):
            bench.send(request[:offset])
            bench.send(request[offset:], 16_000)
            assert bench.collect(60) == reply, offset


@pytest.mark.parametrize("fragment", [b"#0", b"$015111", R[:4], b"\x01\x10\x00\x00\x00\x7b\xf6"])
@pytest.mark.parametrize("silence_ms", [5, 40, 5000])
def test_a_stale_fragment_does_not_spoil_the_next_request(bench, fragment, silence_ms):
    bench.send(fragment)
    bench.send(R, silence_ms * 1000)
    assert (bench.collect(), bench.outputs()) == (REPLY, OFF)


def test_a_request_in_the_middle_of_our_reply_is_lost_and_the_next_is_answered(bench):
    bench.send(b"#01\r")
    bench.run_ms(20)
    assert bench.de.value()
    bench.send(frame("01 05 0028 FF00"))
    assert bench.collect().startswith(b">+04.000")
    assert (bench.ask(R), bench.outputs()) == (REPLY, OFF)


@pytest.mark.parametrize("address", [13, 35, 36, 37])
def test_modbus_that_looks_like_ascii_is_modbus(start, address):
    assert frame("23 03 0000 0001") == bytes.fromhex("23 03 00 00 00 01 82 88")
    bench, master = start(f"WJ30-A4@{address}", ai0=4)
    master.address = address
    assert (master.read(0), master.write(50, 0x0D0D), master.read(13)) == ([0x1999], "ok", [0])
    assert bench.collect() == b""
    assert master.command(f"#{address:02X}A") == ">3341"


@pytest.mark.parametrize(
    "command", [b"$015FF\r", b"~**\r", b"#**\r", b"@01FF\r", b"#011301\r", b":010300000001FB\r\n"]
)
def test_a_foreign_dialect_gets_silence_and_moves_nothing(bench, command):
    assert (bench.ask(command), bench.outputs(), bench.ask(R)) == (b"", OFF, REPLY)


def test_after_a_flash_stall_that_loses_bytes_the_next_request_is_answered(bench):
    bench.uart.receive(frame(b"\x01\x10\x00\x00\x00\x2d\x5a" + bytes(90)) + b"\x00")
    bench.uart.stall(110_000)
    bench.run_ms(5)
    assert (bench.ask(R), bench.collect()) == (REPLY, b"")


def test_a_line_that_never_pauses_starves_neither_the_safe_state_nor_the_watchdog(start):
    bench, master = start("WJ30-A4", "baud=19200", "safe_timeout_ms=500")
    assert master.write(40, 1) == "ok"
    for _ in range(40):
        bench.send(bytes(range(256)))
    assert (bench.outputs(), bench.module.starts) == (OFF, 1)
    assert master.read(1030) == [1]
