"""What ordinary clients send although no manual lists it."""

import pytest

import wjio
from support.master import frame
from support.serial_models import on_every_model

READ_AT_10, ITS_REPLY = frame("0A 03 00C8 0001"), frame("0A 03 02 000A")


@on_every_model
def test_function_17_names_the_part(start, part):
    _, master = start(*part)
    data = b"W\xff" + f"wjio {part[0]} {wjio.__version__}".encode()
    assert master.pdu("11") == bytes([17, len(data)]) + data


def test_function_22_follows_the_example_of_the_specification(start):
    _, master = start("WJ30-A4")
    assert master.write(50, 0x12) == "ok"
    assert master.pdu("16 0032 00F2 0025") == bytes.fromhex("16 0032 00F2 0025")
    assert master.read(50) == [0x17]


@pytest.mark.parametrize(
    ("request_pdu", "code"),
    [
        ("16 0000 FFFF 0000", 2),
        ("16 0027 0000 0000", 2),
        ("16 0100 0000 0000", 2),
        ("16 0028 0000 0002", 3),
        ("16 0032 0000 FFFF", 3),
    ],
)
def test_function_22_is_refused_as_a_write_is(start, request_pdu, code):
    _, master = start("WJ30-A4")
    assert (master.pdu(request_pdu), master.read(40), master.read(50)) == (code, [0], [0])


def test_function_22_may_be_broadcast(start):
    bench, master = start("WJ30-A4")
    assert not bench.ask(frame("00 16 0028 FFFE 0001"))
    assert master.read(40) == [1]


@pytest.mark.parametrize("gap", [0, 65535])
@pytest.mark.parametrize("ending", [b"\r", b"\r\n"])
def test_address_10_is_no_line_feed_straight_after_a_reply(start, ending, gap):
    bench, _ = start("WJ30-A4@10", f"reply_gap_us={gap}")
    assert bench.ask(b"#0A0" + ending).startswith(b">")
    bench.send(READ_AT_10)
    assert bench.listen() == ITS_REPLY


@pytest.mark.parametrize("before", [b"#020\r", b"#020\r\n", b"$0AZ\r", b"!02\r\n"])
def test_address_10_is_no_line_feed_straight_after_another_line(start, before):
    bench, _ = start("WJ30-A4@10")
    assert bench.ask(before + READ_AT_10) == ITS_REPLY


def test_address_10_may_come_alone_after_a_reply(start):
    bench, _ = start("WJ30-A4@10")
    assert bench.ask(b"#0A0\r")
    bench.send(READ_AT_10[:1])
    bench.send(READ_AT_10[1:], after_us=16_000)
    assert bench.listen() == ITS_REPLY


def test_line_feeds_are_no_damage(start):
    bench, master = start("WJ30-A4")
    for line in (b"#010\r\n", b"#020\r\n", b"#020\r\n#010\r\n"):
        assert bool(bench.ask(line)) == (b"#01" in line)
    assert master.read(1021) == [0]


@pytest.mark.parametrize("part", ["WJ20-A4", "WJ31-A4"])
def test_at_address_0_a_module_set_to_modbus_answers_ascii(start, part):
    bench, master = start(part, "protocol=modbus")
    assert master.write(200, 0) == "ok"
    bench.power_cycle()
    assert master.command("$00M") == f"!00{part[:4]}"
    assert master.command("%0001000600") == "!01"
    assert (master.command("$01M"), master.read(200)) == (None, [1])
