"""Users' programs and models on the simulator's engine, in virtual time."""

import ast
from textwrap import dedent
from types import SimpleNamespace

import pytest
from pymodbus.client import ModbusTcpClient

from support.bus_rig import Rig
from support.master import Master
from support.simulator import PATIENCE_S
from support.wj80 import wait_until
from wjio_tools.errors import UserError
from wjio_tools.paths import BOARDS
from wjio_tools.sim.metering import metered
from wjio_tools.virtual import user_code
from wjio_tools.virtual.bus import Bus

PROGRAM_STATE, RUNNING, LEFT_OFF = 1031, [1], [3]


@pytest.fixture
def program(tmp_path):
    def write(source, name="program.py"):
        (tmp_path / name).write_text(dedent(source), encoding="utf-8")
        return str(tmp_path / name)

    return write


def when_di0_is_on(body):
    lines = "".join(f"            {line}\n" for line in dedent(body).strip().splitlines())
    return (
        "import time\n"
        "def setup(module):\n"
        "    def job():\n"
        "        module.write('do0', True)\n"
        f"        if module.read('di0'):\n{lines}"
        "    module.every(50, job)\n"
    )


def test_each_program_has_its_own_board_and_globals(rig, program):
    program("calls = 0\nSTEP = const(1)\n", "shared.py")
    path = program(
        """
        import micropython, shared, ustruct
        from utime import sleep_ms, ticks_diff, ticks_ms

        @micropython.native
        def step():
            return shared.STEP

        def setup(module: Unknown):
            di0, slept = module.add_register("pin", 2000), module.add_register("slept", 2001)
            shared.calls += step()
            module.add_register("calls", 2002, shared.calls)
            before = ticks_ms()
            sleep_ms(20)
            while ticks_diff(ticks_ms(), before) < 30:
                pass
            slept.value = ticks_diff(ticks_ms(), before)

            def job():
                from machine import Pin
                di0.value = Pin(10).value()
                Pin(15, Pin.OUT).on()

            module.every(10, job)
        """
    )
    bus = rig("WJ30-A4@1", "WJ30-A4@2", "WJ30-A4@3", programs=[f"1:{path}", f"2:{path}"])
    bus.type("2:di0=1", "power-cycle")
    bus.run_to(0.1)
    assert [Master(bus.ask, at).read(2000, 3) for at in (1, 2, 3)] == [[0, 30, 1], [1, 30, 1], 2]
    assert [bus.type(f"{at}:outputs")[0]["do"][1] for at in (1, 3)] == [1, 0]


@pytest.mark.parametrize(
    "hang",
    [
        "while True: pass",
        "time.sleep(3600)",
        """
        while True:
            try:
                while True:
                    time.sleep(1)
            except BaseException:
                pass
        """,
    ],
)
def test_a_hang_costs_that_module_a_watchdog_restart(rig, program, hang):
    path = program(when_di0_is_on(hang))
    bus = rig("WJ30-A4@1", "WJ30-A4@2", programs=[path], settings=["channel_mask=0"])
    bus.run_to(0.1)
    bus.type("1:di0=1")
    bus.run_to(3.5)
    assert bus.master.read(PROGRAM_STATE) is None
    assert Master(bus.ask, 2).read(PROGRAM_STATE) == RUNNING
    assert bus.type("outputs")[0]["do"] == [1, 0, 0, 0]
    bus.run_to(4.3)
    assert bus.type("outputs")[0]["do"] == [0, 0, 0, 0]
    assert bus.master.read(PROGRAM_STATE) == LEFT_OFF
    bus.type("di0=0", "1:power-cycle")
    assert bus.master.read(PROGRAM_STATE) == RUNNING


def test_a_loop_that_waits_on_the_hosts_clock_is_a_hang_too(program, monkeypatch):
    monkeypatch.setattr(user_code, "_LONGEST_REAL_S", 0.05)
    path = program(when_di0_is_on("import select\nwhile True: select.poll().poll(10)"))
    bus = Rig(Bus(), ["WJ30-A4"], settings=["channel_mask=0"], programs=[path])
    bus.type("di0=1")
    bus.run_to(4.3)
    assert bus.master.read(PROGRAM_STATE) == LEFT_OFF


