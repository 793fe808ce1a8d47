"""WJ80's build with the real timer, asyncio and heap of an RP2040. Its sockets are stand-ins."""

import re

import pytest

from support.runtimes import HOST_TESTS
from wjio_checks.emulator.module import pico_with
from wjio_tools.boards import circuit, load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import parse_part
from wjio_tools.virtual.circuit import Circuit

DO0_PIN = 14


@pytest.fixture
def pico(runtime):
    part, board = parse_part("WJ80-A4"), load_board("w5500_evb_pico")
    stand_in = (HOST_TESTS / "support/fake_net.py").read_bytes()
    tree = make_tree(part, board, ["work_mode=modbus_tcp", "rate=9"])
    pico = pico_with(runtime, tree | {"socket.py": stand_in, "network.py": b"from socket import *"})
    Circuit(circuit(part, board), pico.i2c, pico.clock).signals[0] = 4
    pico.run_until(lambda: pico.gpio.level(DO0_PIN), 5_000_000)
    return pico


def test_it_answers_and_keeps_its_sample_rate_while_every_send_blocks(pico):
    pico.run_for(3_300_000)
    replies = re.findall(r"sent (\w+)\n", pico.console.text)
    assert replies[0] == "0001000000050103021999"
    # The rate is counted over a second, and a garbage collection moves some readings past its end.
    assert int(replies[-1][-4:], 16) / 10 == pytest.approx(1000, abs=20)


def test_ctrl_c_sets_the_power_on_outputs_and_stands_the_watchdog_down(pico):
    assert pico.console.run("print(6 * 7)").strip() == "42"
    assert (pico.gpio.level(DO0_PIN), pico.mcu.is_watchdog_armed()) == (False, False)
