"""Units of signals and of time, as people write them."""

import unicodedata
from dataclasses import dataclass

from wjio_tools.errors import UserError

MICRO = "\N{GREEK SMALL LETTER MU}"
SECONDS_PER = {"us": 1e-6, f"{MICRO}s": 1e-6, "ms": 1e-3, "s": 1, "sec": 1, "min": 60, "h": 3600}
_SIZES = {
    "mA": {"a": 1e3, "ma": 1, "ua": 1e-3, f"{MICRO}a": 1e-3},
    "V": {"v": 1, "volt": 1, "volts": 1, "mv": 1e-3, "uv": 1e-6, f"{MICRO}v": 1e-6},
}
SIGNAL_UNITS = frozenset(["%", *_SIZES["mA"], *_SIZES["V"]])


def fold(text: str) -> str:
    """Return the text in lower case, with one spelling for micro and for wide characters."""
    return unicodedata.normalize("NFKC", text).strip().lower()


@dataclass(frozen=True)
class InputUnit:
    """What a plain number means on an analog input."""

    part: str
    name: str  # "mA" or "V"
    hundred_percent: float | None  # only on a range that the module itself shows in percent

    def size_of(self, input_name: str, written: str) -> float:
        """Return how many of this unit one `written` is."""
        sizes = _SIZES[self.name] | {"": 1}
        if self.hundred_percent:
            sizes["%"] = self.hundred_percent / 100
        if (size := sizes.get(fold(written))) is None:
            wanted = self.name + " or %" * bool(self.hundred_percent)
            raise UserError(
                f"{input_name} of a {self.part} cannot be in {written[:20]!r}; give it in {wanted}"
            )
        return size
