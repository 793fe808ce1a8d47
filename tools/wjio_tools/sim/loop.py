"""Keeps a simulation going: with the console, or in a thread that takes calls from others."""

import socket
from abc import ABC, abstractmethod
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

from wjio_tools.errors import UserError
from wjio_tools.sim.console import Console, note
from wjio_tools.sim.engine import Engine
from wjio_tools.sim.orders import Orders

_Result = TypeVar("_Result")
_STOP_TIMEOUT_S = 30


class Loop(ABC):
    """Only one thread at a time may use it, its engine and its line."""

    def __init__(self, engine: Engine, orders: Orders) -> None:
        self.engine = engine
        self.orders = orders

    @abstractmethod
    def now_us(self) -> int:
        """Return the time that the engine's calls take."""

    @abstractmethod
    def wait(self, more_sources: list[int]) -> list[int]:
        """Wait until there is work, or input on one of these. Return what can be read."""

    @abstractmethod
    def serve(self, ready: list[int]) -> None: ...

    def run(self) -> None:
        """Serve, and obey the console."""
        console = Console()
        while True:
            ready = self.wait(console.sources)
            # The console comes first: a script sets an input, then asks for it.
            if set(console.sources) & set(ready):
                self.orders.obey(console.read_lines(), self.engine, self.now_us)
            self.serve(ready)


class LoopThread:
    """Runs a loop in the background. What ends it early is raised by the next call."""

    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._calls: SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = SimpleQueue()
        self._bell, self._ear = socket.socketpair()  # Windows can wait only for sockets.
        self._ended: Future[None] = Future()
        self._thread = Thread(target=self._run, name="wjio sim", daemon=True)
        self._thread.start()

    def call(self, function: Callable[[], _Result]) -> _Result:
        """Return what `function` returns in the loop's thread."""
        result: Future[_Result] = Future()
        if not self._ended.done():
            self._calls.put((function, result))
            self._bell.send(b"!")
        either: list[Future[Any]] = [result, self._ended]
        wait(either, return_when=FIRST_COMPLETED)
        if not result.done():
            raise self._ended.exception() or UserError("this simulator has ended; start another")
        return result.result()

    def stop(self) -> BaseException | None:
        """Return what had ended it early, if anything."""
        if not self._ended.done():
            self._calls.put(None)
            self._bell.send(b"!")
        self._thread.join(_STOP_TIMEOUT_S)
        self._bell.close()
        self._ear.close()
        if not self._ended.done():
            return UserError("the firmware's process is stuck; look for a hang in your program")
        return self._ended.exception()

    def _run(self) -> None:
        try:
            while self._make_turn():
                pass
        except Exception as error:  # noqa: BLE001 - for the caller's thread
            note(f"the simulator has stopped: {error}")
            self._ended.set_exception(error)
        else:
            self._ended.set_result(None)

    def _make_turn(self) -> bool:
        ready = self._loop.wait([self._ear.fileno()])
        self._loop.serve(ready)  # first: what was sent before a call has its effect before it
        if self._ear.fileno() in ready:
            self._ear.recv(1)
            if not (call := self._calls.get()):
                return False
            function, result = call
            try:
                result.set_result(function())
            except UserError as error:
                result.set_exception(error)
        return True
