"""`--demo`: inputs that move, and something to try."""

import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from wjio_tools.sim.lines.line import split_framing
from wjio_tools.sim.modules import Module

_SIGNALS = {
    "ai0": "sine:20",
    "ai1": "ramp:30",
    "ai2": "square:16",
    "ai3": "noise",
    "ai4": "sine:60",
    "ai5": "ramp:120",
    "ai6": "sine:9",
    "ai7": "square:40",
    "di0": "square:2",
    "di1": "square:4",
    "di2": "square:8",
    "di3": "square:16",
}
_PARITY_WORDS = {"N": "none", "E": "even", "O": "odd"}


def demo_inputs(modules: Sequence[Module]) -> list[str]:
    names = {name for module in modules for name in module.input_limits()}
    return [f"{name}={signal}" for name, signal in _SIGNALS.items() if name in names]


def demo_advice(port: str, address: int, framing: str) -> str:
    """`address` and `framing` are the first module's."""
    baud, parity, stop_bits = split_framing(framing)
    script = Path(sys.argv[0]).absolute()
    wjio = [sys.executable, "-m", "wjio_tools"] if script.suffix == ".py" else [str(script)]
    commands = [shlex.join([*wjio, "monitor", "--port", port])]
    if (address, baud) != (1, 9600):
        commands[0] += f" --baud {baud} --address {address}"
    if "://" not in port:
        options = f"-b {baud} -P {_PARITY_WORDS[parity]} -s {stop_bits} -a {address} -c 8"
        commands.append(f"mbpoll -m rtu {options} {shlex.quote(port)}")
    return "\n".join(
        [
            "\nIn another terminal, try:",
            *(f"  {command}" for command in commands),
            "Here, type ai0=12, outputs or help. Ctrl-C stops.",
        ]
    )
