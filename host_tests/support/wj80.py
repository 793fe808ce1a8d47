"""A simulated WJ80 on free ports of loopback, and its clients."""

import json
import re
import socket
import struct
import time
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from pathlib import Path

from websockets.sync.client import connect

from support.master import Master, frame
from support.simulator import PATIENCE_S, Simulator

LOOPBACK = "127.0.0.1"


class Wj80(Simulator):
    """Keywords are settings. Uploads are off unless asked for."""

    def __init__(self, *arguments, part="WJ80-A4", **settings):
        settings = {"upload": 0, "remote_host": LOOPBACK} | settings
        flags = [f"--setting={name}={value}" for name, value in settings.items()]
        super().__init__(part, "--http-port=0", "--data-port=0", *flags, *arguments)
        self.token = ""
        self._clients = ExitStack()

    def __enter__(self):
        super().__enter__()
        self.http_port, self.data_port = map(int, re.findall(r":(\d+)", self.ready_line))
        self.host = f"{LOOPBACK}:{self.data_port}"
        return self

    def __exit__(self, *_):
        self._clients.close()
        self.stop()

    def connect(self, port=None):
        address = (LOOPBACK, port or self.data_port)
        client = self._clients.enter_context(socket.create_connection(address, PATIENCE_S))
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return client

    def websocket(self, path="/", **options):
        return self._clients.enter_context(
            connect(f"ws://{self.host}{path}", proxy=None, **options)
        )

    def master(self):
        client = self.connect()

        def ask(rtu):
            client.sendall(mbap(rtu[1:-2], unit=rtu[0]))
            return frame(read_mbap(client)[6:])

        return Master(ask)

    def http(self, method, path, body=None, **headers):
        """Return the response, with its body in `content`."""
        with closing(HTTPConnection(LOOPBACK, self.http_port, PATIENCE_S)) as connection:
            connection.request(method, path, body, headers)
            response = connection.getresponse()
            response.content = response.read()
            return response

    def api(self, name, body=None, **headers):
        """Return (status, JSON). With a body it is a POST."""
        headers |= {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        content = None if body is None else json.dumps(body, ensure_ascii=False).encode()
        response = self.http("GET" if body is None else "POST", f"/api/{name}", content, **headers)
        return response.status, json.loads(response.content)

    def log_in(self, password="123456"):
        status, answer = self.api("login", {"password": password})
        self.token = answer.get("token", "")
        return status

    def firmware_pid(self):
        """Only Linux has this file."""
        return int(Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text())

    def await_restart(self):
        """A restart ends every login."""
        wait_until(lambda: self.api("info")[0] == 401)


def wait_until(condition):
    """A refused connection counts as not yet."""
    deadline_s = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline_s:
        with suppress(ConnectionError):
            if result := condition():
                return result
        time.sleep(0.02)
    raise TimeoutError


def tagged(pdu):
    """Return a PDU as the command $00WJIO and its reply carry it."""
    return frame(bytes.fromhex("0007" + pdu)).hex().upper()


def mbap(pdu, transaction=1, unit=1):
    pdu = bytes.fromhex(pdu) if isinstance(pdu, str) else pdu
    return struct.pack(">HHHB", transaction, 0, 1 + len(pdu), unit) + pdu


def read_mbap(client):
    head = _read_exactly(client, 6)
    return head + _read_exactly(client, head[5])


def read_line(client):
    line = b""
    while not line.endswith(b"\r"):
        line += _read_exactly(client, 1)
    return line[:-1].decode()


def ask_line(client, command):
    client.sendall(command.encode() + b"\r")
    return read_line(client)


def read_to_end(client):
    """Return what comes until the module closes or resets the connection."""
    data = b""
    with suppress(ConnectionResetError):
        while chunk := client.recv(65536):
            data += chunk
    return data


def _read_exactly(client, count):
    data = b""
    while len(data) < count:
        if not (chunk := client.recv(count - len(data))):
            raise ConnectionResetError("the module closed the connection")
        data += chunk
    return data
