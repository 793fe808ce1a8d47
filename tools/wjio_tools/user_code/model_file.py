"""A model from the user's own folder."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from wjio.models.model import Model
from wjio.module.ranges import SignalRange
from wjio_tools.errors import UserError
from wjio_tools.user_code.source import mistakes_in, read_source

_NAME = re.compile(r"WJ[0-9]{1,4}")  # register 210 holds the digits
_RANGE = re.compile(r"[AU][1-8]")


@dataclass(frozen=True)
class ModelFile:
    path: Path
    name: str
    ranges: tuple[str, ...]
    describe: Callable[[SignalRange], Model]

    def load(self, range_name: str) -> Model:
        with mistakes_in(self.path):
            return self.describe(SignalRange(range_name))


def read_model_file(path: Path) -> ModelFile:
    """Run the file, as an import would, and check what it defines."""
    path = path.resolve()
    namespace: dict[str, object] = {"__name__": path.stem}
    with mistakes_in(path):
        exec(compile(read_source(path), path, "exec"), namespace)
    ranges, describe = namespace.get("RANGES"), namespace.get("describe")
    if not callable(describe):
        raise UserError(f"{path} is no model file; it must define describe(signal_range)")
    if not (
        isinstance(ranges, tuple | list)
        and ranges
        and all(isinstance(each, str) and _RANGE.fullmatch(each) for each in ranges)
    ):
        raise UserError(f'{path} must list ranges from A1 to U8, as in RANGES = ("A4", "U2")')
    with mistakes_in(path):
        model = describe(SignalRange(ranges[0]))
    if not isinstance(model, Model):
        raise UserError(f"{path}: describe() must return a Model")
    if not _NAME.fullmatch(model.name):
        raise UserError(
            f"{path}: a model cannot be called {model.name!r}; use WJ and 1 to 4 digits"
        )
    return ModelFile(path, model.name, tuple(ranges), describe)
