"""Clients of an emulated WJ80, each through a library that is not ours where there is one."""

import json
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPException
from typing import Any

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from wjio.tables.network import HTTP_PORT
from wjio_checks.qemu.chip import LOOPBACK
from wjio_checks.qemu.module import DATA_PORT, QemuModule

DROPPED = (OSError, HTTPException, ModbusException, WebSocketException)
"""What a client raises when the module refuses or evicts it."""
_PATIENCE_S = 90  # Each access to the flash takes QEMU long.
_FACTORY_PASSWORD = "123456"
_LONGEST_MESSAGE_BYTES = 256
_RATE_REQUEST, _RATE_REPLY_START = "$02", "!"

Poll = Callable[[], None]
"""Makes one request, and waits for its reply."""


class Page:
    """Makes the page's calls, with the headers that a browser adds."""

    def __init__(self, module: QemuModule) -> None:
        self._port = module.chip.forwarded[HTTP_PORT]
        self._headers = {
            "Content-Type": "application/json",
            "Accept-Encoding": "gzip, deflate",
            "Accept-Language": "en-GB,en;q=0.9,zh-CN;q=0.8,zh;q=0.7",
            "Referer": f"http://{LOOPBACK}:{self._port}/",
            "User-Agent": "Mozilla/5.0 " + "x" * 120,
        }

    def fetch(self, path: str, body: bytes | None = None) -> tuple[int, bytes]:
        with closing(HTTPConnection(LOOPBACK, self._port, _PATIENCE_S)) as connection:
            connection.request("GET" if body is None else "POST", path, body, self._headers)
            response = connection.getresponse()
            return response.status, response.read()

    def call(self, name: str, body: object = None, padded_to_bytes: int = 0) -> Any:
        content = None if body is None else json.dumps(body).ljust(padded_to_bytes).encode()
        status, answer = self.fetch(f"/api/{name}", content)
        if status != 200:
            raise HTTPException(f"{name} gave {status} {answer!r}")
        return json.loads(answer)

    def log_in(self) -> None:
        token = self.call("login", {"password": _FACTORY_PASSWORD})["token"]
        self._headers["Authorization"] = f"Bearer {token}"


@contextmanager
def modbus_client(module: QemuModule) -> Iterator[Poll]:
    port = module.chip.forwarded[DATA_PORT]
    with ModbusTcpClient(LOOPBACK, port=port, timeout=_PATIENCE_S, retries=0) as client:

        def poll() -> None:
            if not client.connected:  # or pymodbus would connect again, and hide the eviction
                raise ConnectionResetError
            reply = client.read_holding_registers(0, count=8)
            assert not reply.isError(), reply

        yield poll


@contextmanager
def websocket_client(module: QemuModule) -> Iterator[Poll]:
    address = f"ws://{LOOPBACK}:{module.chip.forwarded[DATA_PORT]}/"
    with connect(
        address, proxy=None, open_timeout=_PATIENCE_S, close_timeout=1, ping_interval=None
    ) as client:

        def poll() -> None:
            client.send(_RATE_REQUEST.rjust(_LONGEST_MESSAGE_BYTES, "\r"))
            while not str(client.recv(_PATIENCE_S)).startswith(_RATE_REPLY_START):
                pass  # an upload

        yield poll


@contextmanager
def plain_client(module: QemuModule) -> Iterator[Poll]:
    address = (LOOPBACK, module.chip.forwarded[DATA_PORT])
    with (
        socket.create_connection(address, _PATIENCE_S) as client,
        client.makefile(encoding="ascii", newline="\r") as lines,
    ):

        def poll() -> None:
            client.sendall(f"{_RATE_REQUEST}\r".encode())
            if not any(line.startswith(_RATE_REPLY_START) for line in lines):
                raise ConnectionResetError

        yield poll


CLIENTS = {"websocket": websocket_client, "tcp_server": plain_client, "modbus_tcp": modbus_client}
"""By work mode."""
