"""The firmware's small parsers, against Python's own."""

import ipaddress
import json
import re
import unicodedata
import zlib
from fractions import Fraction

from hypothesis import example, given
from hypothesis import strategies as st

JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 2**40) | st.text("ab", max_size=2),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["format", "sequence", "data"]), inner)
    ),
)


def test_a_decimal_is_read_exactly_or_not_at_all(interpreter):
    parse = interpreter.load("wjio.tables.decimal_text").parse_decimal

    @given(st.text("0123456789.+-_ e", max_size=12))
    def check(text):
        parsed = parse(text.encode())
        is_plain = re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", text)
        assert (parsed and Fraction(*parsed)) == (Fraction(text) if is_plain else None)

    check()


def test_an_ip_address_is_what_ipaddress_makes_of_it(interpreter):
    parse = interpreter.load("wjio.tables.network").parse_ipv4
    octet = st.integers(0, 300).map(str) | st.text("0129 +-_x٣", max_size=4)

    @given(st.lists(octet, min_size=3, max_size=5).map(".".join))
    def check(text):
        try:
            expected = ipaddress.IPv4Address(text).packed
        except ValueError:
            expected = b""
        assert parse(text) == expected

    check()


def test_a_mac_address_is_six_pairs_of_hex_digits(interpreter):
    parse = interpreter.load("wjio.tables.network").parse_mac
    pair = st.text("09aF", min_size=2, max_size=2) | st.text("0Fgx +é", max_size=3)

    @given(st.lists(pair, min_size=5, max_size=7).map(":".join))
    def check(text):
        is_mac = re.fullmatch(r"[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}", text)
        assert parse(text) == (bytes.fromhex(text.replace(":", "")) if is_mac else b"")

    check()


def test_printable_text_has_no_control_character_and_gives_a_legal_hostname(interpreter):
    is_printable = interpreter.load("wjio.tables.network").is_printable
    hostname_for = interpreter.load("wjio.net.link").hostname_for

    @given(st.text(max_size=32))
    @example("a" + "泵" * 30 + "b")
    def check(text):
        assert is_printable(text) == all(unicodedata.category(each) != "Cc" for each in text)
        assert re.fullmatch(r"[0-9A-Za-z]([0-9A-Za-z-]{0,30}[0-9A-Za-z])?", hostname_for(text))

    check()


def test_any_file_with_a_good_checksum_loads_as_data_or_as_nothing(interpreter):
    flash = interpreter.load("wjio_tools.virtual.flash").MemoryFlash()
    record = interpreter.load("wjio.hardware.record").Record

    @given(JSON.map(lambda content: json.dumps(content).encode()) | st.binary(max_size=30))
    def check(body):
        flash.files = {"a.0": b"%08x " % zlib.crc32(body) + body}
        data = record(flash, "a").load()
        assert data is None or data == json.loads(body)["data"]

    check()
