"""The line's speed and framing, the gap before a reply, and the driver's enable pin."""

import pytest

from support.master import frame
from support.serial_models import WJ20, WJ30, WJ31, WJ128, ids, on_every_model

BAUD_BY_CODE = {4: 2400, 5: 4800, 6: 9600, 7: 19200, 8: 38400, 9: 57600, 10: 115200}
READ = frame("01 03 0000 0008")
REQUESTS = (READ, b"#01\r", b"#01\r\n", frame("01 06 0028 0001"), frame("01 03 0100 0001"))
LATEST_US = 400  # how far behind its time the loop may be, in virtual time


def modbus_gap_us(baud, bits=11):
    """Modbus over serial line, 2.5.1.1."""
    return 1750 if baud > 19200 else 3.5 * bits * 1_000_000 / baud


def assert_de_frames_the_reply(bench):
    uart, de = bench.uart, bench.de
    assert uart.line_free_us <= de.rose_us <= uart.sent_from_us
    assert uart.sent_until_us <= de.fell_us <= uart.sent_until_us + LATEST_US
    assert de.value() == 0


@pytest.mark.parametrize(
    ("part", "rates"),
    [
        (WJ20, BAUD_BY_CODE),
        (WJ30, BAUD_BY_CODE),
        (WJ128, BAUD_BY_CODE),
        (WJ31, {3: 1200} | BAUD_BY_CODE),
    ],
    ids=ids,
)
def test_each_baud_code_holds_from_the_next_start(start, part, rates):
    bench, master = start(*part)
    for code, baud in rates.items():
        running = bench.uart.baudrate
        assert master.write(201, code) == "ok"
        assert (master.read(201), bench.uart.baudrate) == ([code], running)
        bench.power_cycle()
        assert bench.uart.baudrate == baud
        assert master.command("$012") == f"!0100{code:02X}00"


@pytest.mark.parametrize("baud", BAUD_BY_CODE.values())
@pytest.mark.parametrize("rate", [2, 9])
def test_a_reply_follows_the_modbus_gap_with_de_around_it(start, baud, rate):
    bench, _ = start("WJ30-A4", f"baud={baud}", f"rate={rate}")
    for request in REQUESTS:
        assert bench.ask(request)
        assert 0 <= bench.reply_time_us() - modbus_gap_us(baud) <= LATEST_US
        assert_de_frames_the_reply(bench)


def test_wj31_keeps_the_gap_at_1200_baud(start):
    bench, master = start("WJ31-A4", "baud=1200")
    assert master.command("#010+12.000") == ">"
    assert 0 <= bench.reply_time_us() - modbus_gap_us(1200) <= LATEST_US
    assert_de_frames_the_reply(bench)


@pytest.mark.parametrize(("code", "parity"), [(0, None), (1, 0), (2, 1)])  # as machine.UART's
@pytest.mark.parametrize("stop_bits", [1, 2])
def test_parity_and_stop_bits_hold_from_the_next_start(start, code, parity, stop_bits):
    bench, master = start("WJ30-A4")
    assert master.write(1103, code, stop_bits) == "ok"
    assert (bench.uart.parity, bench.uart.stop) == (None, 1)
    bench.power_cycle()
    assert (bench.uart.parity, bench.uart.stop) == (parity, stop_bits)
    assert master.read(1103, 2) == [code, stop_bits]
    bits = max(11, 9 + bool(code) + stop_bits)
    # The virtual UART has a longer character a few microseconds before mid stop bit.
    assert -15 <= bench.reply_time_us() - modbus_gap_us(9600, bits) <= LATEST_US
    assert_de_frames_the_reply(bench)


@pytest.mark.parametrize("baud", [9600, 115200])
@pytest.mark.parametrize("gap_us", [0, 500, 20_000, 65_534])
def test_reply_gap_us_overrides_the_gap(start, baud, gap_us):
    bench, _ = start("WJ30-A4", f"baud={baud}", f"reply_gap_us={gap_us}")
    for request in (READ, b"#01\r"):
        assert bench.ask(request)
        assert 0 <= bench.reply_time_us() - gap_us <= LATEST_US
        assert_de_frames_the_reply(bench)


@on_every_model
def test_a_new_gap_holds_at_once_and_65535_is_the_modbus_gap_again(start, part):
    bench, master = start(*part)
    for value, gap_us in ((10_000, 10_000), (65535, modbus_gap_us(9600))):
        assert master.write(1102, value) == "ok"
        assert master.read(1102) == [value]
        assert 0 <= bench.reply_time_us() - gap_us <= LATEST_US


def test_init_keeps_the_modbus_gap_whatever_is_stored(start):
    bench, master = start("WJ30-A4", "reply_gap_us=0", init=1)
    assert master.read(1102) == [0]
    assert 0 <= bench.reply_time_us() - modbus_gap_us(9600) <= LATEST_US


def test_de_stays_low_unless_there_is_a_reply(start):
    bench, _ = start("WJ30-A4")
    assert (bench.de.mode, bench.de.value()) == (bench.de.OUT, 0)
    for request in (frame("02 03 0000 0001"), frame("00 06 0028 0001"), READ[:-1] + b"?", b"#02\r"):
        assert bench.ask(request) == b""
    assert bench.de.rose_us == 0


@pytest.mark.parametrize("baud", BAUD_BY_CODE.values())
@pytest.mark.parametrize("address", [1, 10])  # 10 is also the LF that may follow a CR
def test_the_protocols_may_alternate_from_frame_to_frame(start, baud, address):
    bench, master = start(f"WJ30-A4@{address}", f"baud={baud}")
    master.address = address
    for millivolts in (1000, 2000):
        assert master.command(f"${address:02X}7{millivolts}") == f"!{address:02X}"
        bench.run_ms(1.75)  # what Modbus asks of a master above 19200 baud
        assert master.read(50) == [millivolts]
