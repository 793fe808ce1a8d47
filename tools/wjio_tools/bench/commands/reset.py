"""`wjio reset`."""

from typing import Annotated

import typer

from wjio_tools.bench.api import open_connection
from wjio_tools.bench.commands.backup import WithIpOption, WithMacOption
from wjio_tools.bench.printing import say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.errors import UserError


@with_target
def reset(
    target: Target,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
    with_ip: WithIpOption = False,
    with_mac: WithMacOption = False,
) -> None:
    """Give a module its factory settings, and restart it. Calibration stays.

    Examples:
      wjio reset --port COM3 --address 5
      wjio reset --yes --host 192.168.1.20
    """
    with open_connection(target) as module:
        title = str(module)
        if not (yes or typer.confirm(f"Erase the settings of the {title}, and restart it?")):
            raise UserError("nothing was changed")
        module.factory_reset(with_ip=with_ip, with_mac=with_mac)
    say(f"{title}: it has its factory settings")
