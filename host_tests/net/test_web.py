"""The HTTP routes behind the page."""

import gzip
import re

import pytest

from support.wj80 import ask_line, wait_until

GUARDED = [
    *((name, None) for name in ("info", "state", "settings")),
    ("settings", {"rate": 5}),
    ("outputs", {"do0": 1}),
    ("password", {"password": "123456", "new_password": "another"}),
    ("modbus", {"pdu": "050028FF00"}),
    ("restart", {}),
    ("logout", {}),
]
FACTORY = {
    "name": "WJ80-RJ45",
    "ip": "192.168.0.7",
    "netmask": "255.255.255.0",
    "gateway": "192.168.0.1",
    "work_mode": "websocket",
    "local_port": 23,
    "remote_port": 23,
    "remote_host": "192.168.0.201",
    "upload": 1,
    "upload_ms": 1000,
}


@pytest.fixture
def sim(wj80, tmp_path):
    module = wj80(f"--state={tmp_path}")
    assert module.log_in() == 200
    return module


def test_the_page_is_one_small_file_that_names_nothing_outside(sim):
    response = sim.http("GET", "/")
    assert response.headers["Content-Encoding"] == "gzip"
    assert len(response.content) < 12_000
    assert not re.search(
        r'src=|href="(?!#|data:)|url\(', gzip.decompress(response.content).decode()
    )
    assert "frame-ancestors 'none'" in response.headers["Content-Security-Policy"]
    for path in ("/config.json", "/../state/settings-WJ80-A4.0", "/wjio/page.html.gz"):
        assert sim.http("GET", path).status == 404


def test_every_route_needs_a_login(sim):
    ended = sim.token
    assert sim.api("logout", {})[0] == 200
    for sim.token in ("", "0" * 32, ended):
        assert {sim.api(name, body)[0] for name, body in GUARDED} == {401}
    assert sim.outputs()["do"] == [0, 0]


def test_another_site_can_neither_log_in_nor_use_a_login(sim):
    rebound = {"Host": f"evil.example:{sim.http_port}"}
    for headers in (
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "http://" + rebound["Host"], **rebound},
    ):
        routes = [*GUARDED, ("login", {"password": "123456"})]
        assert {sim.api(name, body, **headers)[0] for name, body in routes} == {403}
    assert "Access-Control-Allow-Origin" not in sim.http("OPTIONS", "/api/outputs").headers
    assert sim.api("outputs", {"do0": 1}, Origin=sim.port)[0] == 200


def test_a_new_password_is_stored_hashed_and_never_sent_back(sim, tmp_path):
    other_login = sim.token
    sim.log_in()
    assert sim.api("password", {"password": "wrong", "new_password": "sésame 芝麻"})[0] == 403
    assert sim.api("password", {"password": "123456", "new_password": "short"})[0] == 400
    assert sim.api("password", {"password": "123456", "new_password": "sésame 芝麻"})[0] == 200
    stored = b"".join(path.read_bytes() for path in tmp_path.glob("*/settings*"))
    digits = re.search(rb"[0-9a-f]{96}", stored)[0].decode()
    assert b"same" not in stored
    assert digits[32:] not in str([sim.api(name) for name in ("info", "state", "settings")])
    assert sim.api("settings", {"password_hash": ""})[0] == 400
    assert not sim.api("info")[1]["factory_password"]
    sim.token = other_login
    assert sim.api("state")[0] == 401
    sim.send("power-cycle")
    assert (sim.log_in(), sim.log_in("sésame 芝麻")) == (401, 200)


def test_wrong_guesses_shut_the_login_for_a_while(sim):
    assert wait_until(lambda: sim.log_in("guess") == 429)
    assert wait_until(lambda: sim.log_in() == 200)


