"""Compiles one source file with mpy-cross."""

import re
import subprocess
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from wjio_tools.errors import UserError
from wjio_tools.user_code.source import mistake


class CompileError(UserError):
    def __init__(self, shown_name: str, complaint: str) -> None:
        super().__init__(f"mpy-cross cannot compile {shown_name}: {complaint}")
        self.complaint = complaint


@lru_cache(maxsize=512)
def compile_source(source: str, shown_name: str, architecture: str) -> bytes:
    """Return the .mpy. Its tracebacks name `shown_name`, with lines and functions."""
    with TemporaryDirectory() as folder:
        plain, compiled = Path(folder, "source.py"), Path(folder, "source.mpy")
        plain.write_text(source, encoding="utf-8")
        arguments = [f"-march={architecture}", "-s", shown_name, "-o", compiled, plain]
        process = mpy_cross.run(
            *map(str, arguments), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        complaint = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise CompileError(shown_name, complaint)
        return compiled.read_bytes()


def compile_user_file(source: str, path: Path, architecture: str) -> bytes:
    """Like `compile_source`, but what MicroPython cannot take is the user's mistake."""
    try:
        return compile_source(source, path.name, architecture)
    except CompileError as error:
        line = re.search(r", line (\d+)", error.complaint)
        cause = error.complaint.strip().splitlines()[-1]
        raise mistake(path, line and int(line[1]), f"{cause}, for MicroPython") from error
