"""Joins the console to the engine of a network model, and tells where its ports are."""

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
from wjio_tools.sim.console import Console, note
from wjio_tools.sim.engine import Engine, Runtime, start_engine
from wjio_tools.sim.modules import Module
from wjio_tools.sim.orders import Orders
from wjio_tools.sim.ports import Ports

_LOOK_S = 0.2  # between two looks for a restart


@contextmanager
def start_net_engine(
    runtime: Runtime, module: Module, folder: str | None, ports: Ports
) -> Iterator[Engine]:
    with (
        TemporaryDirectory() as scratch,
        start_engine(runtime, "wjio_tools.virtual.net_module", 1, ["microdot"]) as engine,
    ):
        page = Path(scratch, "page.html.gz")
        page.write_bytes(make_page())
        module.config["network"] |= {
            "page": str(page),
            "http_port": ports.http,
            "wifi_ssid": "simulated",
            "wifi_password": "",
        }
        engine.call("fit", module.describe(folder), ports._asdict())
        yield engine


def run_net_loop(engine: Engine, orders: Orders, part: Part, ports: Ports, demo: bool) -> None:
    status, page = engine.call("status"), f"http://{ports.host()}:{ports.http}"
    data_port, console = _data_port(status, ports), Console()
    print(f"ready on {page} ({part}, {data_port})", flush=True)
    if demo:
        print(f"\nOpen {page} and log in with 123456. Here, type ai0=12 or outputs.", flush=True)
    while True:
        if not console.sources:
            time.sleep(_LOOK_S)
        elif select.select(console.sources, [], [], _LOOK_S)[0]:
            orders.obey(console.read_lines(), engine, lambda: 0)
        previous, status = status, engine.call("status")
        if status != previous:
            note(f"restarted: {_data_port(status, ports)}")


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
