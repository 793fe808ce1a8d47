"""`wjio config`."""

from typing import Annotated

import typer

from wjio_tools.bench.api import Connection, open_connection
from wjio_tools.bench.changing import RestartOption, report_differences
from wjio_tools.bench.password import Password
from wjio_tools.bench.printing import JsonOption, print_columns, print_json, say
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.values import split_assignments


@with_target
def config(
    target: Target,
    items: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME[=VALUE]]...",
            help="rate or 'ai0_*' shows settings, and rate=80sps changes one. Default: show all.",
        ),
    ] = None,
    restart: RestartOption = False,
    as_json: JsonOption = False,
    new_password: Annotated[
        bool,
        typer.Option(
            "--new-password", help="Change a WJ80's password, by prompt or WJIO_NEW_PASSWORD."
        ),
    ] = False,
) -> None:
    """Show settings, or change them and read them back.

    A WJ80's network settings need its page's password, from the prompt or from WJIO_PASSWORD.

    Examples:
      wjio config --port COM3
      wjio config rate=80sps address=7 --restart --port /dev/ttyUSB0
      wjio config work_mode=modbus_tcp local_port=502 --restart --host 192.168.1.20
    """
    items = items or []
    is_change = restart or any("=" in item for item in items)
    texts = split_assignments(items) if is_change else {}
    with open_connection(target) as module:
        if new_password:
            _change_password(module, target)
        if is_change:
            _change(module, texts, restart, as_json)
        elif as_json:
            print_json(module.settings(*items))
        elif items or not new_password:
            print_columns((each.name, each.text(v)) for each, v in module.stored_settings(items))


def _change(module: Connection, texts: dict[str, str], restart: bool, as_json: bool) -> None:
    title, differences = str(module), module.configure(texts, restart=restart)
    if not as_json:
        report_differences(title, differences, "changed")
        return
    shown = {module.module.find_setting(name): text for name, text in texts.items()}
    wanted = {each.name: each.plain(each.parse(text)) for each, text in shown.items()}
    print_json(wanted | {each.name: each.after for each in differences if each.name in wanted})


def _change_password(module: Connection, target: Target) -> None:
    if target.host:
        target.password.ask("Present password")  # also the factory's, so that the order is fixed
    module.module.use_page()
    source = Password(may_prompt=True, variable="WJIO_NEW_PASSWORD")
    module.change_password(source.ask("New password", twice=True))
    say(f"{module}: the password is changed")
