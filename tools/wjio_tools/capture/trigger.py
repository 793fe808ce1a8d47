"""The moment at which a capture starts: a signal crosses a level."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from wjio_tools.catalog.signals import Scale
from wjio_tools.errors import UserError, suggest
from wjio_tools.quantity_text import parse_signal

_BETWEEN_OFF_AND_ON = 0.5


@dataclass
class Trigger:
    name: str
    level: float
    is_rising: bool
    words: str
    _previous: float = math.nan

    def fires(self, value: float) -> bool:
        """Take the signal's next value."""
        previous, self._previous = self._previous, value
        if self.is_rising:
            return previous < self.level <= value
        return previous > self.level >= value


def parse_trigger(
    rising: str | None, falling: str | None, scales: Mapping[str, Scale | None]
) -> Trigger | None:
    """Each is a digital terminal such as `di0`, or an analog one with a level: `ai0=12`."""
    if rising is not None and falling is not None:
        raise UserError("a capture starts on one signal; give either rising or falling")
    if (text := falling if rising is None else rising) is None:
        return None
    name, has_level, level_text = (each.strip() for each in text.partition("="))
    name, is_rising = name.lower(), rising is not None
    if name not in scales:
        raise UserError(f"there is no terminal {name!r} to start on; {suggest(name, scales)}")
    if not (scale := scales[name]):
        if has_level:
            raise UserError(f"{name} is digital and has no level; give just {name}")
        words = f"{name} goes {'on' if is_rising else 'off'}"
        return Trigger(name, _BETWEEN_OFF_AND_ON, is_rising, words)
    if not has_level:
        raise UserError(f"{name} needs a level to start on, such as {name}={scale.full / 2:g}")
    level = parse_signal(name, level_text, scale)
    words = f"{name} {'rises' if is_rising else 'falls'} to {scale.text(level)}"
    return Trigger(name, level, is_rising, words)
