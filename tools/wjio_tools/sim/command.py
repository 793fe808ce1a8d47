"""`wjio sim`."""

from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.options import ModelFileOption, SettingOptions
from wjio_tools.sim.api import simulate
from wjio_tools.sim.console import until_stopped
from wjio_tools.sim.engine import Runtime
from wjio_tools.sim.replay_time import DateOrder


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
        Path | None, typer.Option(metavar="DIR", help="Keep the modules' settings in this folder.")
    ] = None,
    init: Annotated[bool, typer.Option("--init", help="Start with the INIT switch on.")] = False,
    inputs: Annotated[
        list[str] | None,
        typer.Option(
            "--input", metavar="NAME=VALUE", help="ai0=12mA, ai1=sine:4:20:10, di0=1 or csv=FILE."
        ),
    ] = None,
    setting: SettingOptions = None,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help="noise=1%, echo=on, adc0=dead or i2c=held."),
    ] = None,
    runtime: Annotated[
        Runtime,
        typer.Option(
            metavar="NAME", case_sensitive=False, help="Run the firmware on cpython or micropython."
        ),
    ] = Runtime.CPYTHON,
    board: Annotated[
        str | None,
        typer.Option(
            "--board", metavar="BOARD", help="A shipped board or a file, if not the default."
        ),
    ] = None,
    http_port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="The port of WJ80's page, or 0 for a free one."
        ),
    ] = None,
    data_port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="WJ80's data port, or 0 for a free one."),
    ] = None,
    bind: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="0.0.0.0 lets other computers reach the WJ80."),
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Move the inputs, and show what to try.")
    ] = False,
    program: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE", help="A Python file to run on the modules. 2:FILE is for the second."
        ),
    ] = None,
    model_file: ModelFileOption = None,
    date_order: Annotated[
        DateOrder | None,
        typer.Option(
            metavar="ORDER",
            case_sensitive=False,
            help="How a CSV file's dates are written: dmy (day first), mdy or ymd.",
        ),
    ] = None,
) -> None:
    """Run modules on a virtual serial port, or a WJ80 on ports of this computer.

    While it runs, type a line such as ai0=12mA, inputs, outputs, power-cycle, help or quit.

    Examples:
    wjio sim WJ30-A4 --link /tmp/wj30 --input ai0=12mA
    wjio sim WJ30-A4@1 WJ128-A4@2 --serial socket://127.0.0.1:5020
    wjio sim WJ30-A4 --input csv=run.csv --setting rate=80sps
    wjio sim WJ30-A4 --program thermostat.py
    wjio sim WJ80-A4 --setting work_mode=modbus_tcp
    """
    with until_stopped():
        simulate(
            *module,
            inputs=inputs,
            settings=setting,
            faults=fault,
            init=init,
            program=program,
            model_file=model_file,
            board=board,
            runtime=runtime,
            state=state,
            date_order=date_order,
            demo=demo,
            link=link,
            serial=serial,
            bind=bind,
            http_port=http_port,
            data_port=data_port,
            usual_ports=True,
        ).run_console()
