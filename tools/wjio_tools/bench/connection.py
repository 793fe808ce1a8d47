"""From a command's options to an open module, or to one line that says why not."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from wjio_tools.bench.module import Module
from wjio_tools.bench.network import MODBUS_PORT, find_on_network, find_page
from wjio_tools.bench.notes import warn
from wjio_tools.bench.station import Station, find_station
from wjio_tools.bench.target import Target
from wjio_tools.bench.wire.link import Link, NoReplyError, TwoAnswersError
from wjio_tools.bench.wire.page import Page
from wjio_tools.bench.wire.shared_ports import shared_port

__all__ = ["MODBUS_PORT", "find_twice", "open_module", "open_station"]


@contextmanager
def open_module(target: Target) -> Iterator[Module]:
    part = target.part
    with ExitStack() as stack:
        station = stack.enter_context(open_station(target))

        def open_page() -> Page:
            return stack.enter_context(closing(find_page(target, station)))

        yield Module(
            station,
            part.model if part else None,
            target.model_file,
            open_page if target.host else None,
        )


@contextmanager
def open_station(target: Target) -> Iterator[Station]:
    target.require_one_way()
    address = target.bus_address
    if not target.port:
        with closing((station := find_on_network(target)).link):
            yield station
        return
    with shared_port(target.port, target.framing, target.open_port) as link:
        if not (found := find_twice(link, address)):
            cause = "nothing answers" if link.is_flawless else "no clear answer comes"
            raise NoReplyError(
                f"{cause} at address {address} on {link.name} at {link.framing}; "
                f"{link.advise_on_silence()}; `wjio scan` finds what is on the bus"
            )
        if link.has_seen_copies:
            warn(
                f"two answers came to one request on {link.name}: two modules may share address "
                f"{address}, or the line repeats replies"
            )
        yield found


def find_twice(link: Link, address: int) -> Station | None:
    """A reply may be lost, and one that an earlier command left looks like a second module's."""
    try:
        if found := find_station(link, address):
            return found
    except TwoAnswersError as error:
        link.listen(link.timeout_s)
        if not (found := find_station(link, address)):
            raise
        warn(str(error))
        return found
    return find_station(link, address)
