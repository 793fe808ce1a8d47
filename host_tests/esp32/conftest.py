from contextlib import ExitStack

import pytest

from wjio_checks.emulator import RuntimeMissingError
from wjio_checks.qemu import CHIP_VARIABLES, QemuModule, find_setups
from wjio_checks.qemu.setups import NO_WIFI
from wjio_tools.part import is_serial, parse_part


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
def start(setup):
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
            module.power_on()
            module.await_start()
            return module

        yield make
