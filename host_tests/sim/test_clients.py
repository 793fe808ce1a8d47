"""Other people's masters against the running simulator."""

import re
import shlex
import shutil
import subprocess

import pytest
from pymodbus.client import ModbusSerialClient

from support.master import frame
from support.simulator import PATIENCE_S, Simulator, ask

needs_mbpoll = pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")


def modbus(sim):
    return ModbusSerialClient(sim.port, baudrate=9600, timeout=PATIENCE_S, retries=0)


def run_mbpoll(*arguments):
    command = ["mbpoll", "-1", "-o", "10", *arguments]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [int(value) for value in re.findall(r"^\[\d+\]:\s+(\d+)", printed, re.MULTILINE)]


def test_pymodbus_reads_and_writes_between_ascii_commands(runtime_flag):
    with Simulator("WJ30-A4", runtime_flag, "--input=ai0=4", "--input=di1=on") as sim:
        with modbus(sim) as client:
            assert client.read_holding_registers(0).registers == [0x1999]
            assert client.read_coils(30, count=4).bits[:4] == [False, True, False, False]
            assert not client.write_coils(40, [True, True, False, False]).isError()
            assert not client.write_register(50, 2000).isError()
        assert sim.outputs() == {"do": [1, 1, 0, 0], "ao": [2.0]}
        assert sim.command("#01A") == ">2000"
        assert sim.command("$0171500") == "!01"
        sim.send("ai0=20")
        with modbus(sim) as client:
            assert client.read_holding_registers(50).registers == [1500]
            assert client.read_input_registers(0).registers == [0x7FFF]
            assert client.write_register(50, 4801).exception_code == 3


@needs_mbpoll
def test_mbpoll_reads_and_writes_between_ascii_commands(runtime_flag):
    with Simulator("wj30-a4-485@5", runtime_flag, "--input=ai0=4", "--input=ai1=20") as sim:
        line = ("-m", "rtu", "-b", "9600", "-P", "none", "-a", "5", sim.port)
        assert run_mbpoll("-c", "2", *line) == [0x1999, 0x7FFF]
        run_mbpoll("-r", "51", *line, "2000")
        run_mbpoll("-t", "0", "-r", "44", *line, "1")
        assert sim.outputs() == {"do": [0, 0, 0, 1], "ao": [2.0]}
        assert sim.command("$0571234") == "!05"
        assert run_mbpoll("-r", "51", *line) == [1234]


@needs_mbpoll
def test_the_demo_suggests_a_command_that_works(tmp_path):
    with Simulator("WJ30-A4", "--demo", "--input=ai7=20", "--link", tmp_path / "my port") as sim:
        advice = [shlex.split(sim.read_line()) for _ in range(3)]
        assert advice[1][-3:] == ["monitor", "--port", sim.port]
        readings = run_mbpoll(*advice[2][1:])
        assert min(readings) >= 0x1999
        assert readings[7] == 0x7FFF


def test_pymodbus_reads_each_model_on_one_bus(runtime_flag):
    parts = ("WJ20-U1@1", "WJ30-A4@2", "WJ31-A4@3", "WJ128-A4@4", "WJ31-U3@5")
    flags = ("--setting=protocol=modbus", "--input=1:ai0=5", "--input=ai0=4")
    with Simulator(*parts, *flags, runtime_flag) as sim, modbus(sim) as client:

        def read_all(register):
            return [
                client.read_holding_registers(register, device_id=address).registers[0]
                for address in (1, 2, 3, 4)
            ]

        assert read_all(210) == [0x20, 0x30, 0x31, 0x128]
        assert read_all(0) == [0x7FFF, 0x1999, 0x333, 0]
        sim.send("4:ai0=20")
        assert read_all(0) == [0x7FFF, 0x1999, 0x333, 0x7FFF]
        client.write_register(1, 0xFFF, device_id=3)
        assert sim.outputs(3)["ao"] == pytest.approx([4, 20], abs=0.005)
        client.write_register(0, 0x333, device_id=5)
        assert sim.outputs(5)["ao"] == pytest.approx([0.015, 0], abs=0.00002)
        assert sim.outputs() == {"do": [], "ao": []}
        assert sim.stop() == 0
        assert sim.remaining_notes() == []


def test_garbage_gets_silence_and_changes_nothing():
    with Simulator("WJ30-A4") as sim, sim.open(timeout_s=0.1) as port:
        damaged_write = frame("01 06 00 32 07 D0")[:-1] + b"\x00"
        for garbage in (bytes(range(256)) * 8, damaged_write, b"$015FF\r", b"~**\r"):
            port.write(garbage)
            assert sim.outputs() == {"do": [0, 0, 0, 0], "ao": [0.0]}
            assert port.read() == b""
        assert sim.outputs() == {"do": [0, 0, 0, 0], "ao": [0.0]}
        port.timeout = PATIENCE_S
        assert ask(port, "$01M") == "!01WJ30"


def test_a_request_right_behind_a_reply_is_never_lost(runtime_flag):
    request = frame("01 06 00 32 07 D0")  # its reply is the same, like an echo
    with Simulator("WJ30-A4", "--setting=reply_gap_us=0", runtime_flag) as sim, sim.open() as port:
        for _ in range(100):
            port.write(request)
            assert port.read(len(request)) == request
            assert ask(port, "#01A") == ">2000"
