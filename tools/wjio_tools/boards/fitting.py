"""Fits a part onto a board: what its firmware is told, and what its virtual twin is made of."""

from collections.abc import Mapping
from typing import Any

from wjio.tables.network import HTTP_PORT
from wjio_tools.boards.analog import input_channels, output_channels
from wjio_tools.boards.chips import CHIPS
from wjio_tools.boards.loading import load_board, shipped_names
from wjio_tools.boards.network_room import network_room
from wjio_tools.boards.schema import Board, DigitalOutputs
from wjio_tools.errors import UserError
from wjio_tools.part import Part, is_serial

PAGE_PATH = "wjio/page.html.gz"


def firmware_config(part: Part, board: Board, first_boot: Mapping[str, Any]) -> dict[str, Any]:
    """Return the content of config.json."""
    model, i2c = part.model, board.i2c
    wire = _serial_line(part, board) if is_serial(model) else _network(part, board)
    if first_boot.get("mac") and not wire["network"]["can_set_mac"]:
        raise UserError(f"the radio of {board.name} keeps its own MAC address; leave mac out")
    written = board.di.written_mask(model.di_count)
    address = {} if part.address is None else {"address": part.address}
    bus = {"id": i2c.bus, "sda": i2c.sda, "scl": i2c.scl, "hz": i2c.hz}
    if not is_serial(model) or board.chip.startswith("esp32"):  # see wjio.hardware.guarded_i2c
        bus["guarded"] = True
    return {
        "model": model.name,
        "range": model.range.name,
        "first_boot": dict(first_boot) | address,
        "init_pin": board.init_pin,
        "i2c": bus,
        "di": _terminals(board.di, model.di_count) | ({"written": written} if written else {}),
        "do": _terminals(board.do, model.do_count),
        "averaging": board.ai.averaging,
        "ai": [channel and channel.wiring for channel in input_channels(model, board)],
        "ao": [channel and channel.wiring for channel in output_channels(model, board)],
        "watchdog_control": CHIPS[board.chip].watchdog_control,
    } | wire


def circuit(part: Part, board: Board) -> dict[str, Any]:
    """Return the description that `wjio_tools.virtual.circuit.Circuit` takes."""
    return {
        "ai": [channel and channel.circuit for channel in input_channels(part.model, board)],
        "ao": [channel and channel.circuit for channel in output_channels(part.model, board)],
    }


def _terminals(table: DigitalOutputs, count: int) -> dict[str, Any]:
    return table.model_dump() | {"pins": (table.pins + [None] * count)[:count]}


def _serial_line(part: Part, board: Board) -> dict[str, Any]:
    if not (line := board.rs485):
        raise UserError(
            f"{part.model.name} needs a serial line, and {board.name} has no [rs485]; add one"
        )
    return {"uart": {"id": line.uart, "tx": line.tx, "rx": line.rx, "de": line.de}}


def _network(part: Part, board: Board) -> dict[str, Any]:
    if not (network := board.network):
        able = [name for name in shipped_names() if load_board(name).network]
        raise UserError(
            f"{part.model.name} needs a network, and {board.name} has none; "
            f"use one of {', '.join(able)}"
        )
    room = network_room(board)
    places = network.max_connections - room.web_clients
    return {
        "network": network.model_dump(exclude={"max_connections"})
        | {
            "data_clients": min(places, room.modbus_clients),
            "ascii_clients": min(places, room.ascii_clients),
            "web_clients": room.web_clients,
            "http_port": HTTP_PORT,
            "page": PAGE_PATH,
            "timer_id": CHIPS[board.chip].timer_id,
            "can_set_mac": network.kind != "wifi" or CHIPS[board.chip].can_set_wifi_mac,
        }
    }
