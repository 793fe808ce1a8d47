"""`wjio scan`, and what every command says when it finds nothing."""

import socket

import pytest


def test_scan_finds_modules_across_addresses_rates_and_protocols_and_only_reads(tool_for, tmp_path):
    tool = tool_for(
        "WJ30-A4@1 WJ20-U1@2 WJ31-A4@35 --setting 2:baud=115200 "
        f"--setting 3:checksum=1 --state {tmp_path}"
    )
    before = {path: path.read_bytes() for path in tmp_path.glob("*/*")}, tool.sim.outputs(3)
    found = tool.json("scan", "--address=1-2,35", "--baud=9600", "--baud=115200", "--timeout=0.3")
    assert [
        (each["address"], each["baud"], each["module"], each["protocols"]) for each in found
    ] == [
        (1, 9600, "WJ30-A4", ["Modbus RTU", "ASCII"]),
        (2, 115200, "WJ20-U1", ["Modbus RTU"]),
        (35, 9600, "WJ31-A4", ["ASCII with checksum"]),
    ]
    assert (
        {path: path.read_bytes() for path in tmp_path.glob("*/*")},
        tool.sim.outputs(3),
    ) == before


def test_scan_lists_a_module_in_init_once(tool_for):
    line = "--baud=9600", "--parity=none", "--stop-bits=1", "--timeout=0.5"
    (found,) = tool_for("WJ31-A4@9 --init").json("scan", "--address=0-1", *line)
    assert (found["address"], found["note"]) == (0, "in INIT")


def test_a_silent_module_or_a_busy_port_gets_one_line_with_the_cure(tool_for):
    tool = tool_for("WJ30-A4")
    assert "wjio scan" in tool.refusal("read", "--address=2", "--timeout=0.05")
    assert "wjio scan" in tool.refusal("read", "--baud=19200", "--timeout=0.05")
    assert "swapping A and B" in tool.refusal("scan", "--address=2", "--baud=9600")
    assert "is a WJ30-A4, not a WJ20-A4" in tool.refusal("read", "--module=WJ20-A4")
    with tool.sim.open(exclusive=True):
        assert "is busy; close the program" in tool.refusal("read")


def test_a_pyserial_url_works_as_a_port(tool_for):
    tool = tool_for("WJ30-A4 --serial socket://127.0.0.1:0 --input ai0=12")
    assert tool.values("ai0") == {"ai0": 12}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("read", "give either --port"),
        ("read --port a --host b", "give either --port"),
        ("read --port /no/such/port", "plug the adapter in"),
        ("read --port nonsense://x", "check the URL"),
        ("read --host 127.0.0.1:{closed}", "cannot connect to 127.0.0.1"),
        ("read --host a:b", "write HOST or HOST:PORT"),
        ("read --port a --address 256", "--address"),
        ("scan --port a --address 5-1", "as in 1-10,35"),
        ("log --port a --interval nan", "--interval"),
        ("calibrate --port a --patience nan", "--patience"),
    ],
)
def test_a_missing_port_or_a_bad_option_gets_one_line(refusal, arguments, message):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert message in refusal(*arguments.format(closed=unused.getsockname()[1]).split())
