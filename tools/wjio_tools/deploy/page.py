"""Makes WJ80's page one compressed file, as a board and the simulator serve it."""

import gzip
import re

from wjio_tools.paths import FIRMWARE_PACKAGE

_FOLDER = FIRMWARE_PACKAGE / "net" / "page"
_REFERENCE = re.compile(r'<link rel="stylesheet" href="(.+?)">|<script src="(.+?)"></script>')


def make_page() -> bytes:
    page = _REFERENCE.sub(_content, _read("index.html"))
    lines = (line.strip() for line in page.splitlines())
    kept = (line for line in lines if line and not line.startswith("//"))
    return gzip.compress("\n".join(kept).encode(), mtime=0)


def _content(reference: re.Match[str]) -> str:
    tag = "style" if reference[1] else "script"
    return f"<{tag}>\n{_read(reference[1] or reference[2])}</{tag}>"


def _read(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")
