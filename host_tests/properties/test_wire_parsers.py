"""Whatever comes down a wire, on both interpreters."""

import struct

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from support.master import Master, frame
from support.parts import describe
from support.serial_models import on_every_model
from wjio_tools.part import parse_part

WORD = st.one_of(st.integers(0, 260), st.integers(995, 1197), st.sampled_from([0xFF00, 0xFFFF]))
FUNCTION = st.sampled_from([1, 2, 3, 4, 5, 6, 15, 16, 23, 43])
WORDS = st.lists(WORD, min_size=1, max_size=4).map(
    lambda all_: struct.pack(f">{len(all_)}H", *all_)
)
PDU = st.one_of(
    st.builds(struct.Struct(">BHH").pack, FUNCTION, WORD, WORD),
    st.builds(
        lambda at, data: struct.pack(">BHHB", 16, at, len(data) // 2, len(data)) + data, WORD, WORDS
    ),
    st.builds(lambda code, rest: bytes([code]) + rest, FUNCTION, st.binary(max_size=252)),
    st.binary(min_size=1, max_size=12),
)
SNAPSHOT = [(0, 125), (125, 125), (1100, 98)]


@pytest.fixture
def renew(interpreter):
    """Return a maker of a function that gives (bench, master) as new, for each example."""

    def make(part, *settings):
        config, circuit = describe(part, [*settings, "baud=115200"])
        bench = interpreter.load("support.bench").Bench(config | {"averaging": False}, circuit)
        flash, power_cycle, master = bench.flash, bench.power_cycle, Master(bench.ask)

        def fresh():
            flash.files = {}
            power_cycle()
            return bench, master

        return fresh

    return make


def state(master):
    return [master.read(*block) for block in SNAPSHOT]


@on_every_model
def test_a_pdu_is_answered_in_form_and_a_refused_one_changes_nothing(renew, part):
    fresh = renew(*part)
    as_new = state(fresh()[1])

    @given(PDU.filter(lambda pdu: pdu[0] != 8))  # which can make it listen only
    def check(pdu):
        _, master = fresh()
        reply = master.pdu(pdu)  # checks the CRC, the address and the function
        assert reply in (None, 1, 2, 3, 4) or isinstance(reply, bytes)
        if not isinstance(reply, bytes) or pdu[0] <= 4:
            assert state(master) == as_new

    check()


@on_every_model
def test_a_command_that_is_not_accepted_changes_nothing(renew, part):
    fresh = renew(*part)
    as_new = state(fresh()[1])
    patterns = [pattern.decode() for pattern, _ in parse_part(part[0]).model.commands]
    wild = {
        "h": "[0-9A-F]|[01]",
        "*": r"[0-9M+\-.,]{1,30}|[0-9M][7-9][0-5][01](,-?[0-9.]{1,30}){2}",
    }
    shapes = [
        "".join(f"({wild.get(each, f'[{each}]')})" for each in pattern.replace("aa", "01"))
        for pattern in patterns
    ]

    @given(st.one_of(*(st.from_regex(each, fullmatch=True) for each in shapes)))
    def check(command):
        _, master = fresh()
        reply = master.command(command)
        if reply is None or reply[0] == "?":
            assert state(master) == as_new
        else:
            assert reply[0] in "!>"

    check()


def test_after_any_noise_and_a_legal_gap_a_request_gets_its_one_reply(renew):
    fresh = renew("WJ30-A4", "checksum=1")
    piece = st.one_of(
        st.binary(min_size=1, max_size=400),
        st.builds(lambda pdu, cut: frame(b"\x02" + pdu)[cut:], PDU, st.integers(0, 1)),
        st.builds(lambda pdu, cut: frame(b"\x01" + pdu)[:-cut], PDU, st.integers(1, 3)),
        st.sampled_from([b"#0", b"$01", b"!01", b">", b"\x00", b"\x01", b"\r", b"\n"]),
    )
    exchanges = [(frame("01 03 00D2 0001"), frame("01 03 02 0030")), (b"$01MD2\r", b"!01WJ3086\r")]

    @given(
        st.lists(st.tuples(piece, st.integers(0, 40_000)), max_size=4), st.sampled_from(exchanges)
    )
    def check(noise, exchange):
        bench, _ = fresh()
        for data, pause_us in noise:
            bench.send(data, pause_us)
        if not bench.listen(2000):  # or else the noise was a request
            bench.send(exchange[0])
            assert bench.collect(40) == exchange[1]

    check()


def test_tcp_requests_get_the_same_replies_however_they_are_cut(interpreter):
    port = interpreter.load("support.net_bench").NetBench(*describe("WJ80-A4", board="wt32_eth01"))
    modbus = port.modbus

    @given(st.lists(PDU, min_size=1, max_size=4), st.integers(1, 300), st.binary(max_size=8))
    def check(pdus, chunk_bytes, junk):
        requests = [struct.pack(">HHHB", n, 0, 1 + len(pdu), n) + pdu for n, pdu in enumerate(pdus)]
        replies = modbus(b"".join(requests), 10_000)
        for number, (pdu, reply) in enumerate(zip(pdus, replies, strict=True)):
            assert reply[:7] == struct.pack(">HHHB", number, 0, len(reply) - 6, number)
            assert reply[7] in (pdu[0], pdu[0] | 0x80)
        assert modbus(b"".join(requests) + junk, chunk_bytes)[: len(pdus)] == replies

    check()


def test_a_socket_command_is_found_behind_anything(interpreter):
    port = interpreter.load("support.net_bench").NetBench(*describe("WJ80-A4", board="wt32_eth01"))
    commands = port.commands

    @given(st.binary(max_size=300), st.integers(1, 64))
    def check(noise, chunk_bytes):
        assert commands(noise + b"#008\r", chunk_bytes)[-1] == b">0000\r"

    check()


def test_any_http_head_is_a_request_or_a_refusal(interpreter):
    http_status = interpreter.load("support.net_bench").http_status
    line = st.one_of(
        st.binary(max_size=40),
        st.sampled_from([b"GET / HTTP/1.1", b"POST /api/login?a=%zz HTTP/1.0", b"Host: a", b""]),
        st.builds(b"%s: %s".__mod__, st.tuples(st.just(b"Content-Length"), st.binary(max_size=4))),
        st.builds(b"Content-Length: %d".__mod__, st.integers()),
    )

    @given(st.lists(line, max_size=6), st.integers(1, 256))
    @example([b"GET / HTTP/1.1", b"Content-Length: 1", b"content-length: 30000"], 9)
    def check(lines, chunk_bytes):
        head = b"\r\n".join(lines) + b"\r\n\r\n"
        assert http_status(head + bytes(2048), chunk_bytes) in (200, 400, 413)

    check()
