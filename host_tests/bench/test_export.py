"""`wjio export`. Each configuration is used as its program would use it, on a simulated module."""

import csv
import struct
import tomllib

import pytest
import yaml
from pymodbus.client import ModbusSerialClient

from wjio_tools.cli import main

# From home-assistant.io/integrations/modbus, and the README of Telegraf's inputs.modbus.
HUB_KEYS = {"name", "type", "method", "port", "baudrate", "bytesize", "parity", "stopbits"}
ENTITY_KEYS = {"name", "unique_id", "slave", "address", "scan_interval"}
PLATFORM_KEYS = {
    "sensors": {"input_type", "data_type", "scale", "offset", "precision", "unit_of_measurement"}
    | {"state_class", "device_class"},
    "binary_sensors": {"input_type"},
    "switches": {"write_type", "verify"},
}
PLUGIN_KEYS = {"name", "controller", "baud_rate", "data_bits", "parity", "stop_bits", "timeout"}
PLUGIN_KEYS |= {"transmission_mode", "configuration_type", "request"}


def read(client, unit, address, data_type):
    (word,) = client.read_holding_registers(address, device_id=unit).registers
    return struct.unpack({"int16": ">h", "uint16": ">H"}[data_type.lower()], word.to_bytes(2))[0]


@pytest.fixture(params=[("WJ30-A4", 12.5), ("WJ128-A4", 2.5), ("WJ128-U6", -7.5)], ids=str)
def module(request, tool_for):
    part, signal = request.param
    return tool_for(f"{part}@5 --input ai1={signal}"), pytest.approx(signal, abs=0.001)


def test_home_assistant_would_show_the_signal(module):
    tool, signal = module
    (hub,) = yaml.safe_load(tool("export", "home-assistant", "--address=5").out)["modbus"]
    assert hub.keys() - PLATFORM_KEYS.keys() == HUB_KEYS
    for platform, keys in PLATFORM_KEYS.items():
        assert all(entity.keys() == ENTITY_KEYS | keys for entity in hub.get(platform, ()))
    sensor = hub["sensors"][1]
    with ModbusSerialClient(hub["port"], baudrate=hub["baudrate"], timeout=30) as client:
        number = read(client, sensor["slave"], sensor["address"], sensor["data_type"])
    assert number * sensor["scale"] + sensor["offset"] == signal


def test_telegraf_would_store_the_signal(module):
    tool, signal = module
    config = tomllib.loads(tool("export", "telegraf", "--address=5").out)
    (plugin,) = config["inputs"]["modbus"]
    assert plugin.keys() == PLUGIN_KEYS
    (request,) = plugin["request"]
    field, port = request["fields"][1], plugin["controller"].removeprefix("file://")
    with ModbusSerialClient(port, baudrate=plugin["baud_rate"], timeout=30) as client:
        value = read(client, request["slave_id"], field["address"], field["type"]) * field["scale"]
    for processor in config.get("processors", {}).get("scale", ()):
        value += sum(s["offset"] for s in processor["scaling"] if field["name"] in s["fields"])
    assert value == signal


def test_the_register_list_needs_no_module_and_has_the_manuals_numbers(wjio):
    rows = list(csv.DictReader(wjio("export", "csv", "--module=WJ30-A4").splitlines()))
    seen = {(row["plc"], row["address"], row["name"], row["access"], row["origin"]) for row in rows}
    assert seen >= {
        ("40001", "0", "ai0", "R", "manual"),
        ("00041", "40", "do0", "RW", "manual"),
        ("40204", "203", "rate", "RW", "manual"),
        ("41200", "1199", "restart", "W", "wjio"),
    }


def test_a_networked_module_and_a_port_with_quotes(tmp_path, wjio):
    arguments = ("export", "home-assistant", "--module=WJ30-A4", '--port=/dev/a "b": #c')
    assert yaml.safe_load(wjio(*arguments))["modbus"][0]["port"] == '/dev/a "b": #c'
    path = tmp_path / "telegraf.conf"
    main(["export", "telegraf", "--module=WJ80-A4", "--host=192.0.2.7", f"--out={path}"])
    (plugin,) = tomllib.loads(path.read_text())["inputs"]["modbus"]
    assert (plugin["controller"], plugin["transmission_mode"]) == ("tcp://192.0.2.7:502", "TCP")


def test_different_modules_never_share_an_id(wjio):
    places = [
        f"--host=gateway.invalid{port} --address={n}" for port in ("", ":503") for n in (1, 2)
    ]
    places += [f"--port={name}" for name in ("COM3", "COM4", "/dev/a-b", "/dev/a_b", "/dev/a/b")]
    places += [f"--port=/dev/ttyUSB{n} --address={address}" for n in (0, 1) for address in (1, 2)]
    places += [f"--port=socket://gateway.invalid:{port}" for port in (502, 4001, 4002)]
    hubs = [
        yaml.safe_load(wjio("export", "home-assistant", "--module=WJ30-A4", *place.split()))
        for place in places
    ]
    ids = [sensor["unique_id"] for hub in hubs for sensor in hub["modbus"][0]["sensors"]]
    assert len(set(ids)) == len(ids) == 9 * len(places)
    named = wjio("export", "home-assistant", "--module=WJ30-A4", "--name=wj30_1")
    assert "unique_id: wj30_1_ai0" in named


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ("--module=WJ30-A4", "wj30_1"),
        ("--module=WJ30-A4 --port=/dev/ttyUSB0 --address=5", "wj30_5"),
        ("--module=WJ80-A4 --host=hall.invalid", "wj80_hall_invalid"),
        ("--module=WJ30-A4 --host=gateway.invalid:502", "wj30_gateway_invalid"),
    ],
)
def test_a_module_in_the_usual_place_keeps_the_ids_of_release_1_0(capsys, options, name):
    assert main(["export", "home-assistant", *options.split()]) == 0
    assert f"unique_id: {name}_ai0\n" in capsys.readouterr().out


def test_wj128s_value_in_the_users_unit_is_exported(tool_for):
    tool = tool_for("WJ128-A4 --input ai0=12 --setting ai0_zero=-20 --setting ai0_span=100")
    (hub,) = yaml.safe_load(tool("export", "home-assistant").out)["modbus"]
    (plugin,) = tomllib.loads(tool("export", "telegraf").out)["inputs"]["modbus"]
    (sensor,), request = hub["sensors"][8:], plugin["request"][1]
    (field,) = request["fields"]
    assert (sensor["data_type"], sensor["swap"]) == ("float32", "word")
    assert (field["type"], request["byte_order"]) == ("FLOAT32", "CDAB")
    with ModbusSerialClient(hub["port"], baudrate=hub["baudrate"], timeout=30) as client:
        for address in (sensor["address"], field["address"]):
            words = client.read_holding_registers(address, count=2).registers
            value = client.convert_from_registers(words, client.DATATYPE.FLOAT32, "little")
            assert value == pytest.approx(40, abs=0.005)
