"""A board's faults by name, as the simulator offers them."""

from wjio_tools.virtual.i2c import HELD_FOR_GOOD

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio_tools.virtual.board import Board

# Each state's attributes. "worst" is the datasheets' largest gain error, offset and noise
# (on the 2.048 V range).
CHIP_STATES: "dict[str, dict[str, dict[str, Any]]]" = {
    "adc": {
        "ok": {"present": True, "gain_error": 0, "offset_lsb": 0, "noise_vpp": 0, "is_ads1015": 0},
        "dead": {"present": False},
        "worst": {"gain_error": 0.0015, "offset_lsb": 3, "noise_vpp": 119e-6},
        "ads1015": {"is_ads1015": True},
    },
    "dac": {
        "ok": {"present": True, "gain_error": 0, "offset_lsb": 0},
        "dead": {"present": False},
        "worst": {"gain_error": -0.02, "offset_lsb": 0.0075 * 4096},
    },
}


def _set_chip_state(board: "Board", address: int, state: str) -> None:
    chip = board.circuit.chip(address)
    states = CHIP_STATES["adc" if address in board.circuit.adcs else "dac"]
    if not chip.present:
        chip.power_up()  # it comes back without its registers
    for attributes in (states["ok"], states[state]):
        for name, value in attributes.items():
            setattr(chip, name, value)


def set_fault(board: "Board", name: "str | int", value: "Any") -> None:
    """Set "noise" to a share of bytes, "i2c" to "held" or "ok", or a chip's address to a state."""
    if isinstance(name, int):
        _set_chip_state(board, name, value)
    elif name == "i2c":
        board.machine.i2c.held_for_pulses = HELD_FOR_GOOD if value == "held" else 0
    else:
        board.machine.uart.noise = value
