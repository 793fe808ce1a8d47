"""A W5500-EVB-Pico with WJ80's chips, and a computer at the other end of its cable."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from wjio_checks.lan.computer import Computer
from wjio_checks.lan.packets import COMPUTER_IP, Packet
from wjio_checks.lan.wj80 import Wj80
from wjio_tools.boards import circuit, load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import parse_part
from wjio_tools.virtual.circuit import Circuit

from .ethernet import Ethernet
from .module import pico_with
from .pico import Pico, find_runtime
from .w5500 import W5500

BOARD, PART = "w5500_evb_pico", "WJ80-A4"
FIXED_IP = "192.0.2.7"
ADDRESSES = (f"ip={FIXED_IP}", f"gateway={COMPUTER_IP}", f"remote_host={COMPUTER_IP}")
"""The settings that put a module on the emulated network."""

_WIRE_MS = 0.05
_LOOKS, _LOOK_MS = 400, 50


def find_w5500_runtime() -> Path:
    return find_runtime("WJIO_W5500_RUNTIME", "W5500_EVB_PICO")


def built_pico(
    runtime: Path, settings: Iterable[str], more_files: Mapping[str, bytes] | None = None
) -> Pico:
    """Return a board that holds what `wjio build` makes."""
    tree = make_tree(parse_part(PART), load_board(BOARD), [*ADDRESSES, *settings])
    return pico_with(runtime, {**tree, **(more_files or {})})


class EmulatedWj80(Wj80):
    def __init__(self, pico: Pico) -> None:
        self.pico = pico
        self.circuit = Circuit(circuit(parse_part(PART), load_board(BOARD)), pico.i2c, pico.clock)
        self.ethernet = Ethernet(self._send_to_board, self._hear)
        self.computer = Computer(self.ethernet.send, self._later)
        self._w5500 = W5500(pico.mcu, self._send_to_computer)

    def await_address(self, ip: str = FIXED_IP) -> None:
        """Run until the module is in its loop, and answers at that address."""
        self.wait_for(self.pico.mcu.is_watchdog_armed)
        for _ in range(_LOOKS):
            self.ethernet.look_for(ip)
            if self.run_until(lambda: self.ethernet.board_mac, _LOOK_MS):
                return
        raise TimeoutError(f"nothing is at {ip}; the board printed {self.pico.console.text!r}")

    def now_ms(self) -> float:
        return self.pico.clock.exact_us() / 1000

    def run_until(self, condition: Callable[[], object], timeout_ms: float) -> bool:
        return self.pico.mcu.run_until(condition, timeout_ms * 1000, check_us=10_000)

    def restart_count(self) -> int:
        return len(self.pico.reset_times_us)

    def set_cable(self, is_plugged: bool) -> None:
        self._w5500.has_link = is_plugged

    def _send_to_board(self, frame: bytes) -> None:
        self._later(_WIRE_MS, lambda: self._w5500.receive(frame))

    def _send_to_computer(self, frame: bytes) -> None:
        self._later(_WIRE_MS, lambda: self.ethernet.receive(frame))

    def _hear(self, packet: Packet) -> None:
        self.computer.hear(packet)
        self.pico.mcu.pause()

    def _later(self, delay_ms: float, call: Callable[[], None]) -> None:
        self.pico.mcu.rp2040.clock.create_alarm(call).schedule(delay_ms * 1e6)
