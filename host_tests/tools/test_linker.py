"""The linked firmware, run from its own main.py. The emulated Pico runs the compiled one."""

import ast
import json
import os
import re
import subprocess
import textwrap
from functools import cache

import pytest

from support import examples
from support.parts import describe
from support.runtimes import HOST_TESTS, ROOT, micropython_command
from wjio_tools.deploy.tree import link_model, write_tree
from wjio_tools.linker import link, source_module
from wjio_tools.part import model_names, parse_part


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
    """Link a made-up firmware, whose main.py calls `Supervisor().run()`. Return its globals."""
    monkeypatch.setattr(source_module, "FIRMWARE_PACKAGE", tmp_path / "wjio")

    def make(start, run, **modules):
        modules["supervisor"] = f"""
            from wjio import one
            def forget_start_up(): pass
            class Supervisor:
                def start(self): return {start}
                def run(self):
                    made = self.start()
                    forget_start_up()
                    return {run}
        """
        files = {f"wjio/{name}.py": textwrap.dedent(text) for name, text in modules.items()}
        files["wjio/__init__.py"] = ""
        files["main.py"] = "from wjio.supervisor import Supervisor\nSupervisor().run()"
        write_tree({name: text.encode() for name, text in files.items()}, tmp_path)
        tree = ast.parse(link(tmp_path / "main.py", {}).package)
        namespace = {"__name__": "wjio"}
        exec(compile(tree, "linked", "exec"), namespace)
        return namespace

    return make


def test_equal_names_in_two_modules_stay_apart(link_sources):
    linked = link_sources(
        "0",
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
    assert linked["Supervisor"]().run() == (12, 13)


def test_only_code_that_nothing_can_call_later_is_freed(link_sources):
    linked = link_sources(
        "one.set_up()",
        "made(), one.Late().value",
        one="""
            class Base:
                def __init__(self): self.value = 5
            class Late(Base): pass
            def _called_back(): return 7
            def set_up():
                Base()
                return lambda: _called_back()
        """,
    )
    assert linked["Supervisor"]().run() == (7, 5)
    assert linked["set_up"] is None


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
        link_sources("0", "0", one=source, two="total = []")
