import pytest

from support.bus_rig import Rig
from wjio_tools.pytest_plugin import wjio_sim  # noqa: F401 - without an installed entry point too


@pytest.fixture
def rig(interpreter):
    def make(*parts, **options):
        return Rig(interpreter.load("wjio_tools.virtual.bus").Bus(), parts, **options)

    return make


@pytest.fixture
def runtime(runtime_flag):
    return runtime_flag.partition("=")[2]
