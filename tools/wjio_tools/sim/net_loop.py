"""Starts the engine of a network model, and tells where its ports are."""

import os
import select
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wjio_tools.deploy.page import make_page
from wjio_tools.errors import UserError
from wjio_tools.part import Part
from wjio_tools.sim.console import note
from wjio_tools.sim.engine import Engine, Runtime, start_engine
from wjio_tools.sim.loop import Loop
from wjio_tools.sim.modules import Module, make_unique_id
from wjio_tools.sim.orders import Orders
from wjio_tools.sim.ports import Ports

_LOOK_S = 0.05  # between two looks for a restart, or for the order to stop


@contextmanager
def start_net_engine(
    runtime: Runtime, module: Module, folder: str | None, ports: Ports
) -> Iterator[Engine]:
    with (
        TemporaryDirectory() as scratch,
        start_engine(runtime, "wjio_tools.virtual.net_module", 1) as engine,
    ):
        page = Path(scratch, "page.html.gz")
        page.write_bytes(make_page())
        module.config["network"] |= {
            "page": str(page),
            "http_port": ports.http,
            "wifi_ssid": "simulated",
            "wifi_password": "",
        }
        # Simulators that run side by side are different modules, with different MAC addresses.
        unique_id = make_unique_id(f"{module.unique_id} {folder or ports.http}")
        engine.call("fit", module.describe(folder) | {"unique_id": unique_id}, ports._asdict())
        yield engine


class NetLoop(Loop):
    """The engine keeps its own time and sockets. This only looks for restarts."""

    def __init__(self, engine: Engine, orders: Orders, ports: Ports) -> None:
        super().__init__(engine, orders)
        self.ports = ports
        self.url = f"http://{ports.host()}:{ports.http}"
        self.status = engine.call("status")
        self._data_port = _data_port(self.status, ports)

    def greeting(self, part: Part, demo: bool) -> str:
        advice = f"\n\nOpen {self.url} and log in with 123456. Here, type ai0=12, outputs or help."
        return f"ready on {self.url} ({part}, {self._data_port})" + advice * demo

    def now_us(self) -> int:
        return 0

    def wait(self, more_sources: list[int]) -> list[int]:
        if more_sources:
            return select.select(more_sources, [], [], _LOOK_S)[0]
        time.sleep(_LOOK_S)
        return []

    def serve(self, ready: list[int]) -> None:
        previous, self.status = self.status, self.engine.call("status")
        if self.status != previous:
            self._data_port = _data_port(self.status, self.ports)
            note(f"restarted: {self._data_port}")


def run_net_loop(engine: Engine, orders: Orders, part: Part, ports: Ports, demo: bool) -> None:
    loop = NetLoop(engine, orders, ports)
    print(loop.greeting(part, demo), flush=True)
    loop.run()


def _data_port(status: dict[str, Any], ports: Ports) -> str:
    if "errno" in status:
        option = "--http-port" if status["port"] == ports.http else "--data-port"
        raise UserError(
            f"cannot listen on {ports.bind}:{status['port']}: {os.strerror(status['errno'])}; "
            f"name a free port with {option}, or 0 for any"
        )
    if status["mode"] != "tcp_client":
        return f"{status['mode']} on {ports.host()}:{status['port']}"
    host, port = status["remote"]
    if not status["may_reach"]:
        note(
            f"the simulator does not connect to {host}; set remote_host=127.0.0.1, "
            "or give --bind 0.0.0.0 and a host of your own"
        )
    return f"tcp_client to {host}:{port}"
