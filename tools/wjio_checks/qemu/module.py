"""An emulated ESP32 that holds the firmware and the rig."""

import ast
import json
import re
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from wjio.tables.network import HTTP_PORT
from wjio_checks.qemu.chip import LOOPBACK, WIFI_SSID, Chip
from wjio_checks.qemu.flash import Flash
from wjio_checks.qemu.rig_files import rig_files
from wjio_checks.qemu.setups import Setup
from wjio_tools.deploy.tree import make_tree
from wjio_tools.part import Part, is_serial

PATIENCE_S = 120
DATA_PORT = 23
NETWORK_SETTINGS = ("dhcp=1", f"wifi_ssid={WIFI_SSID}", f"remote_host={LOOPBACK}")
_READY = b"<rig ready>"
_ANSWER = re.compile(rb"<rig (said|failed) (.*) >\r\n")
_PANIC = b"A fatal error occurred"
_NOISE = re.compile(r"<rig said|[0-9a-f]{8}: 0x")  # the rig's answers, and a panic's dump
_SILENCE_MS = 150
_NOW_MS = "__import__('time').ticks_ms()"


class QemuModule:
    """Its flash holds `image`, or else the bare runtime. The power is off until `power_on`."""

    def __init__(self, setup: Setup, image: Path | None = None) -> None:
        self.setup = setup
        self._folder = TemporaryDirectory()
        content = (image or setup.runtime).read_bytes()
        self.flash = Flash(Path(self._folder.name, "flash.bin"), setup.board, content)
        self._chip: Chip | None = None
        self._has_network = False
        self._starts_seen = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.power_off()
        self._folder.cleanup()

    @property
    def chip(self) -> Chip:
        assert self._chip, "the power is off"
        return self._chip

    @property
    def console_text(self) -> str:
        return self.chip.console.received.decode(errors="replace")

    def build(self, part: Part, settings: Iterable[str] = ()) -> dict[str, bytes]:
        """Return what `wjio build` writes. A network model joins QEMU's network."""
        network = () if is_serial(part.model) else NETWORK_SETTINGS
        return make_tree(part, self.setup.board, [*network, *settings])

    def load(
        self,
        part: Part,
        files: Mapping[str, bytes],
        inputs: Mapping[str, float] | None = None,
        is_lean: bool = False,
    ) -> None:
        """Make `files` and the rig for `part` all that the file system holds."""
        self.flash.replace_files(
            {**files, **rig_files(part, self.setup.board, inputs or {}, is_lean)}
        )
        self._has_network = not is_serial(part.model)

    def add_rig(self, part: Part, inputs: Mapping[str, float]) -> None:
        self.load(part, self.flash.files(), inputs)

    def power_on(self) -> None:
        ports = (HTTP_PORT, DATA_PORT) if self._has_network else ()
        self._chip, self._starts_seen = Chip(self.setup, self.flash.path, ports), 0

    def power_off(self) -> None:
        if self._chip:
            self._chip.power_off()
            self._chip = None

    def await_start(self) -> None:
        """Wait for the next start of the firmware, and for its address if it has a network."""
        self._starts_seen += 1
        self.await_console(lambda text: text.count(_READY) >= self._starts_seen)
        if self._has_network:
            self.wait_until(lambda: self.rig("__import__('network').WLAN().isconnected()"))

    def start_count(self) -> int:
        """Return how often the firmware has started since the power came on."""
        return self.chip.console.received.count(_READY)

    def rig(self, expression: str) -> Any:
        """Return the value of `expression` on the running board, where `rig` is a `Rig`."""
        console = self.chip.console
        start = len(console.received)
        console.send(f"?{expression}\n".encode())
        kind, text = self.await_console(lambda text: _ANSWER.search(text, start)).groups()
        if kind == b"failed":
            raise RuntimeError(f"{expression} raised {text.decode()} on the board")
        return ast.literal_eval(text.decode())

    def run(self, statements: str) -> None:
        self.rig(f"exec({statements!r}, globals())")

    def sleep_ms(self, duration_ms: int) -> None:
        """By the chip's clock."""
        end_ms = self.rig(_NOW_MS) + duration_ms
        self.wait_until(lambda: self.rig(_NOW_MS) >= end_ms)

    def ask(self, request: bytes) -> bytes:
        """Send on the RS-485 line, and return what comes until it falls silent."""
        line = self.chip.line
        start = size = len(line.received)
        line.send(request)
        while True:
            self.sleep_ms(_SILENCE_MS)
            if size == len(line.received):
                return bytes(line.received[start:])
            size = len(line.received)

    def outputs(self) -> dict[str, list[float]]:
        """Return what a meter would see at the terminals."""
        pins = json.loads(self.flash.files()["config.json"])["do"]["pins"]
        levels = self.rig("rig.levels")
        return {
            "do": [levels[pin] for pin in pins if pin is not None],
            "ao": self.rig(
                "[c.meter(n) for c in [rig.chips.circuit] for n in range(len(c.outputs))]"
            ),
        }

    def wait_until(self, is_done: Callable[[], object]) -> None:
        deadline_s = time.monotonic() + PATIENCE_S
        while not is_done():
            if time.monotonic() > deadline_s:
                raise self._stuck()

    def await_console(self, find: Callable[[bytes], Any]) -> Any:
        """Return the first true result of `find`, which is given all output since power-up."""
        console = self.chip.console

        def found() -> Any:
            return find(bytes(console.received))

        def has_failed() -> bool:
            return _PANIC in console.received or not self.chip.is_running()

        self.wait_until(lambda: console.wait_until(found, 0.5) or has_failed())
        if not (result := found()):
            raise self._stuck()
        return result

    def _stuck(self) -> TimeoutError:
        lines = [line for line in self.console_text.splitlines() if not _NOISE.match(line)]
        return TimeoutError("\n".join([f"{self.setup} is stuck. Its console ends:", *lines[-40:]]))
