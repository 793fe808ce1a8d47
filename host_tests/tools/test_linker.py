"""The linked firmware, run from its own main.py. The emulated Pico runs the compiled one."""

import json
import os
import re
import subprocess
import sys
import textwrap
from functools import cache
from pathlib import Path

import pytest

from support import examples
from support.parts import describe, linked_for_esp32
from support.runtimes import HOST_TESTS, ROOT, micropython_command
from wjio_checks.lan.sockets import Sockets, TcpSocket, UdpSocket
from wjio_tools.deploy.tree import link_model, write_tree
from wjio_tools.linker import link, source_module
from wjio_tools.part import model_names, parse_part
from wjio_tools.virtual.i2c import I2C
from wjio_tools.virtual.machine import Machine, Pin, Watchdog
from wjio_tools.virtual.network import Network, Wlan
from wjio_tools.virtual.timer import Timer


@cache
def linked_model(model_name):
    return link_model(parse_part(f"{model_name}-A4").model)


@pytest.mark.skipif(not micropython_command(), reason="MicroPython's Unix port is not on PATH")
@pytest.mark.parametrize("example", examples.ALL, ids=str)
def test_the_manuals_example_passes_after_linking(tmp_path, example):
    config, circuit = describe(example.part, example.settings)
    linked = linked_model(config["model"])
    requests, replies = zip(*example.exchanges(), strict=True)
    script = {"circuit": circuit, "inputs": example.inputs, "requests": [r.hex() for r in requests]}
    files = {
        "main.py": linked.main,
        "wjio/__init__.py": linked.package,
        "config.json": json.dumps(config | {"averaging": False}),
        "script.json": json.dumps(script),
    }
    write_tree({name: text.encode() for name, text in files.items()}, tmp_path)
    run = subprocess.run(
        [micropython_command(), "-X", "heapsize=8M", HOST_TESTS / "support/run_main.py"],
        cwd=tmp_path,
        env={**os.environ, "MICROPYPATH": f".frozen:{tmp_path}:{ROOT / 'tools'}"},
        capture_output=True,
        check=True,
        text=True,
    )
    result = json.loads(run.stdout)
    assert result["replies"][: len(replies)] == [reply.hex() for reply in replies]
    assert result["stop"] == ("Reset" if "factory reset" in example.name else "KeyboardInterrupt")


@pytest.mark.parametrize("name", model_names())
def test_a_board_gets_only_its_own_model_and_wire(name):
    modules = linked_model(name).modules
    assert [each for each in modules if ".models.wj" in each] == [f"wjio.models.{name.lower()}"]
    assert any(".net" in each for each in modules) != ("wjio.hardware.rs485" in modules)


def test_linking_adds_no_tuple_to_a_paired_assignment():
    assert not re.search(
        r"^ *[\w.]+, [\w.]+ = \([^()]*,[^()]*\)$", linked_model("WJ30").package, re.MULTILINE
    )


@pytest.fixture
def link_sources(tmp_path, monkeypatch):
    """Link a made-up firmware whose main.py prints `expression`, and return what CPython prints."""
    monkeypatch.setattr(source_module, "FIRMWARE_PACKAGE", tmp_path / "wjio")

    def run(expression, runtime_names=(), **modules):
        modules["supervisor"] = f"from wjio import one\ndef run(): return {expression}"
        files = {f"wjio/{name}.py": textwrap.dedent(text) for name, text in modules.items()}
        files["wjio/__init__.py"] = ""
        files["main.py"] = "from wjio.supervisor import run\nprint(run())"
        write_tree({name: text.encode() for name, text in files.items()}, tmp_path)
        linked = link(tmp_path / "main.py", {}, runtime_names=runtime_names)
        stems = {"main": linked.main, "wjio/__init__": linked.package, **linked.others}
        write_tree({f"{stem}.py": text.encode() for stem, text in stems.items()}, tmp_path / "out")
        command = [sys.executable, "-S", "-E", tmp_path / "out/main.py"]
        return subprocess.run(command, capture_output=True, check=True, text=True).stdout.strip()

    return run


def test_equal_names_in_two_modules_stay_apart(link_sources):
    printed = link_sources(
        "one.result(3)",
        one="""
            from wjio.two import result as other
            _STEP = -2
            def _helper(value): return _STEP ** 2 * value
            def result(value): return _helper(value), other(value=value)
        """,
        two="""
            _STEP = 10
            def _helper(value): return value + _STEP
            def result(value): return _helper(value)
        """,
    )
    assert printed == "(12, 13)"


def test_an_import_inside_a_function_still_loads_late_and_shares_the_rest(link_sources):
    printed = link_sources(
        "one.result()",
        one="""
            from wjio.shared import seen
            def _helper(): return "one"
            def result():
                seen.append("before")
                from wjio.two import _helper as other
                return _helper(), other(), seen
        """,
        two="""
            from wjio.shared import seen
            seen.append("loaded")
            def _helper(): return "two"
        """,
        shared="seen = []",
    )
    assert printed == "('one', 'two', ['before', 'loaded'])"


