"""The ASCII dialect, in each mode that carries it."""

import socket

import pytest

from support.examples import EIGHT_INPUTS, EIGHT_READINGS
from support.simulator import PATIENCE_S
from support.wj80 import LOOPBACK, ask_line, read_line, read_to_end

IDLE = ">" + "+00.000" * 8 + ",0000,00,00,0000,0000"
NOBODY = "127.0.0.2"  # No client is there, so no reply is copied to it.


@pytest.fixture
def server():
    with socket.create_server((LOOPBACK, 0)) as listener:
        listener.settimeout(PATIENCE_S)
        yield listener


def accept(server):
    client = server.accept()[0]
    client.settimeout(PATIENCE_S)
    return client


@pytest.fixture(params=["websocket", "tcp_server", "tcp_client", "udp"])
def talking(request, wj80, server):
    """Return a module, and a function from a command's bytes to the reply's."""
    mode = request.param
    remote_host = NOBODY if mode == "udp" else LOOPBACK
    sim = wj80(work_mode=mode, remote_host=remote_host, remote_port=server.getsockname()[1])
    if mode == "websocket":
        websocket = sim.websocket()
        yield sim, lambda data: websocket.send(data.decode()) or websocket.recv(PATIENCE_S).encode()
        return
    if mode == "udp":
        client = socket.socket(type=socket.SOCK_DGRAM)
        client.settimeout(PATIENCE_S)
        client.connect((LOOPBACK, sim.data_port))
    else:
        client = accept(server) if mode == "tcp_client" else sim.connect()
    with client:
        yield sim, lambda data: client.sendall(data) or client.recv(256)


def test_the_manuals_examples_pass_byte_for_byte(talking):
    sim, ask = talking
    sim.send(
        *(f"{name}={value}" for name, value in EIGHT_INPUTS.items()), "di1=1", "di2=1", "di3=1"
    )
    sim.log_in()
    sim.api("outputs", {"do0": 1, "do1": 1, "ao_mv": 2000})
    assert ask(b"#00") == EIGHT_READINGS.encode() + b",1110,11,00,2000,0000\r"
    sim.send("ai0=18")
    assert ask(bytes.fromhex("23303030")) == bytes.fromhex("3E2B31382E3030300D")
    for command, reply in (
        (b"$0102200000FF", b"!01\r"),
        (b"$00", b"!00022000000FF\r"),
        (b"$01115000000FF", b"!01\r"),
        (b"$00", b"!00115000000FF\r"),
        (b"$036", b"!03\r"),
        (b"$02", b"!026\r"),
        (b"$035\r", b"!03\r"),
        (b"$02\r\n", b"!025\r"),
    ):
        assert ask(command) == reply


def test_each_data_format_and_each_kind_of_channel(wj80):
    client = wj80("--input=ai0=12", "--input=di0=1", work_mode="tcp_server").connect()
    for shape, reading in (
        ("0220000", ">+12.000"),
        ("0310000", ">+060.00"),
        ("1220000", ">+060.00"),
        ("2220000", ">4CCC"),
        ("3310000", ">+050.00"),  # half way from 4 to 20 mA
    ):
        assert ask_line(client, f"$01{shape}0001") == "!01"
        assert ask_line(client, "#000") == reading
    assert [ask_line(client, f"#00{n}") for n in "189AB"] == ["?00", ">0001", ">00", ">0000", "?00"]
    assert ask_line(client, "#00") == ">+050.00" + " " * 49 + ",0001,00,00,0000,0000"


def test_a_bad_value_is_refused_and_a_bad_command_gets_silence(wj80):
    client = wj80(work_mode="tcp_server").connect()
    for command in ("$03A", "$01422000000FF", "$01062000000FF", "$0102200000100"):
        assert ask_line(client, command) == "?00"
    client.sendall(b"#01\r$012\r$0150011\r$04\r\xff\x00junk\r$03" + b"1" * 5000 + b"\r")
    assert [ask_line(client, each) for each in ("$00", "$02")] == ["!00022000000FF", "!022"]


