"""The exact output of `wjio build` and `wjio image`, on the line of an emulated ESP32."""

import pytest

from support import examples
from support.master import Master, frame
from wjio_checks.qemu import QemuModule
from wjio_tools.part import parse_part

# A start takes seconds, so each model runs one of its manual's examples and then a Modbus read.
EXAMPLES = {
    "WJ20-A4 read all": (0, 19660),  # 12 of 20 mA, where 32767 is full scale
    "WJ30-A4 as printed, without CR": (0, 19660),
    "WJ31-A4 set": (210, 0x31),
    "WJ128-A4 zero and span": (210, 0x128),
}
POWER_ON, REQUESTED = 0, 2


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_model_answers_both_protocols_as_its_manual_shows(start, name):
    (example,) = (each for each in examples.ALL if str(each) == name)
    settings = ["protocol=auto"] if example.part in ("WJ20-A4", "WJ31-A4") else []
    module = start(example.part, *settings, **example.inputs)
    for request, reply in example.exchanges():
        assert module.ask(request) == reply
    if example.outputs:
        seen = module.outputs()
        assert seen["do"] == example.outputs["do"][: len(module.setup.board.do.pins)]
        assert seen["ao"] == pytest.approx(example.outputs["ao"], abs=0.003)
    register, value = EXAMPLES[name]
    master = Master(module.ask)
    assert master.read(register) == [pytest.approx(value, abs=register == 0)]
    assert master.read(1005) == [0]  # status
    assert module.start_count() == 1


def test_an_image_boots_and_keeps_its_settings_across_restarts(setup, wjio, tmp_path):
    image = tmp_path / "wj30.bin"
    wjio("image", "WJ30-A4@5", "--board", setup.board.name, "--base", setup.runtime, "--out", image)
    with QemuModule(setup, image) as module:
        module.add_rig(parse_part("WJ30-A4"), {"ai3": 12, "di1": 1})
        module.power_on()
        module.await_start()
        master = Master(module.ask, 7)
        assert master.command("#053") == ">+12.000"
        replies = [master.command(text) for text in ("$0560001", "$0581000", "%0507000600")]
        assert replies == ["!05", "!05", "!07"]

        module.chip.line.send(frame("07 06 04AF FF00"))  # restart
        module.await_start()
        assert master.read(1006) == [REQUESTED]

        module.power_off()
        module.power_on()
        module.await_start()
        assert master.read(1006) == [POWER_ON]
        module.run("rig.chips.circuit.signals[3] = 4")
        module.wait_until(lambda: master.command("#073") == ">+04.000")
        assert master.command("#07").endswith(",0010,0001,0001,1000,1000")
        assert module.outputs()["do"][:2] == [1, 0]
        assert module.outputs()["ao"] == [pytest.approx(1.0, abs=0.001)]
