"""Puts a raw reply into words, as rows of cells."""

import re

from wjio.models.model import Model
from wjio_tools.bench.access import Reading
from wjio_tools.bench.access.ascii_text import settings_in
from wjio_tools.bench.module import Module
from wjio_tools.bench.wire.modbus import EXCEPTION_FLAG, decode_reply, explain_exception
from wjio_tools.catalog.commands import find_command
from wjio_tools.catalog.points import field_points, plc_number, register_points
from wjio_tools.setting_text import shown_settings

Rows = list[tuple[str, ...]]
_BIT_READS, _WORD_READS, _WRITES = (1, 2), (3, 4, 23), (5, 6, 15, 16)


def explain_ascii(model: Model | None, text: str, reply: str) -> tuple[str, Rows]:
    """Return what the command asks, and what the reply says."""
    command = find_command(model, text) if model else None
    asked = command.text if command else f"no command of a {model.name}" if model else ""
    if reply.startswith("?"):
        return asked, [
            ("refused: a value is not allowed, a channel is disabled, or it needs INIT",)
        ]
    if not (model and command and (match := re.fullmatch(command.reply_pattern, reply))):
        return asked, []
    if not command.only_reads:
        return asked, [("accepted",)]
    settings, rows = settings_in(match, model), Rows()
    if "channel" not in match.groupdict():
        others = ("ai", "di", "do", "ao_mv", "value", "name")
        rows += [(name, held) for name, held in match.groupdict().items() if name in others]
    return asked, rows + [
        (each.name, each.text(settings[each.setting.name]))
        for each in shown_settings(model).values()
        if each.setting.name in settings
    ]


def explain_modbus(module: Module | None, request: bytes, reply: bytes) -> Rows:
    if reply[0] & EXCEPTION_FLAG:
        return [(f"refused with {explain_exception(reply[1])}",)]
    if reply[0] in _WRITES:
        return [("accepted",)]
    if not (decoded := decode_reply(reply)):
        return []
    first, count = int.from_bytes(request[1:3]), int.from_bytes(request[3:5])
    if reply[0] in _BIT_READS:
        return _coils(module, first, [int(bit) for bit in decoded.bits[:count]])
    if reply[0] in _WORD_READS:
        return _registers(module, first, list(decoded.registers))
    objects = getattr(decoded, "information", {})
    return [(f"object {key}", value.decode("latin-1")) for key, value in objects.items()]


def _coils(module: Module | None, first: int, bits: list[int]) -> Rows:
    names: dict[int, str] = {}
    for field in module.model.coils if module else ():
        assert module
        names |= {point.address: point.name for point in field_points(module.model, field)}
    return [
        (plc_number(at, is_coil=True), str(bit), names.get(at, ""))
        for at, bit in enumerate(bits, first)
    ]


def _registers(module: Module | None, first: int, words: list[int]) -> Rows:
    points = (
        {each.address: each for each in register_points(module.model).values()} if module else {}
    )
    rows = Rows()
    for index, word in enumerate(words):
        name = meaning = ""
        point = points.get(first + index)
        if module and point and len(held := words[index : index + point.size]) == point.size:
            name, value = point.name, point.decode(held)
            if not point.scale:
                meaning = f"{value:.10g} {Reading(value, point.explain(value)).remark}"
            elif module.knows_range:
                meaning = point.scale.text(value)
        rows.append((plc_number(first + index), f"0x{word:04X}", name, meaning))
    return rows
