"""`wjio config`."""

from fnmatch import fnmatchcase
from typing import Annotated

import typer

from wjio_tools.bench.access import Settings
from wjio_tools.bench.changing import Change, RestartOption
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.module import Module
from wjio_tools.bench.printing import JsonOption, note, print_columns, print_json
from wjio_tools.bench.target import Target, with_target
from wjio_tools.bench.values import find_shown, shown_settings, split_assignments
from wjio_tools.catalog.signals import has_ranged_outputs


@with_target
def config(
    target: Target,
    items: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME[=VALUE]]...", help="rate, 'ai0_*', or rate=80sps. All."),
    ] = None,
    restart: RestartOption = False,
    as_json: JsonOption = False,
) -> None:
    """Show settings, or change them and read them back."""
    items = items or ([] if restart else ["*"])
    is_change = restart or any("=" in item for item in items)
    texts = split_assignments(items) if is_change else {}
    with open_module(target) as module:
        names = list(texts) if is_change else _matching(module, items)
        needs_range = has_ranged_outputs(module.model) and (is_change or module.modbus)
        if needs_range and any(find_shown(module.model, name).scale for name in names):
            module.require_range()
        shown = [find_shown(module.model, name) for name in names]
        if not is_change:
            _show(module, names, module.read_settings([s.setting.name for s in shown]), as_json)
            return
        wanted = {each.setting.name: each.parse(texts[each.name]) for each in shown}
        change = Change(module, wanted, restart)
        after = change.apply()
        if as_json:
            _show(module, names, wanted | after, as_json)
        else:
            change.report()
        change.finish()


def _matching(module: Module, patterns: list[str]) -> list[str]:
    names = []
    for pattern in map(str.lower, patterns):
        found = [name for name in shown_settings(module.model) if fnmatchcase(name, pattern)]
        names += found or [find_shown(module.model, pattern).name]
    return names


def _show(module: Module, names: list[str], settings: Settings, as_json: bool) -> None:
    shown = [find_shown(module.model, name) for name in names]
    known = [(each, settings[each.setting.name]) for each in shown if each.setting.name in settings]
    if as_json:
        print_json({each.name: each.plain(stored) for each, stored in known})
    else:
        print_columns((each.name, each.text(stored)) for each, stored in known)
    if remark := module.explain_unread([each.setting.name for each in shown], settings):
        note(remark)
