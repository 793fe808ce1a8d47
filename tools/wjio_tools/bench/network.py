"""Finds a WJ80's data port in whatever work mode it is, and its page."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from http import HTTPStatus

from wjio.tables.network import HTTP_PORT
from wjio_tools.bench.station import Station, probe_ascii, probe_modbus
from wjio_tools.bench.target import Target
from wjio_tools.bench.wire.link import TRIES, Link, LinkError, NoReplyError, WireError
from wjio_tools.bench.wire.modbus import ModbusClient
from wjio_tools.bench.wire.network_link import TcpLink, UdpLink, WebSocketLink, split_host
from wjio_tools.bench.wire.page import Page, PageLink, PageRefusalError

MODBUS_PORT, _FACTORY_PORT = 502, 23
_HTTP_PORT_REGISTER = 1180
_ROUNDS = 2
_LONGEST_PAUSE_S = 1.0
_URL_LEAD = "http://"


def find_on_network(target: Target) -> Station:
    """A module that is restarting refuses at once, so a quick failure gets a second try."""
    deadline_s = time.monotonic() + min(target.timeout_s, _LONGEST_PAUSE_S)
    try:
        return _find_port(target)
    except LinkError:
        if (left_s := deadline_s - time.monotonic()) <= 0:
            raise
    time.sleep(left_s)
    return _find_port(target)


def _find_port(target: Target) -> Station:
    """The data port comes first, because it needs no password. TCP client mode has none."""
    host, data_port, http_port = places(target)
    ports = [data_port] if data_port else [] if http_port else [MODBUS_PORT, _FACTORY_PORT]
    failures: list[WireError] = []
    for port in ports:
        try:
            return _find_work_mode(target, host, port)
        except (LinkError, NoReplyError) as error:
            failures.append(error)
    # Last, the one port that was given may be the page's.
    page = Page(host, http_port or data_port or HTTP_PORT, target.timeout_s, target.password)
    try:
        is_ours = page.is_ours()
    except WireError as error:
        raise (failures[0] if failures else error) from None
    if is_ours:
        return _station_behind(PageLink(page, target.timeout_s))
    raise next(iter(failures), NoReplyError(f"{page.name} is no wjio page; give the data port"))


def find_page(target: Target, station: Station) -> Page:
    if isinstance(station.link, PageLink):
        return station.link.page
    host, _, port = places(target)
    if not port and station.has_own_block and station.registers:
        (port,) = station.registers.read(_HTTP_PORT_REGISTER)
    return Page(host, port or HTTP_PORT, target.timeout_s, target.password)


def places(target: Target) -> tuple[str, int | None, int | None]:
    """Return the host, and the ports that were given for data and for the page."""
    text = target.host or ""
    if not text.lower().startswith(_URL_LEAD):
        return *split_host(text), target.http_port
    host, port = split_host(text[len(_URL_LEAD) :].removesuffix("/"))
    return host, None, port or target.http_port or HTTP_PORT


def _find_work_mode(target: Target, host: str, port: int) -> Station:
    """Each way has a connection of its own, because a module drops one that it cannot follow."""

    def opened(kind: Callable[[str, int, float], Link]) -> Link | None:
        with suppress(LinkError):
            return kind(host, port, target.timeout_s)
        return None

    for _ in range(_ROUNDS):
        try:
            link = TcpLink(host, port, target.timeout_s)
        except LinkError:
            if station := _station_on(opened(UdpLink), tries=TRIES):
                return station
            raise
        if station := (
            _station_on(link, modbus_address=target.bus_address)
            or _station_on(opened(WebSocketLink))
            or _station_on(opened(TcpLink))
        ):
            return station
    raise NoReplyError(
        f"no module answers on port {port} of {host}; give its local port, or that of its page"
    )


def _station_on(
    link: Link | None, modbus_address: int | None = None, tries: int = 1
) -> Station | None:
    """Return the station that answers Modbus at that address, or ASCII. If none, close the link."""
    if not link:
        return None
    with ExitStack() as stack:
        stack.enter_context(closing(link))
        modbus = text = None
        with suppress(LinkError):
            if modbus_address is None:
                text = probe_ascii(link, 0, tries)
            else:
                modbus = probe_modbus(link, modbus_address, tries)
        if not (modbus or text):
            return None
        station = Station(link, modbus, text)
        stack.pop_all()
        return station


def _station_behind(link: PageLink) -> Station:
    with ExitStack() as stack:
        stack.enter_context(closing(link))
        try:
            station = Station(link, ModbusClient(link, 1), None)
        except PageRefusalError as error:
            if error.status != HTTPStatus.NOT_FOUND:
                raise
            station = Station(link, None, None)  # Older firmware's page carries no Modbus.
            station.learn_from(link.page)
        stack.pop_all()
        return station
