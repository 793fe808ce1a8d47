"""The RP2040's own watchdog and reset. An edge on a spare pin brings the trouble about."""

import pytest

from support.master import Master
from wjio_checks.emulator.module import EmulatedModule

SPARE_PIN, DE_PIN, DO0_PIN, DO1_PIN = 2, 6, 14, 15
WATCHDOG, CRASH = 1, 3
BOOT_PY = """\
import machine
def trouble(_):
    {trouble}
machine.Pin({pin}, machine.Pin.IN).irq(trouble, machine.Pin.IRQ_RISING)
"""


@pytest.mark.parametrize(
    ("trouble", "cause"),
    [("while True: machine.idle()", WATCHDOG), ("supervisor.app.module.di = None", CRASH)],
)
def test_it_restarts_with_its_power_on_outputs_and_tells_why(runtime, trouble, cause):
    boot = {"boot.py": BOOT_PY.format(trouble=trouble, pin=SPARE_PIN).encode()}
    module = EmulatedModule(runtime, "WJ30-A4", ["do_power_on=1"], more_files=boot)
    pico, master = module.pico, Master(module.ask)
    module.await_start()
    assert master.write(40, 0, 1) == "ok"
    pico.gpio.drive(SPARE_PIN, True)
    pico.run_until(lambda: pico.reset_times_us, 4_500_000)
    module.await_start()
    assert [pico.gpio.level(pin) for pin in (DE_PIN, DO0_PIN, DO1_PIN)] == [False, True, False]
    assert master.read(1006) == [cause]
    assert (b"AttributeError" in pico.files().get("state/crash.txt", b"")) == (cause == CRASH)
