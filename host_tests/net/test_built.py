"""The linked and compiled WJ80, from its own main.py."""

import json
import socket
from contextlib import closing, suppress
from http.client import HTTPConnection

import pytest
from websockets.sync.client import connect

from support.simulator import PATIENCE_S
from support.wj80 import LOOPBACK, ask_line, read_to_end, tagged
from wjio_checks.benchmarks.tcp import load_heap_bytes
from wjio_checks.benchmarks.tcp_servers import can_run, our_server

pytestmark = pytest.mark.skipif(
    not can_run(), reason="it needs MicroPython's Unix port on x86-64 Linux"
)
AMPLE_KB = 1024


@pytest.mark.parametrize("mode", ["modbus_tcp", "websocket"])
def test_six_clients_and_the_page_are_served_and_leave_nothing_behind(mode):
    heaps = load_heap_bytes(mode, 1200, AMPLE_KB)
    assert heaps[-1] <= heaps[1] + 1024


def test_the_code_of_seldom_calls_is_freed_again():
    with our_server(heap_kb=AMPLE_KB) as server:
        before = server.heap_bytes()
        for request in (b"GET / HTTP/1.1\r\n\r\n", b"POST /api/login HTTP/1.1\r\n\r\n"):
            with socket.create_connection((LOOPBACK, server.http_port), PATIENCE_S) as client:
                client.sendall(request)
                assert read_to_end(client)
        assert server.heap_bytes() < before + 4096  # Its names stay. The code is about 10 KB.


def test_plain_commands_and_refusals_work():
    with our_server("work_mode=tcp_server", "upload=0", heap_kb=AMPLE_KB) as server:
        with socket.create_connection((LOOPBACK, server.data_port), PATIENCE_S) as client:
            assert ask_line(client, "$036") + ask_line(client, "$02") == "!03!026"
        for request, status in (
            (b"GET /?a=%zz HTTP/1.1\r\nCookie: a=b\r\n\r\n", 200),
            (b"PUT /api/state HTTP/1.1\r\n\r\n", 404),
            (b"GET /api/state HTTP/1.1\r\n\r\n", 401),
            (b"POST / HTTP/1.1\r\nContent-Length: 20000\r\n\r\n", 413),
        ):
            with socket.create_connection((LOOPBACK, server.http_port), PATIENCE_S) as client:
                client.sendall(request)
                assert read_to_end(client).startswith(b"HTTP/1.0 %d" % status)


def test_every_call_of_the_page_finds_its_code():
    """This build is an ESP32's, whose files load on demand and whose names are borrowed."""
    with our_server(heap_kb=AMPLE_KB) as server:
        token = ""

        def call(name, body=None):
            headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
            with closing(HTTPConnection(LOOPBACK, server.http_port, PATIENCE_S)) as connection:
                method, content = ("GET", None) if body is None else ("POST", json.dumps(body))
                connection.request(method, f"/api/{name}", content, headers)
                return json.loads(connection.getresponse().read())

        token = call("login", {"password": "123456"})["token"]
        assert call("info")["part"] == "WJ80-A4"
        assert call("outputs", {"do1": 1}) == {}
        state = call("state")
        assert (state["do"], state["ai_text"]) == ([0, 1], ["+10.240"] * 8)  # 1.024 V over 100 Ω
        assert call("settings", {"ai3_scale": 500, "data_format": "hex"}) == {}
        assert call("settings", {"ip": "1.2.3"})["error"] == "bad_value"
        assert call("settings")["ai3_scale"] == 500
        assert call("state")["ai_text"] == ["4189"] * 8  # 51.2% of 0x7FFF
        assert call("modbus", {"pdu": "0300D20001"}) == {"pdu": "03020080"}
        assert b"WJ80-A4" in bytes.fromhex(call("modbus", {"pdu": "2B0E0100"})["pdu"])
        assert call("password", {"password": "123456", "new_password": "a longer one"}) == {}
        assert call("logout", {}) == {}
        assert call("login", {"password": "123456"})["error"] == "wrong_password"
        assert "token" in call("login", {"password": "a longer one"})


@pytest.mark.parametrize(("origin", "written"), [(None, "06 0028 0001"), ("http://a.org", "86 01")])
def test_modbus_inside_a_websocket_finds_its_code(origin, written):
    with (
        our_server("upload=0", heap_kb=AMPLE_KB) as server,
        connect(f"ws://{LOOPBACK}:{server.data_port}/", origin=origin, proxy=None) as websocket,
    ):
        for request, reply in (("03 00D2 0001", "03 02 0080"), ("06 0028 0001", written)):
            websocket.send("$00WJIO" + tagged(request))
            assert websocket.recv(PATIENCE_S)[3:-1] == tagged(reply)


@pytest.mark.parametrize("start", [b"$01", b"GET / HTTP/1.1\r\nX: "])
def test_endless_input_takes_no_memory(start):
    with our_server("work_mode=tcp_server", "upload=0", heap_kb=AMPLE_KB) as server:
        before = server.heap_bytes()
        port = server.data_port if start == b"$01" else server.http_port
        with socket.create_connection((LOOPBACK, port), PATIENCE_S) as client:
            with suppress(ConnectionError):
                client.sendall(start + b"0" * 2 * AMPLE_KB * 1024)
            assert server.heap_bytes() < before + 16_384


def test_passwords_of_ever_new_characters_leave_nothing_behind():
    with our_server(heap_kb=AMPLE_KB) as server:
        heaps = []
        for first in (0x4E00, 0x5000, 0x6000):
            password = "".join(map(chr, range(first, first + 500)))
            body = f'{{"password": "{password}"}}'
            with closing(HTTPConnection(LOOPBACK, server.http_port, PATIENCE_S)) as connection:
                headers = {"Content-Type": "application/json"}
                connection.request("POST", "/api/login", body.encode(), headers)
                assert connection.getresponse().status == 401
            heaps.append(server.heap_bytes())
        assert heaps[-1] <= heaps[0] + 4096
