"""`wjio send`."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import Annotated

import typer
from pymodbus.framer import FramerRTU

from wjio.models.model import Model
from wjio_tools.bench.connection import find_twice, open_station
from wjio_tools.bench.explaining import explain_ascii, explain_modbus
from wjio_tools.bench.module import Module
from wjio_tools.bench.notes import warn
from wjio_tools.bench.printing import print_columns
from wjio_tools.bench.station import Station
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import Link
from wjio_tools.bench.wire.modbus import BROADCAST, EXCEPTION_FLAG, ModbusClient
from wjio_tools.errors import UserError
from wjio_tools.part import model_names

_COMMAND = re.compile(r"[#$%@~][!-~]{2,120}")
_LONGEST_FRAME = 254
_REFUSED_STATUS = 1


@with_target
def send(
    target: Target,
    words: Annotated[
        list[str],
        typer.Argument(metavar="REQUEST...", help="'$012' in single quotes, or 01 03 00 00 00 01."),
    ],
) -> int:
    """Send one ASCII command or Modbus frame, once, with its checksum, and explain the reply.

    Examples:
      wjio send '$012' --port /dev/ttyUSB0
      wjio send 01 03 00 00 00 01 --port COM3
    """
    text = "".join("".join(words).split())
    if _COMMAND.fullmatch(text):
        with _open(target, _address_in(text)) as (link, station):
            return _send_command(link, station, _module(target, station), text)
    frame = _parse_frame(text)
    is_broadcast = frame[0] == BROADCAST and not target.host
    with _open(target, None if is_broadcast else frame[0]) as (link, station):
        if not link.baud and not (station and station.modbus):
            raise UserError("this port takes ASCII commands; send one, such as '#00'")
        return _send_frame(link, station, _module(target, station), frame, is_broadcast)


def _address_in(command: str) -> int | None:
    return int(command[1:3], 16) if re.fullmatch("[0-9A-Fa-f]{2}", command[1:3]) else None


def _parse_frame(text: str) -> bytes:
    if not re.fullmatch(f"([0-9A-Fa-f]{{2}}){{2,{_LONGEST_FRAME}}}", text):
        raise UserError(
            f"{text[:40]!r} is neither a command nor hex bytes; write '$012', in single quotes "
            "that keep it from the shell, or 01 03 00 00 00 01"
        )
    frame = bytes.fromhex(text)
    # A frame from a manual comes with its CRC. Six bytes are a whole request without one.
    has_crc = len(frame) > 6 and FramerRTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))
    return frame[:-2] if has_crc else frame


@contextmanager
def _open(target: Target, address: int | None) -> Iterator[tuple[Link, Station | None]]:
    """On a serial line the request goes out even if nothing is found at its address."""
    target.require_one_way()
    if target.host:
        with open_station(replace(target, address=None)) as found:
            yield found.link, found
        return
    if target.address not in (None, address):
        raise UserError("the request names its own address; leave --address out")
    with closing(target.open_port()) as link:
        station = None if address is None else find_twice(link, address)
        if not station and not link.is_flawless:  # What came may be followed by more.
            raise _unclear(link)
        yield link, station


def _module(target: Target, station: Station | None) -> Module | None:
    part = target.part
    if station and (part or station.name in model_names(target.model_file)):
        return Module(station, part.model if part else None, target.model_file)
    return None


def _send_command(link: Link, station: Station | None, module: Module | None, text: str) -> int:
    if not link.baud and station and station.modbus:
        raise UserError("this port takes Modbus TCP; send a frame, such as 01 03 00 00 00 01")
    client = module.ascii.client if module and module.ascii else station and station.ascii
    if not client:
        client = AsciiClient(link, 0)
        client.has_command = lambda _: False
    reply = client.exchange(text, client.reply_shape(text))
    model: Model | None = module.model if module else None
    asked, answered = explain_ascii(model, text, reply or "")
    print_columns([("sent    ", client.with_checksum(text), asked)])
    if reply is None:
        raise _silence(link, "its address, its upper case and its length")
    took = _took(link)
    _vouch(link, station, _address_in(text))
    if client.misses_damage and not link.is_flawless:
        warn("this line is not clean, and ASCII without checksums cannot detect damage")
    print_columns([("received", client.with_checksum(reply), took)])
    print_columns(answered)
    return _REFUSED_STATUS if reply.startswith("?") else 0


def _send_frame(
    link: Link, station: Station | None, module: Module | None, request: bytes, is_broadcast: bool
) -> int:
    client = ModbusClient(link, request[0])
    client.fence_reads = station.modbus.fence_reads if station and station.modbus else ()
    frame = client.frame(request[1:])
    if is_broadcast:
        link.send(frame)
        print_columns([("sent    ", _hex(frame), "a broadcast, which gets no reply")])
        return 0
    print_columns([("sent    ", _hex(frame))])
    if not (reply := client.exchange(frame, tries=1)):
        raise _silence(link, "its address and its length")
    received, took = _hex(link.received), _took(link)
    _vouch(link, station, request[0])
    print_columns([("received", received, took)])
    print_columns(explain_modbus(module, request[1:], reply))
    return _REFUSED_STATUS if reply[0] & EXCEPTION_FLAG else 0


def _vouch(link: Link, station: Station | None, address: int | None) -> None:
    """A reply from where nothing answered before may be left over from an earlier command."""
    if station:
        return
    if address is not None and (find_twice(link, address) or not link.is_flawless):
        raise _unclear(link)
    warn("this device answers nothing else, so it is not sure that the reply is to this request")


def _unclear(link: Link) -> UserError:
    return UserError(f"no clear answer comes on {link.name}; {link.advise_on_silence()}")


def _silence(link: Link, suspects: str) -> UserError:
    if link.received:
        return UserError(f"no intact reply, only {_hex(link.received[:32])}; check the line")
    return UserError(f"no reply; check {suspects}, and that the module takes this protocol")


def _hex(data: bytes) -> str:
    return data.hex(" ").upper()


def _took(link: Link) -> str:
    return f"after {link.round_trip_s * 1000:.1f} ms"
