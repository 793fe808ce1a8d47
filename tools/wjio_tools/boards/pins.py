"""Checks that each pin of a board has one job, and can do it."""

from collections.abc import Iterator
from typing import NamedTuple

from wjio_tools.boards.chips import CHIPS, Chip
from wjio_tools.boards.schema import Board
from wjio_tools.errors import UserError


class _Use(NamedTuple):
    key: str
    pin: int | None
    needs_driver: bool = True  # an output stage, or a pull resistor
    must_rest_at_boot: bool = False
    unit: int | None = None  # the UART or I2C bus that must reach the pin


def check_pins(board: Board) -> None:
    chip = CHIPS[board.chip]
    if board.rs485 and board.rs485.uart not in chip.uarts:
        choices = " or ".join(map(str, chip.uarts))
        raise UserError(f"{board.name}: rs485.uart must be {choices} on an {chip.name}")
    users = chip.taken | dict.fromkeys(board.reserved_pins, "the board (reserved_pins)")
    for use in _uses(board):
        if use.pin is None:
            continue
        problem = _problem(chip, use, use.pin)
        if use.pin in users:
            problem = f"is already used by {users[use.pin]}; choose another"
        if problem:
            raise UserError(f"{board.name}: {use.key}: pin {use.pin} {problem}")
        users[use.pin] = use.key


def _problem(chip: Chip, use: _Use, pin: int) -> str | None:
    job = use.key.rpartition(".")[2]
    if pin not in chip.pins:
        return f"is not a free GPIO of an {chip.name}; choose another"
    if use.needs_driver and pin in chip.input_only:
        return "is an input without pull resistors; choose one below 34"
    if use.must_rest_at_boot and pin in chip.moving_at_boot:
        return "moves while the chip boots, and would switch what it drives; choose another"
    if use.unit is not None and not chip.routes(job, use.unit, pin):
        fit = [str(each) for each in sorted(chip.pins) if chip.routes(job, use.unit, each)]
        return f"cannot be {job.upper()} of unit {use.unit}; use one of {', '.join(fit)}"
    return None


def _uses(board: Board) -> Iterator[_Use]:
    if line := board.rs485:
        yield _Use("rs485.tx", line.tx, unit=line.uart)
        yield _Use("rs485.rx", line.rx, needs_driver=False, unit=line.uart)
        yield _Use("rs485.de", line.de, must_rest_at_boot=True)
    yield _Use("i2c.sda", board.i2c.sda, unit=board.i2c.bus)
    yield _Use("i2c.scl", board.i2c.scl, unit=board.i2c.bus)
    yield _Use("init_pin", board.init_pin)
    for index, pin in enumerate(board.di.pins):
        yield _Use(f"di.pins[{index}]", pin, needs_driver=board.di.pull is not None)
    for index, pin in enumerate(board.do.pins):
        yield _Use(f"do.pins[{index}]", pin, must_rest_at_boot=True)
    if network := board.network:
        for key in ("mdc", "mdio", "power", "clock"):
            yield _Use(f"network.{key}", getattr(network, key))
