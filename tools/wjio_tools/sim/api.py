"""The simulator from Python: `simulate`, and the `Simulation` that it returns."""

import atexit
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from enum import StrEnum
from os import PathLike, fspath
from pathlib import Path
from typing import Self, TypeVar

from wjio_tools.errors import UserError, suggest
from wjio_tools.sim.engine import Runtime
from wjio_tools.sim.loop import Loop, LoopThread
from wjio_tools.sim.net_loop import NetLoop
from wjio_tools.sim.orders import Order
from wjio_tools.sim.readings import Outputs
from wjio_tools.sim.replay_time import DateOrder
from wjio_tools.sim.serial_loop import SerialLoop
from wjio_tools.sim.start import Plan, start

__all__ = ["Outputs", "Simulation", "simulate"]

AnyPath = str | PathLike[str]
Value = float | str | PathLike[str]
Assignments = Mapping[str, Value] | Sequence[str]
"""{"ai0": 12, "2:di0": True}, or as on the command line: ["ai0=12", "2:di0=1"]."""

_Choice = TypeVar("_Choice", bound=StrEnum)


def simulate(
    *modules: str,
    inputs: Assignments | None = None,
    settings: Assignments | None = None,
    faults: Assignments | None = None,
    init: bool = False,
    program: AnyPath | Mapping[int, AnyPath] | Sequence[str] | None = None,
    model_file: AnyPath | None = None,
    board: AnyPath | None = None,
    runtime: str = "cpython",
    state: AnyPath | None = None,
    date_order: str | None = None,
    demo: bool = False,
    link: AnyPath | None = None,
    serial: str | None = None,
    bind: str | None = None,
    http_port: int | None = None,
    data_port: int | None = None,
    usual_ports: bool = False,
) -> "Simulation":
    """Start simulated modules, and return once they answer. Use the result in a `with` block.

    >>> with simulate("WJ30-A4@1", "WJ128-A4@2", inputs={"ai0": 12}) as sim:
    ...     sim.set("ai0", "sine:4:20:10", module=2)

    The arguments are the options of `wjio sim`, and a bad one raises `UserError`.

    Args:
        modules: Part numbers, all on one bus. A WJ80 runs alone.
        inputs: Signals to start with, as `Simulation.set` takes them, or "csv" and a file.
        settings: First-boot values, such as {"baud": 115200}. Stored settings win.
        faults: Faults to start with, such as {"adc0": "dead"}.
        init: Start with the INIT switch on.
        program: A program for every module, or programs by module: {2: "thermostat.py"}.
        model_file: A file with a model of your own.
        board: A shipped board's name, or a board file.
        runtime: What runs the firmware: "cpython" or "micropython".
        state: A folder that keeps the modules' flash for the next simulation.
        date_order: "dmy", "mdy" or "ymd", for replayed files whose dates are ambiguous.
        demo: Move the inputs that are not given.
        link: A symlink to make to the pseudo-terminal.
        serial: An adapter, or "socket://127.0.0.1:0", to serve instead of a pseudo-terminal.
        bind: The address on which a WJ80 listens, if not loopback.
        http_port: The port of a WJ80's page.
        data_port: A WJ80's data port.
        usual_ports: Where no port is named, take the one that `wjio sim` takes, not a free one.
    """
    for name, port in (("http_port", http_port), ("data_port", data_port)):
        if port is not None and not (isinstance(port, int) and 0 <= port <= 0xFFFF):
            raise UserError(f"{name} cannot be {port!r}; give 1 to 65535, or 0 for a free one")
    for module in modules:
        if not isinstance(module, str):
            raise UserError(f'{module!r} is no part number; write simulate("WJ30-A4", "WJ20-A4@2")')
    plan = Plan(
        parts=modules,
        inputs_and_faults=["init=1"] * init + _texts(inputs) + _texts(faults),
        settings=_texts(settings),
        programs=_program_texts(program),
        model_file=_path(model_file),
        board=None if board is None else fspath(board),
        runtime=_choose("runtime", runtime, Runtime),
        state=_path(state),
        date_order=_choose("date_order", date_order, DateOrder) if date_order else None,
        demo=demo,
        link=_path(link),
        serial=serial,
        bind=bind,
        http_port=http_port,
        data_port=data_port,
        usual_ports=usual_ports,
    )
    with ExitStack() as stack:
        return Simulation(*start(plan, stack), stack.pop_all())


