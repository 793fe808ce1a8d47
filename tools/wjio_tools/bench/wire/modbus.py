"""A Modbus master. pymodbus frames and decodes; the link is ours, since ASCII shares it."""

import random
import struct
from collections.abc import Sequence
from itertools import count

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.bit_message import ReadCoilsRequest
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    WriteMultipleRegistersRequest,
    WriteSingleRegisterRequest,
)

from wjio_tools.bench.wire.ledger import Request
from wjio_tools.bench.wire.link import TRIES, Link, NoReplyError, RejectedError

BROADCAST = 0
NO_SUCH_FUNCTION, NO_SUCH_REGISTER, ILLEGAL_VALUE, DEVICE_FAILURE = 1, 2, 3, 4
EXCEPTION_FLAG = 0x80
_EXCEPTIONS = {
    NO_SUCH_FUNCTION: "it lacks that function",
    NO_SUCH_REGISTER: "it has no such register, or not for that use",
    ILLEGAL_VALUE: "it does not take that value",
    DEVICE_FAILURE: "a chip or its flash failed, or the signal is too far off",
}
_READING_FUNCTIONS = (1, 2, 3, 4)
_SIZED_FUNCTIONS = (*range(1, 9), 11, 12, 15, 16, 17, *range(20, 25), 43)  # that pymodbus knows
_MIRRORED_FUNCTIONS = (5, 6, 8, 22)
# As (function, address, count). Every original has three of different counts.
_FENCE_READS = ((3, 0, 2), (3, 0, 1), (3, 0, 3), (3, 200, 3))
# Where reads are refused, only the function tells one reply from another.
_FENCES_AMONG_REFUSALS = ((1, 0, 1), (4, 0, 1), (2, 0, 1))
_DECODER = DecodePDU(is_server=False)
# It starts anywhere, so that no reply to an earlier program's request fits.
_tags = count(random.SystemRandom().getrandbits(16))


def next_tag() -> int:
    return 1 + next(_tags) % 0xFFFF


def explain_exception(code: int) -> str:
    return f"exception {code:02}: {_EXCEPTIONS.get(code, 'no manual lists that code')}"


def decode_reply(pdu: bytes) -> ModbusPDU | None:
    try:
        return _DECODER.decode(pdu)
    except ModbusException:
        return None


def reply_starts(function: int, data_start: bytes) -> tuple[bytes, bytes]:
    return bytes([function]) + data_start, bytes([function | EXCEPTION_FLAG])


class ModbusClient:
    """RTU on a serial link, and Modbus TCP on any other."""

    most_read, most_written = 125, 123  # registers in one request
    bytes_per_register = 2

    def __init__(self, link: Link, address: int) -> None:
        self.link = link
        self.address = address
        self.protocol = "Modbus RTU" if link.baud else "Modbus TCP"
        self.fence_reads: Sequence[tuple[int, int, int]] = _FENCE_READS
        self._framer = FramerRTU(_DECODER) if link.baud else FramerSocket(_DECODER)

    def read(self, address: int, size: int = 1, tries: int = TRIES) -> list[int]:
        request = ReadHoldingRegistersRequest(address=address, count=size)
        return list(self._ask(request, f"reading {address}", bytes([2 * size]), tries).registers)

    def read_coils(self, address: int, size: int) -> list[int]:
        request = ReadCoilsRequest(address=address, count=size)
        reply = self._ask(request, f"reading coil {address}", bytes([(size + 7) // 8]))
        return [int(bit) for bit in reply.bits[:size]]

    def write(self, address: int, words: Sequence[int], tries: int = TRIES) -> None:
        """One register goes by function 06, since most originals lack 16."""
        kind = WriteSingleRegisterRequest if len(words) == 1 else WriteMultipleRegistersRequest
        request = kind(address=address, registers=words)
        self._ask(request, f"writing {address}", _DECODER.encode(request)[:4], tries)

    def probe(self, tries: int = 1) -> bool:
        """Register 0 is the only one that every original has. A refusal is an answer too."""
        request = self._read_request(3, 0, 1)
        is_there = self.link.probe(request, tries)
        if is_there and (request.find_reply(self.link.received) or b"\0")[0] & EXCEPTION_FLAG:
            self.fence_reads = _FENCES_AMONG_REFUSALS + _FENCE_READS
        return is_there

    def ping(self) -> bool:
        return self.link.ping(self._fences())

    def frame(self, pdu: bytes) -> bytes:
        return self._framer.encode(pdu, self.address, next_tag())

    def exchange(self, frame: bytes, tries: int = TRIES, data_start: bytes = b"") -> bytes | None:
        """Return the PDU of an exception, or of a reply whose data begins with `data_start`."""
        fences = self._fences() if self.link.baud else ()  # TCP has its transaction number.
        return self.link.ask(self._request(frame, data_start), tries, fences)

    def _request(self, frame: bytes, data_start: bytes) -> Request[bytes]:
        # The address and the function lead an RTU frame; the transaction leads an MBAP header.
        function, lead = (frame[1], frame[:1]) if self.link.baud else (frame[7], frame[:4])
        starts = reply_starts(
            function, data_start or _byte_count(frame[1:-2] if self.link.baud else frame[7:])
        )
        leads = tuple(lead + each for each in starts) if self.link.baud else lead
        is_sized = not self.link.baud or function in _SIZED_FUNCTIONS

        def find_reply(data: bytes) -> bytes | None:
            for at in range(len(data)):
                if data.startswith(leads, at):
                    _, address, _, pdu = self._framer.decode(data[at:])
                    if address == self.address and len(pdu) > 1 and pdu.startswith(starts):
                        return pdu
                    if not is_sized and (pdu := _up_to_crc(data[at:])):
                        return pdu
            return None

        return Request(
            frame,
            find_reply,
            f"address {self.address}",
            only_reads=function in _READING_FUNCTIONS,
            is_mirrored=function in _MIRRORED_FUNCTIONS,
        )

    def _read_request(self, function: int, address: int, size: int) -> Request[bytes]:
        return self._request(self.frame(struct.pack(">BHH", function, address, size)), b"")

    def _fences(self) -> list[Request[bytes]]:
        reads = self.fence_reads if self.link.baud else self.fence_reads[:1]
        return [self._read_request(*each) for each in reads]

    def _ask(
        self, request: ModbusPDU, doing: str, data_start: bytes, tries: int = TRIES
    ) -> ModbusPDU:
        pdu = self.exchange(self.frame(_pdu(request)), tries, data_start)
        if not (reply := decode_reply(pdu) if pdu else None):
            raise NoReplyError(
                f"no reply from address {self.address} on {self.link.name} when {doing}; "
                f"{self.link.advise_on_silence()}"
            )
        if reply.isError():
            code = reply.exception_code
            raise RejectedError(f"the module refused {doing} with {explain_exception(code)}", code)
        return reply


def _byte_count(request: bytes) -> bytes:
    """Return the byte that the reply to a read of registers begins with."""
    is_read = len(request) == 5 and request[0] in (3, 4) and request[3:] <= bytes([0, 127])
    return bytes([2 * request[4]]) if is_read else b""


def _up_to_crc(data: bytes) -> bytes:
    """Return the PDU of an RTU frame whose length only its CRC shows, or nothing."""
    for end in range(3, min(len(data) - 1, 255)):
        if FramerRTU.check_CRC(data[:end], int.from_bytes(data[end : end + 2])):
            return data[1:end]
    return b""


def _pdu(request: ModbusPDU) -> bytes:
    return bytes([request.function_code]) + _DECODER.encode(request)
