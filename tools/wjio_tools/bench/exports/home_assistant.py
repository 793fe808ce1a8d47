"""A hub for Home Assistant's Modbus integration."""

from typing import Any

import yaml

from wjio_tools.bench.exports import Device
from wjio_tools.catalog.points import Point

_SCAN_INTERVAL_S = 5  # It warns of less.
_USER_DECIMALS = 3
_DEVICE_CLASSES = {"mA": "current", "V": "voltage", "mV": "voltage"}


def home_assistant(device: Device) -> str:
    platforms = {
        "sensors": [_sensor(device, point) for point in device.terminals("ai", "ao")]
        + [_user_sensor(device, point) for point in device.user_points()],
        "binary_sensors": [
            _entity(device, point) | {"input_type": "coil"} for point in device.terminals("di")
        ],
        "switches": [
            _entity(device, point) | {"write_type": "coil", "verify": {"input_type": "coil"}}
            for point in device.terminals("do")
        ],
    }
    hub = {"name": device.name} | _connection(device)
    hub |= {key: entities for key, entities in platforms.items() if entities}
    heading = (
        f"# {device.description}, for configuration.yaml. A port takes one hub: for another "
        "module on it,\n# add its entities to this one.\n"
    )
    return heading + yaml.safe_dump({"modbus": [hub]}, sort_keys=False)


def _connection(device: Device) -> dict[str, Any]:
    if server := device.server:
        kind = "rtuovertcp" if device.is_rtu else "tcp"
        return {"type": kind, "host": server[0], "port": server[1]}
    target = device.target
    return {
        "type": "serial",
        "method": "rtu",
        "port": device.port,
        "baudrate": target.baud,
        "bytesize": 8,
        "parity": target.parity.letter,
        "stopbits": target.stop_bits,
    }


def _entity(device: Device, point: Point) -> dict[str, Any]:
    name = f"{device.name}_{point.name}"
    return {
        "name": name,
        "unique_id": name,
        "slave": device.target.bus_address,
        "address": point.address,
        "scan_interval": _SCAN_INTERVAL_S,
    }


def _user_sensor(device: Device, point: Point) -> dict[str, Any]:
    """Its unit is the user's, who adds unit_of_measurement."""
    return _entity(device, point) | {
        "input_type": "holding",
        "data_type": point.meaning.data_type,
        "swap": "word",
        "precision": _USER_DECIMALS,
        "state_class": "measurement",
    }


def _sensor(device: Device, point: Point) -> dict[str, Any]:
    assert point.scale
    sensor = _entity(device, point) | {
        "input_type": "holding",
        "data_type": point.meaning.data_type,
        "scale": float(f"{point.factor:.9g}"),
        "offset": float(point.offset),
        "precision": point.scale.decimals,
        "unit_of_measurement": point.scale.unit,
        "state_class": "measurement",
    }
    if device_class := _DEVICE_CLASSES.get(point.scale.unit):
        sensor["device_class"] = device_class
    return sensor
