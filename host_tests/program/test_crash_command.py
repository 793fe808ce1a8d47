"""`wjio crash`, on a copy of a board's files. The emulated Pico tries it over USB."""

import re

import pytest

from support.parts import linked_for_esp32
from support.runtimes import ROOT
from wjio_tools.deploy.tree import link_model
from wjio_tools.part import parse_part


@pytest.fixture
def board(wjio, tmp_path):
    wjio("build", "WJ31-A4", "--board", "pico", "--out", tmp_path)
    (tmp_path / "state").mkdir()
    return tmp_path


def report(board, file, line):
    text = (
        f'Traceback (most recent call last):\n  File "{file}", line {line}, in f\nOSError: 5\x1b\n'
    )
    (board / "state/crash.txt").write_text(text)


def test_a_linked_line_leads_to_the_source(wjio, board):
    wanted = 'raise OSError("record has a newer format")'
    linked = [each.strip() for each in link_model(parse_part("WJ31-A4").model).package.split("\n")]
    name = re.search(rb"wjio/__init__@\w{8}", (board / "wjio/__init__.mpy").read_bytes())[0]
    report(board, name.decode(), linked.index(wanted.replace('"', "'")) + 1)
    path = "firmware/wjio/hardware/record.py"
    line = [each.strip() for each in (ROOT / path).read_text().split("\n")].index(wanted) + 1
    assert wjio("crash", "--from", board).splitlines()[1:] == [
        f'  File "{path}", line {line}, in f',
        f"    {wanted}",
        "OSError: 5",
    ]


def test_a_report_of_another_build_gets_no_wrong_line(wjio, board):
    report(board, "wjio/__init__@0123abcd", 100)
    printed = wjio("crash", "--from", board, "--clear")
    assert "firmware/" not in printed
    assert "from an earlier firmware" in printed
    assert wjio("crash", "--from", board) == "the board has no crash report\n"


def test_a_folder_that_is_no_board_is_refused(refusal, tmp_path):
    assert "has no main.py" in refusal("crash", "--from", tmp_path)


def test_names_that_an_esp32s_wj80_has_borrowed_are_put_back(wjio, tmp_path):
    wjio("build", "WJ80-A4", "--board", "wt32_eth01", "--out", tmp_path)
    (tmp_path / "state").mkdir()
    linked = linked_for_esp32()
    borrowed = {own: lent for lent, own in linked.own_names.items()}
    lines = [each.strip() for each in linked.package.split("\n")]
    line = lines.index(f"def {borrowed['request_restart']}(self):") + 2
    name = re.search(rb"wjio/__init__@\w{8}", (tmp_path / "wjio/__init__.mpy").read_bytes())[0]
    (tmp_path / "state/crash.txt").write_text(
        f'  File "{name.decode()}", line {line}, in {borrowed["request_restart"]}\n'
        f"AttributeError: '_' object has no attribute '{borrowed['restart_wanted']}'\n"
    )
    place, source, error = wjio("crash", "--from", tmp_path).splitlines()
    assert place.endswith(", in request_restart")
    assert source.strip() == "self.restart_wanted = True"
    assert error.endswith("no attribute 'restart_wanted'")
