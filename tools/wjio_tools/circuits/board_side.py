"""The board itself, and what is wired straight to its pins: the line, INIT, the DIs and the DOs."""

from dataclasses import dataclass, replace
from typing import Any

from wjio.models.model import Model
from wjio_tools.boards import CHIPS, Board
from wjio_tools.circuits.blocks import block_from
from wjio_tools.circuits.data_files import read_data
from wjio_tools.circuits.devices import device
from wjio_tools.circuits.schematic import Schematic

_SUPPLY_NETS = {"VIN": "5V_BOARD", "VOUT": "3V3", "GND": "GND"}
_UNKNOWN_HEADER: dict[str, Any] = {
    "name": "your board",
    "label": "GPIO{}",
    "supply": {"VIN": "5V", "VOUT": "3V3", "GND": "GND"},
    "numbering": "The board file has no header key, so find each GPIO by its printed label.",
    "usb": "Check whether your board allows USB beside another supply.",
    "checked": "",
    "orders": {},
    "rows": {},
}


@dataclass(frozen=True)
class HeaderPin:
    net: str
    label: str  # as it is printed on the board
    number: str  # empty if the header is unknown, or lacks it


@dataclass(frozen=True)
class Header:
    name: str
    numbering: str
    usb: str
    pins: list[HeaderPin]


def add_line(schematic: Schematic, board: Board, is_rs232: bool) -> dict[str, int]:
    """Like the other functions here, return the GPIOs that it uses, by net."""
    line = board.rs485
    assert line, "a serial model has been fitted to the board"
    gpios = {"TX": line.tx, "RX": line.rx}
    if is_rs232:
        schematic.add("line", "rs232", "RS-232")
    elif line.de is None:
        schematic.add("line", "rs485_automatic", "RS-485 without a direction pin")
    else:
        schematic.add("line", "rs485", "RS-485")
        gpios["DE"] = line.de
    # A floating TX would put an automatic transceiver on the bus, or keep some chips from booting.
    if (line.de is None and not is_rs232) or line.tx in CHIPS[board.chip].high_at_boot:
        schematic.add("line", "transmit_pull_up", "Holds TX high in reset")
    return gpios


def add_init(schematic: Schematic, board: Board, has_terminal: bool) -> dict[str, int]:
    if board.init_pin is None:
        return {}
    schematic.add("board", "init_terminal" if has_terminal else "init_switch", "INIT switch")
    return {"GP_INIT": board.init_pin}


def add_digital(schematic: Schematic, model: Model, board: Board) -> dict[str, int]:
    gpios = {}
    kinds = (("di", "input", board.di, model.di_count), ("do", "output", board.do, model.do_count))
    for prefix, kind, table, count in kinds:
        for channel, pin in enumerate(table.pins[:count]):
            if pin is None:
                continue
            job = f"{prefix.upper()}{channel}"
            net = f"GP_{job}"  # unlike its terminal's name, so that nobody joins the two
            gpios[net] = pin
            name = f"{kind}_active_{'low' if table.active_low else 'high'}"
            # A pin that drives while the chip boots must not meet the optocoupler head on.
            parts = {} if pin in CHIPS[board.chip].moving_at_boot else {"guard": None}
            title, nets = f"{kind.title()} {job.lower()}", {"pin": net, "terminal": f"T_{job}"}
            schematic.add(f"digital_{kind}s", name, title, nets, parts)
    return gpios


def add_board(schematic: Schematic, board: Board, gpios: dict[str, int]) -> Header:
    header = read_data("headers.toml").get(board.header or "")
    if not header or board.chip not in header["chips"]:
        header = _UNKNOWN_HEADER
    labels = header["supply"] | {net: header["label"].format(gpio) for net, gpio in gpios.items()}
    numbers: dict[str, str] = {}
    for prefix, row in header["rows"].items():
        for number, label in enumerate(row.split(), start=1):
            numbers.setdefault(label, f"{prefix}{number}")
    nets = _SUPPLY_NETS | {net: net for net in gpios}

    runtime = board.flash.runtime if board.flash else None
    name, maker, order = header["orders"].get(runtime, (header["name"], "", ""))
    pins = list(nets)
    half = (len(pins) + 1) // 2
    chosen = replace(
        device("board"),
        name=name,
        maker=maker,
        order=order,
        pins={pin: numbers.get(labels[pin], "") for pin in pins},
        box={"width": 4, "left": pins[:half], "right": pins[half:], "labels": labels},
        pins_checked=header["checked"],
    )
    description = {"parts": {"board": {"at": [0, 0], "pins": nets}}}
    schematic.sections["board"].insert(0, block_from(description, name, {}, {"board": chosen}))
    used = [HeaderPin(nets[pin], labels[pin], chosen.pins[pin]) for pin in pins]
    return Header(name, header["numbering"], header["usb"], used)