class Simulation:
    """Running modules, as `simulate` returns them. Each call has taken effect when it returns.

    `module` is a module's place in the list, counted from 1. It is not its bus address.
    What programs print, and warnings, go to standard error.
    """

    def __init__(self, loop: Loop, greeting: str, resources: ExitStack) -> None:
        self._loop = loop
        self._greeting = greeting
        self._resources = resources
        self._thread = LoopThread(loop)
        self._is_closed = False
        atexit.register(self.close)

    @property
    def port(self) -> str:
        """The serial port that a master opens: a path, or a `socket://` URL."""
        if not isinstance(self._loop, SerialLoop):
            raise UserError("this module has no serial port; use host, or url for its page")
        return self._loop.line.name

    @property
    def host(self) -> str:
        """A WJ80's data port, as `connect` takes it: "127.0.0.1:5023"."""
        return f"{self._network().ports.host()}:{self.data_port}"

    @property
    def data_port(self) -> int:
        """The number of a WJ80's data port."""
        loop = self._network()
        return loop.ports.data or self._thread.call(lambda: int(loop.status["port"]))

    @property
    def http_port(self) -> int:
        """The number of the port of a WJ80's page."""
        return self._network().ports.http

    @property
    def url(self) -> str:
        """The address of a WJ80's page."""
        return self._network().url

    def set(self, name: str, value: Value, *, module: int | None = None) -> None:
        """Set an input or a fault, on one module or on all that have it.

        An input takes a number in mA or V, or a text such as "50mV" or "sine:4:20:10". A switch
        takes True or False. Faults are set like `set("adc0", "dead")` or `set("noise", "2%")`.
        """
        self._carry_out(self._loop.orders.parse_assignment(_prefix(module) + _text(name, value)))

    def replay(
        self, path: AnyPath, *, module: int | None = None, date_order: str | None = None
    ) -> None:
        """Drive each input that has a column in a CSV file, from now on and over and over."""
        order = _choose("date_order", date_order, DateOrder) if date_order else None
        self._carry_out(self._loop.orders.replay(Path(path), self._indices(module), order))

    def power_cycle(self, module: int | None = None) -> None:
        """Switch one module, or all, off and on again. Inputs and faults stay."""
        self._carry_out([Order("power_cycle", self._indices(module))])

    def outputs(self, module: int = 1) -> Outputs:
        """Return what a meter would see at the terminals: {"do": [1, 0, 0, 0], "ao": [2.0]}."""
        loop, index = self._loop, self._indices(module)[0]
        return self._thread.call(lambda: loop.orders.outputs(loop.engine, loop.now_us(), index))

    def inputs(self, module: int = 1) -> dict[str, float]:
        """Return the signals that are at the terminals now: {"ai0": 12.0, "di0": 1, ...}."""
        loop, index = self._loop, self._indices(module)[0]
        return self._thread.call(lambda: loop.orders.inputs(loop.engine, loop.now_us(), index))

    def run_console(self) -> None:
        """Print the `ready` line, and obey standard input until `quit` or Ctrl-C. Then close.

        This is `wjio sim`. Call it from the main thread.
        """
        self._is_closed = True
        with self, suppress(KeyboardInterrupt):
            if error := self._thread.stop():
                raise error
            print(self._greeting, flush=True)
            self._loop.run()

    def close(self) -> None:
        """End the simulation and free its ports. If it had failed meanwhile, raise the cause."""
        atexit.unregister(self.close)
        was_closed, self._is_closed = self._is_closed, True
        with self._resources:
            if not was_closed and (error := self._thread.stop()):
                raise error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _carry_out(self, orders: Iterable[Order]) -> None:
        loop = self._loop

        def carry_out() -> None:
            loop.orders.carry_out_now(orders, loop.engine, loop.now_us)
            loop.serve([])  # to learn when the modules are due, and what a restart changed

        self._thread.call(carry_out)

    def _indices(self, module: int | None) -> list[int]:
        return self._loop.orders.choose(_prefix(module))

    def _network(self) -> NetLoop:
        if not isinstance(self._loop, NetLoop):
            raise UserError("these modules have no network; use port")
        return self._loop


def _prefix(module: int | None) -> str:
    if module is not None and not (isinstance(module, int) and 0 <= module < 10**9):
        raise UserError(f"there is no module {module!r}; give its place in the list, from 1")
    return "" if module is None else f"{module:d}:"


def _text(name: str, value: Value) -> str:
    if value is None:
        raise UserError(f"{name} cannot be None; give a number or a text")
    return f"{name}={fspath(value) if isinstance(value, PathLike) else value}"


def _texts(assignments: Assignments | None) -> list[str]:
    if isinstance(assignments, Mapping):
        return [_text(name, value) for name, value in assignments.items()]
    return [assignments] if isinstance(assignments, str) else list(map(str, assignments or ()))


def _program_texts(program: AnyPath | Mapping[int, AnyPath] | Sequence[str] | None) -> list[str]:
    if isinstance(program, Mapping):
        return [_prefix(module) + fspath(path) for module, path in program.items()]
    paths = [program] if isinstance(program, str | PathLike) else program or ()
    return [fspath(path) for path in paths]


def _path(path: AnyPath | None) -> Path | None:
    return None if path is None else Path(path)


def _choose(name: str, text: str, choices: type[_Choice]) -> _Choice:
    try:
        return choices(str(text).lower())
    except ValueError:
        raise UserError(f"{name} cannot be {text!r}; {suggest(str(text), choices)}") from None
