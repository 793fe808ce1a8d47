"""WJ80 on a model of each runtime's TCP, in virtual time. A restart or a crash fails any test."""

import gzip
from collections import defaultdict
from contextlib import ExitStack
from itertools import pairwise
from unittest.mock import Mock

import pytest

from support.parts import describe
from wjio_checks.lan import rp2_memory, scenarios, virtual_wj80
from wjio_checks.lan.packets import COMPUTER_IP, Datagram
from wjio_checks.lan.scenarios import NAME, READ_NAME, new_master, reply_ms
from wjio_checks.lan.sockets import TcpSocket
from wjio_checks.lan.virtual_wj80 import VirtualWj80
from wjio_checks.lan.wj80 import DATA_PORT, HTTP_PORT, mbap, websocket_frame
from wjio_tools.deploy.page import make_page
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock

RP2, ESP32 = "w5500_evb_pico", "wt32_eth01"
CLIENTS = {RP2: 3, ESP32: 6}
on_both = pytest.mark.parametrize("board", [RP2, ESP32])


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "page.html.gz"
    path.write_bytes(make_page())
    return path


@pytest.fixture
def start(page):
    """Keywords are settings. No channel is enabled, since sampling would take most of the time."""

    def start(board, **settings):
        settings = {"channel_mask": 0, "upload": 0, "remote_host": COMPUTER_IP} | settings
        config, circuit = describe("WJ80-A4", [f"{k}={v}" for k, v in settings.items()], board)
        config["network"] |= {"page": str(page), "wifi_ssid": "plant", "wifi_password": ""}
        return stack.enter_context(VirtualWj80(Board(config, circuit, Clock())).running())

    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize(
    ("board", "vanishing", "upload_ms"),
    [(RP2, 1, 20), (RP2, 2, 10), (RP2, 2, 100), (ESP32, 5, 20)],
)
def test_upload_clients_that_vanish_hold_nobody_up_and_are_dropped(
    start, board, vanishing, upload_ms
):
    wj80 = start(board, work_mode="tcp_server", upload=1, upload_ms=upload_ms)
    assert scenarios.longest_upload_gap_ms(wj80, vanishing, 7000) < upload_ms + 250
    assert len(wj80.sockets.open) == 3  # two listeners, and the client that stayed


def test_a_client_that_vanishes_takes_little_of_esp_idfs_heap(start):
    wj80 = start(ESP32, work_mode="tcp_server", upload=1, upload_ms=10)
    client = wj80.connect()
    wj80.run_for(100)
    client.vanish()
    wj80.run_for(2000)
    assert wj80.lwip.peak_heap_bytes < 5000


@on_both
def test_clients_that_stop_reading_hold_nobody_up(start, board):
    wj80 = start(board, work_mode="tcp_server", upload=1, upload_ms=10)
    live, *stalled = (wj80.connect() for _ in range(3))
    for client in stalled:
        client.is_reading = False
    for _ in range(8):
        live.received.clear()
        wj80.run_for(1000)
        assert live.received.count(b"\r") >= 95
    assert len(wj80.sockets.open) == 3


def test_newcomers_and_the_page_get_the_places_of_vanished_masters(start):
    wj80 = start(RP2, work_mode="modbus_tcp")
    assert max(scenarios.waits_after_masters_vanish_ms(wj80, 3)) < 3000


@pytest.mark.parametrize(("board", "rounds"), [(RP2, 12), (ESP32, 4)])
def test_a_master_that_vanishes_again_and_again_never_displaces_one_that_polls(
    start, board, rounds
):
    wj80 = start(board, work_mode="modbus_tcp")
    live = new_master(wj80)
    for _ in range(rounds + CLIENTS[board]):
        start_ms = wj80.now_ms()
        new_master(wj80).vanish()
        assert wj80.now_ms() - start_ms < 100
        assert reply_ms(wj80, live) < 10


@on_both
def test_a_client_that_takes_no_uploads_makes_room_before_an_older_one_that_does(start, board):
    wj80 = start(board, work_mode="tcp_server", upload=1, upload_ms=10)
    *live, gone = (wj80.connect() for _ in range(CLIENTS[board]))
    gone.vanish()
    wj80.run_for(1500)
    live.append(wj80.connect())
    wj80.run_for(300)
    assert all(client.received and not client.has_ended for client in live)


