"""A built WJ80, and the peer, each as a process of MicroPython's Unix port on loopback."""

import json
import os
import platform
import socket
import subprocess
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from wjio_checks.benchmarks.peer import peer_folder
from wjio_tools.boards import load_board
from wjio_tools.deploy.compiler import compile_source
from wjio_tools.deploy.tree import make_tree, write_tree
from wjio_tools.errors import UserError
from wjio_tools.part import parse_part
from wjio_tools.sim.engine import find_micropython
from wjio_tools.sim.ports import LOOPBACK, host_ports

HEAP_KB = 256  # Objects are twice as large there as on a board.
_ARCHITECTURE = "x64"  # the only desktop for which MicroPython emits machine code
_PEER_MAIN = """\
from umodbus.tcp import ModbusTCP

server = ModbusTCP()
server.bind("{host}", {port})
server.add_hreg(0, [0x1999] * 8)
print(0)
while True:
    server.process()
"""


@dataclass(frozen=True)
class Server:
    process: "subprocess.Popen[bytes]"
    data_port: int
    http_port: int = 0

    def heap_bytes(self) -> int:
        """Return the heap in use after a collection. The first call also awaits the start."""
        assert self.process.stdin
        assert self.process.stdout
        self.process.stdin.write(b"\n")
        if not (line := self.process.stdout.readline()).strip().isdigit():
            time.sleep(0.2)  # for the rest of its traceback
            self.process.kill()
            raise RuntimeError(f"the server failed: {(line + self.process.stdout.read()).decode()}")
        return int(line)


def can_run() -> bool:
    return (platform.system(), platform.machine()) == ("Linux", "x86_64") and bool(
        find_micropython()
    )


@contextmanager
def our_server(*settings: str, heap_kb: int = HEAP_KB) -> Iterator[Server]:
    with host_ports(LOOPBACK, 0, 0) as ports:
        settings += (f"local_port={ports.data}", f"remote_host={LOOPBACK}")
        tree = make_tree(parse_part("WJ80-A4"), load_board("wt32_eth01"), settings, _ARCHITECTURE)
        config = json.loads(tree["config.json"])
        config["network"]["http_port"] = ports.http
        tree["config.json"] = json.dumps(config).encode()
        tree |= _compiled([Path(__file__).with_name("lean_board.py")], ".")
        with _run(tree, "import lean_board; lean_board.main()", heap_kb) as process:
            server = Server(process, ports.data or 0, ports.http)
            server.heap_bytes()
            yield server


@contextmanager
def peer_server() -> Iterator[Server]:
    with socket.create_server((LOOPBACK, 0)) as holder:
        port = holder.getsockname()[1]
    tree = _compiled((peer_folder() / "umodbus").glob("*.py"), "umodbus")
    with _run(tree, _PEER_MAIN.format(host=LOOPBACK, port=port), HEAP_KB) as process:
        server = Server(process, port)
        server.heap_bytes()
        yield server


def _compiled(sources: Iterable[Path], folder: str) -> dict[str, bytes]:
    return {
        f"{folder}/{path.stem}.mpy": compile_source(
            path.read_text(encoding="utf-8"), path.name, _ARCHITECTURE
        )
        for path in sources
    }


@contextmanager
def _run(
    tree: Mapping[str, bytes], script: str, heap_kb: int
) -> Iterator["subprocess.Popen[bytes]"]:
    if not (micropython := find_micropython()):
        raise UserError("this needs MicroPython's Unix port; put `micropython` on PATH")
    with TemporaryDirectory() as folder:
        write_tree(tree, Path(folder))
        with subprocess.Popen(
            [micropython, "-X", f"heapsize={heap_kb}K", "-c", script],
            cwd=folder,
            env=os.environ | {"MICROPYPATH": f".frozen:{folder}"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
        ) as process:
            try:
                yield process
            finally:
                process.kill()
