from pathlib import Path

import pytest

from support.master import Master
from support.programs import describe_with, save


@pytest.fixture
def run(interpreter, tmp_path):
    """Return a starter of a module with a program: run(source or path, "WJ30-A4", ai0=4)."""

    def start(program, part="WJ30-A4", *settings, board="pico", model_file=None, **inputs):
        if program and not isinstance(program, Path):
            program = save(tmp_path, program)
        if part == "WJ30-A4":
            settings = ("rate=5", *settings)
        description = describe_with(program, part, settings, board, model_file)
        bench = interpreter.load("support.bench").Bench(*description)
        bench.set(**inputs)
        bench.power_cycle()
        bench.run_ms(10)
        return bench, Master(bench.ask)

    return start
