"""The engine in virtual time, on both interpreters, driven by console lines."""

import pytest

from support.master import Master, frame
from wjio_tools.boards import load_board
from wjio_tools.part import parse_part
from wjio_tools.sim.modules import plan_modules
from wjio_tools.sim.orders import Orders


class Rig:
    """What `SerialLoop` does, without a clock."""

    def __init__(self, bus, parts, settings):
        modules = plan_modules([parse_part(part) for part in parts], load_board("pico"), settings)
        self.bus, self.orders, self.master = bus, Orders(modules), Master(self.ask)
        self.now_us = self.due_us = 0
        bus.fit([module.describe(None) for module in modules])
        self.type("power-cycle")

    def type(self, *lines):
        for line in lines:
            for method, chosen, arguments in self.orders.parse_line(line):
                result = getattr(self.bus, method)(self.now_us, chosen, *arguments)
        return result

    def step(self, heard=b""):
        sent, self.due_us, _ = self.bus.step(self.now_us, heard.hex(), None)
        return bytes.fromhex(sent)

    def ask(self, request, patience_us=100_000):
        end_us, sent = self.now_us + patience_us, self.step(request)
        while not sent and self.now_us < end_us:
            self.now_us = min(self.due_us, end_us)
            sent = self.step()
        return sent

    def run_to(self, at_s):
        assert not self.ask(b"", round(at_s * 1e6) - self.now_us)

    def ai0(self):
        return float(self.master.command("#010")[1:])


@pytest.fixture
def rig(interpreter):
    def make(*parts, settings=()):
        return Rig(interpreter.load("wjio_tools.virtual.bus").Bus(), parts, settings)

    return make


FAST = ("channel_mask=1", "rate=6")  # 160 readings a second


@pytest.mark.parametrize(
    ("signal", "at_quarters"),
    [
        ("sine:5:15:2", [15, 10, 5]),
        ("sine:2", [20, 12, 4]),
        ("ramp:0:16:2", [4, 8, 12]),
        ("ramp:16:0", [15.2, 14.4, 13.6]),
        ("square:6:7:1.6", [6, 7, 7]),
    ],
)
def test_waveforms_begin_when_they_are_set(rig, signal, at_quarters):
    bus = rig("WJ30-A4", settings=FAST)
    bus.run_to(0.3)
    bus.type(f"ai0={signal}")
    for quarter, expected in enumerate(at_quarters, start=1):
        bus.run_to(0.3 + quarter / 2)
        assert bus.ai0() == pytest.approx(expected, abs=0.3)


def test_noise_fills_its_limits(rig):
    bus = rig("WJ30-A4", settings=("channel_mask=1", "rate=9"))
    bus.type("ai0=noise:10:12")
    readings = [bus.ai0() for _ in range(100)]
    assert 10 <= min(readings) < 10.5 < 11.5 < max(readings) <= 12


def test_a_square_wave_is_counted_as_pulses(rig):
    bus = rig("WJ30-A4", settings=("di_count_mask=1",))
    bus.type("di0=square:0.1")
    bus.run_to(1.02)
    assert bus.master.read(1040, 2) == [0, 10]


def test_a_file_is_replayed_in_steps_over_and_over(rig, tmp_path, capsys):
    (tmp_path / "run.csv").write_text("time,ai0,2:ai0,do0\n5,4,9,1\n5.2,,,1\n5.4,8,,1\n5.6,16,,0\n")
    bus = rig("WJ30-A4@1", "WJ30-A4@2", settings=FAST)
    bus.type(f"csv={tmp_path / 'run.csv'}")
    assert "left out: do0" in capsys.readouterr().err
    for tenth, expected in zip(range(1, 11, 2), (4, 4, 8, 16, 4), strict=True):
        bus.run_to(tenth / 10)
        assert (bus.ai0(), bus.master.command("#020")) == (expected, ">+09.000")


def test_a_new_input_shows_at_once_and_costs_the_master_no_time(rig):
    bus = rig("WJ30-A4", settings=("rate=0", "safe_timeout_ms=300"))
    assert bus.master.command("$0150001") == "!01"
    for milliamps in range(4, 21):
        bus.run_to(bus.now_us / 1e6 + 0.07)
        bus.type(f"ai7={milliamps}")
        assert bus.master.command("#017") == f">+{milliamps:06.3f}"
    assert bus.type("outputs")[0]["do"] == [1, 0, 0, 0]
    bus.run_to(bus.now_us / 1e6 + 0.4)
    assert bus.type("outputs")[0]["do"] == [0, 0, 0, 0]


