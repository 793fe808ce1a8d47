"""A mistake in a user's file is reported on the host, with its line."""

import codecs
import json

import pytest

from support.programs import EXAMPLES, OVERCURRENT, save


@pytest.fixture
def build_with(tmp_path):
    def arguments(flag, path, part="WJ30-A4"):
        return "build", part, "--board", "pico", "--out", tmp_path / "out", flag, path

    return arguments


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("x = = 1", "invalid syntax"),
        ("match module:\n        case 1: pass", "for MicroPython"),
        ("import numpy", "MicroPython has no module numpy"),
        ("from typing import Any", "put typing.py beside the program"),
        ("module.every(50, lambda: modul.read('ai0'))", "undefined name 'modul'"),
        ("module.every(50, lambda: module.read('ai8'))", "WJ30 has no 'ai8'"),
        ("module.every(50, lambda: module.read('uptime'))", "did you mean uptime_s?"),
        ("module.every(50, lambda: module.write('ai0', 1))", "ai0 is measured"),
        ("module.every(50, lambda: module.write('do0'))", "missing a required argument"),
        ("module.every(50, lambda: module.raed('ai0'))", "the module has no raed"),
        ("module.every(0.5, print)", "a whole number of milliseconds"),
        ("module.every(50, print())", "without ()"),
        ("module.add_register('other', 1999)", "from 2000 to 2099"),
        ("module.add_register('other', 2100)", "from 2000 to 2099"),
        ("module.add_register('other', 2000)", "an address that first has"),
        ("module.add_register('first', 2001)", "the name first is taken"),
        ("module.add_register('ai0', 2001)", "the name ai0 is taken"),
        ("module.add_setting('rate', 2001)", "the name rate is taken"),
        ("module.add_setting('Set point', 2001)", "is no name"),
        ("module.add_setting('other', 2001, factory=70_000)", "0 to 65535"),
        ("import machine; machine.Pin(2); module.add_register('other', 5)", "from 2000 to 2099"),
        ("if module.read('di0'): raise KeyboardInterrupt", "would stop the firmware"),
        ("[][1]", "IndexError"),
        ("async def check(): pass\n    module.every(50, check)", "check() would never run"),
        ("def check(): yield\n    module.every(50, check)", "check() would never run"),
        ("def check(module): pass\n    module.every(50, check)", "is called as check()"),
        ("def count(): n.vaule = 1\n    n = module.add_register('n', 2001)", "use n.value"),
        ("def check(): return 1 if n else 0\n    n = module.add_setting('n', 2001)", "use n.value"),
        ("def check(): return 12 > n\n    n = module.add_setting('n', 2001)", "use n.value"),
        ("def check(): return n == 1\n    n = module.add_setting('n', 2001)", "use n.value"),
    ],
)
def test_a_programs_mistake_names_its_line(line, complaint, refusal, build_with, tmp_path):
    path = save(
        tmp_path, f"def setup(module):\n    module.add_register('first', 2000)\n    {line}\n"
    )
    message = refusal(*build_with("--program", path))
    assert f"{path}, line 3: " in message
    assert complaint in message
    assert not (tmp_path / "out").exists()


def test_a_mistake_in_a_file_beside_it_names_that_file(refusal, build_with, tmp_path):
    driver = save(tmp_path, "LIMIT = 1\ndef read(): return LIMT", "driver.py")
    path = save(tmp_path, "import driver\ndef setup(module): module.every(9, driver.read)")
    assert f"{driver}, line 2: undefined name 'LIMT'" in refusal(*build_with("--program", path))


def test_a_program_needs_a_file_and_a_setup(refusal, build_with, tmp_path):
    assert "cannot read" in refusal(*build_with("--program", tmp_path / "gone.py"))
    path = save(tmp_path, "def set_up(module): pass")
    assert "must define setup(module)" in refusal(*build_with("--program", path))


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("async def setup(module): pass", "line 1: setup(module) would never run"),
        ("def setup(): pass", "line 1: this is called as setup(module)"),
    ],
)
def test_setup_is_a_plain_function_of_the_module(source, complaint, refusal, build_with, tmp_path):
    assert complaint in refusal(*build_with("--program", save(tmp_path, source)))


@pytest.mark.parametrize(("body", "is_endless"), [("pass", True), ("break", False)])
def test_a_main_loop_gets_a_warning(body, is_endless, wjio, build_with, tmp_path, caplog):
    path = save(tmp_path, f"def setup(module):\n    while True:\n        {body}\n")
    wjio(*build_with("--program", path))
    assert ("line 2: this loop never ends" in caplog.text) == is_endless


@pytest.mark.parametrize(
    "source",
    [
        "import machine\ndef setup(m): m.add_register('raw', 2000, machine.ADC(28).read_u16())",
        "def setup(m):\n    while not m.i2c.readfrom(0x40, 1)[0]: pass",
        "def setup(m):\n    while not m.read('di0'): pass",
        "import machine\ndef setup(m): m.every(500, machine.Pin(25).toggle)",
        "def setup(m):\n    n = m.add_register('n', 2000)\n    m.every(5, lambda n=1: n + 1)",
        "def setup(m): open('made_by_the_program', 'w')",
        "try:\n    import logging\nexcept ImportError:\n    pass\ndef setup(m: Unknown): pass",
        "n = 0\ndef count():\n    global n\n    n += 1\ndef setup(m): m.every(5, count)",
        "@micropython.viper\ndef at(b: ptr8) -> int: return b[0]\ndef setup(m): at(b'1')",
    ],
)
def test_what_only_a_board_can_judge_is_no_mistake(source, wjio, build_with, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wjio(*build_with("--program", save(tmp_path, source)))
    assert (tmp_path / "out/wjio/user_program.mpy").exists()
    assert not (tmp_path / "made_by_the_program").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_program_from_notepad_builds_the_same(encoding, wjio, build_with, tmp_path):
    def built(content):
        (tmp_path / "program.py").write_bytes(content)
        wjio(*build_with("--program", tmp_path / "program.py"))
        return (tmp_path / "out/wjio/user_program.mpy").read_bytes()

    text = "# Überstrom\n" + OVERCURRENT
    assert built(codecs.encode(text.replace("\n", "\r\n"), encoding)) == built(text.encode())


def test_a_board_gets_no_path_of_the_host(wjio, build_with, tmp_path):
    wjio(*build_with("--program", save(tmp_path, OVERCURRENT)))
    assert str(tmp_path) not in json.dumps((tmp_path / "out/config.json").read_text())


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("inputs.input_fields(4)", "inputs.input_feilds(4)", "line 15: AttributeError"),
        ("def describe(signal_range):", "def describe(signal_range)", "line 11: expected ':'"),
        ("def describe", "def make", "must define describe(signal_range)"),
        ('("A4", "U2")', '"A4"', "must list ranges"),
        ('"WJ44",', '"WJ44444",', "use WJ and 1 to 4 digits"),
        ('"WJ44",', '"WJ45",', "unknown model 'WJ44'"),
        ('("A4", "U2")', '("U2",)', "WJ44 has no range 'A4'"),
    ],
)
def test_a_models_mistake_gets_one_line(old, new, complaint, refusal, build_with, tmp_path):
    path = save(tmp_path, (EXAMPLES / "wj44.py").read_text().replace(old, new), "mine.py")
    assert complaint in refusal(*build_with("--model-file", path, "WJ44-A4"))
