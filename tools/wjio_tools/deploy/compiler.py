"""Compiles one source file with mpy-cross."""

import re
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from wjio_tools.errors import UserError

_TYPE_CHECKING_FLAG = re.compile(r"^TYPE_CHECKING = False$", re.MULTILINE)


def compile_source(source: str, shown_name: str, architecture: str, native: bool = False) -> bytes:
    """Return the .mpy. Tracebacks name `shown_name`, with the source's own line numbers."""
    # The compiler drops `if False` blocks whole, so type-only imports take no RAM.
    source = _TYPE_CHECKING_FLAG.sub("", source).replace("\nif TYPE_CHECKING:", "\nif False:")
    options = [f"-march={architecture}", "-s", shown_name, *(["-X", "emit=native"] * native)]
    with TemporaryDirectory() as folder:
        plain, compiled = Path(folder, "source.py"), Path(folder, "source.mpy")
        plain.write_text(source, encoding="utf-8")
        process = mpy_cross.run(
            *options,
            "-o",
            str(compiled),
            str(plain),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        complaint = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise UserError(f"mpy-cross cannot compile {shown_name}: {complaint}")
        return compiled.read_bytes()