@pytest.mark.parametrize(("baud", "gap_us"), [(2400, 16_042), (9600, 4011), (115200, 1750)])
def test_a_reply_keeps_the_modbus_gap(rig, baud, gap_us):
    bus = rig("WJ30-A4", settings=(f"baud={baud}",))
    for _ in range(20):
        asked_us = bus.now_us
        assert bus.master.read(210) == [0x30]
        assert gap_us <= bus.now_us - asked_us < gap_us + 2000


def test_a_module_answers_right_after_it_restarts_itself(rig):
    bus = rig("WJ30-A4@7")
    assert bus.master.command("$07900") == "!07"
    assert bus.master.command("$01M") == "!01WJ30"


def test_a_bus_too_busy_for_the_host_samples_less_and_still_answers(rig):
    bus = rig(*(f"WJ30-A4@{address}" for address in range(1, 33)), settings=("rate=9",))
    bus.type("ai0=12")
    bus.run_to(1)
    assert bus.bus.modules[0].board.circuit.chip(0x48).conversions < 400
    for address in (1, 16, 32):
        assert bus.master.command(f"#{address:02X}0") == ">+12.000"


def test_a_suspended_simulator_goes_on_where_it_was(rig):
    bus = rig("WJ30-A4")
    assert bus.master.command("$0150001") == "!01"
    bus.now_us += 700_000_000  # more than half the tick counter's period
    assert bus.master.command("#019") == ">0001"


@pytest.mark.parametrize(("fault", "lost"), [("adc1=dead", (1,)), ("i2c=held", (0, 1))])
def test_channels_fail_with_their_chip_and_return_with_it(rig, fault, lost):
    bus = rig("WJ30-A4")
    bus.type("ai0=4", "ai1=4", fault)
    assert [bus.master.read(n) for n in (0, 1)] == [4 if n in lost else [0x1999] for n in (0, 1)]
    bus.run_to(0.5)
    bus.type(fault.partition("=")[0] + "=ok")
    assert bus.master.read(0, 2) == [0x1999] * 2


def test_a_dac_that_returns_gets_its_value_back(rig):
    bus = rig("WJ30-A4")
    assert bus.master.write(50, 2000) == "ok"
    assert bus.type("dac0=dead", "outputs")[0]["ao"] == [0]
    assert bus.master.write(50, 3000) == 4
    bus.type("dac0=ok")
    bus.run_to(0.5)
    assert bus.type("outputs")[0]["ao"] == [pytest.approx(2, abs=0.001)]


def test_the_worst_chips_are_off_by_the_datasheets_limits(rig):
    bus = rig("WJ30-A4")
    bus.type("ai0=10", "adc0=worst", "dac0=worst")
    assert bus.ai0() == pytest.approx(10 * 1.0015 + 3 * 0.000625, abs=0.0015)
    assert bus.master.write(50, 4000) == "ok"
    assert bus.type("outputs")[0]["ao"] == [pytest.approx(4 * 0.98 + 0.0075 * 5, abs=0.002)]


def test_echo_returns_the_request_before_the_reply(rig):
    bus = rig("WJ30-A4", "WJ128-A4@2")
    bus.type("echo=on")
    assert [bus.ask(b"$02M\r"), bus.ask(b"")] == [b"$02M\r", b"!02WJ128\r"]
    bus.type("echo=off")
    assert bus.master.command("$02M") == "!02WJ128"


def test_noise_loses_requests_and_damages_replies_of_one_module(rig, interpreter):
    interpreter.load("random").seed(1)
    bus = rig("WJ30-A4@1", "WJ30-A4@2", settings=("channel_mask=0",))
    bus.type("1:noise=5%")
    replies = [bus.ask(frame("01 03 00 D2 00 01")) for _ in range(60)]
    assert {b"", frame("01 03 02 00 30")} < set(replies)
    assert {bus.master.command("$02M") for _ in range(20)} == {"!02WJ30"}
    bus.type("noise=off")
    assert {bus.master.command("$01M") for _ in range(20)} == {"!01WJ30"}
