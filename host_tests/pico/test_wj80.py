"""WJ80's build on an emulated W5500-EVB-Pico: the stock runtime, its driver and its lwIP.

A start costs as much as several seconds of idling, so each test uses its module for several things.
Sampling costs ten times as much as idling, so channels are enabled only where they matter.
"""

import gzip
import subprocess
import sys
from ipaddress import IPv4Address

import pytest

from wjio_checks.emulator import Pico, serve_terminal
from wjio_checks.emulator.ethernet import LEASED_IP
from wjio_checks.emulator.heap import HEAP_PROBE, free_heap_bytes
from wjio_checks.emulator.wj80 import ADDRESSES, BOARD, FIXED_IP, PART, EmulatedWj80, built_pico
from wjio_checks.lan import scenarios
from wjio_checks.lan.packets import Datagram
from wjio_checks.lan.scenarios import NAME, READ_NAME, new_master, reply_ms
from wjio_checks.lan.wj80 import DATA_PORT, mbap, websocket_frame
from wjio_tools.cli import main

DO0_PIN = 14
CLIENTS = 3
IDLE = "channel_mask=0"


@pytest.fixture
def start(w5500_runtime):
    def start(*settings, more_files=None, ip=FIXED_IP):
        wj80 = EmulatedWj80(built_pico(w5500_runtime, settings, more_files))
        wj80.await_address(ip)
        return wj80

    return start


def flags(*settings):
    return [PART, "--board", BOARD, *(f"--setting={each}" for each in (*ADDRESSES, *settings))]


def restart_with(wj80, **settings):
    wj80.log_in()
    wj80.api("settings", settings)
    restarts = wj80.restart_count()
    wj80.api("restart", {})
    wj80.wait_for(lambda: wj80.restart_count() > restarts)


def test_the_image_serves_the_page_and_three_websockets(w5500_runtime, tmp_path):
    image = tmp_path / "wj80.uf2"
    arguments = flags("channel_mask=1", "upload_ms=100")
    assert main(["image", *arguments, "--base", str(w5500_runtime), "--out", str(image)]) == 0
    wj80 = EmulatedWj80(Pico(image))
    wj80.circuit.signals[0] = 12.0
    wj80.await_address()
    websockets = [wj80.websocket() for _ in range(CLIENTS)]
    assert b"s3pPLMBiTxaQ9kYGzzhZRbK+xOo=" in websockets[0].received  # RFC 6455's example
    status, page = wj80.response(wj80.start_http("/"))
    assert (status, b"</html>" in gzip.decompress(page).lower()) == (200, True)
    for websocket in websockets:
        assert wj80.ask(websocket, websocket_frame(b"#000"), b"\x81\x09>+12.000\r")
    wj80.wait_for(lambda: all(b">+12.000    " in each.received for each in websockets))  # uploads
    assert not any(websocket.has_ended for websocket in websockets)


def test_flashed_settings_and_those_from_the_page_hold_across_a_restart(w5500_runtime):
    pico = Pico(w5500_runtime)
    wj80 = EmulatedWj80(pico)
    with serve_terminal(pico) as port:
        arguments = flags(IDLE, "work_mode=udp", "remote_port=4000")
        subprocess.check_output(
            [sys.executable, "-m", "wjio_tools", "flash", *arguments, "--port", port]
        )
    wj80.await_address()
    wj80.computer.transmit(Datagram(5000, DATA_PORT, b"$035"))
    wj80.wait_for(lambda: len(wj80.computer.datagrams) == 2)
    assert wj80.computer.datagrams == {5000: [b"!03\r"], 4000: [b"!03\r"]}

    restart_with(wj80, work_mode="tcp_client", dhcp=1, upload=0)
    accepted = wj80.computer.listen(4000)
    wj80.await_address(LEASED_IP)
    wj80.wait_for(lambda: accepted)
    assert wj80.ask(accepted[0], b"$02\r") == b"!025\r"
    accepted[0].close()
    wj80.wait_for(lambda: accepted[1:])
    assert wj80.ask(accepted[1], b"$02\r") == b"!025\r"