def test_a_hang_in_setup_leaves_the_module_answering(rig, program):
    path = program("import time\ndef setup(module):\n    time.sleep(5)\n")
    assert rig("WJ30-A4", programs=[path]).master.read(PROGRAM_STATE) == LEFT_OFF


def test_the_master_waits_for_a_program_that_sleeps(rig, program):
    path = program("import time\ndef setup(m):\n    m.every(1000, lambda: time.sleep_ms(500))\n")
    bus = rig("WJ30-A4", programs=[path], settings=["channel_mask=0"])
    for second in (1, 2):
        bus.run_to(second + 0.1)
        assert bus.ask(b"$01M\r", 1_000_000) == b"!01WJ30\r"
        assert bus.now_us / 1e6 == pytest.approx(second + 0.5, abs=0.05)


def test_what_it_prints_and_its_traceback_reach_the_user(wjio_sim, program, runtime, capsys):
    path = program(when_di0_is_on("print('25 °C', 1, sep='\\x06')\nfor _ in [1]: 1 / 0"))
    sim = wjio_sim("WJ20-A4@2", "WJ30-A4", program={2: path}, runtime=runtime)
    sim.set("di0", True)
    printed = []
    wait_until(lambda: printed.append(capsys.readouterr().err) or "Zero" in "".join(printed))
    assert "2: 25 °C\x061\n" in "".join(printed)
    assert f'File "{path}", line 7, in job' in "".join(printed)
    assert sim.outputs(2)["do"] == [0, 0, 0, 0]


def test_a_hang_on_a_network_model_costs_a_restart(wjio_sim, program, runtime):
    path = program(when_di0_is_on("time.sleep(3600)").replace("di0", "ai0"))
    settings = {"work_mode": "modbus_tcp", "remote_host": "127.0.0.1"}
    sim = wjio_sim("WJ80-A4", program=path, settings=settings, runtime=runtime)
    wait_until(lambda: sim.outputs()["do"] == [1, 0])
    sim.set("ai0", 12)
    wait_until(lambda: sim.outputs()["do"] == [0, 0])
    with ModbusTcpClient("127.0.0.1", port=sim.data_port, timeout=PATIENCE_S) as client:
        assert client.read_holding_registers(PROGRAM_STATE).registers == LEFT_OFF


@pytest.mark.parametrize("line", ["ai1=4", "di0=1", "csv={csv}"])
def test_a_written_input_cannot_be_set(tmp_path, line):
    board, csv = tmp_path / "board.toml", tmp_path / "run.csv"
    pico = (BOARDS / "pico.toml").read_text(encoding="utf-8")
    board.write_text(
        pico.replace("[ai]", "[ai]\nwritten = [1]").replace("[di]", "[di]\nwritten = [0]")
    )
    csv.write_text("time,ai0,ai1\n0,4,5\n")
    with pytest.raises(UserError, match=r"declares (ai1|di0) as written.*wjio write"):
        Rig(Bus(), ["WJ30-A4"], board=str(board)).type(line.format(csv=csv))


def test_metering_keeps_what_a_file_does_and_its_lines():
    source = dedent(
        """
        def twice(x): return 2 * x
        def fib(n):
            return n if n < 2 else fib(n - 1) + fib(n - 2)
        é = ["é"]; got = [twice(x) for x in[1, 2] for _ in é]
        for x in *é, f"{twice(2)}":
            got.append(x)
        while(n := len(got)) < 5: got.append(fib(n))
        for x in sorted(twice(y)
                        for y in (1,)): got.append(x)
        """
    )
    turns = []
    meter = SimpleNamespace(
        turn=lambda value: turns.append(value) or value,
        turns=lambda values: map(meter.turn, values),
    )
    names = {"_simulator_": meter}
    exec(metered(source), names)
    assert names["got"] == [2, 4, "é", "4", 3, 2]
    assert turns.count(names["fib"]) == 9
    lines = [[node.lineno for node in ast.parse(text).body] for text in (source, metered(source))]
    assert lines[0] == lines[1]
