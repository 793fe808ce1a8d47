"""A module as a slave on the serial line: its addresses, its protocols and Modbus function 08."""

from wjio.compat import const
from wjio.kernels import copy, crc16, read_number
from wjio.module.refusal import ILLEGAL_FUNCTION, ILLEGAL_VALUE
from wjio.protocol.ascii import Exchange
from wjio.protocol.pdu import PduServer
from wjio.protocol.roll_call import CALL_FUNCTION, HAS_CHECKSUM, TAKES_ASCII, TAKES_MODBUS, RollCall
from wjio.protocol.tunnel import TAGGED_FUNCTION, TaggedFunction

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Bytes, WritableBytes
    from wjio.module.io_module import IoModule

REQUEST_CAPACITY = const(336)  # the longest frame, and the bytes that arrive with its end
_LONGEST_FRAME = const(256)
_ASCII_ONLY = const(0)
_MODBUS_ONLY = const(1)
_NOBODY = const(-1)

_WRITES = (5, 6, 15, 16, 22)
_DIAGNOSTICS = const(8)
_ECHO = const(0)
_RESTART_COMMUNICATIONS = const(1)
_LISTEN_ONLY = const(4)
_CLEAR_COUNTERS = const(10)
_FIRST_COUNTER = const(11)
_LAST_COUNTER = const(18)
_COUNTERS = ("frames", "damaged_frames", "refusals", "requests", "unanswered")


class SerialSlave:
    """Answers the frame at the start of `request` in `reply`, and returns the reply's length."""

    def __init__(self, module: "IoModule", unique_id: bytes = b"") -> None:
        self.request = bytearray(REQUEST_CAPACITY)
        self.reply = bytearray(_LONGEST_FRAME)
        self.health = module.health
        self.takes_unterminated = module.model.takes_unterminated
        self.roll_call = RollCall(module, unique_id)
        self._module = module
        self._request_pdu = memoryview(self.request)[1:]
        self._reply_pdu = memoryview(self.reply)[1:]
        pdu = PduServer(module)
        pdu.load_rare_functions()
        pdu.handlers[_DIAGNOSTICS] = self._diagnose
        tagged = TaggedFunction(pdu, self._request_pdu, self._reply_pdu)
        pdu.handlers[TAGGED_FUNCTION] = tagged.answer
        # Bound once: a reply waits for each look-up.
        self._answer_pdu, self._note_request = pdu.answer, module.note_request
        self._exchange = Exchange(module, self.reply)
        self._listens_only = False
        # INIT is the way back in, so it takes both protocols.
        protocol = None if module.in_init else module.settings.values.get("protocol")
        self._takes_ascii = protocol != _MODBUS_ONLY
        self._takes_modbus = protocol != _ASCII_ONLY
        if not module.in_init:
            self._exchange.address = module.settings["address"]
            self._exchange.has_checksum = bool(module.settings["checksum"])
        self.modbus_address = _NOBODY
        self._follow_address()

    def answer_modbus(self, length: int) -> int:
        self.health.frames = self.health.frames + 1 & 0xFFFF
        address = self.request[0]
        if not address:
            return self._obey_broadcast(length)
        if address != self.modbus_address or length > _LONGEST_FRAME:
            self.roll_call.is_called = False  # A master has gone on to other things.
            return 0
        self._note_request()
        if self._listens_only:
            return self._listen(length)
        length = 1 + self._answer_pdu(self._request_pdu, length - 3, self._reply_pdu)
        if self._listens_only:
            return self._stay_silent()
        reply = self.reply
        reply[0] = address
        crc = crc16(reply, 0, length)
        reply[length] = crc & 0xFF
        reply[length + 1] = crc >> 8
        return length + 2

    def answer_command(self, length: int) -> int:
        exchange = self._exchange
        if length < 3 or read_number(self.request, 1, 3, 16) != exchange.address:
            self.roll_call.is_called = False
            return 0
        # Modbus cannot reach address 0, so there ASCII is answered whatever the protocol.
        if (exchange.address and not self._takes_ascii) or self._listens_only:
            return 0
        length = exchange.answer(self.request, length)
        if length:
            self._note_request()
            self._follow_address()
        return length

    def _follow_address(self) -> None:
        if self._takes_modbus:
            self.modbus_address = 1 if self._module.in_init else self._exchange.address

    def _obey_broadcast(self, length: int) -> int:
        if self._listens_only:
            return 0
        if self.request[1] == CALL_FUNCTION:
            self._hear_call(length)
        if not self._takes_modbus or self.request[1] not in _WRITES:
            return 0
        self._note_request()
        self._answer_pdu(self._request_pdu, length - 3, self._reply_pdu)
        return self._stay_silent()

    def _hear_call(self, length: int) -> None:
        """It is no request: it neither starts nor restarts the safe timeout."""
        address = self._exchange.address
        flags = (
            TAKES_ASCII * (self._takes_ascii or not address)
            | TAKES_MODBUS * (self.modbus_address > 0)
            | HAS_CHECKSUM * self._exchange.has_checksum
        )
        self.roll_call.hear(bytes(self.request[: length - 2]), address, flags)

    def _listen(self, length: int) -> int:
        request = self.request
        if request[1] == _DIAGNOSTICS and not request[2] and request[3] == _RESTART_COMMUNICATIONS:
            self._diagnose(self._request_pdu, length - 3, self._reply_pdu)
        return self._stay_silent()

    def _stay_silent(self) -> int:
        self.health.unanswered = self.health.unanswered + 1 & 0xFFFF
        return 0

    def _diagnose(self, request: "Bytes", length: int, reply: "WritableBytes") -> int:
        if length < 3:
            return -ILLEGAL_VALUE
        copy(reply, 1, request, 1, length)
        action = request[1] << 8 | request[2]
        if action == _ECHO:
            return length
        is_restart = action == _RESTART_COMMUNICATIONS
        if not (is_restart or action == _LISTEN_ONLY or _CLEAR_COUNTERS <= action <= _LAST_COUNTER):
            return -ILLEGAL_FUNCTION
        if length != 5 or request[4] or (request[3] and not (is_restart and request[3] == 0xFF)):
            return -ILLEGAL_VALUE
        if is_restart or action == _CLEAR_COUNTERS:
            self.health.clear_counters()
        self._listens_only = action == _LISTEN_ONLY
        # The counters beyond ours (NAK, busy, overrun) count things that never happen here.
        if 0 <= action - _FIRST_COUNTER < len(_COUNTERS):
            count = getattr(self.health, _COUNTERS[action - _FIRST_COUNTER])
            reply[3] = count >> 8
            reply[4] = count & 0xFF
        return 5
