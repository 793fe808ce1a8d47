"""Clients that misbehave. Each costs only itself its connection."""

import socket
import struct
import sys
from pathlib import Path

import pytest

from support.wj80 import LOOPBACK, ask_line, mbap, read_line, read_mbap, read_to_end, wait_until

READ_NAME, NAME = "03 00D2 0001", "03 02 0080"
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it counts sockets in /proc")


def socket_count(sim):
    return len(list(Path(f"/proc/{sim.firmware_pid()}/fd").iterdir()))


def test_three_requests_in_one_segment_get_three_replies_in_order(wj80):
    client = wj80(work_mode="modbus_tcp").connect()
    client.sendall(b"".join(mbap(READ_NAME, transaction) for transaction in (7, 8, 9)))
    assert [read_mbap(client) for _ in range(3)] == [mbap(NAME, each) for each in (7, 8, 9)]


def test_a_request_byte_by_byte_gets_its_reply_in_one_piece(wj80):
    sim = wj80(work_mode="modbus_tcp")
    client, other = sim.connect(), sim.master()
    for byte in mbap(READ_NAME):
        assert other.read(210) == [0x80]  # so that it has taken the byte before
        client.sendall(bytes([byte]))
    assert client.recv(260) == mbap(NAME)


def test_the_longest_request_and_the_longest_reply_fit(wj80):
    client = wj80(work_mode="modbus_tcp").connect()
    client.sendall(mbap("10 0000 007B F6" + "00" * 246))
    assert client.recv(300) == mbap("90 02")
    client.sendall(mbap("03 044C 0064"))
    assert len(client.recv(300)) == 209
    client.sendall(mbap("03 0000 007D"))
    assert len(client.recv(300)) == 259


def test_what_is_not_modbus_ends_that_connection_alone(wj80):
    sim = wj80(work_mode="modbus_tcp")
    master = sim.master()
    for head in ("0001 0001 0006", "0001 0000 0000", "0001 0000 00FF", "0001 0000 FFFF"):
        client = sim.connect()
        client.sendall(bytes.fromhex(head + "01 05 0028 FF00"))
        assert read_to_end(client) == b""
    assert master.read(40) == [0]


@on_linux
def test_500_one_shot_connections_are_served_and_leak_nothing(wj80):
    sim = wj80(work_mode="modbus_tcp")
    before = socket_count(sim)
    for turn in range(500):
        with sim.connect() as client:
            client.sendall(mbap(READ_NAME))
            assert read_mbap(client) == mbap(NAME)
            if turn & 1:  # close with RST
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    assert wait_until(lambda: socket_count(sim) == before)


@pytest.mark.parametrize(("board", "slots"), [("wt32_eth01", 6), ("w5500_evb_pico", 3)])
def test_when_every_slot_is_held_the_longest_idle_makes_room(wj80, board, slots):
    sim = wj80(f"--board={board}", work_mode="tcp_server")
    clients = [sim.connect() for _ in range(slots)]
    for client in (*clients, clients[0]):
        assert ask_line(client, "$02") == "!022"
    assert sim.log_in() == 200  # the page has room of its own
    assert ask_line(sim.connect(), "$02") == "!022"
    assert read_to_end(clients.pop(1)) == b""
    assert {ask_line(client, "$02") for client in clients} == {"!022"}


@on_linux
def test_a_client_that_never_reads_its_uploads_is_dropped_and_the_others_go_on(wj80):
    sim = wj80(work_mode="tcp_server", upload=1, upload_ms=10)
    reader = sim.connect()
    read_line(reader)
    before = socket_count(sim)
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect((LOOPBACK, sim.data_port))
        wait_until(lambda: socket_count(sim) > before)
        wait_until(lambda: reader.recv(65536) and socket_count(sim) == before)
    read_line(reader)
    assert read_line(reader).startswith(">+00.000")


def test_stalled_requests_are_dropped_while_others_are_served(wj80):
    sim = wj80(work_mode="modbus_tcp")
    idle, half_modbus, half_http = sim.master(), sim.connect(), sim.connect(sim.http_port)
    half_modbus.sendall(mbap("05 0028 FF00")[:-1])
    half_http.sendall(b"GET / HTTP/1.1\r\nHost: ")
    assert (sim.log_in(), idle.read(210)) == (200, [0x80])
    assert read_to_end(half_modbus) == b""
    assert read_to_end(half_http).startswith(b"HTTP/1.0 408")
    assert idle.read(40) == [0]  # Silence between requests has no limit.


def test_silent_connections_cannot_keep_the_page_from_others(wj80):
    sim = wj80()
    for _ in range(4):
        sim.connect(sim.http_port)
    assert sim.log_in() == 200
