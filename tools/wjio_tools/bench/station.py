"""Finds out what answers at an address, by reads that no model takes for a write."""

import re
from contextlib import suppress
from functools import cached_property

from wjio.protocol.address_space import OWN_START
from wjio.tables.own_block import SIGNATURE
from wjio.tables.serial_line import INIT_BAUD
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import Link, NoReplyError, RejectedError
from wjio_tools.bench.wire.modbus import BROADCAST, ModbusClient
from wjio_tools.part import model_names, range_names

INIT_ASCII_ADDRESS, INIT_MODBUS_ADDRESS = 0, 1
_BAUD_REGISTER, _NAME_REGISTER = 201, 210
_IDENTITY_SIZE = 6  # signature, version, range and status
_IN_INIT = 1


class Station:
    """A device at one address. `name` and `range_name` are empty if it does not tell them."""

    def __init__(self, link: Link, modbus: ModbusClient | None, text: AsciiClient | None) -> None:
        self.link = link
        self.modbus = modbus
        self.name = self.range_name = self.firmware = ""
        self._says_init = False
        if modbus:
            self._identify(modbus)
        elif text:
            self.ascii = text
            self.name = _ascii_name(text)
            self._identify_by_ascii(text)

    @property
    def has_own_block(self) -> bool:
        return bool(self.firmware and self.modbus)

    @property
    def client(self) -> ModbusClient | AsciiClient:
        """Modbus is preferred, since its CRC is always on."""
        client = self.modbus or self.ascii
        assert client
        return client

    @property
    def in_init(self) -> bool:
        """Without our status register, INIT looks like a module whose address is 0."""
        if self.has_own_block or self.link.baud != INIT_BAUD:
            return self._says_init
        return self.ascii is not None and self.ascii.address == INIT_ASCII_ADDRESS

    @cached_property
    def ascii(self) -> AsciiClient | None:
        """The ASCII side of a module that was found over Modbus, if it has one."""
        if not self.modbus or not self.link.baud:
            return None
        address = INIT_ASCII_ADDRESS if self._says_init else self.modbus.address
        if found := probe_ascii(self.link, address) or probe_ascii(self.link, address):
            return found
        may_be_in_init = (self.link.baud, address) == (INIT_BAUD, INIT_MODBUS_ADDRESS)
        if may_be_in_init and not self.has_own_block:
            found = probe_ascii(self.link, INIT_ASCII_ADDRESS)
        return found if found and self._is_same_module(found, self.modbus) else None

    def _identify(self, modbus: ModbusClient) -> None:
        # An original may refuse these reads, ignore them, or give anything.
        with suppress(NoReplyError, RejectedError):
            name = f"WJ{modbus.read(_NAME_REGISTER)[0]:X}"
            self.name = name if name in model_names() else ""
        if not self.name:
            return
        with suppress(NoReplyError, RejectedError):
            signature, *version, range_word, status = modbus.read(OWN_START, _IDENTITY_SIZE)
            range_name = range_word.to_bytes(2).decode("latin-1")
            if signature == SIGNATURE and range_name in range_names(self.name):
                self.firmware, self.range_name = ".".join(map(str, version)), range_name
                self._says_init = bool(status & _IN_INIT) and self.link.baud is not None

    def _identify_by_ascii(self, text: AsciiClient) -> None:
        if self.link.baud and self.name in model_names():
            prefix, ranges = f"{text.address:02X}", "|".join(range_names(self.name))
            pattern = f"!{prefix}{self.name}-({ranges}),([0-9.]+)"
            with suppress(NoReplyError, RejectedError):
                self.range_name, self.firmware = text.ask(f"${prefix}WJIO", pattern, 1).groups()

    def _is_same_module(self, text: AsciiClient, modbus: ModbusClient) -> bool:
        with suppress(NoReplyError, RejectedError):
            stored_baud = int(text.ask("$002", "!00..([0-9A-F]{2})..")[1], 16)
            is_alike = self.name and modbus.read(_BAUD_REGISTER) == [stored_baud]
            return bool(is_alike) and _ascii_name(text) in ("", self.name)
        return False


def find_station(link: Link, address: int) -> Station | None:
    """Try each protocol once."""
    if modbus := probe_modbus(link, address):
        return Station(link, modbus, None)
    if not (text := probe_ascii(link, address)):
        return None
    may_be_in_init = (link.baud, address) == (INIT_BAUD, INIT_ASCII_ADDRESS)
    if may_be_in_init and (modbus := probe_modbus(link, INIT_MODBUS_ADDRESS)):
        station = Station(link, modbus, None)
        if station.in_init:
            return station
    return Station(link, None, text)


def probe_modbus(link: Link, address: int) -> ModbusClient | None:
    """Register 0 is the only one that every original has. A refusal is an answer too."""
    if address == BROADCAST and link.baud:
        return None
    client = ModbusClient(link, address)
    try:
        with suppress(RejectedError):
            client.read(0, tries=1)
    except NoReplyError:
        return None
    return client


def probe_ascii(link: Link, address: int) -> AsciiClient | None:
    if not link.baud:
        client = AsciiClient(link, 0)
        return client if client.exchange("$02", "!02[0-9]") else None
    # A module that only speaks ASCII may hold a Modbus frame as the start of a line.
    link.send(b"\r")
    for has_checksum in (False, True):
        client = AsciiClient(link, address, has_checksum)
        if client.exchange(f"${address:02X}2", f"!{address:02X}[0-9A-F]{{6}}"):
            return client
    return None


def _ascii_name(client: AsciiClient) -> str:
    """WJ128's manual has no such command, and WJ80 is the only model on a network."""
    if not client.link.baud:
        return "WJ80"
    with suppress(NoReplyError, RejectedError):
        prefix = f"{client.address:02X}"
        return re.sub("[^!-~]", "", client.ask(f"${prefix}M", f"!{prefix}(.+)")[1])
    return ""
