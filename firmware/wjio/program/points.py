"""A module's values by the bench tool's names, in real units."""

import struct

from wjio.compat import const
from wjio.module.change import Change
from wjio.module.ranges import FULL_PPM
from wjio.module.refusal import DEVICE_FAILURE, RefusedError
from wjio.protocol.pdu import PduServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.io_module import IoModule

_SHOWN_DIGITS = const(5)
_READ_REGISTERS = const(3)
_WRITE_REGISTERS = const(16)
_EXCEPTION = const(0x80)


class Points:
    """A wrong name or value raises ValueError. A terminal that cannot serve now raises OSError.

    `table` has a line for each value that is no terminal: name, address, struct code, factor and
    offset. The host writes it, as one string, because as objects it would take four times the RAM.
    """

    def __init__(self, module: "IoModule", table: str = "") -> None:
        self._module = module
        self._table = "\n" + table + "\n"
        self._server: PduServer | None = None
        model = module.model
        self._counts = {
            "ai": model.ai_count,
            "ao": model.ao_count,
            "di": model.di_count,
            "do": model.do_count,
        }
        self._ai_full: float = model.range.counts / 10 ** (_SHOWN_DIGITS - model.range.digits)
        is_ranged = model.output_range == model.range.name
        self._ao_full = self._ai_full if is_ranged else model.ao_full / 1000
        self._ao_lowest = -model.ao_full if is_ranged and model.range.bipolar else 0
        self._supplied = {"ai": 0, "di": 0}

    def has(self, name: str) -> bool:
        return bool(self._terminal(name)[0]) or "\n%s " % name in self._table

    def read(self, name: str) -> float:
        module, (kind, channel) = self._module, self._terminal(name)
        if kind == "ai":
            if not (module.ai.open & ~module.ai.unmeasured) >> channel & 1:
                raise OSError("%s has no reading: it is disabled, failed or not yet written" % name)
            return module.ai.levels_ppm[channel] / FULL_PPM * self._ai_full
        if kind == "di":
            if module.di.unsupplied >> channel & 1:
                raise OSError("%s is not yet written" % name)
            return module.di.state() >> channel & 1
        if kind == "do":
            return module.do >> channel & 1
        if kind == "ao":
            if not module.ao[channel].dac or module.ao[channel].failed:
                raise OSError("%s has no DAC that answers" % name)
            return module.ao[channel].value / module.model.ao_full * self._ao_full
        return self._read_registers(name)

    def write(self, name: str, value: "float | None") -> bool:
        """Return False, and leave an output as it is, while the safe timeout holds it."""
        kind, channel = self._terminal(name)
        if kind in ("ai", "di"):
            self._supply(name, kind, channel, value)
        elif value is None:
            raise ValueError("%s cannot be None" % name)
        elif not kind:
            self._write_registers(name, value)
        elif self._module.is_master_missing:
            return False
        elif kind == "do":
            self._switch(channel, _bit(name, value))
        else:
            self._drive(name, channel, value)
        return True

    def withdraw_inputs(self) -> None:
        """Leave the inputs that were written from here without a value."""
        self._module.ai.withdraw(self._supplied["ai"])
        self._module.di.withdraw(self._supplied["di"])

    def _terminal(self, name: str) -> "tuple[str, int]":
        kind, digits = name[:2], name[2:]
        if len(digits) == 1 and digits.isdigit() and int(digits) < self._counts.get(kind, 0):
            return kind, int(digits)
        return "", 0

    def _supply(self, name: str, kind: str, channel: int, value: "float | None") -> None:
        inputs = self._module.ai if kind == "ai" else self._module.di
        if not inputs.written >> channel & 1:
            raise ValueError("%s is measured; list it as written in the board file" % name)
        self._supplied[kind] |= 1 << channel
        if value is None:
            inputs.withdraw(1 << channel)
        elif kind == "di":
            inputs.supply(channel, _bit(name, value))
        else:  # Beyond full scale it clamps and is flagged, as a measured one is.
            level_ppm = _whole(name, value / self._ai_full * FULL_PPM)
            inputs.supply(channel, max(-2 * FULL_PPM, min(level_ppm, 2 * FULL_PPM)))

    def _switch(self, channel: int, level: int) -> None:
        mask = self._module.do & ~(1 << channel) | level << channel
        if mask != self._module.do:
            change = Change(self._module)
            change.do = mask
            self._module.apply(change)

    def _drive(self, name: str, channel: int, value: float) -> None:
        output = self._module.ao[channel]
        count = _whole(name, value / self._ao_full * output.full)
        if not self._ao_lowest <= count <= output.full:
            raise ValueError("%s cannot be %s: its full scale is %g" % (name, value, self._ao_full))
        # While a new DAC stores its power-on value it takes no write, but will take this one up.
        if output.storing:
            output.command(count)
        elif count != output.value or output.flags():
            change = Change(self._module)
            change.ao[channel] = count
            try:
                self._module.apply(change)
            except RefusedError:
                raise OSError("%s has no DAC that answers" % name)

    def _read_registers(self, name: str) -> float:
        address, code, factor, offset = self._look_up(name)
        size = struct.calcsize(code)
        data = self._ask(name, struct.pack(">BHH", _READ_REGISTERS, address, size // 2))
        data = data[2 : 2 + size]
        if code == ">f":  # low word first
            data = data[2:] + data[:2]
        number: float = struct.unpack(code, data)[0]
        return number if (factor, offset) == (1, 0) else number * factor + offset

    def _write_registers(self, name: str, value: float) -> None:
        address, code, factor, offset = self._look_up(name)
        number = _whole(name, value if (factor, offset) == (1, 0) else (value - offset) / factor)
        data = struct.pack(code, number)
        if struct.unpack(code, data)[0] != number:  # MicroPython packs what does not fit
            raise ValueError("%s cannot be %s" % (name, value))
        head = struct.pack(">BHHB", _WRITE_REGISTERS, address, len(data) // 2, len(data))
        self._ask(name, head + data)

    def _look_up(self, name: str) -> "tuple[int, str, float, float]":
        start = self._table.find("\n%s " % name) + 1
        if not start:
            raise ValueError("%s has no %r" % (self._module.model.name, name))
        words = self._table[start : self._table.find("\n", start)].split()
        return int(words[1]), ">" + words[2], float(words[3]), float(words[4])

    def _ask(self, name: str, request: bytes) -> bytearray:
        """Go the master's way, so that its checks hold for a program too."""
        self._server = self._server or PduServer(self._module)
        reply = bytearray(8)
        self._server.answer(request, len(request), reply)
        if reply[0] < _EXCEPTION:
            return reply
        if reply[1] == DEVICE_FAILURE:
            raise OSError("%s has no value now" % name)
        raise ValueError("%s cannot be written, or not with that value" % name)


def _bit(name: str, value: float) -> int:
    if value not in (0, 1):
        raise ValueError("%s cannot be %r; use True or False" % (name, value))
    return int(value)


def _whole(name: str, value: float) -> int:
    if value - value != 0:
        raise ValueError("%s cannot be %s" % (name, value))  # infinite, or not a number
    return round(value + 0)  # MicroPython does not round a bool
