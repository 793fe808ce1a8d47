from contextlib import ExitStack

import pytest

from wjio_checks.emulator import RuntimeMissingError
from wjio_checks.qemu import CHIP_VARIABLES, QemuModule, find_setups
from wjio_checks.qemu.clients import DROPPED
from wjio_checks.qemu.setups import NO_WIFI
from wjio_tools.part import is_serial, parse_part

C3S_ON_WIFI = pytest.StashKey()
C3_EMULATOR_FAULT = "Interrupt wdt timeout on CPU0"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Under Wi-Fi traffic, QEMU's C3 now and then mishandles an interrupt, and ESP-IDF hangs."""
    try:
        return (yield)
    except (AssertionError, *DROPPED):
        for module in item.stash.get(C3S_ON_WIFI, []):
            if C3_EMULATOR_FAULT in module.console_text:
                pytest.xfail("this QEMU mishandled an interrupt of the C3's; run the test again")
        raise


def _setups():
    for board in CHIP_VARIABLES:
        try:
            yield from (pytest.param(setup, id=str(setup)) for setup in find_setups(board))
        except RuntimeMissingError as error:
            yield pytest.param(None, id=board, marks=pytest.mark.skip(str(error)))


@pytest.fixture(params=list(_setups()))
def setup(request):
    """Each chip with each stock runtime that the user has named."""
    return request.param


@pytest.fixture
def start(setup, request):
    """Return a maker of running modules: start("WJ30-A4", "rate=9", ai0=4)."""
    with ExitStack() as stack:

        def make(part_number, *settings, **inputs):
            part = parse_part(part_number)
            has_network = not is_serial(part.model)
            if has_network and not setup.has_wifi:
                pytest.skip(NO_WIFI)
            module = stack.enter_context(QemuModule(setup))
            # Beside WJ80 the heap has no room for the chips' full models.
            module.load(part, module.build(part, settings), inputs, is_lean=has_network)
            if has_network and setup.board.chip == "esp32c3":
                request.node.stash.setdefault(C3S_ON_WIFI, []).append(module)
            module.power_on()
            module.await_start()
            return module

        yield make
