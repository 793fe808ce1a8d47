"""A module's settings as a commented TOML file."""

from datetime import datetime
from pathlib import Path
from typing import Any

from wjio.models.model import Model
from wjio_tools.bench.access import Settings
from wjio_tools.bench.printing import toml_text
from wjio_tools.bench.values import ShownSetting, find_shown, shown_settings
from wjio_tools.catalog.settings import family
from wjio_tools.errors import UserError, suggest
from wjio_tools.part import parse_part
from wjio_tools.toml_file import read_toml

FORMAT = 1
_KEYS = ("format", "module", "settings")


def backup_text(model: Model, settings: Settings, remarks: list[str]) -> str:
    lines = [
        f"# Settings of a {model.part}, read on {datetime.now().astimezone():%Y-%m-%d at %H:%M}.",
        "# `wjio restore` puts them on a module. A setting that is left out stays as it is.",
        *(f"# Note: {remark}." for remark in remarks),
        "",
        f"format = {FORMAT}",
        f"module = {toml_text(model.part)}",
        "",
        "[settings]",
    ]
    described = ""
    for shown in shown_settings(model).values():
        if shown.setting.name in settings:
            if family(shown.name) != described:
                lines += ["", f"# {shown.meaning.replace('`', '')}."]
                described = family(shown.name)
            lines.append(_line(shown, settings[shown.setting.name]))
    return "\n".join(lines) + "\n"


def read_backup(path: Path) -> tuple[Model, Settings]:
    content = read_toml(path)
    try:
        model = _read_heading(content)
        settings = dict(_read_setting(model, *item) for item in content["settings"].items())
        return model, settings
    except UserError as error:
        raise UserError(f"{path}: {error}") from error


def _line(shown: ShownSetting, stored: Any) -> str:
    plain, text = shown.plain(stored), shown.text(stored)
    if isinstance(plain, str):
        line = f"{shown.name} = {toml_text(plain)}"
    elif text.startswith("0x"):
        line = f"{shown.name} = {text}"
    elif shown.name == "rate":
        line = f"{shown.name} = {plain} # {text.partition(' ')[2].strip('()')}"
    else:
        line = f"{shown.name} = {plain}"
    return line if shown.setting.accepts(stored) else f"# The manual does not allow: {line}"


def _read_heading(content: dict[str, Any]) -> Model:
    version = content.get("format")
    if type(version) is int and version > FORMAT:
        raise UserError(f"format {version} is from a newer wjio; upgrade wjio")
    for key in content:
        if key not in _KEYS:
            raise UserError(f"unknown key {key!r} above [settings]; {suggest(key, _KEYS)}")
    if type(version) is not int or version != FORMAT:
        raise UserError(f"it is no backup without format = {FORMAT}; make one with `wjio backup`")
    if not isinstance(content.get("module"), str):
        raise UserError('module must name the part; add a line like module = "WJ30-A4"')
    if not isinstance(content.get("settings"), dict) or not content["settings"]:
        raise UserError("it has no settings; put them under a line that says [settings]")
    try:
        part = parse_part(content["module"])
    except UserError as error:
        raise UserError(f"module: {error}") from error
    if part.address is not None:
        raise UserError("module cannot hold an address; give address under [settings]")
    return part.model


def _read_setting(model: Model, name: str, value: object) -> tuple[str, Any]:
    shown = find_shown(model, name)
    return shown.setting.name, shown.parse(str(value))
