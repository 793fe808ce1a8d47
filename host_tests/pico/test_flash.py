"""`wjio flash` through mpremote, onto the emulated Pico."""

import subprocess
import sys
import time

from wjio_checks.emulator import Pico, serve_terminal
from wjio_checks.emulator.module import pico_with
from wjio_tools.boards import circuit, load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import parse_part
from wjio_tools.virtual.circuit import Circuit

BOARD = load_board("pico")
LONGEST_BOOT_US = 3_000_000
WINDOWS_OF_A_CHUNK = 30  # of 128 bytes; no command but a write is that long


def tree_of(part):
    return make_tree(parse_part(part), BOARD)


def add_chips(pico):
    return Circuit(circuit(parse_part("WJ30-A4"), BOARD), pico.i2c, pico.clock)


def command(part, port):
    return [sys.executable, "-m", "wjio_tools", "flash", part, "--board", "pico", "--port", port]


def flash(pico, part, is_crashing=False):
    """Return what the command printed, once the module is running again."""
    resets = len(pico.reset_times_us)
    with serve_terminal(pico) as port:
        printed = subprocess.check_output(command(part, port), text=True)
    pico.run_until(lambda: len(pico.reset_times_us) > resets)
    pico.run_until(pico.mcu.is_watchdog_armed, LONGEST_BOOT_US)
    # One in a crash loop goes on restarting until the command has started and reached it.
    assert is_crashing or len(pico.reset_times_us) == resets + 1
    return printed


def ask(pico, command):
    return pico.rs485.exchange(command.encode() + b"\r", timeout_us=500_000).reply.decode().strip()


def test_onto_an_empty_board_and_then_over_the_running_one(runtime):
    pico = Pico(runtime)
    add_chips(pico).signals[0] = 12.0
    assert "stored settings" not in flash(pico, "WJ30-A4")
    assert pico.files() == tree_of("WJ30-A4")
    assert ask(pico, "%0107000600") == "!07"
    assert ask(pico, "$0750001") == "!07"
    state = {path: content for path, content in pico.files().items() if path.startswith("state/")}

    assert "stored settings win over the address" in flash(pico, "WJ30-A4@5")
    assert pico.files() == tree_of("WJ30-A4@5") | state
    assert ask(pico, "#070") == ">+12.000"
    assert not pico.gpio.level(14)


def test_over_another_model_with_stale_files(runtime):
    stale = {"wjio/old/model.mpy": b"M", "wjio/old.py": b"", "microdot/microdot.mpy": b"M"}
    users = {"notes.txt": b"mine", "state/calibration-WJ20-A4.0": b"kept"}
    pico = pico_with(runtime, tree_of("WJ20-A4") | stale | users)
    add_chips(pico)
    pico.run_until(pico.mcu.is_watchdog_armed, LONGEST_BOOT_US)
    flash(pico, "WJ30-A4")
    assert pico.files() == tree_of("WJ30-A4") | users
    assert ask(pico, "$01M") == "!01WJ30"


def test_after_a_flash_that_was_killed_in_mid_file(runtime):
    pico = pico_with(runtime, tree_of("WJ20-A4"))
    add_chips(pico)
    pico.run_until(pico.mcu.is_watchdog_armed, LONGEST_BOOT_US)
    with serve_terminal(pico) as port, subprocess.Popen(command("WJ30-A4", port)) as process:
        # The board grants one window after another only while it takes a long command.
        while b"\x01" * WINDOWS_OF_A_CHUNK not in pico.console.output and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    assert "main.py" not in pico.files()
    flash(pico, "WJ30-A4")
    assert pico.files() == tree_of("WJ30-A4")
    assert ask(pico, "$01M") == "!01WJ30"


def test_over_a_module_in_a_crash_loop(runtime):
    tree = tree_of("WJ30-A4")
    pico = pico_with(runtime, tree | {"config.json": b'{"model": "WJ30", "first_boot": {}}'})
    add_chips(pico)
    pico.run_until(lambda: pico.reset_times_us, 2 * LONGEST_BOOT_US)
    assert b"KeyError" in pico.files()["state/crash.txt"]
    flash(pico, "WJ30-A4", is_crashing=True)
    assert ask(pico, "$01M") == "!01WJ30"


def test_over_a_program_that_leaves_the_watchdog_armed(runtime):
    program = b"import machine\ndog = machine.WDT(timeout=1000)\nwhile True: dog.feed()"
    shadow = {"main.py": program, "wjio/__init__.py": b"raise ImportError"}
    pico = pico_with(runtime, shadow)
    add_chips(pico)
    pico.run_until(pico.mcu.is_watchdog_armed)
    assert "kept your main.py as main.py.old" in flash(pico, "WJ30-A4")
    assert pico.files() == tree_of("WJ30-A4") | {"main.py.old": program}
    assert ask(pico, "$01M") == "!01WJ30"
