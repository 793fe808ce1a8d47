"""`wjio build`."""

import json

import pytest

from support.programs import EXAMPLES
from wjio_tools.deploy.ownership import MARKS
from wjio_tools.part import is_serial, model_names, parse_part
from wjio_tools.paths import MAIN_PY

# py/persistentcode.h numbers armv6m, armv7m and xtensawin so.
ARCHITECTURES = {"pico_w": 4, "pico2": 5, "esp32": 10}


@pytest.fixture
def build(wjio, files_in):
    def run(out, part="WJ30-A4", *more, board="pico_w"):
        wjio("build", part, "--board", board, "--out", out, *more)
        return files_in(out)

    return run


@pytest.mark.parametrize("model", model_names())
def test_a_board_gets_only_its_own_model(model, build, tmp_path):
    files = build(tmp_path, f"{model}-A4")
    assert json.loads(files["config.json"])["model"] == model
    assert [path for path in files if path.endswith(".py")] == ["main.py"]
    code = b"".join(files[path] for path in files if path.endswith(".mpy"))
    assert [name for name in model_names() if name.encode() in code] == [model]
    assert (b"asyncio" in code) != is_serial(parse_part(f"{model}-A4").model)


@pytest.mark.parametrize("board", ARCHITECTURES)
def test_machine_code_is_for_the_boards_processor(board, build, tmp_path):
    files = build(tmp_path, board=board)
    headers = {files[path][:3] for path in files if path.endswith(".mpy")}
    assert headers - {b"M\x06\x00"} == {b"M\x06" + bytes([ARCHITECTURES[board] << 2 | 3])}


def test_settings_and_the_address_become_first_boot_values(build, tmp_path):
    files = build(tmp_path / "new/deep", "WJ30-A4@5", "--setting", "baud=19200")
    assert json.loads(files["config.json"])["first_boot"] == {"address": 5, "baud": 7}
    assert all(mark in files[name][:200] for name, mark in MARKS.items())


def test_wifi_credentials_go_into_the_config_and_not_into_the_settings(build, tmp_path):
    settings = ("--setting=wifi_ssid=Halle 3 ü", '--setting=wifi_password=a "key" =\\')
    config = json.loads(build(tmp_path, "WJ80-A4", *settings)["config.json"])
    assert config["first_boot"] == {}
    assert config["network"].items() >= {
        ("wifi_ssid", "Halle 3 ü"),
        ("wifi_password", 'a "key" =\\'),
    }


def test_a_rebuild_drops_the_earlier_files_and_keeps_the_users(build, tmp_path):
    out = tmp_path / "again"
    build(out, "WJ20-A4")
    for name in ("wjio/gone/old.mpy", "microdot/old.mpy", "notes.txt", "wjio/notes.txt"):
        (out / name).parent.mkdir(exist_ok=True)
        (out / name).write_bytes(b"text")
    kept = {"notes.txt": b"text", "wjio/notes.txt": b"text"}
    assert build(out, "WJ31-U1") == build(tmp_path / "fresh", "WJ31-U1") | kept
    assert not (out / "wjio/gone").exists()


@pytest.mark.parametrize(
    "foreign",
    [
        {"main.py": b"print('mine')"},
        {"config.json": b"{}"},
        {"main.py": MAIN_PY.read_bytes(), "wjio/app.py": b""},
        {"main.py": b"print('mine')", "config.json": b'{"first_boot": {}}'},
    ],
    ids=" ".join,
)
def test_a_folder_with_someone_elses_files_is_left_alone(foreign, refusal, files_in, tmp_path):
    for name, content in foreign.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    assert "no build wrote" in refusal("build", "WJ20-A4", "--board", "pico", "--out", tmp_path)
    assert files_in(tmp_path) == foreign


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("WJ30-A4 --board pico", "--out"),
        ("WJ99-A4 --board pico --out new", "unknown model"),
        ("WJ30-A4 --board picow --out new", "did you mean pico_w?"),
        ("WJ30-A4 --board gone.toml --out new", "cannot read gone.toml"),
        ("WJ30-A4 --board ./ --out new", "no shipped board and no file"),
        ("WJ30-A4 --board wt32_eth01 --out new", "needs a serial line"),
        ("WJ30-A4 --board pico --out new --setting baud=1", "baud cannot be"),
        ("WJ80-A4 --board pico --out new", "needs a network, and pico has none"),
        ("WJ80-A4 --board pico_w --out new --setting wifi_password=short", "8 to 63"),
        ("WJ80-A4 --board wt32_eth01 --out new --setting wifi_ssid=a", "uses no Wi-Fi"),
        ("WJ80-A4 --board pico_w --out new --setting mac=02:00:00:00:00:01", "its own MAC"),
        ("WJ80-A4 --board esp32 --out new --setting local_port=80", "not the page's 80"),
        ("WJ30-A4 --board pico --out file", "file is a file"),
        ("WJ30-A4 --board pico --out file/new", "cannot use file"),
    ],
)
def test_a_bad_argument_gets_one_line(arguments, message, refusal, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert message in refusal("build", *arguments.split())
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_model_of_ones_own_gets_each_module_under_its_name(build, tmp_path):
    files = build(tmp_path, "WJ44-A4", "--model-file", EXAMPLES / "wj44.py")
    assert {"wjio/user_model.mpy", "wjio/tables/inputs.mpy", "wjio/models/wj30.mpy"} < set(files)
    assert json.loads(files["config.json"])["model_file"] == "wjio.user_model"