@on_both
def test_browsers_that_vanish_or_stay_silent_leave_room(start, board, page):
    wj80 = start(board, work_mode="modbus_tcp")
    masters = [new_master(wj80) for _ in range(CLIENTS[board])]
    loading = wj80.start_http("/")
    wj80.wait_for(lambda: loading.received)
    loading.vanish()
    wj80.connect(HTTP_PORT)
    start_ms = wj80.now_ms()
    assert wj80.response(wj80.start_http("/")) == (200, page.read_bytes())
    assert wj80.now_ms() - start_ms < 1500
    assert max(reply_ms(wj80, master) for master in masters) < 10


def test_a_slow_login_is_not_taken_for_an_idle_browser(start, monkeypatch):
    wj80 = start(RP2)
    wj80.log_in()
    wj80.api("password", {"password": "123456", "new_password": "a longer one"})
    monkeypatch.setattr(virtual_wj80, "_TASK_SWITCH_MS", 15)  # as when sampling takes the rest
    login = wj80.start_http("/api/login", {"password": "a longer one"})
    while not login.has_ended:
        others = [wj80.start_http("/api/info") for _ in range(2)]
        assert [wj80.response(each).status for each in others] == [200, 200]
    assert b"token" in login.received


@on_both
def test_a_request_straight_after_connecting_is_answered_at_once(start, board):
    wj80 = start(board, work_mode="modbus_tcp")
    assert max(scenarios.first_reply_ms(wj80) for _ in range(8)) < 10


@on_both
def test_a_client_that_closes_at_once_keeps_no_place(start, board):
    wj80 = start(board, work_mode="modbus_tcp")
    client = wj80.computer.connect(DATA_PORT)
    client.close()
    assert wj80.wait_for(lambda: client.has_ended and not wj80.lwip.pcbs) < 100


@on_both
def test_a_client_that_asks_and_closes_at_once_still_gets_its_reply(start, board):
    wj80 = start(board, work_mode="modbus_tcp")
    client = wj80.computer.connect(DATA_PORT)
    client.send(READ_NAME)
    client.close()
    wj80.wait_for(lambda: client.has_ended)
    assert (client.received, client.was_reset) == (NAME, False)


@on_both
def test_forty_requests_at_once_get_forty_replies(start, board):
    wj80 = start(board, work_mode="modbus_tcp")
    assert wj80.ask(wj80.connect(), READ_NAME * 40, NAME * 40) == NAME * 40


@on_both
def test_bursts_of_short_packets_are_answered_in_full(start, board):
    """Each fills an RP2's packet buffers, which the client's acknowledgements need too."""
    wj80 = start(board, work_mode="tcp_server")
    client = wj80.connect()
    wj80.run_for(10)
    for _ in range(6):
        for _ in range(16):
            client.send(b"$02\r")
        wj80.run_for(1)
    wj80.wait_for(lambda: client.received == b"!022\r" * 96, 5000)


def test_a_master_that_polls_but_never_reads_holds_the_others_up_for_under_2_s(start):
    wj80 = start(RP2, work_mode="modbus_tcp")
    live, deaf = new_master(wj80), new_master(wj80)
    deaf.is_reading = False
    while not deaf.has_ended:
        deaf.send(mbap("03 0000 007D"))
        assert reply_ms(wj80, live) < 2000


@on_both
def test_it_serves_again_once_a_crowd_has_gone(start, board):
    wj80 = start(board, work_mode="tcp_server", upload=1, upload_ms=10)
    crowd = [wj80.computer.connect(port) for port in (DATA_PORT, HTTP_PORT) * 15]
    wj80.run_for(1500)
    for client in crowd:
        (client.close if client.is_connected else client.vanish)()
    wj80.wait_for(lambda: not wj80.lwip.pcbs)
    assert b"<html" in gzip.decompress(wj80.response(wj80.start_http("/")).body)
    assert b"!022\r" in wj80.ask(wj80.connect(), b"$02\r", b"!022\r")


def test_an_evicted_websocket_is_told_that_the_module_goes_away(start):
    wj80 = start(RP2)
    first, *others = (wj80.websocket() for _ in range(4))
    assert first.has_ended
    assert first.received.endswith(bytes.fromhex("8802 03E9"))  # RFC 6455: close, 1001
    assert {wj80.ask(each, websocket_frame(b"$02")) for each in others} == {b"\x81\x05!022\r"}


@on_both
def test_the_tcp_client_leaves_a_server_that_has_vanished_and_dials_again(start, board):
    wj80 = start(board, work_mode="tcp_client", remote_port=4000, upload=1, upload_ms=20)
    accepted = wj80.computer.listen(4000)
    wj80.wait_for(lambda: accepted and accepted[0].received)
    accepted[0].vanish()
    assert wj80.wait_for(lambda: accepted[1:] and accepted[1].received) < 7000


