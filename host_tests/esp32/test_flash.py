"""`wjio flash` through mpremote, onto an emulated ESP32."""

import subprocess
import sys

from support.master import Master
from wjio_checks.qemu import QemuModule
from wjio_tools.part import parse_part


def flash(module, part):
    with module.chip.console.terminal() as port:
        arguments = ["flash", part, "--board", module.setup.board.name, "--port", port]
        return subprocess.check_output([sys.executable, "-m", "wjio_tools", *arguments], text=True)


def test_onto_an_empty_board_and_then_over_the_running_one(setup):
    part = parse_part("WJ30-A4")
    with QemuModule(setup) as module:
        module.power_on()
        module.await_console(lambda text: b">>> " in text)
        assert "stored settings" not in flash(module, "WJ30-A4")
        module.power_off()
        files = module.flash.files()
        assert files.pop("boot.py").startswith(b"# This file is executed on every boot")
        assert files == module.build(part)

        module.add_rig(part, {"ai0": 12})
        module.power_on()
        module.await_start()
        master = Master(module.ask)
        assert master.command("%0107000600") == "!07"
        assert master.command("$0750001") == "!07"
        before = module.flash.files()

        assert "stored settings win over the address" in flash(module, "WJ30-A4@5")
        module.await_start()
        assert master.command("#070") == ">+12.000"
        assert not any(module.outputs()["do"])
        assert module.flash.files() == before | module.build(parse_part("WJ30-A4@5"))
