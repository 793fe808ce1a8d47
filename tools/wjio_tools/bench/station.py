"""Finds out what answers at an address, by reads that no model takes for a write."""

import re
from collections.abc import Callable
from functools import cached_property, partial

from wjio.protocol.address_space import OWN_START
from wjio.tables.own_block import SIGNATURE
from wjio.tables.serial_line import INIT_BAUD
from wjio_tools.bench.wire.absence import Found, look_for
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import Link, RejectedError, WireError
from wjio_tools.bench.wire.modbus import BROADCAST, ModbusClient
from wjio_tools.bench.wire.page import Page
from wjio_tools.bench.wire.tagged import TaggedClient, TunnelClient
from wjio_tools.part import model_names

INIT_ASCII_ADDRESS, INIT_MODBUS_ADDRESS = 0, 1
_BAUD_REGISTER, _NAME_REGISTER = 201, 210
_IDENTITY_SIZE = 6  # signature, version, range and status
_IN_INIT = 1
_OWN_FENCE_READS = tuple(
    (3, OWN_START, count) for count in (2, 3, 5)
)  # No failed chip spoils these.


class Station:
    """A device at one address. `name` and `range_name` are empty if it does not tell them."""

    def __init__(self, link: Link, modbus: ModbusClient | None, text: AsciiClient | None) -> None:
        self.link = link
        self.name = self.range_name = self.firmware = ""
        self.denies_wjio = False  # Its answer shows it to be an original. Silence does not.
        self._first = modbus or text
        self._tagged: ModbusClient | None = None
        self._says_init = False
        if modbus:
            self.modbus = modbus
            self._identify(modbus)
        elif text:
            self.ascii = text
            self._identify_by_ascii(text)

    @property
    def registers(self) -> ModbusClient | None:
        """The safest way to its registers."""
        return self._tagged or self.modbus

    @property
    def is_tunnelled(self) -> bool:
        return isinstance(self._tagged, TunnelClient)

    @property
    def is_first_release(self) -> bool:
        """wjio 1.0.0 has no tags, and fewer registers."""
        return self.firmware == "1.0.0"

    @property
    def has_own_block(self) -> bool:
        return bool(self.firmware and self.registers)

    @property
    def client(self) -> ModbusClient | AsciiClient:
        """Modbus is preferred, since its CRC is always on."""
        client = self.ascii if self.is_tunnelled else self.modbus or self.ascii
        assert client
        return client

    @property
    def place(self) -> str:
        return f"address {self.client.address}" if self.link.baud else self.link.name

    @property
    def in_init(self) -> bool:
        """Without our status register, INIT looks like a module whose address is 0."""
        if self.has_own_block or self.link.baud != INIT_BAUD:
            return self._says_init
        return self.ascii is not None and self.ascii.address == INIT_ASCII_ADDRESS

    @cached_property
    def modbus(self) -> ModbusClient | None:
        """The plain Modbus side of a module that was found over ASCII, if it has one."""
        if not self._first or not self.link.baud:
            return None
        address = INIT_MODBUS_ADDRESS if self._says_init else self._first.address
        client = ModbusClient(self.link, address)
        return client if address != BROADCAST and look_for(client.probe, self._first) else None

    @cached_property
    def ascii(self) -> AsciiClient | None:
        """The ASCII side of a module that was found over Modbus, if it has one."""
        if not self.link.baud or not (modbus := self.modbus):
            return None
        address = INIT_ASCII_ADDRESS if self._says_init else modbus.address
        if found := look_for(partial(probe_ascii, self.link, address), modbus):
            return found
        may_be_in_init = (self.link.baud, address) == (INIT_BAUD, INIT_MODBUS_ADDRESS)
        if may_be_in_init and not self.has_own_block:
            found = look_for(partial(probe_ascii, self.link, INIT_ASCII_ADDRESS), modbus)
        return found if found and self._is_same_module(found, modbus) else None

    def learn_from(self, page: Page) -> None:
        info = page.call("info")
        name, _, range_name = str(info.get("part")).partition("-")
        if self.range_name and (name, range_name) != (self.name, self.range_name):
            raise WireError(f"{page.name} is another module's page; check --http-port")
        self.name, self.range_name, self.firmware = name, range_name, str(info.get("version"))

    def _identify(self, modbus: ModbusClient) -> None:
        # An original may refuse these reads, ignore them, or give anything.
        try:
            words = look_for(partial(modbus.read, OWN_START, _IDENTITY_SIZE), modbus)
        except RejectedError:
            words = [0]
        if not words or words[0] != SIGNATURE:
            self.denies_wjio = bool(words)
            told = self._if_it_answers(partial(modbus.read, _NAME_REGISTER, 1))
            name = f"WJ{told[0]:X}" if told else ""
            self.name = name if name in model_names() else self.name
            return
        modbus.fence_reads = _OWN_FENCE_READS
        self._take_identity(words)
        if self.link.baud and not self.is_first_release:
            self._take_tags(TaggedClient(self.link, modbus.address))
        self.name = f"WJ{(self._tagged or modbus).read(_NAME_REGISTER)[0]:X}"

    def _identify_by_ascii(self, text: AsciiClient) -> None:
        if part := self._ask_text(text, "WJIO", "(WJ[0-9]+)-([AU][1-8]),([0-9.]+)"):
            self.name, self.range_name, self.firmware = part.groups()
        if part and not self.is_first_release:
            self._take_tags(TunnelClient(text))
        if not self._tagged:
            self.name = self.name or self._ascii_name(text)
            if self.modbus:  # The reply to the first try was lost.
                self._identify(self.modbus)

    def _take_tags(self, client: ModbusClient) -> None:
        """A gateway on the way may not pass them."""
        if words := self._if_it_answers(partial(client.read, OWN_START, _IDENTITY_SIZE)):
            self._take_identity(words)
            self._tagged = client

    def _take_identity(self, words: list[int]) -> None:
        _, *version, range_word, status = words
        self.firmware = ".".join(map(str, version))
        self.range_name = range_word.to_bytes(2).decode("latin-1")
        self._says_init = bool(status & _IN_INIT) and self.link.baud is not None

    def _ascii_name(self, text: AsciiClient) -> str:
        """WJ128's manual has no such command, and WJ80 is the only model on a network."""
        if not self.link.baud:
            return "WJ80"
        reply = self._ask_text(text, "M", " ?([G-Z][^,]*)")
        return re.sub("[^!-~]", "", reply[1]) if reply else ""

    def _is_same_module(self, text: AsciiClient, modbus: ModbusClient) -> bool:
        reply = self._ask_text(text, "2", "..([0-9A-F]{2})..")
        baud = self._if_it_answers(partial(modbus.read, _BAUD_REGISTER, 1))
        is_alike = self.name and reply and baud == [int(reply[1], 16)]
        return bool(is_alike) and self._ascii_name(text) in ("", self.name)

    def _ask_text(self, text: AsciiClient, command: str, reply: str) -> re.Match[str] | None:
        address = f"{text.address:02X}"
        ask = partial(text.ask, f"${address}{command}", f"!{address}{reply}")
        return self._if_it_answers(partial(ask, only_reads=True, is_steady=True))

    def _if_it_answers(self, ask: Callable[[int], Found]) -> Found | None:
        assert self._first
        try:
            return look_for(ask, self._first)
        except RejectedError:
            return None


def find_station(link: Link, address: int) -> Station | None:
    """Try each protocol once."""
    if modbus := probe_modbus(link, address):
        return Station(link, modbus, None)
    if not (text := probe_ascii(link, address)):
        return None
    station = Station(link, None, text)
    if (link.baud, address) == (INIT_BAUD, INIT_ASCII_ADDRESS) and not station.is_tunnelled:
        modbus = ModbusClient(link, INIT_MODBUS_ADDRESS)
        if look_for(modbus.probe, text) and (other := Station(link, modbus, None)).in_init:
            return other
    return station


def probe_modbus(link: Link, address: int, tries: int = 1) -> ModbusClient | None:
    if address == BROADCAST and link.baud:
        return None
    client = ModbusClient(link, address)
    return client if client.probe(tries) else None


def probe_ascii(link: Link, address: int, tries: int = 1) -> AsciiClient | None:
    if link.baud:
        clients = [AsciiClient(link, address, has_checksum) for has_checksum in (False, True)]
    else:
        clients = [AsciiClient(link, 0)]
    return next((client for client in clients if client.probe(tries)), None)