def test_the_tcp_client_backs_off_while_there_is_no_route(start):
    wj80 = start(ESP32, work_mode="tcp_client")
    tries_ms = []

    def getaddrinfo(*_):
        tries_ms.append(wj80.now_ms())
        raise OSError

    wj80.sockets.getaddrinfo = getaddrinfo
    wj80.wait_for(lambda: len(tries_ms) == 8, 70_000)
    waits_ms = [later - earlier for earlier, later in pairwise(tries_ms)]
    assert waits_ms == pytest.approx([500, 1000, 2000, 4000, 8000, 16_000, 16_000], abs=10)


@on_both
@pytest.mark.parametrize("port", [68, 5353])
def test_a_port_that_the_runtime_uses_leaves_the_page_working(start, board, port, capsys):
    wj80 = start(board, work_mode="udp", local_port=port)
    wj80.run_for(6000)
    wj80.log_in()
    assert wj80.api("settings")["local_port"] == port
    assert len(wj80.sockets.open) == 1
    assert f"local_port {port} cannot be opened" in capsys.readouterr().out


def ask_by_udp(wj80, port, *messages):
    for message in messages:
        wj80.computer.transmit(Datagram(port, DATA_PORT, message))
        wj80.run_for(20)
    return wj80.computer.datagrams


@on_both
def test_an_empty_datagram_or_a_browsers_changes_nothing(start, board):
    stun = bytes.fromhex("0001 0008 2112A442") + b"$035\r"
    wj80 = start(board, work_mode="udp", remote_port=4000)
    assert ask_by_udp(wj80, 4000, b"", stun, b"$02") == {4000: [b"!022\r"]}


@pytest.mark.parametrize(("remote_host", "ports"), [(COMPUTER_IP, 2), ("192.0.2.99", 1)])
def test_the_remote_host_gets_a_udp_reply_at_the_remote_port_as_well(start, remote_host, ports):
    wj80 = start(RP2, work_mode="udp", remote_host=remote_host, remote_port=4000)
    wj80.sockets.open[-1].sendto = sendto = Mock(wraps=wj80.sockets.open[-1].sendto)
    assert ask_by_udp(wj80, 5000, b"$02") == {port: [b"!022\r"] for port in (5000, 4000)[:ports]}
    assert sendto.call_count == ports


@pytest.mark.parametrize("error", [OSError, MemoryError])
@pytest.mark.parametrize("call", ["accept", "setsockopt", "readinto", "write"])
def test_a_failing_socket_call_costs_only_that_client(start, monkeypatch, call, error):
    wj80 = start(ESP32, work_mode="modbus_tcp")
    with monkeypatch.context() as patches:
        patches.setattr(TcpSocket, call, Mock(side_effect=error))
        client = wj80.computer.connect(DATA_PORT)
        client.send(READ_NAME)
        wj80.run_for(100)
    client.close()
    wj80.wait_for(lambda: client.has_ended and len(wj80.sockets.open) == 2)
    assert reply_ms(wj80, wj80.connect()) < 10


def test_an_lwip_that_is_laid_out_otherwise_is_only_read(start, monkeypatch, capsys):
    monkeypatch.setattr(rp2_memory, "_fields", lambda *_: defaultdict(int))
    monkeypatch.delattr(rp2_memory.Rp2Memory, "__setitem__")
    wj80 = start(RP2, work_mode="modbus_tcp")
    assert wj80.ask(wj80.connect(), READ_NAME) == NAME
    assert "unknown lwIP" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("board", "work_mode", "clients"),
    [
        ("esp32", "modbus_tcp", 6),
        ("esp32", "tcp_server", 3),
        ("esp32_c3", "tcp_server", 6),
        ("wt32_eth01", "tcp_server", 6),
    ],
)
def test_one_client_more_than_the_board_takes_ends_the_oldest(start, board, work_mode, clients):
    wj80 = start(board, work_mode=work_mode)
    opened = []
    for _ in range(clients + 1):
        opened.append(wj80.connect())
        wj80.run_for(200)
    assert [each.has_ended for each in opened] == [True] + [False] * clients


def test_where_the_page_has_one_connection_browsers_take_turns(start, page, monkeypatch):
    wj80 = start("esp32")
    monkeypatch.setattr(virtual_wj80, "_TASK_SWITCH_MS", 40)  # as beside busy clients
    browsers = [wj80.start_http("/") for _ in range(3)]
    assert [wj80.response(each) for each in browsers] == [(200, page.read_bytes())] * 3
