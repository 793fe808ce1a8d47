"""A row of the emulated Pico's table."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

HEADING = "| Measure (emulated) | Target | wjio | Met | micropython-modbus |\n|---|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    measure: str
    ours: str
    target: str = ""
    is_met: bool = True
    peer: str = ""

    def __str__(self) -> str:
        verdict = self.target and ("yes" if self.is_met else "NO")
        return f"| {self.measure} | {self.target} | {self.ours} | {verdict} | {self.peer} |"


Measure = Callable[[Path], list[Row]]
"""Takes the runtime's UF2 file. It runs in a process of its own."""
