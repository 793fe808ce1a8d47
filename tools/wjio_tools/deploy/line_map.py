"""Leads from a line of a linked file back to the firmware's source.

The map stays on the board, so it always belongs to the firmware there. Only the host reads it.
"""

import gzip
import json
import zlib
from binascii import crc32
from dataclasses import dataclass, field
from pathlib import Path

from wjio_tools.linker.printing import Place
from wjio_tools.paths import FIRMWARE_PACKAGE, MAIN_PY

LINE_MAP_PATH = "wjio/lines.json.gz"


@dataclass
class LineMap:
    places: dict[str, list[Place | None]] = field(default_factory=dict)  # by a traceback's name
    digests: dict[str, int] = field(default_factory=dict)  # of the source files
    own_names: dict[str, str] = field(default_factory=dict)  # for those that were borrowed

    def add(self, shown_name: str, places: list[Place | None]) -> None:
        self.places[shown_name] = places
        for name in {place[0] for place in places if place} - self.digests.keys():
            self.digests[name] = _digest(name)

    def find(self, shown_name: str, line: int) -> Place | None:
        places = self.places.get(shown_name, [])
        return places[line - 1] if 1 <= line <= len(places) else None

    def text_at(self, place: Place) -> str:
        """Return the line itself, if the file installed here is the one that was built."""
        name, line = place
        if self.digests.get(name) != _digest(name):
            return ""
        return _source_path(name).read_text(encoding="utf-8").split("\n")[line - 1].strip()

    def dump(self) -> bytes:
        return gzip.compress(json.dumps(vars(self), sort_keys=True).encode(), mtime=0)

    @classmethod
    def parse(cls, content: bytes | None) -> "LineMap":
        """A map that is missing or damaged leads nowhere."""
        try:
            return cls(**json.loads(gzip.decompress(content or b"")))
        except (OSError, EOFError, ValueError, TypeError, zlib.error):
            return cls()


def _source_path(name: str) -> Path:
    return MAIN_PY if name == "main.py" else FIRMWARE_PACKAGE.parent / name


def _digest(name: str) -> int:
    try:
        return crc32(_source_path(name).read_text(encoding="utf-8").encode())
    except (OSError, ValueError):
        return -1
