"""The exact output of `wjio build`, with 31-bit integers and 32-bit floats."""

import pytest

from support import examples
from support.master import Master
from support.reads import reads
from wjio_checks.benchmarks.pico_memory import allocated_bytes
from wjio_checks.emulator.module import EmulatedModule

INIT_PIN, DI_PINS, DO_PINS = 7, (10, 11, 12, 13), (14, 15, 26, 27)


def start(runtime, part, settings=(), **inputs):
    module = EmulatedModule(runtime, part, settings)
    for name, value in inputs.items():
        if name == "init":
            module.pico.gpio.drive(INIT_PIN, not value)
        elif name.startswith("di"):
            module.pico.gpio.drive(DI_PINS[int(name[2:])], bool(value))
        else:
            module.circuit.signals[int(name[2:])] = value
    module.await_start()
    return module


def outputs(module, do_count=4):
    return {
        "do": [int(module.pico.gpio.level(pin)) for pin in DO_PINS[:do_count]],
        "ao": [module.circuit.meter(channel) for channel in range(len(module.circuit.outputs))],
    }


@pytest.mark.parametrize("example", examples.ALL, ids=str)
def test_the_manuals_example_passes_byte_for_byte(runtime, example):
    module = start(runtime, example.part, example.settings, **example.inputs)
    for request, reply in example.exchanges():
        assert module.ask(request) == reply
    if example.outputs:
        seen = outputs(module, len(example.outputs["do"]))
        assert seen["do"] == example.outputs["do"]
        assert seen["ao"] == pytest.approx(example.outputs["ao"], abs=0.003)


@pytest.mark.parametrize("restart", ["power cycle", "register"])
def test_settings_survive_a_reset(runtime, restart):
    module = start(runtime, "WJ30-A4")
    master = Master(module.ask)
    assert [master.command(text) for text in ("$0160101", "$0181000", "%0107000600")] == [
        "!01",
        "!01",
        "!07",
    ]
    if restart == "register":
        assert Master(module.ask, 7).write(1199, 0xFF00) == "ok"
        module.pico.run_until(lambda: module.pico.reset_times_us)
    else:
        module.power_cycle()
    module.await_start()
    assert master.command("$072") == "!07000600"
    assert outputs(module) == {"do": [1, 0, 1, 0], "ao": [pytest.approx(1.0, abs=0.001)]}


def test_wide_values_give_the_same_text_and_floats_as_on_a_desktop(runtime):
    module = start(runtime, "WJ128-A4", ai0=12, ai1=20)
    master = Master(module.ask)
    assert master.command("$0100901,-3000000,9000000") == "!01"
    assert master.command("$0101951,0.1,0.3") == "!01"
    assert master.command("#010") == ">+03000000"
    assert master.command("#011") == ">+00.30000"
    assert master.command("$0111") == "!0111951,0.100000,0.300000"
    assert master.read(60, 2) == [0x1B00, 0x4A37]  # 3e6 as a float32, low word first


@pytest.mark.parametrize(
    ("part", "settings"),
    [
        ("WJ20-A4", ["protocol=auto", "rate=9"]),
        ("WJ30-A4", []),
        ("WJ30-A4", ["rate=9", "safe_timeout_ms=86400000", "di_count_mask=15"]),
        ("WJ31-U6", ["protocol=auto", "ao0_power_on_ppm=-1000000"]),
        ("WJ128-A7", ["ai0_zero=-1e9", "ai0_span=1e12"]),
    ],
)
def test_sampling_and_every_read_allocate_nothing(runtime, part, settings):
    assert allocated_bytes(runtime, part, reads(part), settings) == 0


def test_the_probe_sees_a_change_of_a_setting_allocate(runtime):
    assert allocated_bytes(runtime, "WJ30-A4", [b"$0160001\r"]) > 0
