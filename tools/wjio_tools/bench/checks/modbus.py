"""Checks over Modbus that only read."""

from collections.abc import Iterator
from functools import partial

from wjio.module.ranges import FULL_PPM, LIVE_ZERO_PPM
from wjio_tools.bench.access.ascii_text import float_of
from wjio_tools.bench.access.by_modbus import ByModbus
from wjio_tools.bench.checks import Check, UndecidedError, expect
from wjio_tools.bench.module import Module
from wjio_tools.bench.wire.modbus import ModbusClient
from wjio_tools.catalog.points import FULL_READING, Point, plc_number

_TRIES = 5
_SLACK_COUNTS = 2
# Each is a title, a request's PDU, and how the reply's begins.
_CHOICES = (
    ("a read may span gaps", "03 0000 007D", "03 FA"),
    ("a read beyond the map gets exception 02", "03 0100 0001", "83 02"),
    ("a read of no registers gets exception 03", "03 0000 0000", "83 03"),
    ("function 04 reads like 03", "04 00C8 0001", "04 02"),
    ("function 7 gets exception 01", "07", "87 01"),
    ("function 43 identifies it", "2B 0E 01 00", "2B 0E 01"),
)


def modbus_checks(module: Module, access: ByModbus) -> Iterator[Check]:
    """`access` speaks plain Modbus, as a PLC does."""
    client, model = access.client, module.model
    readable = [point for point in access.points.values() if point.field.readable]
    yield Check("every register can be read", partial(_read_all, access, readable))
    yield Check("settings are within their limits", partial(_limits, module, access))
    if model.coils:
        yield Check("coils agree with registers", partial(_coils, module, client))
    if model.ai_count:
        yield Check("the forms of an input agree", partial(_input_forms, module, access))
    if client.link.baud:
        yield Check("a bad CRC gets silence", partial(_bad_crc, client))
    for title, request, reply in _CHOICES:
        yield Check(title, partial(_reply_starts, client, request, reply), is_our_choice=True)


def _read_all(access: ByModbus, points: list[Point]) -> str:
    readings = access.read_points(point.name for point in points)
    failed = [plc_number(each.address) for each in points if readings[each.name].value is None]
    seen = f"exception 04 for {', '.join(failed)}" if failed else f"{len(points)} values"
    return expect(not failed, seen)


def _limits(module: Module, access: ByModbus) -> str:
    values = access.read_settings(access.readable)
    wrong = [
        f"{each.name} is {values[each.name]}"
        for each in module.model.settings
        if each.name in values and not each.accepts(values[each.name])
    ]
    return expect(not wrong, ", ".join(wrong) or f"{len(values)} settings")


def _coils(module: Module, client: ModbusClient) -> str:
    for field in module.model.coils:
        size = field.end - field.address
        for _ in range(_TRIES):  # An input may change between two reads.
            coils, words = client.read_coils(field.address, size), client.read(field.address, size)
            if coils == words:
                break
        expect(coils == words, f"{field.name}: coils {coils}, registers {words}")
    return ""


def _input_forms(module: Module, access: ByModbus) -> str:
    """Compare each other form of an input with its count at 40001, while that stands still."""
    settings, checked = access.read_settings(access.readable), 0
    for channel in range(module.model.ai_count):
        forms = [f"ai{channel}_{form}" for form in ("loop", "scaled", "loop_scaled", "float")]
        forms = [name for name in forms if name in access.points]
        if not settings["channel_mask"] >> channel & 1:
            continue
        for _ in range(_TRIES):
            (count,) = access.client.read(channel)
            words = {name: access.client.read(*_span(access.points[name])) for name in forms}
            if access.client.read(channel) == [count]:
                break
        else:
            continue
        share = int.from_bytes(count.to_bytes(2), signed=True) / FULL_READING
        for name in forms:
            low, high, part = _line(name, share, module.model.trim_zero_ppm, settings)
            point, slack = access.points[name], _SLACK_COUNTS * (high - low) / FULL_READING
            seen = point.bits_of(words[name])
            number = float_of(seen) if point.size == 2 else seen
            is_near = abs(number - (low + part * (high - low))) <= slack + (point.size == 1)
            expect(is_near, f"{name} is {number:g} while {plc_number(channel)} is {count}")
        checked += 1
    if not checked:
        raise UndecidedError("no input stands still")
    return f"{checked} inputs"


def _span(point: Point) -> tuple[int, int]:
    return point.address, point.size


def _line(
    name: str, share: float, zero_ppm: int, settings: dict[str, int]
) -> tuple[float, float, float]:
    """Return a form's value at its two ends, and how far between them it should be."""
    channel, _, form = name.partition("_")
    if form == "float":
        return float_of(settings[f"{channel}_zero"]), float_of(settings[f"{channel}_span"]), share
    if form.startswith("loop"):
        level_ppm = zero_ppm + share * (FULL_PPM - zero_ppm)
        share = max(level_ppm - LIVE_ZERO_PPM, 0) / (FULL_PPM - LIVE_ZERO_PPM)
    return 0, settings.get(name.removesuffix("d"), FULL_READING), share


def _bad_crc(client: ModbusClient) -> str:
    frame = client.frame(bytes.fromhex("03 0000 0001"))
    reply = client.exchange(frame[:-1] + bytes([frame[-1] ^ 1]), tries=1)
    return expect(reply is None, "it was answered" if reply else "")


def _reply_starts(client: ModbusClient, request: str, start: str) -> str:
    reply = client.exchange(client.frame(bytes.fromhex(request)))
    seen = f"{request} gets {reply[:6].hex(' ').upper() if reply else 'no reply'}"
    expect(reply and reply.startswith(bytes.fromhex(start)), seen)
    return ""
