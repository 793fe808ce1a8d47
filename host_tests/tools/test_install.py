"""The package as users get it: installed outside the checkout, from a wheel or a git URL."""

import os
import shutil
import subprocess
import sys

import pytest

from support.runtimes import ROOT, micropython_command
from support.simulator import Simulator
from wjio_tools.boards import load_board
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import is_serial, model_names, parse_part

SOURCE_FOLDERS = ("boards", "firmware", "tools")


def run(*command, **options):
    return subprocess.check_output(command, text=True, **options)


def wheel_of(source):
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", source)
    (wheel,) = source.glob("dist/*.whl")
    return wheel


def git_url_of(source):
    if not shutil.which("git"):
        pytest.skip("git is not on PATH")
    # Neither the user's settings nor a hook's GIT_DIR may reach this repository.
    environment = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}
    git = ("git", "-c", "user.name=Test", "-c", "user.email=test@example.org")
    for arguments in (["init"], ["add", "."], ["commit", "--message", "All"]):
        run(*git, *arguments, cwd=source, env=environment)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module", params=[wheel_of, git_url_of])
def installed(request, tmp_path_factory):
    """The installed command, and the process options that hide the checkout from it."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    for name in SOURCE_FOLDERS:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for path in filter(os.path.isfile, ROOT.iterdir()):
        if path.name != ".git":  # a file in a work tree
            shutil.copy(path, source)
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--no-cache-dir")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, request.param(source))
    shutil.rmtree(source)

    # PYTHONPATH comes before the editable install, and leaves the dependencies in reach.
    options = {"cwd": target / "bin", "env": os.environ | {"PYTHONPATH": str(target)}}
    show = "from wjio_tools.paths import *; print(FIRMWARE_PACKAGE, MAIN_PY, BOARDS, sep='\\n')"
    places = run(sys.executable, "-c", show, **options).splitlines()
    assert [place.startswith(str(target.resolve())) for place in places] == [True] * 3
    return target / "bin/wjio", options


def test_it_builds_what_the_checkout_builds(installed, files_in, tmp_path):
    command, options = installed
    parts = (parse_part(f"{name}-A4") for name in model_names())
    part = min(parts, key=lambda each: is_serial(each.model))  # a network model needs most files
    run(command, "build", str(part), "--board", "pico_w", "--out", tmp_path, **options)
    assert files_in(tmp_path) == make_tree(part, load_board("pico_w"))


@pytest.mark.parametrize("runtime", ["cpython", "micropython"])
def test_it_simulates(installed, runtime):
    if runtime == "micropython" and not micropython_command():
        pytest.skip("MicroPython's Unix port is not on PATH")
    command, options = installed
    arguments = ("WJ30-A4", "--runtime", runtime, "--input", "ai0=12")
    with Simulator(*arguments, command=[command], **options) as simulator:
        assert simulator.command("#010") == ">+12.000"


def test_it_is_typed_and_carries_nothing_that_only_checks_it(installed):
    target = installed[0].parents[1]
    assert (target / "wjio_tools/py.typed").exists()
    checks = ("wjio_checks", "emulator*", "benchmarks*", "soak*", "lean_*")
    assert not [path for name in checks for path in target.rglob(name)]


def test_the_examples_work_outside_the_checkout(installed, tmp_path):
    command, options = installed
    options = options | {"cwd": shutil.copytree(ROOT / "examples", tmp_path / "mine")}
    build = (command, "build", "WJ44-A4", "--model-file", "wj44.py", "--board", "bare_pico.toml")
    assert "built WJ44-A4" in run(*build, "--out", "build", **options)
    assert " passed" in run(sys.executable, "-m", "pytest", "master_tests", **options)
