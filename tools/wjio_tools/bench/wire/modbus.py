"""A Modbus master. pymodbus frames and decodes; the link is ours, since ASCII shares it."""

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

from wjio_tools.bench.wire.link import TRIES, Link, NoReplyError, RejectedError

BROADCAST = 0
DEVICE_FAILURE = 4
EXCEPTION_FLAG = 0x80
_EXCEPTIONS = {
    1: "it lacks that function",
    2: "it has no such register, or not for that use",
    3: "it does not take that value",
    DEVICE_FAILURE: "a chip or its flash failed, or the signal is too far off",
}
_MIRRORED_FUNCTIONS = (5, 6, 8)
_DECODER = DecodePDU(is_server=False)
_transactions = count()


def explain_exception(code: int) -> str:
    return f"exception {code:02}: {_EXCEPTIONS.get(code, 'no manual lists that code')}"


def decode_reply(pdu: bytes) -> ModbusPDU | None:
    try:
        return _DECODER.decode(pdu)
    except ModbusException:
        return None


class ModbusClient:
    """RTU on a serial link, and Modbus TCP on any other."""

    def __init__(self, link: Link, address: int) -> None:
        self.link = link
        self.address = address
        self.protocol = "Modbus RTU" if link.baud else "Modbus TCP"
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

    def frame(self, pdu: bytes) -> bytes:
        return self._framer.encode(pdu, self.address, 1 + next(_transactions) % 0xFFFF)

    def exchange(self, frame: bytes, tries: int = TRIES, data_start: bytes = b"") -> bytes | None:
        """Return the PDU of an exception, or of a reply whose data begins with `data_start`."""
        # The address and the function lead an RTU frame; the transaction leads an MBAP header.
        function, lead = (frame[1], frame[:1]) if self.link.baud else (frame[7], frame[:4])
        starts = (bytes([function]) + data_start, bytes([function | EXCEPTION_FLAG]))

        def find_reply(data: bytes) -> bytes | None:
            for at in range(len(data)):
                if data.startswith(lead, at):
                    _, address, _, pdu = self._framer.decode(data[at:])
                    if address == self.address and len(pdu) > 1 and pdu.startswith(starts):
                        return pdu
            return None

        return self.link.exchange(frame, find_reply, tries, function in _MIRRORED_FUNCTIONS)

    def _ask(
        self, request: ModbusPDU, doing: str, data_start: bytes, tries: int = TRIES
    ) -> ModbusPDU:
        frame = self.frame(bytes([request.function_code]) + _DECODER.encode(request))
        pdu = self.exchange(frame, tries, data_start)
        if not (reply := decode_reply(pdu) if pdu else None):
            raise NoReplyError(
                f"no reply from address {self.address} on {self.link.name} when {doing}; "
                "check its power and the wiring"
            )
        if reply.isError():
            code = reply.exception_code
            raise RejectedError(f"the module refused {doing} with {explain_exception(code)}", code)
        return reply
