"""A WJ80 is configured, backed up and cloned through its page, in any work mode."""

import io
import socket
import tomllib

import pytest

from support.virtual_wire import Device
from support.wj80 import LOOPBACK, Wj80
from wjio_tools import connect

MODES = ("websocket", "tcp_server", "tcp_client", "udp", "modbus_tcp")
OLD = {
    "name": 'Hall "3" 车间',
    "ip": "192.168.0.20",
    "mac": "02:12:34:56:78:9A",
    "gateway": "192.168.0.254",
    "remote_host": LOOPBACK,
    "remote_port": 9,
    "upload_ms": 250,
    "ai3_scale": 1234,
    "safe_timeout_ms": 70000,
    "do_power_on": 2,
}


def device(**settings):
    return Device("WJ80-A4", *(f"{name}={value}" for name, value in settings.items()))


@pytest.mark.parametrize("mode", MODES)
def test_all_but_the_password_and_the_addresses_is_cloned(virtual, tmp_path, mode):
    old, new, path = device(**OLD, work_mode=mode), device(work_mode=mode), tmp_path / "b.toml"
    old.module.set(password_hash="ab" * 48)
    virtual(old)("backup", path)
    assert not any(word in path.read_text() for word in ("password", "abab", "123456"))
    tool = virtual(new)
    notes = tool("restore", path).err
    assert "--with-ip" in notes
    assert "--with-mac" in notes
    assert new.settings == old.settings | {"ip": "192.168.0.7", "mac": "", "password_hash": ""}
    tool("restore", path, "--with-ip", "--with-mac", "--restart")
    assert new.started_with == old.settings | {"password_hash": ""}


def test_a_module_that_keeps_its_address_keeps_the_way_to_it(virtual, tmp_path):
    elsewhere = {"ip": "10.1.2.3", "netmask": "255.0.0.0", "gateway": "10.0.0.1", "dhcp": 1}
    virtual(device(**elsewhere))("backup", tmp_path / "b.toml")
    before = dict((new := device()).settings)
    virtual(new)("restore", tmp_path / "b.toml")
    assert new.settings == before


def test_a_reset_leaves_the_address_unless_asked(virtual):
    tool = virtual(old := device(**OLD))
    assert "the password stays" in tool("reset", "--yes").err
    assert old.started_with == device(ip=OLD["ip"], mac=OLD["mac"]).settings
    tool("reset", "--yes", "--with-ip", "--with-mac")
    assert old.started_with == device().settings


def test_a_backup_of_format_1_without_network_settings_needs_no_password(
    virtual, monkeypatch, tmp_path
):
    tool, path = virtual(new := device()), tmp_path / "b.toml"
    monkeypatch.delenv("WJIO_PASSWORD")
    path.write_text('format = 1\nmodule = "WJ80-A4"\n[settings]\nrate = 7\nao0_power_on = 1.5\n')
    tool("restore", path)
    assert (new.settings["rate"], new.settings["ao_power_on_mv"]) == (7, 1500)


def test_the_password_comes_from_the_prompt_or_the_environment(tool_for, monkeypatch, tmp_path):
    tool, path = tool_for(Wj80(work_mode="modbus_tcp")), tmp_path / "b.toml"
    monkeypatch.delenv("WJIO_PASSWORD", raising=False)
    monkeypatch.setattr("sys.stdin", io.StringIO("a script's own input\n"))
    tool("backup", tmp_path / "factory.toml")
    assert input() == "a script's own input"
    shown = tool("config")
    assert ("rate" in shown.out, "work_mode" in shown.out) == (True, False)
    assert "work_mode" in shown.err
    monkeypatch.setenv("WJIO_PASSWORD", "not this")
    assert "is wrong" in tool.refusal("backup", path)
    assert not path.exists()
    monkeypatch.delenv("WJIO_PASSWORD")
    monkeypatch.setattr("sys.stdin", io.StringIO("123456\nsésame ouvre\n"))
    tool("config", "--new-password")
    for _ in range(2):
        assert "set WJIO_PASSWORD" in tool.refusal("backup", path)
    monkeypatch.setattr("sys.stdin", io.StringIO("sésame ouvre\n"))
    tool("backup", path)  # The third try of the factory's password has locked the login for 1 s.
    monkeypatch.setenv("WJIO_PASSWORD", "sésame ouvre")
    assert tool.sim.log_in("sésame ouvre") == 200
    for _ in range(4):  # The module holds four logins, so these must each log out.
        tool("backup", path, "--force")
    assert tool.sim.api("info")[0] == 200
    assert tomllib.loads(path.read_text())["settings"]["work_mode"] == "modbus_tcp"


@pytest.mark.parametrize("mode", ["udp", "tcp_client"])
def test_modes_without_a_tcp_server_are_reached_over_real_sockets(mode):
    with socket.socket() as unanswered:
        unanswered.bind((LOOPBACK, 0))
        remote = {"remote_port": unanswered.getsockname()[1]}
        with Wj80("--input=ai0=12", work_mode=mode, **remote) as sim:
            host = sim.host if mode == "udp" else f"http://{LOOPBACK}:{sim.http_port}/"
            with connect(host=host, password="123456") as module:
                module.write("do1", True)
                module.configure(name="Hall 3", rate="80sps")
                assert module.read("ai0") == 12
            sim.log_in()
            assert sim.api("settings")[1].items() >= {"name": "Hall 3", "rate": 5}.items()
            assert sim.outputs()["do"] == [0, 1]
