"""A built WJ80 on MicroPython's Unix port: its speed beside the peer, and its heap under load."""

import json
import os
import select
import socket
import statistics
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from http.client import HTTPConnection
from typing import Any

from websockets.sync.client import connect

from wjio_checks.benchmarks.tcp_servers import HEAP_KB, Server, can_run, our_server, peer_server
from wjio_tools.sim.ports import LOOPBACK

_READ_EIGHT = bytes.fromhex("0001 0000 0006 01 03 0000 0008")
_REPLY_START = bytes.fromhex("0001 0000 0013 01 03 10")
_ROUNDS, _REQUESTS_PER_ROUND = 15, 2000
_CLIENTS, _LOAD_REQUESTS, _HEAP_LOOKS = 6, 100_000, 10
_TURNS_PER_STATE, _TURNS_PER_PAGE = 20, 500
_TIMEOUT_S = 10


def main() -> None:
    if not can_run():
        print("skipped: it needs MicroPython's Unix port on x86-64 Linux")
        return
    print("| Measure | wjio | micropython-modbus |\n|---|---|---|")
    for client, may_sleep in (("stays awake", False), ("shares the server's core", True)):
        with _on_one_core() if may_sleep else nullcontext():
            ours_us, peer_us = _round_trips_us(may_sleep)
        print(
            f"| Round trip of a read of 8 registers; the client {client} | {ours_us:.0f} µs, "
            f"{peer_us / ours_us:.1f} times as fast | {peer_us:.0f} µs |"
        )
    for mode in ("modbus_tcp", "websocket"):
        heaps = load_heap_bytes(mode, _LOAD_REQUESTS, HEAP_KB)
        print(
            f"| Heap in use of {HEAP_KB} KB, `{mode}`: first, largest and last look | "
            f"{heaps[0]:,}; {max(heaps):,}; {heaps[-1]:,} bytes | |"
        )


def load_heap_bytes(mode: str, requests: int, heap_kb: int) -> list[int]:
    """Serve six clients and the page, and look at the heap after each tenth of the requests."""
    with (
        our_server(f"work_mode={mode}", "upload=0", heap_kb=heap_kb) as server,
        ExitStack() as stack,
    ):
        opener = _modbus_client if mode == "modbus_tcp" else _websocket_client
        clients = [opener(server, stack) for _ in range(_CLIENTS)]
        token = json.loads(_fetch(server, "/api/login", {"password": "123456"}))["token"]
        heaps = []
        for _ in range(_HEAP_LOOKS):
            for turn in range(-(-requests // (_CLIENTS * _HEAP_LOOKS))):
                for send, _receive in clients:
                    send()
                if not turn % _TURNS_PER_PAGE:
                    for path in ("/", "/api/info", "/api/settings"):
                        _fetch(server, path, token=token)
                if not turn % _TURNS_PER_STATE:
                    _fetch(server, "/api/state", token=token)
                for _send, receive in clients:
                    receive()
            heaps.append(server.heap_bytes())
        return heaps


@contextmanager
def _on_one_core() -> Iterator[None]:
    """Processes that start meanwhile inherit it."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def _round_trips_us(may_sleep: bool) -> tuple[float, float]:
    """The two take turns, so that a busy host slows both. The median round counts."""
    with our_server("work_mode=modbus_tcp") as ours, peer_server() as peer, ExitStack() as stack:
        clients = [_modbus_client(server, stack, may_sleep) for server in (ours, peer)]
        rounds_us: tuple[list[float], list[float]] = ([], [])
        for _ in range(_ROUNDS):
            for (send, receive), times_us in zip(clients, rounds_us, strict=True):
                start_s = time.perf_counter()
                for _ in range(_REQUESTS_PER_ROUND):
                    send()
                    receive()
                times_us.append((time.perf_counter() - start_s) * 1e6 / _REQUESTS_PER_ROUND)
    return statistics.median(rounds_us[0]), statistics.median(rounds_us[1])


_Client = tuple[Callable[[], object], Callable[[], None]]  # sends a read; checks its reply


def _modbus_client(server: Server, stack: ExitStack, may_sleep: bool = True) -> _Client:
    """Waking an idle core can take the host longer than a server takes to answer."""
    client = stack.enter_context(socket.create_connection((LOOPBACK, server.data_port)))
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    readable = select.poll()
    readable.register(client, select.POLLIN)

    def receive() -> None:
        deadline_s = time.monotonic() + _TIMEOUT_S
        while not readable.poll(1000 * may_sleep):
            if time.monotonic() > deadline_s:
                raise TimeoutError("a read was not answered")
        _check(client.recv(260), _REPLY_START)

    return lambda: client.send(_READ_EIGHT), receive


def _websocket_client(server: Server, stack: ExitStack) -> _Client:
    client = stack.enter_context(connect(f"ws://{LOOPBACK}:{server.data_port}", proxy=None))
    return lambda: client.send("#00"), lambda: _check(client.recv(_TIMEOUT_S, decode=False), b">+")


def _check(reply: bytes, start: bytes) -> None:
    if not reply.startswith(start):
        raise RuntimeError(f"a read was answered with {reply!r}")


def _fetch(server: Server, path: str, body: Any = None, token: str = "") -> bytes:
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    with closing(HTTPConnection(LOOPBACK, server.http_port, _TIMEOUT_S)) as connection:
        connection.request("POST" if body else "GET", path, body and json.dumps(body), headers)
        response = connection.getresponse()
        if response.status != 200:
            raise RuntimeError(f"{path} was answered with status {response.status}")
        return response.read()
