"""`wjio backup` and `wjio restore`."""

from pathlib import Path
from typing import Annotated

import typer

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.backup_file import load_backup
from wjio_tools.bench.changing import RestartOption, report_differences
from wjio_tools.bench.printing import ForceOption, say
from wjio_tools.bench.target import Target, with_target

WithIpOption = Annotated[
    bool, typer.Option("--with-ip", help="Also change a WJ80's IP address, and dhcp.")
]
WithMacOption = Annotated[bool, typer.Option("--with-mac", help="Also change its MAC address.")]


@with_target
def backup(
    target: Target,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The TOML file to make.")],
    force: ForceOption = False,
) -> None:
    """Save a module's settings in a commented file.

    Calibration belongs to the board, and is not saved. Nor is a WJ80's password. If that is not
    the factory's, it comes from the prompt or from WJIO_PASSWORD.

    Examples:
      wjio backup boiler.toml --port COM3
      wjio backup old.toml --port /dev/ttyUSB0 --address 5 --module WJ30-A4
      wjio backup hall.toml --host 192.168.1.20
    """
    with open_connection(target) as module:
        say(f"saved {module.backup(file, force=force)} settings of {module} in {file}")


@with_target
def restore(
    target: Target,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `wjio backup`.")],
    restart: RestartOption = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and change nothing.")
    ] = False,
    with_ip: WithIpOption = False,
    with_mac: WithMacOption = False,
) -> None:
    """Put saved settings on a module, and read them back. All is checked before any is written.

    Examples:
      wjio restore boiler.toml --dry-run --port COM3
      wjio restore boiler.toml --restart --port COM3
      wjio restore hall.toml --with-ip --restart --host 192.168.1.21
    """
    load_backup(file, target.model_file)  # A bad file is named even if no module answers.
    with open_connection(target) as module:
        title = str(module)
        differences = module.restore(
            file, dry_run=dry_run, restart=restart, with_ip=with_ip, with_mac=with_mac
        )
    report_differences(title, differences, "would change" if dry_run else "changed")
