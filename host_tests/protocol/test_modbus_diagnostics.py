"""Functions 08 and 43/14, after the Modbus application protocol V1.1b3, 6.8 and 6.21."""

import pytest

from support.master import frame
from support.serial_models import on_every_model
from wjio import __version__

LISTEN_ONLY, RESTART, CLEAR = "08 0004 0000", "08 0001 0000", "08 000A 0000"
ON_THE_BUS, DAMAGED, EXCEPTIONS, TO_US, UNANSWERED = range(11, 16)
BASIC_WITH_SINGLE_ACCESS = 0x81


def counter(master, sub_function):
    reply = master.pdu(bytes([8, 0, sub_function, 0, 0]))
    assert reply[:3] == bytes([8, 0, sub_function])
    return int.from_bytes(reply[3:], "big")


def identity(master, code, first_object):
    """Return the objects by their numbers."""
    reply = master.pdu(bytes([43, 14, code, first_object]))
    assert reply[:6] == bytes([43, 14, code, BASIC_WITH_SINGLE_ACCESS, 0, 0])  # no more follows
    objects, rest = {}, reply[7:]
    while rest:
        objects[rest[0]], rest = rest[2 : 2 + rest[1]], rest[2 + rest[1] :]
    assert len(objects) == reply[6]
    return objects


@on_every_model
@pytest.mark.parametrize("byte_count", [2, 4, 250])
def test_the_echo_returns_data_of_any_length(start, part, byte_count):
    _, master = start(*part)
    request = bytes([8, 0, 0, *range(byte_count)])
    assert master.pdu(request) == request


@pytest.mark.parametrize(
    ("pdu", "code"),
    [
        *((f"08 {number:04X} 0000", 1) for number in (2, 3, 5, 9, 19, 20, 0x100, 0xFFFF)),
        *((f"08 {number:04X} 0001", 3) for number in (1, 4, 10, 11, 18)),
        ("08 000B FF00", 3),
        ("08 000B 0000 0000", 3),
        ("2B 0D 01 00", 1),
        ("2B 0E 00 00", 3),
        ("2B 0E 05 00", 3),
        ("2B 0E 04 03", 2),
    ],
)
def test_an_unknown_sub_function_or_bad_data_is_refused(start, pdu, code):
    _, master = start("WJ30-A4")
    assert master.pdu(pdu) == code


@pytest.mark.parametrize("pdu", [RESTART, "08 0001 FF00", CLEAR])
def test_restart_and_clear_are_echoed_and_clear_the_counters(start, pdu):
    _, master = start("WJ30-A4")
    assert master.read(256) == 2
    assert counter(master, EXCEPTIONS) == 1
    assert master.pdu(pdu) == bytes.fromhex(pdu)
    assert counter(master, EXCEPTIONS) == 0


@pytest.mark.parametrize(
    ("sub_function", "count"),
    [
        # The request for a count is itself a message on the bus, and one to us.
        (ON_THE_BUS, 7),
        (DAMAGED, 1),
        (EXCEPTIONS, 2),
        (TO_US, 5),
        (UNANSWERED, 1),
        (16, 0),
        (17, 0),
        (18, 0),
    ],
)
def test_each_counter_counts_its_own_kind(start, sub_function, count):
    bench, master = start("WJ30-A4")
    master.pdu(CLEAR)
    for request in ("01 03 0000 0001", "01 03 0100 0001", "01 41", "00 06 0028 0001"):
        bench.ask(frame(request))
    bench.send(frame("02 03 0000 0001"), 5000)
    bench.ask(frame("02 03 02 000A"))
    bench.ask(bytes.fromhex("01 03 0014 0001 C401"))
    assert counter(master, sub_function) == count


def test_listen_only_neither_answers_nor_obeys_until_communications_restart(start):
    bench, master = start("WJ30-A4")
    assert master.pdu(LISTEN_ONLY) is None
    assert [master.write(40, 1), master.command("$0150010"), master.pdu(CLEAR)] == [None] * 3
    assert bench.ask(frame("00 06 002A 0001")) == b""
    assert master.pdu(RESTART) is None
    assert master.read(40, 4) == [0, 0, 0, 0]


def test_listen_only_ends_with_the_power(start):
    bench, master = start("WJ30-A4")
    master.pdu(LISTEN_ONLY)
    bench.power_cycle()
    assert master.read(200) == [1]


@on_every_model
def test_the_identity_is_vendor_part_number_and_version(start, part):
    _, master = start(*part)
    objects = {0: b"wjio", 1: part[0].encode(), 2: __version__.encode()}
    for code in (1, 2, 3):  # a device answers a higher level with what it has
        assert identity(master, code, 0) == objects
    for number, text in objects.items():
        assert identity(master, 4, number) == {number: text}


@pytest.mark.parametrize(("first", "objects"), [(1, [1, 2]), (2, [2]), (3, [0, 1, 2])])
def test_a_stream_starts_at_the_object_asked_for_or_else_at_the_first(start, first, objects):
    _, master = start("WJ30-A4")
    assert list(identity(master, 1, first)) == objects
