"""`wjio capture` and `connect(...).capture`, against the simulator."""

import csv
import sys

import pytest

from support.simulator import Simulator
from support.wj80 import Wj80, wait_until
from wjio_tools import connect
from wjio_tools.cli import main


def run(*arguments):
    return main(["capture", *map(str, arguments)])


def column(path, heading):
    with path.open(encoding="utf-8") as file:
        return [row[heading] for row in csv.DictReader(file) if row[heading]]


def test_it_writes_a_file_that_the_simulator_replays(tmp_path, capsys):
    out, plot = tmp_path / "a.csv", tmp_path / "a.svg"
    with Simulator("WJ30-A4", "--setting=rate=80sps", "--input=ai0=12", "--input=di1=1") as sim:
        assert (
            run("--port", sim.port, "--seconds=1", "--out", out, "--plot", plot, "--allow-gaps")
            == 0
        )
    assert "at 10 readings a second each" in capsys.readouterr().err
    assert set(column(out, "ai0 (mA)")) == {"12.000"}
    assert "Frequency (Hz)" in plot.read_text(encoding="utf-8")
    with Simulator("WJ30-A4", f"--input=csv={out}") as sim, connect(port=sim.port) as module:
        assert wait_until(lambda: module.read("ai0") == pytest.approx(12, abs=0.001))
        assert module.read("di1")


@pytest.mark.parametrize("mode", ["modbus_tcp", "websocket"])
def test_a_wj80_is_captured_from_python(mode):
    with Wj80("--input=ai3=7", work_mode=mode, rate=6) as sim, connect(host=sim.host) as module:
        capture = module.capture(0.5)
        assert module.read("ai3_highest") == pytest.approx(7, abs=0.001)
    assert list(capture["ai3"].values[:9]) == pytest.approx([7] * 9, abs=0.001)


def test_a_plot_without_matplotlib_is_refused_before_the_capture(tmp_path, refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    files = "--out", tmp_path / "a.csv", "--plot", tmp_path / "a.png"
    message = refusal("capture", "--port", tmp_path / "none", "--seconds=9", *files)
    assert "pip install matplotlib" in message
    assert "pipx inject wjio matplotlib" in message


def test_what_cannot_work_is_refused_before_it_starts(tmp_path, refusal):
    (tmp_path / "old.csv").write_text("kept")
    with Simulator("WJ30-A4", "--setting=rate=1000sps") as sim:
        for options, words in (
            (["--out", tmp_path / "old.csv"], "--force"),
            (["--out", tmp_path / "no/a.csv"], "cannot write"),
            (["--out", tmp_path / "a.csv", "--plot", tmp_path / "a.doc"], ".png"),
            (["--out", tmp_path / "a.csv"], "baud=115200"),
        ):
            assert words in refusal("capture", "--port", sim.port, "--seconds=9", *options)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.csv", "kept")]
