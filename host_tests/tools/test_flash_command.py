"""`wjio flash` through mpremote, to a mock of the raw REPL on a pseudo-terminal."""

import builtins
import io
import os
import threading
import tty
from contextlib import suppress
from functools import partial
from types import SimpleNamespace

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from wjio.hardware.folder import Folder
from wjio.hardware.record import Record
from wjio.program.notes import NOTES_FILE
from wjio_tools.boards import load_board
from wjio_tools.deploy import ports, repl, runtime
from wjio_tools.errors import UserError

PROMPT = b"raw REPL; CTRL-B to exit\r\n>"
PICO = {"version": (1, 24, 0, ""), "_machine": "Raspberry Pi Pico with RP2040", "_mpy": 0x1306}
FLASH = ("flash", "WJ31-A4", "--board", "pico")


class MockBoard:
    """Runs what it is sent on CPython, in the current folder."""

    def __init__(self):
        self.implementation = dict(PICO)
        self.deaf_to = 0  # so many Ctrl-Cs
        self.fault = lambda _source: None  # may raise in place of a command
        self.resets = threading.Semaphore(0)
        self.machine = SimpleNamespace(mem32={}, reset=self.resets.release)
        self._scope = {"__builtins__": vars(builtins) | {"__import__": self._import}}
        self._end, self.user_end = os.openpty()
        tty.setraw(self.user_end)
        self.port = os.ttyname(self.user_end)

    def serve(self):
        line = b""
        with suppress(OSError), os.fdopen(self._end, "rb") as keys:
            while key := keys.read(1):
                if self.deaf_to:
                    self.deaf_to -= key == b"\x03"
                elif key in b"\x01\x03\x04":
                    os.write(self._end, self._answer(line, key))
                    line = b""
                else:
                    line += key

    def _answer(self, line, key):
        if key == b"\x01":
            return b"R\x00" if line == b"\x05A" else PROMPT  # it has no raw-paste mode
        if key == b"\x03":
            return b""
        if not line:
            return b"OK\r\nMPY: soft reboot\r\n" + PROMPT
        printed, traceback = io.StringIO(), ""
        self._scope["print"] = partial(print, file=printed)
        try:
            self.fault(line)
            exec(line, self._scope)
        except RuntimeError as error:
            traceback = f"Traceback (most recent call last):\r\n{error}\r\n"
        return f"OK{printed.getvalue()}\x04{traceback}\x04>".encode()

    def _import(self, name, *arguments):
        system = SimpleNamespace(implementation=SimpleNamespace(**self.implementation), platform="")
        return {"sys": system, "machine": self.machine}.get(name) or __import__(name, *arguments)


@pytest.fixture
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    board = MockBoard()
    thread = threading.Thread(target=board.serve)
    thread.start()
    yield board
    os.close(board.user_end)
    thread.join()


@pytest.fixture
def usb_ports(monkeypatch):
    def plug_in(*devices):
        infos = [ListPortInfo(device, skip_link_detection=True) for device, *_ in devices]
        for info, (_, *ids) in zip(infos, devices, strict=True):
            info.vid, info.pid = ids
        monkeypatch.setattr(ports.list_ports, "comports", lambda: infos)

    return plug_in


def test_finds_a_booting_board_flashes_it_and_restarts_it(board, usb_ports, wjio, tmp_path):
    usb_ports(("/dev/adapter", 0x0403, 0x6001), (board.port, 0x2E8A, 0x0005))
    board.deaf_to = 2
    Record(Folder("state"), "settings-WJ31-A4").save({"address": 7, "baud": 7})
    settings = ("--setting", "baud=19200", "--setting", "ao_slew_ms=9")
    printed = wjio("flash", "WJ31-A4@5", "--board", "pico", *settings)
    assert "100%" in printed
    assert "stored settings win over the ao_slew_ms, address that you gave" in printed
    assert (tmp_path / "main.py").exists()
    assert board.machine.mem32 == {0x4005_8000: 0}  # the datasheet's WATCHDOG CTRL
    assert board.resets.acquire(timeout=30)


def test_a_program_is_flashed_and_one_that_hung_gets_a_new_chance(board, wjio, tmp_path):
    (tmp_path / "mine.py").write_text("def setup(module):\n    pass\n")
    wjio(*FLASH, "--port", board.port, "--program", "mine.py")
    assert (tmp_path / "wjio/user_program.mpy").exists()
    Folder("state").replace(NOTES_FILE, b"hung")
    assert "0 files written" in wjio(*FLASH, "--port", board.port, "--program", "mine.py")
    assert Folder("state").read(NOTES_FILE) is None


def test_a_mistake_in_a_program_leaves_the_board_running(board, refusal, tmp_path):
    (tmp_path / "mine.py").write_text("def setup(module):\n    if\n")
    assert "line 2" in refusal(*FLASH, "--port", board.port, "--program", "mine.py")
    assert not board.resets.acquire(blocking=False)


