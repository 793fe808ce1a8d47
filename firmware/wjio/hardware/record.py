"""A versioned, checksummed record in flash, with the last good one kept.

A record has two files, NAME.0 and NAME.1, and a save replaces the older. Each holds eight hex
digits of CRC-32, a space, and the JSON object that they cover:

    {"format": 1, "sequence": 7, "data": {...}}

Every format keeps this envelope, so that any release can tell a newer record from a damaged one.
"""

import json
from binascii import crc32, hexlify

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Files

FORMAT = const(1)


class Record:
    def __init__(self, files: "Files", name: str) -> None:
        self.fell_back = False  # a file was damaged, so the data may not be the latest saved
        self.newer_format = False  # a later release wrote here; saving would destroy its data
        self.save_failed = False
        self._files = files
        self._names = (name + ".0", name + ".1")
        self._next_slot = 0
        self._sequence = 0

    def load(self) -> "dict[str, Any] | None":
        """Return the latest data that is intact, or None."""
        data = None
        for slot in (0, 1):
            envelope = self._read(slot)
            if envelope and envelope["format"] > FORMAT:
                self.newer_format = True
            elif envelope and envelope["sequence"] > self._sequence:
                data, self._sequence = envelope["data"], envelope["sequence"]
                self._next_slot = 1 - slot
        return data

    def save(self, data: "dict[str, Any]") -> None:
        """Store `data`, or raise OSError and keep what was there."""
        self.save_failed = True
        if self.newer_format:
            raise OSError("record has a newer format")
        body = json.dumps({"format": FORMAT, "sequence": self._sequence + 1, "data": data}).encode()
        self._files.replace(self._names[self._next_slot], _checksum(body) + b" " + body)
        self._sequence += 1
        self._next_slot = 1 - self._next_slot
        self.save_failed = False

    def set_newer_aside(self) -> None:
        """Move files of a newer format to NAME.n.newer, so that saving works again."""
        for slot, name in enumerate(self._names):
            envelope = self._read(slot) if self.newer_format else None
            if envelope and envelope["format"] > FORMAT:
                self._files.replace(name + ".newer", self._files.read(name) or b"")
                self._files.remove(name)
        self.newer_format = False

    def _read(self, slot: int) -> "dict[str, Any] | None":
        try:
            content = self._files.read(self._names[slot])
            if content is None:
                return None
            body = content[9:]
            if content[:9] == _checksum(body) + b" ":
                envelope: dict[str, Any] = json.loads(body)
                if envelope["format"] > FORMAT or (
                    envelope["sequence"] > 0 and isinstance(envelope["data"], dict)
                ):
                    return envelope
        except (OSError, ValueError, KeyError, TypeError):
            pass
        self.fell_back = True
        return None


def _checksum(body: bytes) -> bytes:
    return hexlify(crc32(body).to_bytes(4, "big"))
