"""The emulated Pico itself, checked with scripts whose timing can be worked out by hand."""

import struct
import subprocess
import sys
from itertools import islice, pairwise
from textwrap import dedent

import pytest

from wjio_checks.emulator import Pico, ReplError, serve_terminal
from wjio_tools.littlefs_image import make_littlefs_image, read_littlefs_image

ECHO_LINES = """
    from machine import UART, Pin
    de = Pin(6, Pin.OUT, value=0)
    uart = UART(1, {baud}, tx=Pin(4), rx=Pin(5))
    line = b""
    while True:
        if uart.any():
            line += uart.read(uart.any())
        if line.endswith(b"\\r"):
            de(1)
            uart.write(line)
            while not uart.txdone():
                pass
            de(0)
            line = b""
"""

COUNT_BOOTS = """
    import machine, time
    with open("boots", "a") as file:
        file.write("x")
    print("boot", len(open("boots").read()), machine.reset_cause() == machine.WDT_RESET)
"""

OPEN_I2C = "from machine import I2C, Pin\ni2c = I2C(0, sda=Pin(8), scl=Pin(9), freq={hz})"


class Chip:
    addr = 0x48

    def __init__(self):
        self.writes = []
        self.broken = False

    def writeto(self, buf, stop=True):
        if self.broken:
            raise OSError("NACK")
        self.writes.append((bytes(buf), stop))

    def readfrom_into(self, buf, stop=True):
        if self.broken:
            raise OSError("NACK")
        buf[:] = b"ABCDE"[: len(buf)]


@pytest.fixture
def boot(runtime, tmp_path):
    def boot(main_source="", baud=9600):
        tree = tmp_path / "tree"
        tree.mkdir()
        (tree / "main.py").write_text(dedent(main_source))
        return Pico(runtime, tree, baud)

    return boot


def boot_echo(boot, baud):
    pico = boot(ECHO_LINES.format(baud=baud), baud)
    pico.run_until(lambda: pico.uart.baud and pico.console.connected)
    pico.run_for(2000)
    return pico


def boot_with_chip(boot, hz=400_000):
    pico, chip = boot(), Chip()
    pico.i2c.add_device(chip)
    pico.console.run(OPEN_I2C.format(hz=hz))
    return pico, chip


