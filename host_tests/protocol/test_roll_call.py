"""A module's side of the broadcast by which `wjio scan` finds it."""

import zlib

import pytest

import wjio
from support.master import frame

VERSION = bytes(int(part) for part in wjio.__version__.split(".")).hex()


def call(scan=1, slots=1, slot_ms=25, by_serial=0, heard=b""):
    return frame(bytes([0, 107, 5 + len(heard), 0, scan, slots, slot_ms, by_serial]) + heard)


def serial_of(bench):
    return zlib.crc32(bench.board.machine.unique_id()) & 0xFFFFFF


@pytest.mark.parametrize(
    ("arguments", "address", "rest"),
    [
        (["WJ30-A4"], 1, "03 46 0030 4134"),
        (["WJ20-U1@255", "baud=115200", "parity=odd"], 255, "02 6A 0020 5531"),
        (["WJ20-U1@0"], 0, "01 46 0020 5531"),
        (["WJ31-A3@35", "checksum=1", "safe_timeout_ms=9", "stop_bits=2"], 35, "15 86 0031 4133"),
        (["WJ128-A4@7", "baud=2400", "parity=even"], 7, "03 54 0128 4134"),
    ],
)
def test_it_answers_in_any_protocol_with_the_settings_in_force(start, arguments, address, rest):
    bench, _ = start(*arguments)
    key = f"{address:02X} {serial_of(bench):06X}"
    assert bench.ask(call()) == frame(f"00 6C 0D {key} {rest} {VERSION}")


def test_in_init_it_tells_the_line_of_init(start):
    bench, _ = start("WJ31-A4@9", "baud=1200", "checksum=1", init=1)
    answer = bench.ask(call())
    assert (answer[3], answer[7:9]) == (0, b"\x0b\x46")


@pytest.mark.parametrize("by_serial", [0, 1])
def test_it_keeps_to_its_slot_through_others_answers_and_collisions(start, by_serial):
    bench, _ = start("WJ30-A4@20")
    slot = (20 + serial_of(bench) * by_serial) % 251
    bench.send(call(slots=251, by_serial=by_serial))
    called_us = bench.uart.line_free_us
    for earlier in range(min(slot, 20)):
        other = frame(f"00 6C 0D 14 123456 03 46 0030 4134 {VERSION}")
        heard = other if earlier % 2 else b"\x00\x6c" + bytes(range(earlier, earlier + 16))
        bench.uart.receive_from(called_us + 4010 + 25_000 * earlier, heard)
    assert len(bench.collect(25 * slot + 50)) == 18
    assert 4000 <= bench.uart.sent_from_us - called_us - 25_000 * slot < 5000


def test_once_heard_it_is_silent_until_another_scan(start):
    bench, _ = start("WJ30-A4")
    key = bench.ask(call())[3:7]
    assert bench.ask(call(heard=b"\x02" + key[1:]))
    assert not bench.ask(call(slots=0))
    assert not bench.ask(call(slots=0, heard=b"1234" + key))
    assert not bench.ask(call())
    assert bench.ask(call(scan=2))


@pytest.mark.parametrize("address", [1, 9])
def test_a_master_that_goes_on_is_served_and_not_interrupted(start, address):
    bench, _ = start("WJ30-A4@9")
    assert not bench.ask(call(slots=31, slot_ms=50))
    assert bool(bench.ask(frame(f"{address:02X} 03 0000 0001"))) == (address == 9)
    assert not bench.collect(600)


def test_a_call_neither_starts_nor_restarts_the_safe_timeout(start):
    bench, master = start("WJ30-A4", "safe_timeout_ms=200")
    assert bench.ask(call())
    bench.run_ms(300)
    assert (master.read(1030), master.write(40, 1)) == ([0], "ok")
    for _ in range(7):
        assert bench.ask(call())
    assert bench.outputs()["do"][0] == 0


def test_a_module_that_only_listens_or_gets_a_short_call_is_silent(start):
    bench, master = start("WJ30-A4")
    assert not bench.ask(frame("00 6B 02 0001"))
    master.pdu("08 0004 0000")
    assert not bench.ask(call())