@pytest.mark.parametrize(
    ("difference", "message"),
    [
        ({"version": (1, 23, 0, "")}, "has MicroPython 1.23.0, and wjio needs 1.24 or later"),
        ({"_machine": "Raspberry Pi Pico2 with RP2350"}, "but pico is for an RP2040"),
        ({"_mpy": 0x1307}, "loads .mpy format 7.3"),
        ({"_mpy": 0x1206}, "loads .mpy format 6.2"),
        ({"_mpy": 0x2F06}, "another processor architecture"),
    ],
)
def test_an_unfit_board_is_left_as_it_was(difference, message, board, refusal, tmp_path):
    board.implementation |= difference
    assert message in refusal(*FLASH, "--port", board.port)
    assert not any(tmp_path.iterdir())
    assert not board.machine.mem32
    assert board.resets.acquire(timeout=30)


def test_a_pico_2_runs_code_for_an_earlier_arm():
    armv7emsp, armv7m = 7 << 10 | 0x306, {"a.mpy": bytes([0x4D, 6, 5 << 2 | 3])}
    runtime.check_mpy("it", armv7emsp, armv7m, load_board("pico2"))
    with pytest.raises(UserError, match="RPI_PICO2"):
        runtime.check_mpy("it", PICO["_mpy"], armv7m, load_board("pico2"))


@pytest.mark.parametrize("chip", ["ESP32S3", "ESP32-S2FN4R2", "ESP32-C3FH4"])
def test_only_the_original_esp32_is_an_esp32(chip):
    runtime.check_chip("it", "Generic ESP32 module with ESP32-D2WD", load_board("esp32"))
    with pytest.raises(UserError, match=chip):
        runtime.check_chip("it", f"Some board with {chip}", load_board("esp32"))


@pytest.mark.parametrize("chip", ["ESP32S3", "ESP32-S3", "ESP32-S3FH4R2"])
def test_an_s3_is_known_by_each_spelling(chip):
    runtime.check_chip("it", f"Some board with {chip}", load_board("esp32_s3"))
    with pytest.raises(UserError, match="esp32_c3 is for an ESP32C3"):
        runtime.check_chip("it", f"Some board with {chip}", load_board("esp32_c3"))


@pytest.mark.parametrize(
    ("name", "product", "machine", "architecture"),
    [("esp32_s3", 0x4001, "ESP32S3", 10), ("esp32_c3", 0x1001, "ESP32C3", 11)],
)
def test_a_newer_esp32_is_found_on_its_own_usb_port(
    name, product, machine, architecture, board, usb_ports, wjio
):
    usb_ports(("/dev/a_pico", 0x2E8A, 0x0005), (board.port, 0x303A, product))
    board.implementation |= {"_machine": f"It with {machine}", "_mpy": architecture << 10 | 0x306}
    watchdog = {}
    board.machine.WDT = watchdog.update
    assert f"flashed WJ31-A4 for {name}" in wjio("flash", "WJ31-A4", "--board", name)
    assert watchdog == {"timeout": 7 * 24 * 3600 * 1000}


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (RuntimeError("OSError: 28"), "flash is full"),
        (RuntimeError("OSError: 84"), "reports OSError: 84"),
        (OSError("unplugged"), "lost the board"),
    ],
)
def test_a_failure_in_mid_upload_gets_one_line(error, message, board, refusal, tmp_path):
    def fault(source):
        if b"write('wjio" in source:
            raise error

    board.fault = fault
    assert message in refusal(*FLASH, "--port", board.port)
    assert not (tmp_path / "main.py").exists()


def test_a_port_that_does_not_serve_gets_one_line(board, refusal, monkeypatch, tmp_path):
    monkeypatch.setattr(repl, "PORT_PATIENCE_S", 0)
    monkeypatch.setattr(repl, "PROMPT_PATIENCE_S", 0.5)
    (tmp_path / "file").touch()
    assert "there is no port" in refusal(*FLASH, "--port", tmp_path / "gone")
    assert "is not a serial port" in refusal(*FLASH, "--port", tmp_path / "file")
    with serial.Serial(board.port, exclusive=True):
        assert "is busy" in refusal(*FLASH, "--port", board.port)
    board.deaf_to = 1000
    assert "no MicroPython answers" in refusal(*FLASH, "--port", board.port)


@pytest.mark.parametrize(
    ("devices", "message"),
    [
        ([("/dev/built_in", None, None)], "found no board on USB"),
        ([("/dev/bridge", 0x10C4, 0xEA60)], "choose with --port from /dev/bridge"),
        ([("/dev/a", 0x2E8A, 5), ("/dev/b", 0x2E8A, 5)], "/dev/a, /dev/b; choose one"),
    ],
)
def test_without_a_lone_board_it_says_what_it_saw(devices, message, usb_ports, refusal):
    usb_ports(*devices)
    assert message in refusal(*FLASH)
