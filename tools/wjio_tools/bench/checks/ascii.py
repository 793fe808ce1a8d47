"""Checks over the ASCII protocol that only read."""

import re
from collections.abc import Iterator
from functools import partial

from wjio_tools.bench.access.ascii_text import float_of
from wjio_tools.bench.access.by_ascii import ByAscii
from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.checks import Check, UndecidedError, expect
from wjio_tools.bench.module import Module
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import TRIES
from wjio_tools.catalog.commands import Command, model_commands, spell

_FLOAT_SLACK = 1e-6
_NOT_IN_MANUAL = {"WJ128": ("read_name",)}


def ascii_checks(module: Module, access: ByAscii) -> Iterator[Check]:
    client = access.client
    for pattern, command in model_commands(module.model).items():
        if command.only_reads and not (command.is_our_addition and module.station.is_first_release):
            unlisted = _NOT_IN_MANUAL.get(module.model.name, ())
            is_ours = command.is_our_addition or command.action in unlisted
            run = partial(_reply_shape, access, pattern, command)
            yield Check(f"{command.syntax} replies in its form", run, is_ours)
    if client.link.baud:
        yield Check("lower case gets silence", partial(_lower_case, client), is_our_choice=True)
    if module.modbus:
        yield Check("both protocols show the same settings", partial(_agree, access, module.modbus))


def _reply_shape(access: ByAscii, pattern: str, command: Command) -> str:
    channel = ""
    if pattern.endswith("h"):
        readings = access.read_signals().items()
        able = [name[2:] for name, each in readings if name[0] == "a" and each.value is not None]
        if not able:
            raise UndecidedError("no channel is enabled")
        channel = able[0]
    text = spell(pattern, access.client.address, channel)
    reply = access.client.exchange(text, access.client.reply_shape(text), tries=TRIES)
    return expect(reply and re.fullmatch(command.reply_pattern, reply), reply or "no reply")


def _lower_case(client: AsciiClient) -> str:
    reply = client.exchange(f"${client.address:02X}m")
    return expect(reply is None, reply or "")


def _agree(access: ByAscii, modbus: ByModbus) -> str:
    names = sorted(set(access.readable) & set(modbus.readable))
    texts, words = access.read_settings(names), modbus.read_settings(names)
    different = [name for name in names if not _is_same(name, texts[name], words[name])]
    return expect(not different, ", ".join(different) or f"{len(names)} settings")


def _is_same(name: str, one: int, other: int) -> bool:
    if name.endswith(("_zero", "_span")):
        return abs(float_of(one) - float_of(other)) <= _FLOAT_SLACK
    return one == other
