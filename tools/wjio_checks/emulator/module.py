"""A Pico that holds the output of `wjio build`, wired to the virtual board's chips."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from wjio_checks.emulator.pico import Pico
from wjio_tools.boards import circuit, load_board
from wjio_tools.deploy.tree import make_tree, write_tree
from wjio_tools.part import parse_part
from wjio_tools.virtual.circuit import Circuit

_LONGEST_BOOT_US = 3_000_000


def pico_with(runtime: Path, tree: Mapping[str, bytes], baud: int = 9600) -> Pico:
    with TemporaryDirectory() as folder:
        write_tree(tree, Path(folder))
        return Pico(runtime, Path(folder), baud)


class EmulatedModule:
    """Power comes on as it is made. The master's rate is `baud`, whatever `settings` say."""

    def __init__(
        self,
        runtime: Path,
        part_number: str,
        settings: Iterable[str] = (),
        baud: int = 9600,
        more_files: Mapping[str, bytes] | None = None,
    ) -> None:
        part, board = parse_part(part_number), load_board("pico")
        tree = {**make_tree(part, board, settings), **(more_files or {})}
        self.pico = pico = pico_with(runtime, tree, baud)
        self.circuit = Circuit(circuit(part, board), pico.i2c, pico.clock)

    def await_start(self) -> None:
        """Run until the firmware is in its loop: arming the watchdog is the last step before."""
        self.pico.run_until(self.pico.mcu.is_watchdog_armed, _LONGEST_BOOT_US)

    def power_cycle(self) -> None:
        self.pico.power_cycle()
        self.circuit.power_up()

    def ask(self, request: bytes) -> bytes:
        return self.pico.rs485.exchange(request).reply
