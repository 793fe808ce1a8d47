"""What a busy RS-485 line carries, and what a WJ30 on it owes each frame."""

from random import choice, getrandbits, randrange

from wjio_checks.soak.rig import with_crc, words

GLITCHES = b"\x00\x80\xc0\xe0\xf0\xf8\xfc\xfe\xff"
"""What one low pulse on the line reads as."""
_AO_FULL_MV = 4800
_NEIGHBOURS = (2, 3, 13, 16, 33, 35, 36, 37, 49, 62, 63, 128, 247)  # CR, ! # $ % 1 > ? among them


class Frame:
    """`reply` is what we owe, or None if the frame is not ours. `outputs` is (DO, AO) after it."""

    def __init__(
        self, data: bytes, reply: "bytes | None" = None, outputs: "tuple[int, int] | None" = None
    ) -> None:
        self.data = data
        self.reply = reply
        self.outputs = outputs


class Traffic:
    def __init__(self, address: int, has_checksum: bool) -> None:
        self.address = address
        self.has_checksum = has_checksum
        self.do = self.ao_mv = 0
        self._neighbours = [each for each in _NEIGHBOURS if each != address]

    def own_request(self) -> Frame:
        kind = randrange(10)
        if kind < 3:
            return self._own_command()
        request, reply, outputs = self._own_write() if kind < 7 else self._own_read()
        if kind == 3:
            return Frame(with_crc(b"\x00" + request), b"", outputs)
        lead = bytes((self.address,))
        return Frame(with_crc(lead + request), with_crc(lead + reply), outputs)

    def foreign_exchange(self) -> "list[Frame]":
        """Return a request to another slave, and unless that one is dead, its reply."""
        address = choice(self._neighbours)
        if randrange(4):
            pair = [with_crc(bytes((address,)) + pdu) for pdu in self._foreign_pdus()]
        else:
            pair = [self._line(text) for text in _foreign_texts("%02X" % address)]
        return [Frame(data) for data in (pair if randrange(10) else pair[:1])]

    def is_request(self, data: bytes, is_last: bool) -> bool:
        """Return whether these bytes have the form of a request to us. The last needs no CR."""
        if len(data) >= 4 and data[0] in (0, self.address) and with_crc(data[:-2]) == data:
            return True
        text = data[:-1] if data[-1:] == b"\r" else data if is_last else b""
        if text[1:3] != b"%02X" % self.address or text[:1] not in b"#$%":
            return False
        if not all(0x20 < byte < 0x7F for byte in text):
            return False
        return not self.has_checksum or self._line(text[:-2].decode())[:-1] == text

    def _own_write(self) -> "tuple[bytes, bytes, tuple[int, int] | None]":
        kind, do, ao_mv = randrange(4), getrandbits(4), self.ao_mv
        if kind == 0:
            bit = randrange(4)
            request = b"\x05" + words(40 + bit, 0xFF00 * (~self.do >> bit & 1))
            do = self.do ^ 1 << bit
        elif kind == 1:
            do, ao_mv = self.do, randrange(_AO_FULL_MV + 1)
            request = b"\x06" + words(50, ao_mv)
        elif kind == 2:
            request = b"\x0f" + words(40, 4) + bytes((1, do))
        else:
            request = b"\x10" + words(40, 4) + b"\x08" + words(*(do >> n & 1 for n in range(4)))
        return request, request[:5], (do, ao_mv)

    def _own_read(self) -> "tuple[bytes, bytes, tuple[int, int] | None]":
        kind = randrange(6)
        if kind == 0:
            return b"\x01" + words(40, 4), bytes((1, 1, self.do)), None
        if kind == 1:
            echo = b"\x08\x00\x00" + _noise(2 * randrange(1, 12))
            return echo, echo, None
        if kind == 2:
            return b"\x03" + words(randrange(256, 1000), 1), b"\x83\x02", None
        if kind == 3:
            return b"\x07", b"\x87\x01", None
        return b"\x03" + words(50, 1), b"\x03\x02" + words(self.ao_mv), None

    def _own_command(self) -> Frame:
        do, ao_mv, aa = getrandbits(4), randrange(_AO_FULL_MV + 1), "%02X" % self.address
        command, reply, outputs = choice(
            (
                ("$" + aa + "5" + _bits(do), "!" + aa, (do, self.ao_mv)),
                ("$" + aa + "7%04d" % ao_mv, "!" + aa, (self.do, ao_mv)),
                ("#" + aa + "9", ">" + _bits(self.do), None),
                ("#" + aa + "A", ">%04d" % self.ao_mv, None),
                ("$" + aa + "79999", "?" + aa, None),
            )
        )
        return Frame(self._line(command), self._line(reply), outputs)

    def _foreign_pdus(self) -> "tuple[bytes, bytes]":
        kind, data, at = randrange(10), self._payload(), words(getrandbits(randrange(1, 17)))
        span, counted = at + words(len(data) // 2), bytes((len(data),)) + data
        if kind == 0:
            write = bytes((choice((5, 6)),)) + at + _noise(2)
            return write, write
        if kind == 1:
            return b"\x10" + span + counted, b"\x10" + span
        if kind == 2:
            return b"\x17" + span + span + counted, b"\x17" + counted
        if kind == 3:
            return b"\x03" + span, bytes((0x83, randrange(1, 7)))
        if kind == 4:
            return b"\x2b\x0e\x01\x00", b"\x2b\x0e\x01\x01\x00\x00\x01\x00" + counted
        if kind == 5:
            return (b"\x08\x00\x00" + data,) * 2 if randrange(2) else (b"\x11", b"\x11" + counted)
        if kind == 6:
            count = randrange(1, 5)
            return b"\x01" + at + words(8 * count), bytes((1, count)) + _noise(count)
        function = bytes((choice((3, 4)),))
        return function + span, function + counted

    def _payload(self) -> bytes:
        """Return registers. One in five has a whole request to us among them."""
        count = randrange(1, 100) if not randrange(40) else randrange(1, 6)
        data = _noise(2 * count) if randrange(3) else words(*[choice((0, 1, 0xFFFF))] * count)
        if not randrange(5):
            at = randrange(len(data) + 1)
            data = data[:at] + self.own_request().data + data[at:]
        return data[: len(data) & ~1]

    def _line(self, text: str) -> bytes:
        data = text.encode()
        return data + (b"%02X\r" % (sum(data) & 0xFF) if self.has_checksum else b"\r")


def damage(data: bytes) -> bytes:
    """Return other bytes: with a bit flipped, bytes lost, added or overwritten, or cut short."""
    while True:
        at, kind = randrange(len(data)), randrange(6)
        head, tail = data[:at], data[at + 1 :]
        if kind < 2:
            damaged = head + bytes((data[at] ^ 1 << randrange(8),)) + tail
        elif kind == 2:
            damaged = head + tail
        elif kind == 3:
            damaged = head + _noise(randrange(1, 5)) + data[at + randrange(4) :]
        else:
            damaged = head if kind == 4 else tail
        if damaged and damaged != data:
            return damaged


def _foreign_texts(aa: str) -> "tuple[str, str]":
    return choice(
        (
            ("#" + aa, ">" + "+12.345" * choice((1, 2, 8))),
            ("$" + aa + "5" + _bits(getrandbits(4)), "!" + aa),
            ("%" + aa + "01000600", "?" + aa),
            ("#" + aa + "0+04.000", ">"),
            ("@" + aa + "DI", "!" + aa + "00001"),
            ("~**", "#**"),
        )
    )


def _bits(mask: int) -> str:
    return "".join(str(mask >> bit & 1) for bit in (3, 2, 1, 0))


def _noise(count: int) -> bytes:
    return bytes(getrandbits(8) for _ in range(count))
