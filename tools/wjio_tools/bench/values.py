"""Signals and settings as people write and read them, in real units."""

from collections.abc import Iterable
from numbers import Real

from wjio_tools.errors import UserError
from wjio_tools.quantity_text import parse_quantity, parse_signal
from wjio_tools.setting_text import ShownSetting, find_shown, shown_settings

__all__ = [
    "ShownSetting",
    "find_shown",
    "fold_names",
    "parse_quantity",
    "parse_signal",
    "shown_settings",
    "split_assignments",
]


def split_assignments(assignments: Iterable[str]) -> dict[str, str]:
    pairs = []
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        if not equals:
            raise UserError(f"{assignment!r} has no value; write NAME=VALUE")
        pairs.append((name, text))
    return fold_names(pairs)


def fold_names(pairs: Iterable[tuple[str, object]]) -> dict[str, str]:
    """Return each value as text, by its name in lower case."""
    texts: dict[str, str] = {}
    for written, value in pairs:
        if (name := str(written).strip().lower()) in texts:
            raise UserError(f"{name} is given twice; remove one")
        if not isinstance(value, str | Real):
            raise UserError(f"{name} cannot be {value!r}; give a number or text")
        texts[name] = str(value)
    return texts
