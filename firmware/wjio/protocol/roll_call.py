"""The broadcast by which a master finds every wjio module on a line, whatever it is set to.

Call and answer are RTU frames to address 0, with a user-defined function code and a byte count, so
other devices ignore both. docs/models/additions.md gives their fields.
"""

from binascii import crc32

from wjio import __version__
from wjio.compat import const
from wjio.kernels import copy, crc16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from wjio.module.io_module import IoModule

CALL_FUNCTION = const(107)
ANSWER_FUNCTION = const(108)
ANSWER_BYTES = const(18)
KEY_BYTES = const(4)
"""A module's address and serial number, by which a call says that it has been heard."""

TAKES_ASCII = const(1)
TAKES_MODBUS = const(2)
HAS_CHECKSUM = const(4)
IN_INIT = const(8)
WATCHES_MASTER = const(16)

_FIRST_KEY = const(8)
_INIT_FRAMING = const(0x46)  # 9600 8N1


class RollCall:
    """Once `is_called`, the port sends `answer` when `delay_us` have passed since `on_call`."""

    def __init__(self, module: "IoModule", unique_id: bytes) -> None:
        self.is_called = False
        self.delay_us = 0
        self.on_call: Callable[[], object] = int
        self._module = module
        self._serial = crc32(unique_id) & 0xFFFFFF
        self._heard_in_scan = -1
        self._answer = b""
        values = module.settings.values
        self._framing = values["baud"] | values["parity"] << 4 | values["stop_bits"] << 6
        if module.in_init:
            self._framing = _INIT_FRAMING

    def hear(self, call: bytes, address: int, flags: int) -> None:
        """Take a call without its CRC. `address` and `flags` are those in force."""
        self.is_called = False
        if len(call) < _FIRST_KEY:
            return
        scan, slots, slot_ms, by_serial = call[3] << 8 | call[4], call[5], call[6], call[7]
        key = (address << 24 | self._serial).to_bytes(KEY_BYTES, "big")
        if any(call[at : at + KEY_BYTES] == key for at in range(_FIRST_KEY, len(call), KEY_BYTES)):
            self._heard_in_scan = scan
        if scan == self._heard_in_scan or not slots:
            return
        slot = (address + (self._serial if by_serial else 0)) % slots
        self._answer = self._describe(key, flags)
        self.is_called, self.delay_us = True, 1000 * slot * slot_ms
        self.on_call()

    def answer(self, reply: bytearray) -> int:
        self.is_called = False
        copy(reply, 0, self._answer, 0, ANSWER_BYTES)
        return ANSWER_BYTES

    def _describe(self, key: bytes, flags: int) -> bytes:
        module = self._module
        flags |= IN_INIT if module.in_init else 0
        flags |= WATCHES_MASTER if module.settings.values.get("safe_timeout_ms") else 0
        frame = (
            bytes((0, ANSWER_FUNCTION, ANSWER_BYTES - 5))
            + key
            + bytes((flags, self._framing))
            + int(module.model.name[2:], 16).to_bytes(2, "big")
            + module.model.range.name.encode()
            + bytes(int(part) for part in __version__.split("."))
        )
        return frame + crc16(frame, 0, len(frame)).to_bytes(2, "little")
