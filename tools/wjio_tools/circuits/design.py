"""Chooses the whole circuit for one part on one board."""

from dataclasses import dataclass

from wjio_tools.boards import Board, firmware_config
from wjio_tools.circuits import board_side
from wjio_tools.circuits.board_side import Header
from wjio_tools.circuits.inputs import Input, add_inputs
from wjio_tools.circuits.outputs import Output, add_outputs
from wjio_tools.circuits.schematic import Schematic
from wjio_tools.circuits.terminals import Terminal, original_terminals, wire_terminals
from wjio_tools.part import Part, is_serial


@dataclass(frozen=True)
class Design:
    part: Part
    board: Board
    line: str  # 485, 232 or RJ45, as the part number ends
    schematic: Schematic
    header: Header
    terminals: list[Terminal]
    inputs: list[Input]
    outputs: list[Output]

    @property
    def part_number(self) -> str:
        return f"{self.part.model.part}-{self.line}"

    def terminal_name(self, net: str) -> str:
        """Return what the first terminal on `net` is called, such as `IN0 (15)`."""
        terminal = next(each for each in self.terminals if each.net == net)
        return f"{terminal.name} ({terminal.number})"


def design(
    part: Part, board: Board, *, is_rs232: bool = False, is_isolated: bool = False
) -> Design:
    firmware_config(part, board, {})  # refuses a board that the part does not fit
    model, schematic = part.model, Schematic(is_isolated)
    terminals = original_terminals(part)
    inputs = add_inputs(schematic, model, board)
    outputs = add_outputs(schematic, model, board)

    gpios = board_side.add_line(schematic, board, is_rs232) if is_serial(model) else {}
    gpios |= board_side.add_init(schematic, board, any(each.job == "INIT" for each in terminals))
    if schematic.buses:
        gpios |= {"SDA": board.i2c.sda, "SCL": board.i2c.scl}
    gpios |= board_side.add_digital(schematic, model, board)
    header = board_side.add_board(schematic, board, gpios)
    schematic.give_references()

    nets = {net for component in schematic.components() for net in component.nets.values()}
    returns = {f"{each.pin_net}-": each.return_net for each in inputs}
    line = ("232" if is_rs232 else "485") if is_serial(model) else "RJ45"
    terminals = wire_terminals(terminals, nets, returns)
    return Design(part, board, line, schematic, header, terminals, inputs, outputs)
