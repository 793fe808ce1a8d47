"""wjio's own two ways to carry Modbus. Each reply repeats its request's tag, under a CRC."""

import re

from pymodbus.framer import FramerRTU

from wjio.protocol.tunnel import MOST_ASCII_REGISTERS, MOST_TAGGED_REGISTERS, TAGGED_FUNCTION
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.ledger import Request
from wjio_tools.bench.wire.link import TRIES
from wjio_tools.bench.wire.modbus import (
    EXCEPTION_FLAG,
    NO_SUCH_FUNCTION,
    ModbusClient,
    next_tag,
    reply_starts,
)

_HEADER = 5  # address, function, byte count and tag
_CRC = 2


class TaggedClient(ModbusClient):
    """Inside a Modbus RTU frame. Firmware that lacks the function refuses it with exception 01."""

    most_read, most_written = MOST_TAGGED_REGISTERS, 120

    def frame(self, pdu: bytes) -> bytes:
        tagged = next_tag().to_bytes(2) + pdu
        return _with_crc(bytes([self.address, TAGGED_FUNCTION, len(tagged)]) + tagged)

    def exchange(self, frame: bytes, tries: int = TRIES, data_start: bytes = b"") -> bytes | None:
        return self.link.ask(self._request(frame, data_start), tries)

    def _request(self, frame: bytes, data_start: bytes) -> Request[bytes]:
        starts = reply_starts(frame[_HEADER], data_start)
        head = re.compile(re.escape(frame[:2]) + b"(.)" + re.escape(frame[3:_HEADER]), re.DOTALL)
        refusal = bytes([self.address, TAGGED_FUNCTION | EXCEPTION_FLAG, NO_SUCH_FUNCTION])

        def find_reply(data: bytes) -> bytes | None:
            for match in head.finditer(data):
                end = match.end(1) + match[1][0] + _CRC
                whole = data[match.start() : end]
                if end <= len(data) and _is_intact(whole) and whole.startswith(starts, _HEADER):
                    return whole[_HEADER:-_CRC]
            return refusal[1:] if _with_crc(refusal) in data else None

        is_mirrored = find_reply(frame) is not None
        return Request(frame, find_reply, f"address {self.address}", is_mirrored=is_mirrored)


class TunnelClient(ModbusClient):
    """Inside an ASCII command, for a module that is set to answer no Modbus."""

    most_read, most_written = MOST_ASCII_REGISTERS, 16
    bytes_per_register = 4

    def __init__(self, text: AsciiClient) -> None:

        super().__init__(text.link, text.address)
        self.protocol = text.protocol
        self._text = text

    def frame(self, pdu: bytes) -> bytes:
        return _with_crc(next_tag().to_bytes(2) + pdu)

    def exchange(self, frame: bytes, tries: int = TRIES, data_start: bytes = b"") -> bytes | None:
        return self.link.ask(self._request(frame, data_start), tries)

    def _request(self, frame: bytes, data_start: bytes) -> Request[bytes]:
        text, starts = self._text, reply_starts(frame[2], data_start)
        command = f"${text.address:02X}WJIO{frame.hex().upper()}"
        pattern = f"!{text.address:02X}{frame[:2].hex().upper()}([0-9A-F]{{2}})+"

        def find_reply(data: bytes) -> bytes | None:
            for line in text.replies_in(data, pattern):
                if _is_intact(whole := bytes.fromhex(line[3:])) and whole.startswith(starts, 2):
                    return whole[2:-_CRC]
            return None

        return Request(text.frame(command), find_reply, f"address {text.address}", is_line=True)


def _with_crc(data: bytes) -> bytes:
    return data + FramerRTU.compute_CRC(data).to_bytes(_CRC)


def _is_intact(data: bytes) -> bool:
    return data == _with_crc(data[:-_CRC])