def test_it_answers_to_its_name_by_mdns_and_a_clash_with_that_port_is_no_crash(start):
    wj80 = start(IDLE, "work_mode=udp", "local_port=5353")
    wj80.log_in()
    assert wj80.api("settings")["local_port"] == 5353
    assert "local_port 5353 cannot be opened" in wj80.pico.console.text
    wj80.run_for(3000)  # It first makes sure that nobody else has the name.
    query = bytes.fromhex("0001 0000 0001 0000 0000 0000") + b"\x09WJ80-RJ45\x05local\0\0\1\0\1"
    wj80.computer.transmit(Datagram(5000, 5353, query))
    wj80.wait_for(lambda: wj80.computer.datagrams, 1000)
    assert IPv4Address(FIXED_IP).packed in wj80.computer.datagrams[5000][0]


def test_upload_clients_that_vanish_hold_nobody_up(start):
    wj80 = start(IDLE, "work_mode=tcp_server", "upload_ms=20")
    assert scenarios.longest_upload_gap_ms(wj80, CLIENTS - 1, 6000) < 100
    assert wj80.ask(wj80.connect(), b"$02\r", b"!022\r")
    assert wj80.restart_count() == 0


def test_masters_that_hurry_vanish_or_meet_a_login(start):
    wj80 = start(IDLE, "work_mode=modbus_tcp")
    assert max(scenarios.first_reply_ms(wj80) for _ in range(6)) < 50
    leaver, asker = (wj80.computer.connect(DATA_PORT) for _ in range(2))
    asker.send(READ_NAME)
    leaver.close()
    asker.close()
    assert wj80.wait_for(lambda: leaver.has_ended and asker.has_ended) < 500
    assert (asker.received, asker.was_reset) == (NAME, False)

    assert max(scenarios.waits_after_masters_vanish_ms(wj80, CLIENTS)) < 3000

    wj80.log_in()
    wj80.api("password", {"password": "123456", "new_password": "a longer one"})
    master = new_master(wj80)
    for password in ("a wrong one", "a longer one"):
        assert scenarios.login_hold_up_ms(wj80, master, password) < 100
    assert wj80.restart_count() == 0


@pytest.mark.parametrize(("dhcp", "ip"), [(0, FIXED_IP), (1, LEASED_IP)])
def test_a_pulled_cable_moves_no_output_and_ctrl_c_sets_the_power_on_ones(start, dhcp, ip):
    wj80 = start(IDLE, "work_mode=modbus_tcp", f"dhcp={dhcp}", ip=ip)
    switch_on, pico = mbap("05 0028 FF00"), wj80.pico
    assert wj80.ask(wj80.connect(), switch_on) == switch_on
    wj80.set_cable(False)
    wj80.run_for(17_000)  # longer than the firmware waits for a link
    wj80.set_cable(True)
    wj80.await_address(ip)
    assert max(reply_ms(wj80, wj80.computer.connect(DATA_PORT)) for _ in range(CLIENTS)) < 3000
    assert ([edge.level for edge in pico.gpio.edges(DO0_PIN)], wj80.restart_count()) == ([True], 0)

    assert pico.console.run("print(6 * 7)").strip() == "42"
    assert (pico.gpio.level(DO0_PIN), pico.mcu.is_watchdog_armed()) == (False, False)


def test_it_keeps_1000_readings_a_second_while_a_master_polls(start):
    wj80 = start("work_mode=modbus_tcp", "rate=9")
    wj80.circuit.signals[0] = 4
    master = new_master(wj80)
    for _ in range(32):  # The first seconds' counts hold the start, and making up for it.
        assert wj80.ask(master, mbap("03 0000 0001")) == mbap("03 02 1999")
        wj80.run_for(100)
    # The rate is counted over a second, and a garbage collection moves some readings past its end.
    tenths = int.from_bytes(wj80.ask(master, mbap("03 03EF 0001"))[-2:], "big")
    assert tenths / 10 == pytest.approx(1000, abs=20)


def test_20_kb_of_the_heap_stay_free_under_the_worst_load(start):
    wj80 = start(IDLE, "upload_ms=100", more_files=HEAP_PROBE)
    clients = scenarios.start_worst_load(wj80, CLIENTS)
    wj80.run_for(500)
    assert free_heap_bytes(wj80.pico) >= 20 * 1024
    assert not any(client.has_ended for client in clients)
