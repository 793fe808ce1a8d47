"""The generated tables of the model references. `make docs` puts them between their markers."""

import re
from collections.abc import Iterable, Sequence
from itertools import groupby
from pathlib import Path

from wjio import models
from wjio.models.model import Model
from wjio.protocol.address_space import OWN_START
from wjio.protocol.fields import Field
from wjio_tools.catalog.commands import model_commands
from wjio_tools.catalog.points import field_points, plc_number
from wjio_tools.catalog.registers import describe_access, describe_field, is_our_addition
from wjio_tools.catalog.settings import RATES_SPS, family
from wjio_tools.catalog.signals import range_scale
from wjio_tools.part import model_names, range_names
from wjio_tools.setting_text import ShownSetting, describe_values, format_value, shown_settings

_SHOWN_RANGE = "A4"
_BLOCK = re.compile(r"(<!-- generated: ([a-z-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def page_paths(folder: Path) -> list[Path]:
    return [folder / f"{name.lower()}.md" for name in (*model_names(), "own-block")]


def current_text(path: Path) -> str:
    """Return the page with each of its tables as the models have it now."""
    name = path.stem.upper()
    tables = _model_tables(name) if name in model_names() else {"registers": _own_block()}
    text = path.read_text(encoding="utf-8")
    if (marked := {match[2] for match in _BLOCK.finditer(text)}) != tables.keys():
        raise ValueError(f"{path} has markers for {sorted(marked)}, not for {sorted(tables)}")
    return _BLOCK.sub(lambda match: match[1] + tables[match[2]] + match[3], text)


def _model_tables(name: str) -> dict[str, str]:
    model = models.load(name, _SHOWN_RANGE)
    registers = [field for field in model.registers if field.address < OWN_START]
    tables = {
        "ranges": _ranges(name),
        "commands": _table(
            ("Command", "Reply", "Meaning"),
            (
                (f"`{each.syntax}`", f"`{each.reply}`", each.text)
                for each in sorted(set(model_commands(model).values()), key=lambda c: c.syntax)
            ),
        ),
        "registers": _fields(model, registers, is_coil=False),
        "settings": _settings(model),
    }
    return tables | ({"coils": _fields(model, model.coils, is_coil=True)} if model.coils else {})


def _ranges(name: str) -> str:
    rows = []
    for model in (models.load(name, each) for each in range_names(name)):
        scale = range_scale(model)
        lowest = scale.lowest or scale.full * model.range.zero_ppm / 1_000_000
        signal = "Your own" if scale.unit == "%" else f"{lowest:g} to {scale.full:g} {scale.unit}"
        rows.append((model.range.name, signal, f"`+{scale.number(scale.full)}`"))
    return _table(("Range", "Signal", "Full scale in ASCII"), rows)


def _fields(model: Model, fields: Sequence[Field], is_coil: bool) -> str:
    rows = []
    for field in fields:
        ends = dict.fromkeys((field.address, field.end - 1))
        origin = ". Added by wjio" if is_our_addition(model, field) else ""
        plc = "-".join(plc_number(each, is_coil) for each in ends)
        rows.append((plc, *_field_cells(model, field), describe_field(model, field) + origin))
    return _table(("PLC", "Address", "Name", "Access", "Meaning"), rows)


def _field_cells(model: Model, field: Field) -> tuple[str, str, str]:
    data_type = field_points(model, field)[0].meaning.data_type
    return (
        "-".join(map(str, dict.fromkeys((field.address, field.end - 1)))),
        f"`{field.name}`" + (f" ({data_type})" if data_type != "uint16" else ""),
        describe_access(field),
    )


def _own_block() -> str:
    every = [models.load(name, _SHOWN_RANGE) for name in model_names()]
    owned = [(f, model) for model in every for f in model.registers if f.address >= OWN_START]
    rows = []
    for _, group in groupby(sorted(owned, key=lambda o: o[0].address), lambda o: o[0].address):
        owners = list(group)
        field, model = max(owners, key=lambda o: (o[0].end, len(describe_field(o[1], o[0]))))
        names = "All" if len(owners) == len(every) else ", ".join(each.name for _, each in owners)
        rows.append((*_field_cells(model, field), names, describe_field(model, field)))
    return _table(("Address", "Name", "Access", "Models", "Meaning"), rows)


def _settings(model: Model) -> str:
    families: dict[str, ShownSetting] = {}
    for name, shown in shown_settings(model).items():
        families.setdefault(family(name), shown)
    rows = (
        (f"`{name}`", *_values_and_factory(shown), shown.meaning)
        for name, shown in families.items()
    )
    return _table(("Name", "Values", f"Factory ({_SHOWN_RANGE})", "Meaning"), rows)


def _values_and_factory(shown: ShownSetting) -> tuple[str, str]:
    setting = shown.setting
    values = describe_values(setting).removeprefix("one of ").removeprefix("a whole number from ")
    factory = format_value(setting, setting.factory)
    if shown.scale:
        values = f"{shown.scale.lowest:g} to {shown.scale.full:g}"
        factory = f"{shown.plain(setting.factory):g}"
    elif shown.name == "rate":
        rates = [f"{rate}sps" for rate in RATES_SPS[: setting.high + 1]]
        values = f"{', '.join(rates)}, or the code from 0 to {setting.high}"
        factory = rates[setting.factory]
    return values, factory and f"`{factory}`"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(row)} |\n" for row in (headings, *rows)]
    return "".join([lines[0], "|---" * len(headings) + "|\n", *lines[1:]])
