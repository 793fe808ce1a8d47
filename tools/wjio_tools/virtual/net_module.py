"""A network model on a virtual board, in real time: the engine of `wjio sim WJ80`."""

from binascii import unhexlify

from wjio.supervisor import Supervisor
from wjio.tables.network import WORK_MODES
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.faults import set_fault
from wjio_tools.virtual.flash import HostFlash, MemoryFlash
from wjio_tools.virtual.machine import Machine, Reset
from wjio_tools.virtual.real_time import asyncio, keep_time, plug_in, until_input
from wjio_tools.virtual.remote import answer_call
from wjio_tools.virtual.rescan import resample, rescan
from wjio_tools.virtual.signals import SignalStore, levels_at
from wjio_tools.virtual.user_code import Hang, UserCode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_HAND_MS = 400  # no hand moves the INIT switch faster


class NetModule(SignalStore):
    """It takes the calls of `wjio_tools.virtual.bus.Bus`, but keeps its own time."""

    def __init__(self) -> None:
        super().__init__()
        self.busy_ms = 0  # until it takes the next call
        self._supervisor: Any = None
        self._tasks: list[Any] = []
        self._status: dict[str, Any] = {}
        self._signals: dict[str, Callable[[int], float]] = {}

    def fit(self, description: "dict[str, Any]", ports: "dict[str, Any]") -> None:
        self._board = Board(description["config"], description["circuit"], Clock())
        self._board.machine.serial_number = unhexlify(description["unique_id"])
        self._user_code = UserCode(self._board)
        self._files = HostFlash(description["folder"]) if description["folder"] else MemoryFlash()
        self._sockets = plug_in(self._board, ports)

    def status(self) -> "dict[str, Any]":
        """Return where the data port is since the latest start, or which port could not open."""
        return self._status

    def power_cycle(self, now_us: int, chosen: "list[int]") -> None:
        self.stop()
        self._board.cycle_power()
        self._start()

    def outputs(self, now_us: int, chosen: "list[int]") -> "list[dict[str, list[Any]]]":
        return [self._board.outputs()]

    def inputs(self, now_us: int, chosen: "list[int]") -> "list[dict[str, float]]":
        return [levels_at(self._signals, self._board.clock.now_us())]

    def set_input(self, now_us: int, chosen: "list[int]", name: str, signal: "list[Any]") -> None:
        waveform, start_us = self.waveform(signal), self._board.clock.now_us()
        self._signals[name] = lambda at_us: waveform(max(0, at_us - start_us) / 1e6)
        self._board.set_input(name, self._signals[name])
        if name == "init":
            self.busy_ms = _HAND_MS
        elif name.startswith("ai"):
            self._remeasure()
        elif self._tasks:
            resample(self._supervisor.app.module)

    def set_fault(self, now_us: int, chosen: "list[int]", name: "str | int", value: "Any") -> None:
        set_fault(self._board, name, value)
        self._remeasure()

    def stop(self) -> None:
        while self._tasks:
            self._tasks.pop().cancel()
        if self._supervisor and self._supervisor.service:
            self._supervisor.service.close()

    def _remeasure(self) -> None:
        if self._tasks:
            rescan(self._supervisor.app.module)

    def _start(self) -> None:
        board: Any = self._board
        self._user_code.forget()
        load = self._user_code.load
        self._supervisor = Supervisor(board.config, board.machine, board.clock, self._files, load)
        try:
            service = self._supervisor.start()
            if problem := service.port_error():  # A board would try again, but a user can be told.
                service.close()
                raise problem
        except OSError as error:
            self._status = {"errno": error.errno, "port": self._sockets.latest_port}
            return
        except (Hang, Reset):  # in a program's setup, which the next start leaves out
            self._reset()
            return
        settings = self._supervisor.app.module.settings
        self._status = {
            "mode": WORK_MODES[settings["work_mode"]],
            "port": self._sockets.data_port,
            "remote": [settings["remote_host"], settings["remote_port"]],
            "may_reach": self._sockets.may_reach(settings["remote_host"]),
        }
        self._tasks = [asyncio.create_task(each) for each in (self._tick(), self._run(service))]

    def _reset(self) -> None:
        """Start again, as after the watchdog has run out."""
        self.stop()
        self._board.machine.halt(Machine.WDT_RESET)
        self._start()

    async def _tick(self) -> None:
        await keep_time(self._board, self._user_code)
        self._tasks.pop(0)  # A task cannot cancel itself.
        self._reset()

    async def _run(self, service: "Any") -> None:
        """Do as `Supervisor.run` does around the loop."""
        try:
            try:
                await service.serve()
            except Exception as error:  # noqa: BLE001 - the supervisor's business
                self._supervisor.recover(error)
            self._supervisor.restart()
        except (Hang, Reset):
            self._tasks.pop()
            self._reset()


async def _answer_calls(module: NetModule) -> None:
    while True:
        await until_input()
        if not answer_call(module):
            return module.stop()
        await asyncio.sleep_ms(module.busy_ms)
        module.busy_ms = 0


def main() -> None:
    asyncio.run(_answer_calls(NetModule()))
