"""A user's program beside WJ80, on an emulated W5500-EVB-Pico."""

from support.programs import OVERCURRENT, save
from wjio_checks.emulator.module import pico_with
from wjio_checks.emulator.wj80 import ADDRESSES, BOARD, PART, EmulatedWj80
from wjio_checks.lan.scenarios import new_master
from wjio_checks.lan.wj80 import mbap
from wjio_tools.boards import load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import parse_part
from wjio_tools.user_code.fitting import with_program

DO0_PIN = 14


def test_it_switches_an_output_and_a_master_reads_its_registers(w5500_runtime, tmp_path):
    board = load_board(BOARD)
    part = with_program(parse_part(PART), board, save(tmp_path, OVERCURRENT))
    tree = make_tree(part, board, [*ADDRESSES, "work_mode=modbus_tcp", "channel_mask=1"])
    wj80 = EmulatedWj80(pico_with(w5500_runtime, tree))
    wj80.circuit.signals[0] = 15.0
    wj80.await_address()
    wj80.wait_for(lambda: wj80.pico.gpio.level(DO0_PIN))
    request, reply = mbap("03 07D0 0002"), mbap("03 04 2EE0 0001")  # 12,000 and 1
    assert wj80.ask(new_master(wj80), request, reply)
