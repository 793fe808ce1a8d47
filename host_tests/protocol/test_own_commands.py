"""The ASCII commands that every model has: who it is, and Modbus inside a command."""

import pytest

import wjio
from support.master import frame
from support.serial_models import on_every_model


def carried(text):
    return frame("BE" + text).hex().upper()


@on_every_model
def test_it_tells_its_part_number_and_version(start, part):
    _, master = start(*part)
    assert master.command("$01WJIO") == f"!01{part[0]},{wjio.__version__}"
    assert master.command("$01F") == f"!01{wjio.__version__}"


def test_a_module_that_speaks_only_ascii_takes_modbus_inside_a_command(start):
    bench, master = start("WJ31-U2")
    assert master.read(0) is None
    assert master.command("$01WJIO" + carried("A7 06 0001 0FFF")) == "!01" + carried(
        "A7 06 0001 0FFF"
    )
    assert bench.outputs()["ao"] == pytest.approx([0, 10], abs=0.01)
    assert master.command("$01WJIO" + carried("00 03 03E8 0001")) == "!01" + carried(
        "00 03 02 574A"
    )
    assert master.command("$01WJIO" + carried("05 03 0100 0001")) == "!01" + carried("05 83 02")


def test_the_longest_request_and_reply_fit_with_checksums(start):
    _, master = start("WJ128-A4", "checksum=1")

    def ask(text):
        command = "$01WJIO" + carried(text)
        reply = master.command(f"{command}{sum(command.encode()) & 0xFF:02X}")
        assert reply[-2:] == f"{sum(reply[:-2].encode()) & 0xFF:02X}"
        return reply[3:-2]

    assert ask("01 03 0060 003B") == carried("01 03 76" + "0000" * 59)
    assert ask("01 03 0064 003C") == carried("01 83 03")
    assert ask("01 10 00A0 0010 20" + "0000" * 16) == carried("01 10 00A0 0010")


def test_a_read_that_would_not_fit_stops_the_write_before_it(start):
    _, master = start("WJ30-A4")
    request = carried("01 17 0000 003C 0028 0001 02 0001")
    assert master.command("$01WJIO" + request) == "!01" + carried("01 97 03")
    assert master.read(40) == [0]


def test_a_damaged_request_gets_silence_and_changes_nothing(start):
    _, master = start("WJ30-A4")
    good = carried("01 06 0028 0001")
    for bad in (good[:-1], good[:-2], good.replace("28", "29"), "G" + good[1:], carried("01"), "0"):
        assert master.command("$01WJIO" + bad) is None
    assert master.read(40, 2) == [0, 0]


@pytest.mark.parametrize(
    ("request_pdu", "reply_pdu"),
    [
        ("6A 07 BEEF 03 03E8 0001", "6A 06 BEEF 03 02 574A"),
        ("6A 07 0001 06 0028 0001", "6A 07 0001 06 0028 0001"),
        ("6A 07 0002 03 0100 0001", "6A 04 0002 83 02"),
        ("6A 07 0003 03 0000 007C", "6A 04 0003 83 03"),
        ("6A 02 0004", "EA 01"),
        ("6A 07 0005 6A 03 0006 2B", "EA 01"),
    ],
)
def test_function_106_repeats_its_tag(start, request_pdu, reply_pdu):
    bench, _ = start("WJ30-A4")
    assert bench.ask(frame("01" + request_pdu)) == frame("01" + reply_pdu)


def test_the_longest_tagged_reply_fits_a_frame(start):
    bench, _ = start("WJ31-A4", "protocol=modbus")
    reply = bench.ask(frame("01 6A 07 BEEF 03 0004 007B"))
    assert reply == frame("01 6A FA BEEF 03 F6" + "0000" * 123)


def test_a_neighbour_takes_tagged_frames_as_intact(start):
    bench, master = start("WJ30-A4")
    bench.ask(frame("02 6A 07 BEEF 03 03E8 0001"))
    bench.ask(frame("02 6A 06 BEEF 03 02 574A"))
    assert master.read(1020, 2) == [3, 0]
