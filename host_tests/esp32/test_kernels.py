"""The kernels' machine code for each processor, against their plain twins."""

import inspect
import random
from contextlib import ExitStack
from pathlib import Path

import pytest

from firmware.test_kernels import ARGUMENTS
from support import kernel_calls
from wjio import kernels
from wjio_checks.emulator import RuntimeMissingError
from wjio_checks.qemu import QemuModule
from wjio_checks.qemu.cortex_m import cortex_m_console
from wjio_tools.boards import CHIPS
from wjio_tools.deploy.compiler import compile_source
from wjio_tools.deploy.repl import open_repl

CALLS_OF_EACH = 20
IMPORT_FROM_RAM = """\
import io, sys, vfs
class InRam:
    def mount(self, *_): pass
    def stat(self, path):
        if path != "/viper.mpy": raise OSError(2)
        return (0x8000,) + (0,) * 9
    def open(self, *_): return io.BytesIO({content!r})
vfs.mount(InRam(), "/ram")
sys.path.append("/ram")
import viper
sys.modules["wjio"] = sys.modules["wjio.kernels"] = sys.modules["wjio.kernels.viper"] = viper
def call_viper(name, calls): return [call("viper", name, each) for each in calls]
"""


def assert_equal_to_plain(console, architecture):
    source = Path(kernels.__file__).with_name("viper.py").read_text(encoding="utf-8")
    with console.terminal() as port, open_repl(port) as repl:
        repl.run(IMPORT_FROM_RAM.format(content=compile_source(source, "viper.py", architecture)))
        repl.run(inspect.getsource(kernel_calls))
        for name, make_arguments in ARGUMENTS.items():
            rng = random.Random(name)
            calls = [make_arguments(rng) for _ in range(CALLS_OF_EACH)]
            expected = [kernel_calls.call("plain", name, each) for each in calls]
            assert repl.call("call_viper", name, calls) == expected


def test_on_an_esp32(setup):
    with QemuModule(setup) as module:
        module.power_on()
        module.await_console(lambda text: b">>> " in text)
        assert_equal_to_plain(module.chip.console, CHIPS[setup.board.chip].architecture)


def test_an_s3_gets_the_machine_code_that_ran_on_the_esp32():
    assert CHIPS["esp32s3"].architecture == CHIPS["esp32"].architecture


def test_the_rp2350s_on_a_cortex_m():
    with ExitStack() as stack:
        try:
            console = stack.enter_context(cortex_m_console())
        except RuntimeMissingError as error:
            pytest.skip(str(error))
        assert_equal_to_plain(console, CHIPS["rp2350"].architecture)
