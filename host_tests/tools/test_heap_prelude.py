"""What main.py does about an ESP32's heap."""

import pytest

from wjio_tools.boards import load_board
from wjio_tools.deploy.heap_prelude import heap_prelude
from wjio_tools.deploy.ownership import MARKS
from wjio_tools.part import parse_part


@pytest.mark.parametrize(("part", "board"), [("WJ30-A4", "esp32"), ("WJ80-A4", "pico2_w")])
def test_only_a_network_model_on_an_esp32_has_one(part, board):
    assert not heap_prelude(parse_part(part), load_board(board))
    assert MARKS["main.py"] in heap_prelude(parse_part("WJ80-A4"), load_board("esp32")).encode()


def test_a_network_model_that_cannot_fit_is_refused(refusal, tmp_path):
    program = tmp_path / "mine.py"
    program.write_text("from wjio.compat import const\ndef setup(module):\n    pass\n")
    arguments = ("--board", "wt32_eth01", "--program", program, "--out", tmp_path / "build")
    assert "too little memory" in refusal("build", "WJ80-A4", *arguments)
    assert not (tmp_path / "build").exists()
