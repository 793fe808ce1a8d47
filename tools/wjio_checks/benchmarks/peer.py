"""micropython-modbus, the library that the benchmarks measure beside wjio.

It is GPL, so it is fetched into the virtual environment and never shipped. Its release has no
setup.py, so pip cannot do the fetching.
"""

import hashlib
import io
import os
import re
import sys
import tarfile
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import urlopen

from wjio_tools.errors import UserError

NAME = "micropython-modbus"
VERSION = "2.3.7"
_SHA256 = "b9351a66af0ff29dd585900e53827a989dedcb02ec63b1041358165089652271"
_TIMEOUT_S = 60


def peer_folder() -> Path:
    """Return the folder that holds its `umodbus` package."""
    folder = Path(sys.prefix) / "peer"
    if not (folder / ".complete").exists():
        (folder / "umodbus").mkdir(parents=True, exist_ok=True)
        with tarfile.open(fileobj=io.BytesIO(_download())) as release:
            for member in release:
                name = re.search(r"(?:^|/)(umodbus/\w+\.py)$", member.name)
                if name and (file := release.extractfile(member)):
                    (folder / name[1]).write_bytes(file.read())
        (folder / ".complete").touch()
    return folder


def _download() -> bytes:
    index = os.environ.get("PIP_INDEX_URL", "https://pypi.org/simple").rstrip("/") + f"/{NAME}/"
    with urlopen(index, timeout=_TIMEOUT_S) as page:
        link = re.search(rf'href="([^"#]*{NAME}-{VERSION}\.tar\.gz)', page.read().decode())
    if not link:
        raise UserError(f"{index} does not list {NAME} {VERSION}; check PIP_INDEX_URL")
    with urlopen(urljoin(index, link[1]), timeout=_TIMEOUT_S) as file:
        content: bytes = file.read()
    if hashlib.sha256(content).hexdigest() != _SHA256:
        raise UserError(f"the download of {NAME} {VERSION} is damaged; try again")
    return content
