"""From a command's options to an open module, or to one line that says why not."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from wjio_tools.bench.module import Module
from wjio_tools.bench.station import Station, find_station, probe_ascii, probe_modbus
from wjio_tools.bench.target import Target
from wjio_tools.bench.wire.link import LinkError, NoReplyError
from wjio_tools.bench.wire.network_link import TcpLink, WebSocketLink, split_host

MODBUS_PORT, _FACTORY_PORT = 502, 23
_ROUNDS = 2


@contextmanager
def open_module(target: Target) -> Iterator[Module]:
    part = target.part
    with open_station(target) as station:
        yield Module(station, part.model if part else None)


@contextmanager
def open_station(target: Target) -> Iterator[Station]:
    target.require_one_way()
    address = target.bus_address
    if target.host:
        with closing((station := _find_on_network(target, target.host)).link):
            yield station
        return
    with closing(target.open_port()) as link:
        tries = (find_station(link, address) for _ in range(_ROUNDS))
        if not (found := next(filter(None, tries), None)):
            raise NoReplyError(
                f"nothing answers at address {address} on {link.name} at {link.framing}; check "
                "the power and the wiring, or find the module with `wjio scan`"
            )
        yield found


def _find_on_network(target: Target, host_text: str) -> Station:
    host, given_port = split_host(host_text)
    failure: Exception | None = None
    for port in [given_port] if given_port else [MODBUS_PORT, _FACTORY_PORT]:
        try:
            return _find_work_mode(target, host, port)
        except (LinkError, NoReplyError) as error:
            failure = failure or error
    assert failure
    raise failure


def _find_work_mode(target: Target, host: str, port: int) -> Station:
    """Each try has a connection of its own, because a module drops one that it cannot follow."""
    for kind, probe_is_modbus in ((TcpLink, True), (WebSocketLink, False), (TcpLink, False)):
        with ExitStack() as stack:
            try:
                link = stack.enter_context(closing(kind(host, port, target.timeout_s)))
            except LinkError:
                if probe_is_modbus:
                    raise
                continue
            with suppress(LinkError):
                modbus = probe_modbus(link, target.bus_address) if probe_is_modbus else None
                text = None if probe_is_modbus else probe_ascii(link, 0)
                if modbus or text:
                    station = Station(link, modbus, text)
                    stack.pop_all()
                    return station
    raise NoReplyError(
        f"no module answers on port {port} of {host}; give its local port, and set its work mode "
        "to Modbus TCP, TCP server or WebSocket"
    )
