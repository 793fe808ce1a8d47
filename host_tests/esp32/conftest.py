from contextlib import ExitStack

import pytest

from wjio_checks.emulator import RuntimeMissingError
from wjio_checks.qemu import CHIP_VARIABLES, QemuModule, find_setups
from wjio_checks.qemu.clients import DROPPED
from wjio_tools.part import is_serial, parse_part

C3_WIFI_GAP = "MTVAL   : 0x3fc00008"  # The driver follows a pointer that QEMU leaves at 0.
C3_INTERRUPT_TROUBLE = pytest.mark.xfail(
    reason="Wi-Fi traffic can trip the interrupt watchdog of QEMU's C3", raises=DROPPED
)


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
                pytest.skip("this QEMU has no Wi-Fi; lcgamboa/qemu has, on picsimlab-esp32")
            if has_network and setup.board.chip == "esp32c3":
                request.applymarker(C3_INTERRUPT_TROUBLE)
            module = stack.enter_context(QemuModule(setup))
            # Beside WJ80 the heap has no room for the chips' full models.
            module.load(part, module.build(part, settings), inputs, is_lean=has_network)
            module.power_on()
            try:
                module.await_start()
            except TimeoutError:
                if C3_WIFI_GAP in module.console_text:
                    pytest.skip("this QEMU's Wi-Fi lacks a register that the C3's driver reads")
                raise
            return module

        yield make
