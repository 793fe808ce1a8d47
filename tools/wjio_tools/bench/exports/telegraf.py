"""An input for Telegraf's Modbus plugin, in its "request" style."""

from wjio_tools.bench.exports import Device
from wjio_tools.bench.printing import toml_text
from wjio_tools.bench.wire.network_link import join_host
from wjio_tools.catalog.points import Point


def telegraf(device: Device) -> str:
    name, points = toml_text(device.name), device.terminals("ai", "di", "do", "ao")
    units = ", ".join(dict.fromkeys(f"{p.field.name} in {p.scale.unit}" for p in points if p.scale))
    lines = [
        f"# {device.description}: {units}.",
        "[[inputs.modbus]]",
        f"  name = {name}",
        *(f"  {line}" for line in _connection(device)),
        '  timeout = "1s"',
        '  configuration_type = "request"',
        *_request(device, points, "ABCD"),
        *_request(device, device.user_points(), "CDAB"),
    ]
    if shifted := [point for point in points if point.offset]:
        lines += [
            "",
            "# The Modbus plugin has no offset. This needs Telegraf 1.27 or later.",
            "[[processors.scale]]",
            f"  namepass = [{name}]",
            "  [[processors.scale.scaling]]",
            "    factor = 1.0",
            f"    offset = {float(shifted[0].offset)}",
            f"    fields = [{', '.join(toml_text(point.name) for point in shifted)}]",
        ]
    return "\n".join(lines) + "\n"


def _request(device: Device, points: list[Point], byte_order: str) -> list[str]:
    if not points:
        return []
    return [
        "",
        "  [[inputs.modbus.request]]",
        f"    slave_id = {device.target.bus_address}",
        f'    byte_order = "{byte_order}"',
        '    register = "holding"',
        f"    measurement = {toml_text(device.name)}",
        "    fields = [",
        *(f"      {{ {_field(point)} }}," for point in points),
        "    ]",
    ]


def _connection(device: Device) -> list[str]:
    if server := device.server:
        return [
            f"controller = {toml_text(f'tcp://{join_host(*server)}')}",
            f'transmission_mode = "{"RTUoverTCP" if device.is_rtu else "TCP"}"',
        ]
    port, target = device.port, device.target
    return [
        f"controller = {toml_text(f'file://{port}' if port.startswith('/') else port)}",
        f"baud_rate = {target.baud}",
        "data_bits = 8",
        f'parity = "{target.parity.letter}"',
        f"stop_bits = {target.stop_bits}",
        'transmission_mode = "RTU"',
    ]


def _field(point: Point) -> str:
    field = f'address = {point.address}, name = "{point.name}"'
    field += f', type = "{point.meaning.data_type.upper()}"'
    return f"{field}, scale = {point.factor:.9g}" if point.scale else field
