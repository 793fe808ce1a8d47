"""`wjio sim`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.boards import load_board
from wjio_tools.errors import UserError
from wjio_tools.options import SettingOptions
from wjio_tools.part import Part, is_serial, parse_part
from wjio_tools.sim.console import note, until_stopped
from wjio_tools.sim.demo import demo_advice, demo_inputs
from wjio_tools.sim.engine import Runtime, start_engine
from wjio_tools.sim.lines import open_line
from wjio_tools.sim.modules import general_first, plan_modules
from wjio_tools.sim.net_loop import run_net_loop, start_net_engine
from wjio_tools.sim.orders import Order, Orders
from wjio_tools.sim.ports import host_ports
from wjio_tools.sim.serial_loop import SerialLoop
from wjio_tools.sim.state import flash_folders

_MOST_LISTED_MODULES = 4
_SERIAL_BOARD = "pico"
_NETWORK_BOARD = "wt32_eth01"  # it holds all six data clients


def sim(
    module: Annotated[
        list[str],
        typer.Argument(
            metavar="MODULE...", help="Part numbers: WJ30-A4, or WJ30-A4@5 at address 5."
        ),
    ],
    link: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Make this a symlink to the port.")
    ] = None,
    serial: Annotated[
        str | None,
        typer.Option(metavar="PORT_OR_URL", help="Serve an adapter, or socket://127.0.0.1:5020."),
    ] = None,
    state: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the modules' flash here.")
    ] = None,
    init: Annotated[bool, typer.Option("--init", help="Start with the INIT switch on.")] = False,
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            "--input", metavar="NAME=VALUE", help="ai0=12, ai1=sine:4:20:10, di0=1 or csv=FILE."
        ),
    ] = None,
    setting: SettingOptions = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="noise=1%, echo=on, adc0=dead or i2c=held."),
    ] = None,
    runtime: Annotated[
        Runtime, typer.Option(case_sensitive=False, help="What runs the firmware.")
    ] = Runtime.CPYTHON,
    board: Annotated[
        str | None,
        typer.Option(
            "--board", metavar="BOARD", help="A shipped board or a file, if not the default."
        ),
    ] = None,
    http_port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="WJ80's page. 0 is any.")
    ] = None,
    data_port: Annotated[
        int | None, typer.Option(metavar="N", min=0, max=65535, help="WJ80's data. 0 is any.")
    ] = None,
    bind: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Open WJ80 beyond loopback: 0.0.0.0.")
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Move the inputs, and show what to try.")
    ] = False,
) -> None:
    """Run modules on a virtual serial port, or a WJ80 on ports of this computer.

    While it runs, type NAME=VALUE, power-cycle or outputs. 2:ai0=12 is for the second module.
    """
    with until_stopped(), ExitStack() as stack:
        parts = [parse_part(text) for text in module]
        on_a_line = _check_wire(
            parts,
            {"--link": link, "--serial": serial},
            {"--http-port": http_port, "--data-port": data_port, "--bind": bind},
        )
        wiring = load_board(board or (_SERIAL_BOARD if on_a_line else _NETWORK_BOARD))
        modules = plan_modules(parts, wiring, setting or [])
        orders = Orders(modules)
        texts = demo_inputs(modules) * demo + ["init=1"] * init + (inputs or []) + (fault or [])
        set_up = [order for text in general_first(texts) for order in orders.parse_assignment(text)]
        set_up.append(Order("power_cycle", list(range(len(parts)))))

        folders = stack.enter_context(flash_folders(state, parts))
        if not on_a_line:
            ports = stack.enter_context(host_ports(bind, http_port, data_port))
            engine = stack.enter_context(start_net_engine(runtime, modules[0], folders[0], ports))
            orders.carry_out(set_up, engine, 0)
            run_net_loop(engine, orders, parts[0], ports, demo)
            return
        engine = stack.enter_context(start_engine(runtime, "wjio_tools.virtual.bus", len(parts)))
        engine.call("fit", [each.describe(at) for each, at in zip(modules, folders, strict=True)])
        orders.carry_out(set_up, engine, 0)
        addresses, framings = engine.call("addresses"), engine.call("framings")
        line = stack.enter_context(closing(open_line(link, serial, framings[0])))

        loop = SerialLoop(engine, line, orders)
        _warn_of_shared_addresses(addresses, framings)
        print(f"ready on {line.name} ({_summary(parts, addresses, framings)})", flush=True)
        if demo:
            print(demo_advice(line.name, addresses[0], framings[0]), flush=True)
        loop.run()


def _check_wire(
    parts: Sequence[Part], for_a_line: Mapping[str, object], for_a_network: Mapping[str, object]
) -> bool:
    """Return whether the parts are on a serial line. The mappings hold each wire's options."""
    networked = [part.model.name for part in parts if not is_serial(part.model)]
    if networked and len(parts) > 1:
        raise UserError(f"{networked[0]} shares no bus; give it a wjio sim of its own")
    for option, value in (for_a_line if networked else for_a_network).items():
        if value is not None:
            lacking = "serial line" if networked else "network"
            raise UserError(f"{parts[0].model.name} has no {lacking}; leave {option} out")
    return not networked


def _summary(parts: Sequence[Part], addresses: Sequence[int], framings: Sequence[str]) -> str:
    names = [str(Part(part.model, at)) for part, at in zip(parts, addresses, strict=True)]
    listed = ", ".join(names) if len(names) <= _MOST_LISTED_MODULES else f"{len(names)} modules"
    return f"{listed} at {' and '.join(dict.fromkeys(framings))}"


def _warn_of_shared_addresses(addresses: Sequence[int], framings: Sequence[str]) -> None:
    """It is no error: a user may want to see what a master makes of it."""
    users = defaultdict(list)
    for number, place in enumerate(zip(addresses, framings, strict=True), start=1):
        users[place].append(str(number))
    for (address, _), numbers in users.items():
        if len(numbers) > 1:
            note(
                f"modules {' and '.join(numbers)} share address {address}, so each will answer; "
                "give each its own, as in WJ30-A4@2"
            )
