"""`wjio sim`."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.boards import load_board
from wjio_tools.options import BoardOption, SettingOptions
from wjio_tools.part import Part, parse_part
from wjio_tools.sim.console import note, until_stopped
from wjio_tools.sim.demo import demo_advice, demo_inputs
from wjio_tools.sim.engine import Runtime, start_engine
from wjio_tools.sim.lines import open_line
from wjio_tools.sim.modules import general_first, plan_modules
from wjio_tools.sim.orders import Order, Orders
from wjio_tools.sim.serial_loop import SerialLoop
from wjio_tools.sim.state import flash_folders

_MOST_LISTED_MODULES = 4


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
    board: BoardOption = "pico",
    demo: Annotated[
        bool, typer.Option("--demo", help="Move the inputs, and show what to try.")
    ] = False,
) -> None:
    """Run modules on a virtual serial port.

    While it runs, type NAME=VALUE, power-cycle or outputs. 2:ai0=12 is for the second module.
    """
    with until_stopped(), ExitStack() as stack:
        parts = [parse_part(text) for text in module]
        modules = plan_modules(parts, load_board(board), setting or [])
        orders = Orders(modules)
        texts = demo_inputs(modules) * demo + ["init=1"] * init + (inputs or []) + (fault or [])
        set_up = [order for text in general_first(texts) for order in orders.parse_assignment(text)]

        folders = stack.enter_context(flash_folders(state, parts))
        engine = stack.enter_context(start_engine(runtime, "wjio_tools.virtual.bus", len(parts)))
        engine.call("fit", [each.describe(at) for each, at in zip(modules, folders, strict=True)])
        orders.carry_out([*set_up, Order("power_cycle", list(range(len(parts))))], engine, 0)
        addresses, framings = engine.call("addresses"), engine.call("framings")
        line = stack.enter_context(closing(open_line(link, serial, framings[0])))

        loop = SerialLoop(engine, line, orders)
        _warn_of_shared_addresses(addresses, framings)
        print(f"ready on {line.name} ({_summary(parts, addresses, framings)})", flush=True)
        if demo:
            print(demo_advice(line.name, addresses[0], framings[0]), flush=True)
        loop.run()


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
