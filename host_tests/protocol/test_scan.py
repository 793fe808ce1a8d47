"""`wjio scan` against the simulator's bus, with both on one virtual clock."""

import json
import random
from types import SimpleNamespace

import pytest
import serial

from support.bus_rig import Rig
from wjio_tools.bench.scanning import scan_port
from wjio_tools.bench.wire import link
from wjio_tools.cli import main
from wjio_tools.virtual.bus import Bus

POLL_US = 10_000


class Line(Rig):
    """Stands in for pyserial's port, and for the clock of the link on it."""

    def __init__(self, parts, settings):
        super().__init__(Bus(), parts, settings)
        self.echoes, self.babble = False, b""
        self._come = b""

    def make_first_release(self, *indices):
        """Such a module knows no roll call."""
        for index in indices:
            service = self.bus.modules[index].module.service
            service._roll_call.hear = lambda *_: None  # noqa: SLF001

    def serial_for_url(self, _, baud, parity, stopbits, **__):
        self._framing, self._come = f"{baud} 8{parity}{stopbits}", b""
        return self

    def open(self):
        pass

    def close(self):
        pass

    def seconds(self):
        return self.now_us / 1e6

    def sleep(self, duration_s):
        self._come += self.ask(b"", round(duration_s * 1e6))

    @property
    def in_waiting(self):
        return len(self._come)

    def write(self, data):
        sent, self.due_us, _ = self.bus.step(self.now_us, data.hex(), [self._framing])
        self._come += data * self.echoes + bytes.fromhex(sent)

    def read(self, count):
        if count and not self._come:
            self._come = self.ask(b"", POLL_US) + self.babble
        data, self._come = self._come[:count], self._come[count:]
        return data


@pytest.fixture
def line_of(monkeypatch):
    def make(parts, *settings):
        random.seed(0)
        line = Line(parts.split(), settings)
        clock = SimpleNamespace(monotonic=line.seconds, perf_counter=line.seconds, sleep=line.sleep)
        monkeypatch.setattr(link, "time", clock)
        monkeypatch.setattr(serial, "serial_for_url", line.serial_for_url)
        return line

    return make


def timed_finds(line, **options):
    return [(found, line.seconds()) for found in scan_port("COM1", **options)]


def scan(capsys, *arguments):
    status = main(["scan", "--port=COM1", *arguments])
    return status, *capsys.readouterr()


def test_every_setting_of_the_line_is_found_within_30_s(line_of):
    line = line_of(
        "WJ31-A4@255 WJ20-U1@0 WJ20-A4@200 WJ128-A4@35 WJ31-U2@77 WJ30-A4@9",
        *("1:baud=1200", "1:parity=odd", "1:stop_bits=2", "1:checksum=1", "2:baud=2400"),
        *("3:baud=115200", "3:parity=even", "4:baud=38400", "4:reply_gap_us=60000"),
        *("5:protocol=modbus", "6:baud=57600", "channel_mask=0"),
    )
    line.type("6:init=1", "6:power-cycle")
    finds = [each for each, _ in timed_finds(line, quick=True)]
    assert line.seconds() < 30
    both = ("Modbus RTU", "ASCII")
    assert {(f.address, f.baud, f.parity, f.stop_bits, f.module, f.protocols) for f in finds} == {
        (255, 1200, "odd", 2, "WJ31-A4", ("ASCII with checksum",)),
        (0, 2400, "none", 1, "WJ20-U1", ("ASCII",)),
        (200, 115200, "even", 1, "WJ20-A4", ("Modbus RTU",)),
        (35, 38400, "none", 1, "WJ128-A4", both),
        (77, 9600, "none", 1, "WJ31-U2", ("Modbus RTU",)),
        (0, 9600, "none", 1, "WJ30-A4", both),
    }
    assert [each.module for each in finds if each.in_init] == ["WJ30-A4"]


def test_a_full_bus_is_found_within_30_s(line_of):
    line = line_of(" ".join(f"WJ31-A4@{address}" for address in range(1, 248)))
    finds = timed_finds(line, bauds=[9600], parity="none", stop_bits=1, quick=True)
    assert sorted(found.address for found, _ in finds) == list(range(1, 248))
    assert line.seconds() < 15  # The other framings take as long again.


@pytest.mark.parametrize("fault", ["none", "echo", "noise"])
def test_modules_fresh_from_the_factory_are_told_apart(line_of, fault):
    line = line_of("WJ31-A4 " * 12)
    line.echoes = fault == "echo"
    for module in line.bus.modules:
        module.uart.noise = 0.01 * (fault == "noise")
    finds = timed_finds(line, bauds=[9600], quick=True)
    assert len(finds) == len({found.serial_number for found, _ in finds}) == 12


@pytest.mark.parametrize("first_release", [(), (1,), (0, 1)])
def test_two_modules_at_one_address_are_reported(line_of, capsys, first_release):
    line_of("WJ30-A4 WJ128-A4 WJ31-A4@2").make_first_release(*first_release)
    status, out, err = scan(capsys, "--baud=9600", "--address=1-2")
    assert (status, err.count("\n")) == (0, 1)
    assert "two modules" in err
    assert "at address 1 " in err
    assert ("WJ128-A4" in out) == (not first_release)


def test_it_starts_no_safe_timeout(line_of):
    line = line_of("WJ30-A4", "safe_timeout_ms=100", "channel_mask=0")
    assert len(timed_finds(line, bauds=[9600], addresses=range(3))) == 1
    assert line.master.read(1023, 8) == [1, 0, 0, 0, 0, 0, 0, 0]  # this request, and `safe_state`


def test_others_are_asked_for_with_the_likeliest_settings_first(line_of):
    line = line_of("WJ31-A4@20 WJ31-A4@5 WJ31-A4@1", "3:baud=115200")
    line.make_first_release(0, 1, 2)
    finds = timed_finds(line, bauds=[9600, 115200], addresses=[0, 1, 5, 20, 250])
    assert [(found.address, found.baud) for found, _ in finds] == [
        (1, 115200),
        (5, 9600),
        (20, 9600),
    ]
    assert finds[0][1] < finds[1][1] < finds[2][1] < line.seconds()


def test_json_names_a_parity_only_where_it_is_needed(line_of, capsys):
    line_of("WJ31-A4@1 WJ31-A4@2", "2:parity=even")
    plain, even = json.loads(scan(capsys, "--baud=9600", "--quick", "--json")[1])
    assert list(plain) == ["address", "baud", "module", "protocols", "firmware", "note"]
    assert (even["parity"], even["note"]) == ("even", "needs --parity even --stop-bits 1")


def test_a_line_that_never_falls_silent_is_named_as_the_cause(line_of, capsys):
    line = line_of("WJ31-A4", "baud=2400")
    line.babble = b"\x01\x03"
    status, _, err = scan(capsys, "--baud=9600", "--quick")
    assert status
    assert "stop any other master" in err
    assert line.seconds() < 5