def mpremote(port, *arguments):
    command = [sys.executable, "-m", "mpremote", "connect", port, *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.parametrize("baud", [9600, 115200])
def test_characters_take_ten_bit_times_each_way(boot, baud):
    pico = boot_echo(boot, baud)
    request = bytes(range(32, 79)) + b"\r"  # Longer than either FIFO.
    started_us = pico.clock.exact_us()
    exchange = pico.rs485.exchange(request)

    assert exchange.reply == request
    line_time_us = len(request) * 10e6 / baud
    assert exchange.request_end_us - started_us == pytest.approx(line_time_us)
    reply_us = exchange.sent[-1].stop_us - exchange.sent[0].start_us
    assert reply_us == pytest.approx(line_time_us, rel=0.002)
    assert exchange.reply_time_us < 500
    assert exchange.de_lead_us > 0
    assert 0 < exchange.de_release_us < 50


def test_master_at_another_baud_rate_gets_no_reply(boot):
    pico = boot_echo(boot, 115200)
    pico.rs485.baud = 57600
    assert pico.rs485.exchange(b"a\r", timeout_us=5000).reply == b""


def test_polling_leaves_only_the_pause_asked_for(boot):
    pico = boot_echo(boot, 115200)
    for pause_us, expected_us in [(None, 1750), (0, 0)]:
        exchanges = list(islice(pico.rs485.poll(b"a\r", pause_us=pause_us), 3))
        assert [exchange.reply for exchange in exchanges] == [b"a\r"] * 3
        for first, second in pairwise(exchanges):
            request_start_us = second.request_end_us - 2 * pico.rs485.character_us
            assert request_start_us - first.sent[-1].stop_us == pytest.approx(expected_us, abs=50)


def test_interrupts_empty_the_fifo_unless_flash_is_being_erased(boot):
    pico = boot(baud=115200)
    pico.console.run("import machine, rp2, time\nuart = machine.UART(1, 115200)")
    pico.rs485.send(bytes(101))  # The last byte is below the threshold, and needs the timeout.
    pico.run_for(10_000)
    assert pico.uart.read_uint32(0x18) & 0x10, "the receive FIFO is not empty"
    assert pico.console.run("print(len(uart.read()))") == "101\n"
    assert pico.uart.overruns == 0

    pico.rs485.send(bytes(250))
    pico.console.run("rp2.Flash().ioctl(6, 351)")
    assert pico.uart.overruns > 0


@pytest.mark.parametrize("hz", [100_000, 400_000])
def test_i2c_takes_its_bit_times(boot, hz):
    pico, chip = boot_with_chip(boot, hz)
    printed = pico.console.run(
        dedent("""
        import time
        def measure(data=bytearray(2)):
            started_us = time.ticks_us()
            i2c.readfrom_mem_into(0x48, 1, data)
            i2c.writeto(0x48, b"abc")
            print(time.ticks_diff(time.ticks_us(), started_us), data.decode())
        measure()
        """)
    )
    elapsed_us, data = printed.split()
    bits = (1 + 2 * 9) + (1 + 3 * 9 + 1) + (1 + 4 * 9 + 1)
    assert data == "AB"
    assert chip.writes == [(b"\x01", False), (b"abc", True)]
    assert pico.i2c.busy_us == pytest.approx(bits * 1e6 / hz, rel=0.002)
    assert 0 < int(elapsed_us) - pico.i2c.busy_us < 100


def test_absent_and_refusing_chips_raise_and_the_bus_recovers(boot):
    pico, chip = boot_with_chip(boot)
    assert pico.console.run("print(i2c.scan())") == "[72]\n"
    chip.broken = True
    for address in (0x48, 0x49):
        for call in (f"i2c.writeto({address}, b'ab')", f"i2c.readfrom({address}, 2)"):
            with pytest.raises(ReplError, match="EIO"):
                pico.console.run(call)
    chip.broken = False
    assert pico.console.run("print(i2c.readfrom(0x48, 5))") == "b'ABCDE'\n"


def test_inputs_follow_their_pull_up_unless_driven(boot):
    pico = boot("from machine import Pin\ninit = Pin(7, Pin.IN, Pin.PULL_UP)")
    for level, expected in [(None, "1\n"), (False, "0\n"), (None, "1\n")]:
        pico.gpio.drive(7, level)
        assert pico.console.run("print(init())") == expected


def test_output_edges_are_timed_and_a_reset_drops_the_output(boot):
    pico = boot("""
        import machine, time
        output = machine.Pin(14, machine.Pin.OUT, value=1)
        time.sleep_us(500)
        output(0)
        output(1)
    """)
    edges = pico.gpio.edges(14)
    pico.run_until(lambda: len(edges) == 3)
    assert edges[1].time_us - edges[0].time_us == pytest.approx(550, abs=50)
    assert pico.gpio.level(14)
    pico.power_cycle()
    assert not pico.gpio.level(14)


def test_flash_survives_every_kind_of_reset(boot):
    pico = boot(COUNT_BOOTS)
    pico.console.wait_for("boot 1 False")
    pico.console.write(b"machine.reset()\r")
    pico.console.wait_for("boot 2 True")
    pico.console.write(b"machine.WDT(timeout=200)\r")
    pico.console.wait_for("boot 3 True")
    pico.run_for(1_000_000)  # The reset has stopped the watchdog.
    pico.power_cycle()
    pico.console.wait_for("boot 4 False")
    assert pico.files()["boots"] == b"xxxx"
    assert len(pico.reset_times_us) == 3
    assert pico.clock.now_us() > pico.reset_times_us[-1] > 1_000_000


def test_boots_from_a_uf2_that_holds_the_file_system(runtime, tmp_path):
    tree = tmp_path / "tree"
    tree.mkdir()
    (tree / "main.py").write_text("print('from the image')")
    image = make_littlefs_image(tree, 352)
    blocks = b"".join(
        struct.pack("<8I", 0x0A324655, 0x9E5D5157, 0, 0x100A0000 + offset, 256, 0, 0, 0)
        + image[offset : offset + 256].ljust(476, b"\0")
        + struct.pack("<I", 0x0AB16F30)
        for offset in range(0, len(image), 256)
    )
    (tmp_path / "whole.uf2").write_bytes(runtime.read_bytes() + blocks)
    Pico(tmp_path / "whole.uf2").console.wait_for("from the image")


def test_mpremote_copies_to_an_empty_board_and_over_a_running_one(runtime, tmp_path):
    pico = Pico(runtime)
    main = tmp_path / "main.py"
    for version in ("first", "second"):
        main.write_text(f"print('{version} runs')\nwhile True: pass\n" + "# padding\n" * 200)
        with serve_terminal(pico) as port:
            mpremote(port, "cp", str(main), ":main.py", "+", "reset")
        pico.console.wait_for(f"{version} runs")
        assert pico.files() == {"main.py": main.read_bytes()}


def test_littlefs_image_holds_the_tree_or_says_that_it_does_not_fit(tmp_path):
    files = {"main.py": b"pass", "lib/deep/big.mpy": bytes(range(256)) * 100, "empty": b""}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
    assert read_littlefs_image(make_littlefs_image(tmp_path, 32)) == files
    with pytest.raises(ValueError, match="does not fit"):
        make_littlefs_image(tmp_path, 8)
