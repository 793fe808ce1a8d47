"""The master's side of the roll call, which `wjio.protocol.roll_call` answers.

Each call names the modules that were heard, and those keep silent from then on. So whatever
collides or is lost, the last module has been heard once a call gets silence.
"""

import random
import struct
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from math import ceil

from wjio.kernels import crc16
from wjio.protocol import roll_call as wire
from wjio.tables.serial_line import BAUD_RATES
from wjio_tools.bench.notes import warn
from wjio_tools.bench.scanning.found import Found
from wjio_tools.bench.target import Parity
from wjio_tools.bench.wire.serial_link import SerialLink

_ANSWER_START = bytes((0, wire.ANSWER_FUNCTION, wire.ANSWER_BYTES - 5))
_ANSWER = struct.Struct(">3xB3sBBH2s3B2x")
_GAP_CHARACTERS = 4
_JITTER_S = 0.002  # of a module that is busy sampling
_KEYS_PER_CALL = 16  # A longer frame would seldom survive a noisy line.
_STRAY_BYTES = 5  # an adapter's glitch, or an exception from a device that answers broadcasts
_SLOTS_BY_ADDRESS = (7, 31, 255)
_MOST_SLOTS = 255
_MOST_FRUITLESS_CALLS = 8
_BATCH_S = 0.5


@dataclass(frozen=True)
class Slots:
    count: int = 1
    by_serial_number: bool = False

    def after(self, collisions: int, was_fruitless: bool) -> "Slots":
        """Return the slots for the next call.

        Slots by address never collide on a sound bus, so they serve while the line is crowded.
        """
        if not collisions:
            return Slots()
        more = [each for each in _SLOTS_BY_ADDRESS if each > self.count]
        if more and not self.by_serial_number and 2 * collisions > self.count:
            return Slots(more[0])
        count = 3 * collisions + 2
        if was_fruitless and self.by_serial_number:
            count = max(count, 2 * self.count)
        # Two that met in one slot part only if the count changes.
        return Slots(min(count + random.randrange(4), _MOST_SLOTS - random.randrange(8)), True)


class RollCall:
    """One scan. A module is told once, at however many framings it can hear."""

    def __init__(self) -> None:
        self._scan = random.getrandbits(16)
        self._told: set[bytes] = set()

    def on(self, link: SerialLink, silences: int = 1) -> Iterator[Found]:
        """Yield who answers, until so many calls in a row get silence: two once anyone has."""
        slots, silent, fruitless = Slots(), 0, 0
        keys: list[bytes] = []
        while silent < silences:
            told_before = len(self._told)
            keys, garbled_bytes = yield from self._hear(link, slots, self._call(link, slots, keys))
            collisions = ceil(garbled_bytes / wire.ANSWER_BYTES) * (garbled_bytes > _STRAY_BYTES)
            if keys or collisions:
                silent, silences = 0, 2
                fruitless = fruitless + 1 if len(self._told) == told_before else 0
            else:
                silent += 1
            if fruitless > _MOST_FRUITLESS_CALLS or (collisions and not keys and _is_busy(link)):
                warn(
                    f"the line is busy or noisy at {link.framing}, so modules may be missed; "
                    "stop any other master, and check the wiring"
                )
                return
            slots = slots.after(collisions, fruitless > 0)

    def _call(self, link: SerialLink, slots: Slots, keys: list[bytes]) -> bytes:
        """Keys that do not fit go ahead, in calls without slots. Return the last frame."""
        while len(keys) > _KEYS_PER_CALL:
            frame = self._frame(link, Slots(0), keys[:_KEYS_PER_CALL])
            link.send(frame)
            link.listen(len(frame) * link.character_s)
            keys = keys[_KEYS_PER_CALL:]
        link.send(frame := self._frame(link, slots, keys))
        return frame

    def _frame(self, link: SerialLink, slots: Slots, keys: list[bytes]) -> bytes:
        data = struct.pack(">HBB?", self._scan, slots.count, _slot_ms(link), slots.by_serial_number)
        data += b"".join(keys)
        frame = bytes((0, wire.CALL_FUNCTION, len(data))) + data
        return frame + crc16(frame, 0, len(frame)).to_bytes(2, "little")

    def _hear(
        self, link: SerialLink, slots: Slots, call: bytes
    ) -> Generator[Found, None, tuple[list[bytes], int]]:
        """Yield the new modules. Return the keys of all that were heard, and the garbled bytes."""
        duration_s = len(call) * link.character_s + slots.count * _slot_ms(link) / 1000
        batches = ceil((duration_s + link.timeout_s) / _BATCH_S)
        data, answers = b"", []
        for _ in range(batches):
            data += link.listen((duration_s + link.timeout_s) / batches)
            answers = list(_answers_in(data))
            for answer in sorted(set(answers) - self._told):
                self._told.add(answer)
                yield _decode(answer)
        keys = [answer[len(_ANSWER_START) :][: wire.KEY_BYTES] for answer in answers]
        return keys, len(data.replace(call, b"")) - wire.ANSWER_BYTES * len(answers)


def _slot_ms(link: SerialLink) -> int:
    slot_s = (wire.ANSWER_BYTES + _GAP_CHARACTERS) * link.character_s + _JITTER_S
    return min(ceil(1000 * slot_s), 0xFF)


def _is_busy(link: SerialLink) -> bool:
    """Late answers may fill the first wait, but not the second."""
    return all(len(link.listen(link.timeout_s)) > _STRAY_BYTES for _ in range(2))


def _answers_in(data: bytes) -> Iterator[bytes]:
    at = -1
    while (at := data.find(_ANSWER_START, at + 1)) >= 0:
        answer = data[at : at + wire.ANSWER_BYTES]
        if len(answer) == wire.ANSWER_BYTES and not crc16(answer, 0, len(answer)):
            yield answer


def _decode(answer: bytes) -> Found:
    address, serial, flags, framing, model, range_name, *version = _ANSWER.unpack(answer)
    text = "ASCII with checksum" if flags & wire.HAS_CHECKSUM else "ASCII"
    protocols = {"Modbus RTU": wire.TAKES_MODBUS, text: wire.TAKES_ASCII}
    return Found(
        address,
        dict(enumerate(BAUD_RATES)).get(framing & 15),
        f"WJ{model:X}-{range_name.decode('latin-1')}",
        tuple(name for name, flag in protocols.items() if flags & flag),
        ".".join(map(str, version)),
        dict(enumerate(Parity)).get(framing >> 4 & 3, Parity.NONE),
        stop_bits=framing >> 6,
        in_init=bool(flags & wire.IN_INIT),
        serial_number=int.from_bytes(serial),
        has_safe_timeout=bool(flags & wire.WATCHES_MASTER),
    )
