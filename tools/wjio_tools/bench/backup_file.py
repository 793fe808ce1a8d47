"""A module's settings as a commented TOML file."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from wjio.models.model import Model
from wjio.module.settings import Setting
from wjio.tables.network import PASSWORD_HASH
from wjio_tools.bench.access import Settings
from wjio_tools.bench.identity import model_of_any_range
from wjio_tools.bench.printing import printable, toml_text
from wjio_tools.catalog.settings import family
from wjio_tools.catalog.signals import has_ranged_outputs
from wjio_tools.errors import UserError, suggest
from wjio_tools.part import model_names, parse_part
from wjio_tools.setting_text import ShownSetting, find_shown, parse_value, shown_settings
from wjio_tools.toml_file import read_toml

FORMAT = 1
_KEYS = ("format", "module", "settings", "program")


@dataclass(frozen=True)
class Backup:
    model: Model
    settings: Settings
    program: dict[str, int] = field(default_factory=dict)  # the settings of a user's program
    knows_range: bool = True

    @property
    def part(self) -> str:
        return self.model.part if self.knows_range else self.model.name

    def text(self, remarks: list[str]) -> str:
        now = datetime.now().astimezone()
        lines = [
            f"# Settings of a {self.part}, read on {now:%Y-%m-%d at %H:%M}.",
            "# `wjio restore` puts them on a module. A setting that is left out stays as it is.",
            *(f"# Note: {printable(remark)}." for remark in remarks),
            "",
            f"format = {FORMAT}",
            f"module = {toml_text(self.part)}",
            "",
            "[settings]",
        ]
        described = ""
        for shown in shown_settings(self.model).values():
            if shown.setting.name in self.settings:
                if family(shown.name) != described and shown.meaning:
                    lines += ["", f"# {shown.meaning.replace('`', '')}."]
                    described = family(shown.name)
                lines.append(_line(shown, self.settings[shown.setting.name]))
        if self.program:
            lines += ["", "# The settings of the program that runs on the module.", "[program]"]
            lines += [f"{_key(name)} = {value}" for name, value in self.program.items()]
        return "\n".join(lines) + "\n"


def load_backup(path: Path, model_file: Path | None = None) -> Backup:
    content = read_toml(path)
    try:
        _check_heading(content)
        model, knows_range = _read_module(content["module"], model_file)
        settings = dict(_read_setting(model, *item) for item in content["settings"].items())
        program = {
            name: parse_value(Setting(name, 0, 0, 0xFFFF), str(value))
            for name, value in content.get("program", {}).items()
        }
    except UserError as error:
        raise UserError(f"{path}: {error}") from error
    return Backup(model, settings, program, knows_range)


def backup_text(model: Model, settings: Settings, remarks: list[str]) -> str:
    return Backup(model, settings).text(remarks)


def read_backup(path: Path) -> tuple[Model, Settings]:
    backup = load_backup(path)
    return backup.model, backup.settings


def _key(name: str) -> str:
    return name if re.fullmatch("[a-z0-9_]+", name) else toml_text(name)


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


def _check_heading(content: dict[str, Any]) -> None:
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
    if not isinstance(content.get("program", {}), dict):
        raise UserError("a program's settings go under a line that says [program]")


def _read_module(text: str, model_file: Path | None) -> tuple[Model, bool]:
    """Return the model, and whether the file names its range."""
    if (name := text.strip().upper()) in model_names(model_file):
        model = model_of_any_range(name, model_file)
        if not has_ranged_outputs(model):  # or else the file's values would have no unit
            return model, False
    try:
        part = parse_part(text, model_file)
    except UserError as error:
        raise UserError(f"module: {error}") from error
    if part.address is not None:
        raise UserError("module cannot hold an address; give address under [settings]")
    return part.model, True


def _read_setting(model: Model, name: str, value: object) -> tuple[str, Any]:
    shown = find_shown(model, name)
    if shown.setting.name == PASSWORD_HASH:
        raise UserError("a backup cannot hold the password; remove that line")
    if shown.setting.kind == "text" and not isinstance(value, str):
        raise UserError(f"{name} is text; put it in quotes")
    return shown.setting.name, shown.parse(str(value))