def test_a_bad_field_is_named_and_nothing_is_saved(sim):
    before = sim.api("settings")
    for name, values in {
        "name": ["", " ", "x" * 33, "two\nlines", 5, None],
        "mac": ["D7:4B:13:77:4B:98", "00:00:00:00:00:00", "02:12:34", "0g:12:34:56:78:9a"],
        "ip": ["1.2.3", "10.0.0.256", "10.0.0.010", "10.0.0.255", "224.0.0.1", "10.0.0.٣", ["1"]],
        "netmask": ["255.0.255.0", "0.0.0.0", "255.255.255.255"],
        "gateway": ["router"],
        "work_mode": ["ftp", 5, True, {}],
        "local_port": [0, 80, 65536, "23", 23.0],
        "upload_ms": [9, 10**30],
        "no_such": [1],
    }.items():
        for value in values:
            status, answer = sim.api("settings", {"rate": 7, name: value})
            assert (status, answer["field"]) == (400, name), value
    assert sim.api("outputs", {"do0": 1, "ao_mv": 4801})[1]["field"] == "ao_mv"
    assert (sim.api("settings"), sim.outputs()["do"]) == (before, [0, 0])


def test_a_body_that_is_no_json_object_is_refused(sim):
    headers = {"Authorization": f"Bearer {sim.token}", "Content-Type": "application/json"}
    for body in (b"[1]", b"{", b"\xff", b"[" * 2000, b"null"):
        assert sim.http("POST", "/api/settings", body, **headers).status == 400


def test_a_value_that_cannot_be_trusted_is_null(sim):
    sim.send("ai0=12", "adc1=dead", "dac0=dead")
    state = wait_until(lambda: (each := sim.api("state")[1])["ao_mv"] is None and each)
    assert (state["ai_ppm"][:2], state["ai_text"][:2]) == ([600_000, None], ["+12.000", None])
    assert sim.api("outputs", {"do0": 1, "ao_mv": 100})[0] == 503
    assert sim.outputs()["do"] == [0, 0]


def test_modbus_reaches_the_registers_in_a_mode_without_it(sim):
    assert sim.api("info")[1].items() >= {"work_mode": "websocket", "local_port": 23}.items()
    for request, reply in (
        ("0300d20001", "03020080"),
        ("050028FF00", "050028FF00"),
        ("0301000001", "8302"),
    ):
        assert sim.api("modbus", {"pdu": request}) == (200, {"pdu": reply})
    assert sim.outputs()["do"] == [1, 0]
    for bad in ("", "0", "zz", "é1", 3, "03" * 254):
        assert sim.api("modbus", {"pdu": bad})[1]["field"] == "pdu"


def test_a_programs_settings_and_registers_are_reached_too(wj80, tmp_path):
    (tmp_path / "program.py").write_text(
        "def setup(module):\n"
        "    module.add_setting('limit_ua', address=2000, factory=12_000)\n"
        "    module.add_register('trips', address=2001).value = 7\n"
    )
    sim = wj80(f"--program={tmp_path / 'program.py'}", work_mode="udp", remote_host="127.0.0.2")
    sim.log_in()
    assert sim.api("settings")[1]["limit_ua"] == 12_000
    assert sim.api("settings", {"limit_ua": 0x1234}) == (200, {})
    assert sim.api("modbus", {"pdu": "0307D00002"})[1] == {"pdu": "030412340007"}


def test_network_settings_hold_from_the_restart(sim):
    wanted = {"name": "泵 <2>", "mac": "02:12:34:56:78:9A", "ip": "192.0.2.7"}
    assert sim.api("settings", wanted | {"work_mode": "tcp_server"})[0] == 200
    assert sim.websocket()
    sim.api("restart", {})
    sim.await_restart()
    sim.log_in()
    assert sim.api("settings")[1].items() >= wanted.items()
    assert [sim.api("info")[1][key] for key in ("ip", "mac")] == [wanted["ip"], wanted["mac"]]
    assert ask_line(sim.connect(), "$02") == "!022"


def test_init_on_and_back_restores_the_factory_settings_and_password(sim):
    sim.api("settings", {"name": "Pump", "ip": "192.0.2.7", "rate": 7})
    sim.api("password", {"password": "123456", "new_password": "another"})
    sim.send("init=1")
    assert sim.api("settings")[1]["name"] == "Pump"
    sim.send("init=0")
    sim.await_restart()
    assert sim.log_in() == 200
    assert sim.api("settings")[1].items() >= (FACTORY | {"rate": 2}).items()
