"""A WJ80 on the network, and the clients that talk to it."""

import json
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

from wjio_checks.lan.computer import Client, Computer

DATA_PORT, HTTP_PORT = 23, 80
_PATIENCE_MS = 30_000
_WEBSOCKET_HANDSHAKE = (
    b"GET / HTTP/1.1\r\nHost: wj80\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13\r\n\r\n"
)


class Response(NamedTuple):
    status: int
    body: bytes


def mbap(pdu_hex: str) -> bytes:
    pdu = bytes.fromhex(pdu_hex)
    return struct.pack(">HHHB", 1, 0, 1 + len(pdu), 1) + pdu


def websocket_frame(text: bytes) -> bytes:
    """Return a client's short text frame. Its mask of zeros changes nothing."""
    return bytes((0x81, 0x80 | len(text), 0, 0, 0, 0)) + text


class Wj80(ABC):
    """Time passes only inside the calls that wait."""

    computer: Computer
    token = ""

    @abstractmethod
    def now_ms(self) -> float: ...

    @abstractmethod
    def run_until(self, condition: Callable[[], object], timeout_ms: float) -> bool:
        """Return whether `condition` came true. It is asked after each packet of the board's."""

    @abstractmethod
    def restart_count(self) -> int: ...

    @abstractmethod
    def set_cable(self, is_plugged: bool) -> None: ...

    def run_for(self, duration_ms: float) -> None:
        self.run_until(lambda: False, duration_ms)

    def wait_for(self, condition: Callable[[], object], timeout_ms: float = _PATIENCE_MS) -> float:
        """Return how many milliseconds it took."""
        start_ms = self.now_ms()
        if not self.run_until(condition, timeout_ms):
            raise TimeoutError(f"still waiting after {timeout_ms} ms")
        return self.now_ms() - start_ms

    def connect(self, port: int = DATA_PORT) -> Client:
        client = self.computer.connect(port)
        self.wait_for(lambda: client.is_connected or client.has_ended)
        return client

    def ask(self, client: Client, request: bytes, ending: bytes = b"") -> bytes:
        """Return what comes next: up to `ending`, or else the first segment."""
        start = len(client.received)
        client.send(request)

        def is_answered() -> bool:
            return len(client.received) > start and client.received.endswith(ending)

        self.wait_for(lambda: is_answered() or client.has_ended)
        return bytes(client.received[start:])

    def websocket(self) -> Client:
        client = self.computer.connect(DATA_PORT)
        self.ask(client, _WEBSOCKET_HANDSHAKE)
        return client

    def start_http(self, path: str, body: dict[str, Any] | None = None) -> Client:
        """With a body it is a POST."""
        content = b"" if body is None else json.dumps(body).encode()
        head = (
            f"{'GET' if body is None else 'POST'} {path} HTTP/1.1\r\nHost: wj80\r\n"
            f"Authorization: Bearer {self.token}\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(content)}\r\n\r\n"
        )
        client = self.computer.connect(HTTP_PORT)
        client.send(head.encode() + content)
        return client

    def response(self, client: Client) -> Response:
        self.wait_for(lambda: client.has_ended)
        head, _, body = bytes(client.received).partition(b"\r\n\r\n")
        return Response(int(head.split()[1]), body)

    def api(self, name: str, body: dict[str, Any] | None = None) -> dict[str, Any]:
        status, text = self.response(self.start_http(f"/api/{name}", body))
        if status != 200:
            raise RuntimeError(f"/api/{name} gave {status}: {text!r}")
        answer: dict[str, Any] = json.loads(text)
        return answer

    def log_in(self, password: str = "123456") -> None:
        self.token = self.api("login", {"password": password})["token"]
