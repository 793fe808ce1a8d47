"""WJ80's firmware on the virtual board, with its runtime's TCP modelled, in virtual time."""

import gc
import heapq
import math
import pkgutil
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import count
from types import ModuleType, SimpleNamespace
from typing import Any
from unittest.mock import Mock, patch

import wjio.net
from wjio.supervisor import Supervisor
from wjio_checks.lan.computer import Computer
from wjio_checks.lan.esp32_heaps import Esp32Heaps
from wjio_checks.lan.event_loop import EventLoop
from wjio_checks.lan.lwip import ESP32, RP2, Lwip
from wjio_checks.lan.packets import Datagram, Packet
from wjio_checks.lan.rp2_memory import Rp2Memory
from wjio_checks.lan.sockets import Select, Sockets
from wjio_checks.lan.wj80 import Wj80
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.flash import MemoryFlash
from wjio_tools.virtual.network import Network

_WIRE_MS = 0.05
_TASK_SWITCH_MS = 0.4  # an RP2040's


class RestartError(Exception):
    """The firmware ended, or left its watchdog unfed."""


class VirtualWj80(Wj80):
    """A restart raises RestartError, and a crash the firmware's own exception."""

    def __init__(self, board: Board) -> None:
        self.board = board
        self._events: list[tuple[float, int, Callable[[], None]]] = []
        self._order = count()
        self.computer = Computer(self._send_to_board, self._later)
        self.lwip = Lwip(ESP32 if board.runtime.is_esp32 else RP2, self._send_to_peer, self._later)
        self.sockets = Sockets(self.lwip, lambda ms: self._pass_time_to(self.now_ms() + ms))
        is_esp32 = board.runtime.is_esp32
        self.heaps = Esp32Heaps(ESP32.heap_bytes, self.lwip.heap_bytes) if is_esp32 else None
        self.loop = EventLoop(self.now_ms)
        self._network = Network(board.config["network"]["can_set_mac"], board.machine)

    @contextmanager
    def running(self) -> Iterator["VirtualWj80"]:
        """Meanwhile the firmware's modules have this board's stand-ins, so only one can run."""
        board: Any = self.board
        with ExitStack() as stack:
            for module in _network_modules():
                for name, stand_in in self._stand_ins().items():
                    if name in vars(module):
                        stack.enter_context(patch.object(module, name, stand_in))
            stack.enter_context(_importable_as("esp32", self.heaps))
            supervisor = Supervisor(board.config, board.machine, board.clock, MemoryFlash())
            service: Any = supervisor.start()
            self._main = self.loop.create_task(service.serve())
            try:
                self.wait_for(lambda: self._network.interface and self._has_link())
                yield self
            finally:
                for task in self.loop.tasks:
                    task.discard()

    def now_ms(self) -> float:
        return self.board.clock.now_us() / 1000

    def run_until(self, condition: Callable[[], object], timeout_ms: float) -> bool:
        end_ms = self.now_ms() + timeout_ms
        while not condition():
            if self.now_ms() >= end_ms:
                return False
            due_ms = self.loop.next_due_ms()
            if due_ms > self.now_ms():
                self._pass_time_to(min(due_ms, end_ms, self._events[0][0]))
            else:
                self._pass_time_to(self.now_ms() + _TASK_SWITCH_MS)
                self.loop.run_next()
                if self._main.done():
                    raise RestartError("the firmware asked for it")
        return True

    def restart_count(self) -> int:
        return 0

    def set_cable(self, is_plugged: bool) -> None:
        self._network.interface.has_carrier = is_plugged

    def _has_link(self) -> bool:
        return bool(self._network.interface.isconnected())

    def _stand_ins(self) -> dict[str, object]:
        memory = Rp2Memory(self.sockets)
        return {
            "asyncio": self.loop,
            "gc": self.heaps or gc,
            "network": self._network,
            "select": Select,
            "socket": self.sockets,
            "sys": SimpleNamespace(platform=self.board.runtime.port),
            "disable_irq": lambda: 0,
            "enable_irq": lambda _: None,
            **dict.fromkeys(("mem8", "mem16", "mem32"), memory),
        }

    def _pass_time_to(self, end_ms: float) -> None:
        """The timer and lwIP run from interrupts, so they go on whatever the tasks do."""
        machine = self.board.machine
        while True:
            at_ms = min(end_ms, self._events[0][0])
            machine.Timer.run_until(math.ceil(at_ms * 1000) + 1)
            if machine.watchdog.has_expired():
                raise RestartError("the watchdog fired")
            if self._events[0][0] > end_ms:
                return
            heapq.heappop(self._events)[-1]()

    def _send_to_board(self, packet: Packet) -> None:
        if self._has_link():
            self._later(_WIRE_MS, lambda: self._hand_to_board(packet))

    def _hand_to_board(self, packet: Packet) -> None:
        if isinstance(packet, Datagram):
            self.sockets.hear(packet)
        else:
            self.lwip.hear(packet)

    def _send_to_peer(self, packet: Packet) -> None:
        if self._has_link():
            self._later(_WIRE_MS, lambda: self.computer.hear(packet))

    def _later(self, delay_ms: float, call: Callable[[], None]) -> None:
        heapq.heappush(self._events, (self.now_ms() + delay_ms, next(self._order), call))


@contextmanager
def _importable_as(name: str, stand_in: object) -> Iterator[None]:
    """None makes the import fail. Any folder of that name would otherwise pass for the module."""
    modules: dict[str, Any] = sys.modules
    before, modules[name] = modules.get(name), stand_in
    try:
        yield
    finally:
        del modules[name]
        if before:
            modules[name] = before


def _network_modules() -> list[ModuleType]:
    """Import them all. Two import what only a board has, and get a placeholder for it."""
    missing = [name for name in ("machine", "network") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(missing, Mock()))
    try:
        found = pkgutil.walk_packages(wjio.net.__path__, "wjio.net.")
        return [import_module(module.name) for module in found]
    finally:
        for name in missing:
            del sys.modules[name]
