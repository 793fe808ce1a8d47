"""`wjio monitor` and `log`."""

import csv
import subprocess
from contextlib import contextmanager
from datetime import datetime
from itertools import groupby

from support.simulator import PATIENCE_S, WJIO, Simulator
from support.virtual_wire import Device
from support.wj80 import wait_until


@contextmanager
def logging_to(path, port):
    command = [*WJIO, "log", "--port", port, "--out", path, "--interval=0.05", "--timeout=0.2"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()
        assert process.wait(PATIENCE_S) == 0


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def test_a_log_outlasts_the_loss_of_its_port_and_shows_the_gap(tmp_path):
    path, link = tmp_path / "log.csv", tmp_path / "port"

    def await_value(text):
        wait_until(lambda: [row["ai0 (mA)"] for row in rows_of(path)[-1:]] == [text])

    with Simulator("WJ30-A4", "--link", link, "--input=ai0=12") as first, logging_to(path, link):
        await_value("12.000")
        first.stop()
        await_value("")
        with Simulator("WJ30-A4", "--link", link, "--input=ai0=16"):
            await_value("16.000")
    rows = rows_of(path)
    assert list(dict.fromkeys(row["ai0 (mA)"] for row in rows)) == ["12.000", "", "16.000"]
    assert all(row["note"] and not row["do0"] for row in rows if not row["ai0 (mA)"])
    times = [datetime.fromisoformat(row["time"]) for row in rows]
    assert times[0].tzinfo
    assert times == sorted(times)


def test_a_log_never_replaces_a_file_and_appends_only_to_its_own_kind(tool_for, tmp_path):
    tool, path = tool_for("WJ20-U1 WJ30-A4@2 --input 1:ai1=3"), tmp_path / "log.csv"
    tool("log", "--count=1", "--out", path)
    assert "--append" in tool.refusal("log", "--count=1", "--out", path)
    assert "other columns" in tool.refusal("log", "--out", path, "--append", "--address=2")
    tool("log", "--count=1", "--out", path, "--append")
    assert [float(row["ai1 (V)"]) for row in rows_of(path)] == [3, 3]


def test_the_monitor_shows_values_trends_and_flags(tool_for):
    tool = tool_for(
        "WJ30-A4 --setting rate=6 --input ai0=12 --input ai1=ramp:4:20:60 --input di2=1"
    )
    rows = {row[0]: row[1:] for row in tool("monitor", "--count=6", "--interval=0.2").rows()}
    assert rows["ai0"][:3] == ["12.000", "mA", "▁" * 6]
    assert rows["ai1"][2][0] < rows["ai1"][2][-1]
    assert rows["ai2"][-2:] == ["open", "loop"]
    assert rows["di2"] == ["on", "█" * 6]


def test_chosen_channels_of_several_modules_share_one_log(virtual, tmp_path):
    tool = virtual(Device("WJ30-A4", ai0=12), Device("WJ20-U2@5", "channel_mask=1", ai0=3))
    result = tool("log", "ai0", "ai1@5", "--address=1,5", "--count=2", "--out", tmp_path / "a.csv")
    assert [list(row.items())[1:] for row in rows_of(tmp_path / "a.csv")] == 2 * [
        [
            ("ai0@1 (mA)", "12.000"),
            ("ai0@5 (V)", "3.000"),
            ("ai1@5 (V)", ""),
            ("note", "ai1@5 disabled"),
        ]
    ]
    start, end = result.err.splitlines()
    assert "logging WJ30-A4 at address 1, WJ20-U2 at address 5 to" in start
    assert "wrote 2 rows" in end
    assert tool("log", "ai0@5", "--count=1").out.startswith("time,ai0 (V),note")
    shown = tool("monitor", "ai0", "--address=1", "--address=5", "--count=1").rows()
    assert [row[1:3] for row in shown if row[:1] == ["ai0"]] == [["12.000", "mA"], ["3.000", "V"]]


def test_a_lost_module_leaves_the_others_on_its_bus_their_values(virtual):
    tool = virtual(Device("WJ30-A4", ai0=12), Device("WJ20-A4@2", ai0=16))
    wire = tool.sim
    wire.script = lambda reply: [] if reply[0] == 2 and 2 < wire.now_s < 8 else [(0, reply)]
    result = tool("log", "ai0", "--address=1-2", "--count=20")
    rows = list(csv.DictReader(result.out.splitlines()))
    assert {row["ai0@1 (mA)"] for row in rows} == {"12.000"}
    assert [value for value, _ in groupby(row["ai0@2 (mA)"] for row in rows)] == [
        "16.000",
        "",
        "16.000",
    ]
    assert "is back" in result.err


def test_wj128s_values_in_the_users_unit_are_watched_and_logged(virtual, tmp_path):
    tool = virtual(Device("WJ128-A4", ai0=12))
    tool("log", "--count=1", "--out", tmp_path / "old.csv")
    tool("config", "ai0_zero=-20", "ai0_span=100")
    (row,) = csv.DictReader(tool("log", "--count=1").out.splitlines())
    assert (row["ai0 (mA)"], float(row["ai0_float"]), "ai1_float" in row) == ("12.000", 40, False)
    assert ["ai0_float", "40.0"] in [row[:2] for row in tool("monitor", "--count=1").rows()]
    tool("log", "--count=1", "--out", tmp_path / "old.csv", "--append")
    assert [len(row) for row in rows_of(tmp_path / "old.csv")] == [10, 10]
