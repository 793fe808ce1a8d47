"""Checks that each pin of a board has one job, and can do it."""

from collections.abc import Iterator
from typing import NamedTuple

from wjio_tools.boards.chips import CHIPS, Chip
from wjio_tools.boards.schema import Board, Network
from wjio_tools.errors import UserError

_RMII_PINS = (19, 21, 22, 25, 26, 27)


class _Use(NamedTuple):
    key: str
    pin: int | None
    needs_driver: bool = True  # an output stage, or a pull resistor
    must_rest_at_boot: bool = False
    is_input: bool = False  # its level at boot is not ours to choose
    rests_high: bool = False  # but it has a pull-up, and no other chip drives it
    unit: int | None = None  # the UART or I2C bus that must reach the pin


def check_pins(board: Board) -> None:
    chip = CHIPS[board.chip]
    if board.rs485 and board.rs485.uart not in chip.uarts:
        choices = " or ".join(map(str, chip.uarts))
        raise UserError(f"{board.name}: rs485.uart must be {choices} on an {chip.name}")
    if board.i2c.bus not in chip.i2c_buses:
        raise UserError(f"{board.name}: i2c.bus must be {chip.i2c_buses[0]} on an {chip.name}")
    users = chip.taken | dict.fromkeys(board.reserved_pins, "the board (reserved_pins)")
    if board.network:
        _check_network(board, board.network)
        users |= dict.fromkeys(_RMII_PINS if board.network.kind == "lan" else (), "Ethernet")
    for use in _uses(board):
        if use.pin is None:
            continue
        problem = _problem(chip, use, use.pin)
        if use.pin in users:
            problem = f"is already used by {users[use.pin]}; choose another"
        if problem:
            raise UserError(f"{board.name}: {use.key}: pin {use.pin} {problem}")
        users[use.pin] = use.key


def _check_network(board: Board, network: Network) -> None:
    kinds = ("wifi", CHIPS[board.chip].wired_network)
    if network.kind not in kinds:
        choices = " or ".join(f'"{kind}"' for kind in kinds if kind)
        raise UserError(f"{board.name}: network.kind must be {choices} on an {board.chip}")
    if network.kind != "lan":
        return
    for key in ("mdc", "mdio"):
        if getattr(network, key) is None:
            raise UserError(f'{board.name}: network.{key} is missing; kind "lan" needs that pin')
    if network.clock not in ((0, 16, 17) if network.clock_is_output else (0, None)):
        raise UserError(f"{board.name}: network.clock must be 0, or as an output 0, 16 or 17")


def _problem(chip: Chip, use: _Use, pin: int) -> str | None:
    job = use.key.rpartition(".")[2]
    if pin not in chip.pins:
        return f"is not a free GPIO of an {chip.name}; choose another"
    if use.needs_driver and pin in chip.input_only:
        cure = 'set di.pull = "none", or ' if use.key.startswith("di.") else ""
        return f"is only an input, without pull resistors; {cure}choose one below 34"
    if use.must_rest_at_boot and pin in chip.moving_at_boot:
        return "moves while the chip boots, and would switch what it drives; choose another"
    if use.is_input and (
        pin in chip.read_at_boot or (pin in chip.high_at_boot and not use.rests_high)
    ):
        return "is read while the chip boots, and could keep it from starting; choose another"
    if use.unit is not None and not chip.routes(job, use.unit, pin):
        fit = [str(each) for each in sorted(chip.pins) if chip.routes(job, use.unit, each)]
        unit = f"{'I2C' if use.key.startswith('i2c') else 'UART'}{use.unit}"
        return f"cannot be {job.upper()} of {unit}; use one of {', '.join(fit)}"
    return None


def _uses(board: Board) -> Iterator[_Use]:
    if line := board.rs485:
        yield _Use("rs485.tx", line.tx, unit=line.uart)
        yield _Use("rs485.rx", line.rx, needs_driver=False, is_input=True, unit=line.uart)
        yield _Use("rs485.de", line.de, must_rest_at_boot=True)
    yield _Use("i2c.sda", board.i2c.sda, is_input=True, unit=board.i2c.bus)
    yield _Use("i2c.scl", board.i2c.scl, is_input=True, rests_high=True, unit=board.i2c.bus)
    yield _Use("init_pin", board.init_pin, is_input=True)
    for index, pin in enumerate(board.di.pins):
        yield _Use(f"di.pins[{index}]", pin, needs_driver=board.di.pull is not None, is_input=True)
    for index, pin in enumerate(board.do.pins):
        yield _Use(f"do.pins[{index}]", pin, must_rest_at_boot=True)
    if network := board.network:
        for key in ("mdc", "mdio", "power", "clock"):
            yield _Use(f"network.{key}", getattr(network, key))
