"""`wjio image` with the stock runtime, booted on the emulated Pico."""

from wjio_checks.emulator import Pico
from wjio_tools.boards import circuit, load_board
from wjio_tools.cli import main
from wjio_tools.part import parse_part
from wjio_tools.virtual.circuit import Circuit


def test_the_image_boots_and_answers(runtime, tmp_path):
    out = tmp_path / "wj30.uf2"
    arguments = ["WJ30-A4@5", "--board", "pico", "--setting", "baud=115200"]
    assert main(["image", *arguments, "--base", str(runtime), "--out", str(out)]) == 0
    pico = Pico(out, baud=115200)
    chips = Circuit(circuit(parse_part("WJ30-A4"), load_board("pico")), pico.i2c, pico.clock)
    chips.signals[3] = 12.0
    pico.run_until(pico.mcu.is_watchdog_armed, 3_000_000)
    assert pico.rs485.exchange(b"#053\r").reply == b">+12.000\r"


def test_the_picos_runtime_is_refused_for_a_pico_w(runtime, tmp_path, capsys):
    out = str(tmp_path / "wj30.uf2")
    assert main(["image", "WJ30-A4", "--board", "pico_w", "--base", str(runtime), "--out", out])
    assert "352 blocks at 0x100a0000" in capsys.readouterr().err
