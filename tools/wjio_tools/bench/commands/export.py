"""`wjio export`."""

from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.exports.forms import Form, device_from_factory, export_text
from wjio_tools.bench.printing import ForceOption, save_text
from wjio_tools.bench.target import Target, with_target
from wjio_tools.errors import UserError


@with_target
def export(
    target: Target,
    form: Annotated[
        Form,
        typer.Argument(
            metavar="FORM", case_sensitive=False, help="csv, home-assistant or telegraf."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write here, not to standard output.")
    ] = None,
    force: ForceOption = False,
    name: Annotated[
        str,
        typer.Option(
            "--name", metavar="NAME", help="Start ids with this, not with the model and its place."
        ),
    ] = "",
) -> None:
    """Write a register list, or a Modbus configuration. With --module, none need be connected.

    Examples:
      wjio export csv --module WJ30-A4 --out registers.csv
      wjio export home-assistant --port /dev/ttyUSB0 --address 5 --name boiler
    """
    if target.port and target.host:
        target.require_one_way()
    if target.part:
        text = export_text(form, device_from_factory(target), name)
    elif target.port or target.host:
        with open_connection(target) as module:
            text = module.export(form, name=name)
    else:
        raise UserError("give a part number, as in --module WJ30-A4, or a module's --port")
    if out:
        save_text(out, text, force)
    else:
        print(text, end="")
