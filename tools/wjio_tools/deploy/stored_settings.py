"""Finds the first-boot values that a board will ignore, because it has stored settings."""

import json
from typing import TYPE_CHECKING, cast

from wjio.hardware.record import Record
from wjio_tools.deploy.tree import Tree
from wjio_tools.deploy.upload import Call
from wjio_tools.part import Part

if TYPE_CHECKING:
    from wjio.interfaces import Files

_LARGEST_RECORD_BYTES = 8192


class _StateFolder:
    """As much of `Files` as loading a record takes."""

    def __init__(self, call: Call) -> None:
        self._call = call

    def read(self, name: str) -> bytes | None:
        content: bytes | None = self._call("read", f"state/{name}", _LARGEST_RECORD_BYTES)
        return content


def overruled_settings(call: Call, part: Part, tree: Tree) -> list[str]:
    """Return names only: a value may be a password."""
    first_boot = json.loads(tree["config.json"])["first_boot"]
    if not first_boot:
        return []
    record = Record(cast("Files", _StateFolder(call)), f"settings-{part.model.part}")
    if (stored := record.load()) is None:
        return []
    in_force = {setting.name: setting.factory for setting in part.model.settings} | stored
    return [name for name, value in first_boot.items() if in_force[name] != value]
