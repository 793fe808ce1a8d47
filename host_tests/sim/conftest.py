import pytest

from wjio_tools.sim.engine import find_micropython


@pytest.fixture(params=["cpython", "micropython"])
def runtime_flag(request):
    if request.param == "micropython" and not find_micropython():
        pytest.skip("MicroPython's Unix port is not on PATH")
    return f"--runtime={request.param}"