def test_two_late_files_share_a_module_that_has_a_file_of_its_own(link_sources):
    printed = link_sources(
        "one.result()",
        one="""
            def result():
                from wjio.two import note
                note()
                from wjio.shared import seen
                return seen
        """,
        two="""
            from wjio.shared import seen
            def note(): seen.append("two")
        """,
        shared="seen = []",
    )
    assert printed == "['two']"


def test_a_text_goes_only_if_nothing_reads_it(link_sources, tmp_path):
    printed = link_sources(
        "one.Row('shown', 'for the host', note='also for the host').label",
        one="""
            class Row:
                def __init__(self, label, help, note):
                    self.label = label
                    self.help = help
                    self.note = note
        """,
    )
    assert printed == "shown"
    assert "the host" not in (tmp_path / "out/wjio/__init__.py").read_text()


def test_borrowed_names_replace_ours_but_no_name_that_others_know(link_sources, tmp_path):
    printed = link_sources(
        "one.result()",
        runtime_names=[f"LENT{number}" for number in range(30)],
        one="""
            import json
            class Meter:
                limit_volts = 10
                def __init__(self, level_volts): self.level_volts, self.by_text = level_volts, 1
                def is_over(self): return self.level_volts > self.limit_volts
                def count(self): return "meter".count("e")
            def result():
                meter = Meter(level_volts=12)
                found = meter.is_over(), getattr(meter, "by_text"), meter.count()
                return json.dumps(dict(found=found), sort_keys=True)
        """,
    )
    assert printed == '{"found": [true, 1, 2]}'
    assert not re.search("_volts|is_over", (tmp_path / "out/wjio/__init__.py").read_text())


@pytest.mark.skipif(not micropython_command(), reason="MicroPython's Unix port is not on PATH")
@pytest.mark.parametrize("has_program", [False, True])
def test_no_name_that_gives_way_means_something_to_the_runtime(has_program):
    """A name that MicroPython knows is in its binary. What only boards have is in the stand-ins."""
    known = set(re.findall(r"\w+(?=\0)", Path(micropython_command()).read_text("latin-1")))
    known.update(*map(dir, (Machine, Pin, Timer, Watchdog, I2C, Network, Wlan, Sockets, UdpSocket)))
    known.update({*dir(TcpSocket)} - {"is_writable"})  # which only the stand-in has
    replaced = set(linked_for_esp32(has_program).own_names.values())
    assert len(replaced) > 200
    assert replaced & known == set()


def test_only_code_that_nothing_can_call_later_is_freed(link_sources):
    printed = link_sources(
        "one.run()",
        one="""
            def forget_start_up(): pass
            class Base:
                def __init__(self): self.value = 5
            class Late(Base): pass
            def _called_back(): return 7
            class Supervisor:
                def start(self): return self.set_up()
                def set_up(self):
                    Base()
                    return lambda: _called_back()
            def run():
                made = Supervisor().start()
                forget_start_up()
                return made(), Late().value, vars(Supervisor)["set_up"]
        """,
    )
    assert printed == "(7, 5, None)"


def test_a_private_name_that_is_reached_from_outside_keeps_working(link_sources):
    printed = link_sources(
        "one.run()",
        one="""
            class Box:
                def __init__(self): self._a, self._b, self._c = 1, 2, 3
                def _double(self): return 2 * self._c
            class Crate(Box):
                def _double(self): return super()._double() + 1
                def total(self): return self._double()
            def run():
                box = Crate()
                return box._a, getattr(box, "_b"), box.total()
        """,
    )
    assert printed == "(1, 2, 7)"


@pytest.mark.parametrize("name", model_names())
def test_each_linked_definition_leads_back_to_its_line_in_the_source(name):
    linked = linked_model(name)
    for stem, source in {"wjio/__init__": linked.package, **linked.others}.items():
        for line, place in zip(source.splitlines(), linked.places[stem], strict=True):
            if keyword := re.match(r" *(def|class|raise|while|except)\b", line):
                if "forget_start_up" in line:  # which the linker writes
                    continue
                original = (ROOT / "firmware" / place[0]).read_text().splitlines()[place[1] - 1]
                assert original.strip().startswith(keyword[1]), place


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("from wjio import supervisor", "circular import"),
        ("import wjio.two", "from ... import"),
        ("def count():\n    global total", "keep state in an object"),
        ("from wjio import two\nalias = two", "a module used as a value"),
        ("from wjio import two\ndef count(total): return two.total", "a local hides total"),
    ],
)
def test_what_cannot_be_linked_is_refused(link_sources, source, complaint):
    with pytest.raises(source_module.LinkError, match=complaint):
        link_sources("0", one=source, two="total = []")
