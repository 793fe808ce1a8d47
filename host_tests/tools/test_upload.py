"""What `wjio flash` does to a board's files. The board's side runs on both interpreters."""

import shutil
from functools import reduce
from itertools import count

import pytest

from wjio_tools.deploy.tree import write_tree
from wjio_tools.deploy.upload import upload
from wjio_tools.errors import UserError

OLD = {
    "main.py": b"import wjio",
    "config.json": b'{"model": "old", "first_boot": {}}',
    "wjio/__init__.mpy": b"old",
    "wjio/same.mpy": b"same",
    "wjio/gone/deep/model.mpy": b"old",
    "microdot/microdot.mpy": b"old",
}
NEW = {
    "main.py": b"import wjio",
    "config.json": b'{"model": "new", "first_boot": {}}',
    "wjio/__init__.mpy": bytes(range(256)) * 40,
    "wjio/same.mpy": b"same",
    "wjio/gone.mpy": b"hidden by the folder of this name",
    "wjio/new/empty.mpy": b"",
}
USERS = {
    "state/settings-WJ30-A4.0": b"settings",
    "state/calibration-WJ30-A4.0": b"calibration",
    "boot.py": b"pass",
    "lib/mine.mpy": b"mine",
    "wjio_notes.txt": b"mine",
}


class PowerCutError(Exception):
    pass


@pytest.fixture
def call(interpreter, tmp_path, monkeypatch):
    """Calls to a board whose root is `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    board_side = interpreter.load("wjio_tools.deploy.board_side")
    board_side.os.chdir(str(tmp_path))
    return lambda name, *arguments: reduce(getattr, name.split("."), board_side)(*arguments)


def test_an_empty_board_gets_the_tree(call, files_in, tmp_path):
    assert sorted(upload(call, NEW).written) == sorted(NEW)
    assert files_in(tmp_path) == NEW


def test_stale_files_go_and_the_users_stay(call, files_in, tmp_path):
    write_tree(OLD | USERS | {"wjio/same.py": b"hides same.mpy"}, tmp_path)
    outcome = upload(call, NEW)
    assert files_in(tmp_path) == NEW | USERS
    assert "wjio/same.mpy" not in outcome.written
    assert not (tmp_path / "wjio/gone").exists()
    assert not (tmp_path / "microdot").exists()


def test_a_users_microdot_loses_only_what_would_hide_ours(call, files_in, tmp_path):
    users = {"microdot/microdot.py": b"mine", "microdot/cors.py": b"mine"}
    write_tree(users, tmp_path)
    upload(call, NEW)
    assert files_in(tmp_path) == NEW | users
    networked = NEW | {"microdot/microdot.mpy": b"ours"}
    upload(call, networked)
    assert files_in(tmp_path) == networked | {"microdot/cors.py": b"mine"}


def test_a_users_program_is_set_aside(call, files_in, tmp_path):
    write_tree({"main.py": b"blink()", "main.py.old": b"older", "config.json": b"{}"}, tmp_path)
    outcome = upload(call, NEW)
    assert outcome.set_aside == {"main.py": "main.py.old.old", "config.json": "config.json.old"}
    kept = {"main.py.old.old": b"blink()", "main.py.old": b"older", "config.json.old": b"{}"}
    assert files_in(tmp_path) == NEW | kept


def test_a_board_that_is_up_to_date_is_only_read(call, tmp_path):
    write_tree(NEW, tmp_path)
    names = []
    upload(lambda name, *arguments: names.append(name) or call(name, *arguments), NEW)
    assert names == ["survey"]


def test_a_cut_at_any_step_runs_no_mixture_and_is_cured(call, files_in, tmp_path):
    def cut_after(steps):
        calls = count()

        def cut_call(name, *arguments):
            if next(calls) == steps:
                if name == "write":  # littlefs has made the file, and committed none of the data
                    (tmp_path / arguments[0]).touch()
                raise PowerCutError
            return call(name, *arguments)

        return cut_call

    for steps in count():
        write_tree(OLD | USERS, tmp_path)
        try:
            upload(cut_after(steps), NEW)
        except PowerCutError:
            files = files_in(tmp_path)
        else:
            break
        assert "main.py" not in files or files in (OLD | USERS, NEW | USERS)
        upload(call, NEW)
        assert files_in(tmp_path) == NEW | USERS
        shutil.rmtree(tmp_path / "wjio")
    assert steps > len(NEW)


@pytest.mark.parametrize("damaged", ["wjio/gone.mpy", "wjio/main.staged"])
def test_a_file_that_reads_back_wrong_keeps_the_firmware_from_running(damaged, call, tmp_path):
    def damaging_call(name, *arguments):
        result = call(name, *arguments)
        if name == "write" and arguments[0] == damaged:
            (tmp_path / damaged).write_bytes((tmp_path / damaged).read_bytes().upper())
        return result

    write_tree(OLD, tmp_path)
    with pytest.raises(UserError, match=f"{damaged} reads back wrong"):
        upload(damaging_call, NEW)
    assert not (tmp_path / "main.py").exists()
