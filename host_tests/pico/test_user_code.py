"""Programs, models of one's own, the REPL's lines and crash reports, as a Pico gets them."""

import re
import subprocess
import sys

import pytest

from support.master import Master
from support.programs import BARE_BOARD, EXAMPLES, OVERCURRENT, save
from support.runtimes import ROOT
from wjio_checks.emulator import serve_terminal
from wjio_checks.emulator.module import pico_with
from wjio_tools.boards import circuit, load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import parse_part
from wjio_tools.user_code.fitting import with_program
from wjio_tools.virtual.circuit import Circuit

PROGRAM, DO0_PIN, SPARE_PIN = 1031, 14, 2
RUNNING, STOPPED, LEFT_OFF = 1, 2, 3
TROUBLED = """
import helper
def setup(module):
    trigger = module.add_register("trigger", 2000)
    def work():
        module.write("do0", True)
        if trigger.value:
            helper.trouble()
    module.every(20, work)
"""


class Rig:
    def __init__(self, runtime, program=None, number="WJ30-A4", board="pico", model=None, **files):
        wiring = load_board(str(board))
        part = with_program(parse_part(number, model), wiring, program)
        self.pico = pico = pico_with(runtime, make_tree(part, wiring) | files)
        self.chips = Circuit(circuit(part, wiring), pico.i2c, pico.clock)
        self.chips.signals[0] = 15.0
        self.master = Master(lambda request: pico.rs485.exchange(request).reply)
        self.await_answers()

    def await_answers(self):
        assert any(self.master.read(1000) for _ in range(40))
        self.pico.run_for(60_000)

    def wjio(self, *arguments):
        """Run a command on the USB port, and return what it prints."""
        resets = len(self.pico.reset_times_us)
        with serve_terminal(self.pico) as port:
            command = [sys.executable, "-m", "wjio_tools", *map(str, arguments), "--port", port]
            printed = subprocess.check_output(command, text=True)
        self.pico.run_until(lambda: len(self.pico.reset_times_us) > resets)
        self.await_answers()
        return printed


def test_the_first_example_runs(runtime, tmp_path):
    rig = Rig(runtime, save(tmp_path, OVERCURRENT))
    assert (rig.pico.gpio.level(DO0_PIN), rig.master.read(2000, 2)) == (True, [12_000, 1])
    assert rig.master.write(2000, 16_000) == "ok"
    rig.pico.power_cycle()
    rig.await_answers()
    assert (rig.pico.gpio.level(DO0_PIN), rig.master.read(2000, 2)) == (False, [16_000, 0])


def test_a_bare_board_plays_a_module(runtime):
    rig = Rig(runtime, EXAMPLES / "moving_signals.py", board=BARE_BOARD)
    assert (rig.master.command("#012"), rig.master.command("#018")) == (">+20.000", ">0001")
    assert rig.master.read(1005) == [0]


def test_a_model_of_ones_own_takes_a_program_too(runtime, tmp_path):
    source = "def setup(m): m.add_register('ua', 2000, m.read('ai0') * 1000)"
    rig = Rig(runtime, save(tmp_path, source), "WJ44-A4", model=EXAMPLES / "wj44.py")
    assert (rig.master.command("$01M"), rig.master.read(2000)) == ("!01WJ44", [15_000])


def test_crash_shows_the_line_of_a_program_that_raised(runtime, tmp_path):
    save(tmp_path, "def trouble():\n    return [][0]", "helper.py")
    rig = Rig(runtime, save(tmp_path, TROUBLED, "mine.py"))
    assert rig.master.write(2000, 1) == "ok"
    rig.pico.run_for(200_000)
    assert (rig.pico.gpio.level(DO0_PIN), rig.master.read(PROGRAM)) == (False, [STOPPED])
    assert rig.wjio("crash", "--clear").splitlines()[-3:] == [
        '  File "mine.py", line 7, in work',
        '  File "helper.py", line 2, in trouble',
        "IndexError: list index out of range",
    ]
    assert "state/crash.txt" not in rig.pico.files()
    assert rig.master.read(PROGRAM) == [RUNNING]


def test_crash_shows_the_line_of_the_firmware(runtime):
    boot = f"""if True:
        import machine
        def trouble(_): supervisor.app.module.di = None
        machine.Pin({SPARE_PIN}, machine.Pin.IN).irq(trouble, machine.Pin.IRQ_RISING)
    """
    rig = Rig(runtime, **{"boot.py": boot.encode()})
    rig.pico.gpio.drive(SPARE_PIN, True)
    rig.pico.run_until(lambda: rig.pico.reset_times_us, 4_500_000)
    rig.await_answers()
    *_, frame, text, error = rig.wjio("crash").splitlines()
    path, line = re.fullmatch(r'  File "(.*)", line (\d+).*', frame).groups()
    assert (ROOT / path).read_text().splitlines()[int(line) - 1].strip() == text.strip()
    assert ".di." in text
    assert error.startswith("AttributeError")


def test_a_program_that_hangs_is_left_off_until_the_next_flash(runtime, tmp_path):
    save(tmp_path, "def trouble():\n    while True: pass", "helper.py")
    program = save(tmp_path, TROUBLED)
    rig = Rig(runtime, program)
    assert rig.master.write(2000, 1) == "ok"
    rig.pico.run_until(lambda: rig.pico.reset_times_us, 4_500_000)
    rig.await_answers()
    assert (rig.pico.gpio.level(DO0_PIN), rig.master.read(PROGRAM)) == (False, [LEFT_OFF])
    rig.wjio("flash", "WJ30-A4", "--board", "pico", "--program", program)
    assert (rig.pico.gpio.level(DO0_PIN), rig.master.read(PROGRAM)) == (True, [RUNNING])


def test_the_documented_lines_work_at_the_repl(runtime):
    page = (ROOT / "docs/prototyping.md").read_text()
    first, *lines = re.search(r"from wjio.repl .*?(?=```)", page, re.DOTALL)[0].splitlines()
    rig = Rig(runtime)
    rig.pico.console.run(first)
    rig.chips.signals[0] = 7.0
    results = [rig.pico.console.run(f"print({line})").strip() for line in lines if line]
    assert (float(results[0]), results[1]) == (pytest.approx(7, abs=0.002), "0")
    assert (rig.pico.gpio.level(DO0_PIN), rig.chips.meter(0)) == (
        True,
        pytest.approx(2.5, abs=0.01),
    )
    rig.chips.signals[0] = 9.0
    assert float(rig.pico.console.run("print(read('ai0'))")) == pytest.approx(9, abs=0.002)
