"""Compiles one source file with mpy-cross."""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import mpy_cross

from wjio_tools.errors import UserError


def compile_source(source: str, shown_name: str, architecture: str) -> bytes:
    """Return the .mpy. Its tracebacks name `shown_name` and functions, but no lines."""
    with TemporaryDirectory() as folder:
        plain, compiled = Path(folder, "source.py"), Path(folder, "source.mpy")
        plain.write_text(source, encoding="utf-8")
        arguments = [f"-march={architecture}", "-O3", "-s", shown_name, "-o", compiled, plain]
        process = mpy_cross.run(
            *map(str, arguments), stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        complaint = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise UserError(f"mpy-cross cannot compile {shown_name}: {complaint}")
        return compiled.read_bytes()
