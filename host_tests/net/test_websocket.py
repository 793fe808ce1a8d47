"""WebSocket framing, against the websockets library and RFC 6455."""

import shutil
import socket
import subprocess

import pytest
from websockets.exceptions import ConnectionClosed

from support.simulator import PATIENCE_S
from support.wj80 import LOOPBACK, Wj80, read_to_end, tagged

# The key, the proof and the masked "Hello" are the RFC's own examples.
HANDSHAKE = (
    b"GET /chat HTTP/1.1\r\nHost: a\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n"
)
PROOF = b"Sec-WebSocket-Accept: s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n"
MASKED_HELLO = bytes.fromhex("85 37FA213D 7F9F4D5158")
NODE_CLIENT = """
if (!globalThis.WebSocket) process.exit();
const socket = new WebSocket(process.argv[1]);
socket.onopen = () => socket.send("$02");
socket.onmessage = ({ data }) => { console.log(data.trim()); socket.close(4000); };
socket.onclose = ({ code, wasClean }) => console.log(code, wasClean);
"""


def masked(first_byte, payload):
    return bytes([first_byte, 0x80 | len(payload)]) + bytes(4) + payload


def close(status):
    return b"\x88\x02" + status.to_bytes(2)


def frames_after(sim, sent):
    with sim.connect() as client:
        client.sendall(HANDSHAKE + sent + masked(0x88, b""))
        head, _, frames = read_to_end(client).partition(b"\r\n\r\n")
    assert PROOF in head + b"\r\n"
    return frames


def test_fragments_make_one_message_within_the_limit(wj80):
    sim = wj80()
    websocket = sim.websocket()
    for message, reply in ((["$0", "", "35"], "!03\r"), ([b"\r" * 253, b"$02"], "!025\r")):
        websocket.send(message)
        assert websocket.recv(PATIENCE_S) == reply
    for message in ("$036" + "\r" * 253, ["$036", "\r" * 253], "$036" + "\r" * 70_000):
        other = sim.websocket()
        with pytest.raises(ConnectionClosed) as closed:  # noqa: PT012 - at either call
            other.send(message)
            other.recv(PATIENCE_S)
        assert closed.value.rcvd.code == 1009
    websocket.send("$02")
    assert websocket.recv(PATIENCE_S) == "!025\r"
    websocket.close(1001)
    assert websocket.close_code == 1001


def test_each_frame_gets_what_the_rfc_says(wj80):
    sim = wj80()
    interrupted = masked(0x01, b"$0") + b"\x89" + MASKED_HELLO + masked(0x80, b"2")
    assert frames_after(sim, interrupted) == b"\x8a\x05Hello" + b"\x81\x05!022\r" + close(1000)
    assert frames_after(sim, masked(0x8A, b"$035")) == close(1000)
    for sent, status in (
        (masked(0x80, b"$035"), 1002),  # a continuation of nothing
        (masked(0x01, b"$03") + masked(0x81, b"5"), 1002),
        (masked(0xC1, b"$035"), 1002),  # a reserved bit
        (masked(0x83, b"$035"), 1002),
        (masked(0x09, b""), 1002),  # a ping in fragments
        (masked(0x88, (1005).to_bytes(2)), 1002),
        (masked(0x81, b"$035\r\xff"), 1007),
    ):
        assert frames_after(sim, sent) == close(status), sent
    assert frames_after(sim, masked(0x81, b"$02")) == b"\x81\x05!022\r" + close(1000)


def test_a_message_that_never_ends_is_closed_with_a_status():
    with Wj80() as sim:
        assert frames_after(sim, b"\x81\xfd") == close(1008)


def test_nodes_client_talks_and_closes_cleanly():
    if not shutil.which("node"):
        pytest.skip("node is not on PATH")
    with Wj80() as sim:
        command = ["node", "--experimental-websocket", "-e", NODE_CLIENT, f"ws://{sim.host}/"]
        printed = subprocess.run(
            command, capture_output=True, text=True, timeout=PATIENCE_S, check=False
        )
    if "bad option" in printed.stderr:
        pytest.skip("this node has no WebSocket")
    assert printed.stdout.split() == ["!022", "4000", "true"]


def test_another_site_changes_nothing_through_modbus_in_ascii(wj80):
    def ask(websocket, pdu):
        websocket.send("$00WJIO" + tagged(pdu))
        return websocket.recv(PATIENCE_S)[3:-1]

    sim = wj80(safe_timeout_ms=10)
    foreign = sim.websocket(origin="http://example.org")
    assert ask(foreign, "03 00D2 0001") == tagged("03 02 0080")
    for write in (
        "05 0028 FF00",
        "06 0028 0001",
        "0F 0028 0001 01 01",
        "10 0028 0001 02 0001",
        "16 0028 0000 0001",
        "17 0000 0001 0028 0001 02 0001",
        "06 04AF FF00",
    ):
        assert ask(foreign, write) == tagged(f"{int(write[:2], 16) | 0x80:X} 01")
    assert sim.outputs()["do"] == [0, 0]
    assert ask(foreign, "03 0406 0001") == tagged("03 02 0000")  # It never counted as a master.


@pytest.mark.parametrize("mode", ["websocket", "tcp_server", "udp"])
def test_modbus_in_ascii_carries_its_longest_request_and_reply(mode):
    with (
        Wj80(work_mode=mode, remote_host="127.0.0.2") as sim,  # so that it gets no copies
        socket.socket(type=socket.SOCK_DGRAM) as datagrams,
    ):
        datagrams.settimeout(PATIENCE_S)
        datagrams.connect((LOOPBACK, sim.data_port))
        client = {"websocket": sim.websocket, "tcp_server": sim.connect}.get(
            mode, lambda: datagrams
        )()

        def ask(pdu):
            client.send(f"$00WJIO{tagged(pdu)}\r".encode())
            reply = client.recv(PATIENCE_S) if mode == "websocket" else client.recv(300).decode()
            return reply[3:-1]

        assert ask("10 0000 0010 20" + "0000" * 16) == tagged("90 02")
        assert ask("03 0064 003B") == tagged("03 76" + "0000" * 59)
        assert ask("03 049C 0001") == tagged(f"03 02 {sim.http_port:04X}")
        assert ask("05 0028 FF00") == tagged("05 0028 FF00")
        assert sim.outputs()["do"] == [1, 0]
