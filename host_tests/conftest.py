import os

import pytest
from hypothesis import HealthCheck, settings

from support.master import Master
from support.parts import describe
from support.runtimes import CPython, MicroPython, micropython_command
from wjio_tools.cli import main

_UNTIMED = settings(deadline=None, database=None, suppress_health_check=list(HealthCheck))
settings.register_profile("quick", _UNTIMED, derandomize=True, max_examples=60)
settings.register_profile("long", _UNTIMED, derandomize=False, max_examples=5000)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def _bytecode_for_child_processes(tmp_path_factory):
    """Where the checkout may hold none, each of hundreds of simulators would compile it anew."""
    with pytest.MonkeyPatch.context() as patch:
        if os.environ.get("PYTHONDONTWRITEBYTECODE"):
            patch.delenv("PYTHONDONTWRITEBYTECODE")
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield


@pytest.fixture(scope="module")
def micropython():
    if not micropython_command():
        pytest.skip("MicroPython's Unix port is not on PATH")
    interpreter = MicroPython()
    yield interpreter
    interpreter.close()


@pytest.fixture(params=["cpython", "micropython"])
def interpreter(request):
    return CPython() if request.param == "cpython" else request.getfixturevalue("micropython")


@pytest.fixture(params=["cpython", "micropython"])
def runtime_flag(request):
    if request.param == "micropython" and not micropython_command():
        pytest.skip("MicroPython's Unix port is not on PATH")
    return f"--runtime={request.param}"


@pytest.fixture
def prepare(interpreter):
    """Return a maker of benches that are not powered yet: prepare("WJ30-A4", "rate=9", ai0=4)."""

    def make(part, *settings, board="pico", start_us=0, **inputs):
        bench = interpreter.load("support.bench").Bench(*describe(part, settings, board), start_us)
        bench.set(**inputs)
        return bench

    return make


@pytest.fixture
def start(prepare):
    """Like `prepare`, but powered, and as (bench, master)."""

    def make(*args, **kwargs):
        bench = prepare(*args, **kwargs)
        bench.power_cycle()
        return bench, Master(bench.ask)

    return make


@pytest.fixture
def wjio(capsys):
    """Return a runner of commands that must succeed. It returns what they print."""

    def run(*arguments):
        status = main([str(each) for each in arguments])
        printed = capsys.readouterr()
        assert (status, printed.err) == (0, "")
        return printed.out

    return run


@pytest.fixture
def refusal(capsys):
    """Return a runner of commands that must fail with one line. It returns that line."""

    def run(*arguments):
        assert main([str(each) for each in arguments]) != 0
        (line,) = capsys.readouterr().err.splitlines()
        return line

    return run
