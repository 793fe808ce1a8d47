"""`written` under [ai] and [di]."""

import re

import pytest

from support.parts import describe
from wjio_tools.boards import load_board
from wjio_tools.errors import UserError


def test_written_inputs_leave_the_others_where_they_were(board_file):
    measured, measured_circuit = describe("WJ30-A4")
    config, circuit = describe("WJ30-A4", board=board_file("[ai]\nwritten = [3, 0]"))
    for channel in range(8):
        is_written = channel in (0, 3)
        wiring = {"written": True} if is_written else measured["ai"][channel]
        assert config["ai"][channel] == wiring
        assert circuit["ai"][channel] == (None if is_written else measured_circuit["ai"][channel])


def test_a_bare_board_has_only_written_inputs(board_file):
    board = board_file('[ai]\nadcs = []\nwritten = "All"\n[ao]\ndacs = []')
    config, circuit = describe("WJ20-A4", board=board)
    assert (config["ai"], circuit["ai"]) == ([{"written": True}] * 2, [None] * 2)


def test_the_adc_input_of_a_written_channel_is_free_for_another(board_file):
    board = board_file('[ai]\nwritten = [0]\n[ai2]\ninput = "a0"')
    assert describe("WJ30-A4", board=board)[0]["ai"][2]["mux"] == 4


def test_a_written_digital_input_gives_up_its_pin(board_file):
    board = load_board(board_file("init_pin = 10\n[di]\nwritten = [0, 3]"))
    assert board.di.pins == [None, 11, 12, None]
    assert [board.di.written_mask(count) for count in (0, 2, 4)] == [0, 0b1, 0b1001]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[ai]\nwritten = [8]", 'ai.written cannot be [8]; it must be "all", or a list of'),
        ("[ai]\nwritten = [1, 1]", "different channels from 0 to 7"),
        ("[ai]\nwritten = 0", "ai.written cannot be 0"),
        ("[ai]\nwritten = [true]", "ai.written cannot be [true]"),
        ('[di]\nwritten = "some"', "different channels from 0 to 3"),
        ("[ai]\nwritten = [1]\n[ai1]\nadc = 0x4A", "ai1 is in ai.written, so it takes no adc"),
    ],
)
def test_a_mistake_in_the_list_is_named(text, message, board_file):
    with pytest.raises(UserError, match=re.escape(message)):
        describe("WJ30-A4", board=board_file(text))
