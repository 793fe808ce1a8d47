import json
from contextlib import ExitStack
from dataclasses import dataclass

import pytest

from support.simulator import Simulator
from support.virtual_wire import DATA_PORT, HOST, Wire
from support.wj80 import Wj80
from wjio_tools.cli import main


@dataclass
class Result:
    status: int
    out: str
    err: str

    def rows(self):
        return [line.split() for line in self.out.splitlines()]


class Tool:
    """Runs the bench tool's commands against one simulator."""

    def __init__(self, sim, capsys, way=None):
        self.sim = sim
        self._capsys = capsys
        self._way = way or (["--host", sim.host] if isinstance(sim, Wj80) else ["--port", sim.port])

    def run(self, *arguments):
        status = main([*map(str, arguments), *self._way])
        return Result(status, *self._capsys.readouterr())

    def __call__(self, *arguments):
        result = self.run(*arguments)
        assert result.status == 0, result
        return result

    def json(self, *arguments):
        return json.loads(self(*arguments, "--json").out)

    def values(self, *arguments):
        return {name: each["value"] for name, each in self.json("read", *arguments).items()}

    def refusal(self, *arguments):
        result = self.run(*arguments)
        assert result.status != 0
        (line,) = [each for each in result.err.splitlines() if not each.startswith("note:")]
        return line


@pytest.fixture
def tool_for(capsys):
    """Return a maker of tools, from `wjio sim`'s arguments in one text, or from a Wj80."""
    with ExitStack() as stack:

        def make(sim):
            sim = Simulator(*sim.split()) if isinstance(sim, str) else sim
            return Tool(stack.enter_context(sim), capsys)

        yield make


@pytest.fixture
def virtual(monkeypatch, capsys):
    """Return a maker of tools in virtual time, from Devices. Its `sim` is their Wire."""
    monkeypatch.setenv("WJIO_PASSWORD", "123456")

    def make(*devices):
        is_serial = "baud" in devices[0].settings
        way = ["--port=line"] if is_serial else [f"--host={HOST}:{DATA_PORT}", "--http-port=80"]
        return Tool(Wire(monkeypatch, *devices), capsys, way)

    return make
