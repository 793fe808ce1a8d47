"""Asks at one address, which is the only way to find an original or wjio 1.0."""

from contextlib import suppress

from wjio_tools.bench.notes import warn
from wjio_tools.bench.scanning.found import Found
from wjio_tools.bench.station import Station, find_station
from wjio_tools.bench.target import Target
from wjio_tools.bench.wire.ascii import AsciiClient
from wjio_tools.bench.wire.link import TRIES, Link, NoReplyError, RejectedError, TwoAnswersError
from wjio_tools.bench.wire.modbus import BROADCAST, ModbusClient

_SHORTEST_REPLY = 4


def ask_at(link: Link, target: Target, address: int) -> Found | None:
    """Return who answers there. Warn if two do, or if the answers cannot be read."""
    link.has_seen_damage = False
    try:
        if station := find_station(link, address):
            return describe(station, target)
        if link.has_seen_damage and (station := _insist(link, address)):
            return describe(station, target)
    except TwoAnswersError:
        _warn_of_two(link, address)
    except (NoReplyError, RejectedError) as error:
        warn(f"something answered at address {address} at {link.baud} baud, but then: {error}")
    return None


def check_alone(link: Link, known: Found, address: int) -> bool:
    """Return whether the module from the roll call seems the only one there. Warn if not."""
    try:
        for client, is_own in _clients(link, address, known):
            is_answered = client.probe()
            if (is_answered and not is_own) or (not is_answered and _stays_garbled(link, client)):
                break
        else:
            return True
    except TwoAnswersError:
        pass
    _warn_of_two(link, address)
    return False


def describe(station: Station, target: Target) -> Found:
    protocols = []
    with suppress(NoReplyError):
        if station.modbus:
            protocols.append(station.modbus.protocol)
        if text := station.ascii:
            protocols.append(text.protocol + " with checksum" * text.has_checksum)
    return Found(
        0 if station.in_init else station.client.address,
        station.link.baud,
        "-".join(filter(None, (station.name, station.range_name))) or None,
        tuple(protocols),
        station.firmware or None,
        target.parity,
        target.stop_bits,
        station.in_init,
    )


def _clients(
    link: Link, address: int, known: Found | None = None
) -> list[tuple[ModbusClient | AsciiClient, bool]]:
    """Return a client for each protocol, with whether `known` answers it."""
    protocols = known.protocols if known else ()
    is_own_text = known is not None and known.address == address
    clients: list[tuple[ModbusClient | AsciiClient, bool]] = [
        (AsciiClient(link, address), is_own_text and "ASCII" in protocols),
        (AsciiClient(link, address, True), is_own_text and "ASCII with checksum" in protocols),
    ]
    if address != BROADCAST:
        clients.insert(0, (ModbusClient(link, address), "Modbus RTU" in protocols))
    return clients


def _insist(link: Link, address: int) -> Station | None:
    """Something came that was no reply: noise, or two replies on top of each other."""
    for client, _ in _clients(link, address):
        if client.probe():
            return find_station(link, address)
        if _stays_garbled(link, client):
            _warn_of_two(link, address)
            break
    return None


def _stays_garbled(link: Link, client: ModbusClient | AsciiClient) -> bool:
    """Call it after a probe that failed."""
    return all(len(link.received) >= _SHORTEST_REPLY and not client.probe() for _ in range(TRIES))


def _warn_of_two(link: Link, address: int) -> None:
    warn(
        f"two modules seem to answer at address {address} at {link.baud} baud; "
        "take one off the bus, and give it another address"
    )
