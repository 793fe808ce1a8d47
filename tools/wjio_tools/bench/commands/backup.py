"""`wjio backup` and `wjio restore`."""

from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.bench.backup_file import backup_text, read_backup
from wjio_tools.bench.changing import Change, RestartOption
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import signal_of
from wjio_tools.bench.printing import ForceOption, note, save_text, say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.catalog.signals import has_ranged_outputs
from wjio_tools.errors import UserError
from wjio_tools.part import is_serial


@with_target
def backup(
    target: Target,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The TOML file to make.")],
    force: ForceOption = False,
) -> None:
    """Save a module's settings in a commented file. Calibration belongs to the board, and stays."""
    with open_module(target) as module:
        module.require_range()
        settings = module.read_settings()
        remark = module.explain_unread([each.name for each in module.model.settings], settings)
    remarks = [remark] if remark else []
    if not is_serial(module.model):
        remarks.append("the network's settings and the password are not saved; see its page")
    save_text(file, backup_text(module.model, settings, remarks), force)
    say(f"saved {len(settings)} settings of {module} in {file}")
    for remark in remarks:
        note(remark)


@with_target
def restore(
    target: Target,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `wjio backup`.")],
    restart: RestartOption = False,
) -> None:
    """Put saved settings on a module, and read them back. All is checked before any is written."""
    model, settings = read_backup(file)
    with open_module(target) as module:
        if model.name == module.model.name and has_ranged_outputs(model):
            module.require_range()
        if model.name != module.model.name or (
            module.knows_range and signal_of(model) != signal_of(module.model)
        ):
            raise UserError(f"{file} is for a {model.part}, not for the {module}; check the module")
        try:
            change = Change(module, settings, restart)
        except UserError as error:
            raise UserError(f"nothing of {file} was written: {error}") from error
        change.apply()
        change.report()
        change.finish()
