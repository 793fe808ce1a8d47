"""Puts a simulation together from the options of `wjio sim`."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from wjio_tools.boards import load_board
from wjio_tools.errors import UserError
from wjio_tools.part import Part, is_serial, parse_part
from wjio_tools.sim.demo import demo_advice, demo_inputs
from wjio_tools.sim.engine import Runtime, start_engine
from wjio_tools.sim.lines import open_line
from wjio_tools.sim.loop import Loop
from wjio_tools.sim.modules import Module, general_first, plan_modules
from wjio_tools.sim.net_loop import NetLoop, start_net_engine
from wjio_tools.sim.orders import Order, Orders
from wjio_tools.sim.ports import host_ports
from wjio_tools.sim.replay_time import DateOrder
from wjio_tools.sim.serial_loop import SerialLoop
from wjio_tools.sim.state import flash_folders

_MOST_LISTED_MODULES = 4
_SERIAL_BOARD = "pico"
_NETWORK_BOARD = "wt32_eth01"  # it holds all six data clients


@dataclass(frozen=True)
class Plan:
    """The options, as `simulate` describes them. Lists hold texts such as `2:NAME=VALUE`."""

    parts: Sequence[str]
    inputs_and_faults: list[str]
    settings: Sequence[str]
    programs: Sequence[str]
    model_file: Path | None
    board: str | None
    runtime: Runtime
    state: Path | None
    date_order: DateOrder | None
    demo: bool
    link: Path | None
    serial: str | None
    bind: str | None
    http_port: int | None
    data_port: int | None
    usual_ports: bool


def start(plan: Plan, stack: ExitStack) -> tuple[Loop, str]:
    """Return the loop of modules that are powered, and what `wjio sim` greets its user with."""
    parts = [parse_part(text, plan.model_file) for text in plan.parts]
    on_a_line = _check_wire(
        parts,
        {"--link": plan.link, "--serial": plan.serial},
        {"--http-port": plan.http_port, "--data-port": plan.data_port, "--bind": plan.bind},
    )
    board = load_board(plan.board or (_SERIAL_BOARD if on_a_line else _NETWORK_BOARD))
    modules = plan_modules(parts, board, plan.settings, plan.programs)
    orders = Orders(modules, plan.date_order)
    texts = general_first(demo_inputs(modules) * plan.demo + plan.inputs_and_faults)
    set_up = [order for text in texts for order in orders.parse_assignment(text)]
    set_up.append(Order("power_cycle", list(range(len(parts)))))
    folders = stack.enter_context(flash_folders(plan.state, parts))
    if on_a_line:
        return _start_bus(plan, stack, modules, folders, orders, set_up)
    unnamed = None if plan.usual_ports else 0
    wanted = (unnamed if port is None else port for port in (plan.http_port, plan.data_port))
    ports = stack.enter_context(host_ports(plan.bind, *wanted))
    engine = stack.enter_context(start_net_engine(plan.runtime, modules[0], folders[0], ports))
    orders.carry_out(set_up, engine, 0)
    loop = NetLoop(engine, orders, ports)
    return loop, loop.greeting(parts[0], plan.demo)


def _start_bus(
    plan: Plan,
    stack: ExitStack,
    modules: Sequence[Module],
    folders: Sequence[str | None],
    orders: Orders,
    set_up: Sequence[Order],
) -> tuple[Loop, str]:
    engine = stack.enter_context(start_engine(plan.runtime, "wjio_tools.virtual.bus", len(modules)))
    engine.call("fit", [each.describe(at) for each, at in zip(modules, folders, strict=True)])
    orders.carry_out(set_up, engine, 0)
    addresses, framings = engine.call("addresses"), engine.call("framings")
    line = open_line(plan.link, plan.serial, framings[0], usual_port=plan.usual_ports)
    stack.enter_context(closing(line))
    greeting = f"ready on {line.name} ({_summary(modules, addresses, framings)})"
    if plan.demo:
        greeting += "\n" + demo_advice(line.name, addresses[0], framings[0])
    return SerialLoop(engine, line, orders), greeting


def _check_wire(
    parts: Sequence[Part], for_a_line: Mapping[str, object], for_a_network: Mapping[str, object]
) -> bool:
    """Return whether the parts are on a serial line. The mappings hold each wire's options."""
    if not parts:
        raise UserError("there is nothing to simulate; name a module, such as WJ30-A4")
    networked = [part.model.name for part in parts if not is_serial(part.model)]
    if networked and len(parts) > 1:
        raise UserError(f"{networked[0]} shares no bus; give it a wjio sim of its own")
    for option, value in (for_a_line if networked else for_a_network).items():
        if value is not None:
            lacking = "serial line" if networked else "network"
            raise UserError(f"{parts[0].model.name} has no {lacking}; leave {option} out")
    return not networked


def _summary(modules: Sequence[Module], addresses: Sequence[int], framings: Sequence[str]) -> str:
    names = [str(Part(each.part.model, at)) for each, at in zip(modules, addresses, strict=True)]
    listed = ", ".join(names) if len(names) <= _MOST_LISTED_MODULES else f"{len(names)} modules"
    return f"{listed} at {' and '.join(dict.fromkeys(framings))}"