def test_commands_may_share_a_segment_or_be_split_anywhere(wj80):
    client = wj80(work_mode="tcp_server").connect()
    client.sendall(b"$02\r\n#008\r$0")
    assert [read_line(client), read_line(client)] == ["!022", ">0000"]
    assert ask_line(client, "0") == "!00022000000FF"


def test_a_websocket_takes_any_path_and_binary_and_sends_text(wj80):
    websocket = wj80().websocket("/any/path?x=1")
    websocket.send(b"$02")
    assert websocket.recv(PATIENCE_S) == "!022\r"
    assert websocket.ping().wait(PATIENCE_S)


def test_a_websocket_from_another_site_reads_but_changes_nothing(wj80):
    sim = wj80()
    for origin, replies in (
        ("http://example.org", ["?00\r", "!022\r"]),
        ("null", ["?00\r", "!022\r"]),
        (sim.port, ["!03\r", "!025\r"]),
    ):
        websocket = sim.websocket(origin=origin)
        websocket.send("$035\r$02")
        assert [websocket.recv(PATIENCE_S) for _ in replies] == replies


def test_a_browsers_post_to_the_plain_port_changes_nothing(wj80):
    sim = wj80(work_mode="tcp_server")
    client = sim.connect()
    client.sendall(b"POST / HTTP/1.1\r\nHost: x\r\n\r\n$035\r")
    assert read_to_end(client) == b""
    assert ask_line(sim.connect(), "$02") == "!022"


def test_uploads_come_unasked_to_each_client(wj80):
    sim = wj80(upload=1, upload_ms=20)
    for websocket in [sim.websocket() for _ in range(6)]:
        assert [websocket.recv(PATIENCE_S) for _ in range(3)] == [IDLE + "\r"] * 3


def test_the_tcp_client_uploads_and_comes_back_after_a_close(wj80, server):
    wj80(work_mode="tcp_client", remote_port=server.getsockname()[1], upload=1, upload_ms=20)
    for _ in range(2):
        with accept(server) as client:
            assert [read_line(client), read_line(client)] == [IDLE] * 2


def test_the_tcp_client_finds_a_server_that_starts_late(wj80):
    with socket.socket() as server:
        server.bind((LOOPBACK, 0))
        server.settimeout(PATIENCE_S)
        sim = wj80(work_mode="tcp_client", remote_port=server.getsockname()[1])
        sim.log_in()  # by now it has been refused
        server.listen()
        with accept(server) as client:
            assert ask_line(client, "$02") == "!022"


def test_udp_answers_each_sender_and_never_uploads(wj80):
    sim = wj80(work_mode="udp", remote_host=NOBODY, upload=1, upload_ms=10)
    for _ in range(2):
        with socket.socket(type=socket.SOCK_DGRAM) as client:
            client.settimeout(PATIENCE_S)
            client.sendto(b"$035" + b"\r" * 300, (LOOPBACK, sim.data_port))  # too long
            for _ in range(20):
                client.sendto(b"$02", (LOOPBACK, sim.data_port))
                assert client.recv(256) == b"!022\r"


def test_udp_replies_to_the_remote_host_at_both_its_ports(wj80):
    with (
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        socket.socket(type=socket.SOCK_DGRAM) as remote,
    ):
        for each in (sender, remote):
            each.bind((LOOPBACK, 0))
            each.settimeout(PATIENCE_S)
        sim = wj80(work_mode="udp", remote_port=remote.getsockname()[1])
        for message in (b"", b"$02"):
            sender.sendto(message, (LOOPBACK, sim.data_port))
        assert [sender.recv(256), remote.recv(256)] == [b"!022\r"] * 2
        for command, reply in ((b"$035", b"!03\r"), (b"$02", b"!025\r")):  # Each comes only once.
            remote.sendto(command, (LOOPBACK, sim.data_port))
            assert remote.recv(256) == reply


def test_a_request_that_is_no_handshake_is_refused(wj80):
    client = wj80().connect()
    client.sendall(b"GET / HTTP/1.1\r\nHost: a\r\n\r\n")
    assert read_to_end(client).startswith(b"HTTP/1.0 400")
