"""One run of QEMU, from power-up to power-off."""

import os
import socket
import subprocess
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from wjio_checks.qemu.serial_port import SerialPort
from wjio_checks.qemu.setups import Setup

LOOPBACK = "127.0.0.1"
WIFI_SSID = "Espressif"
_ENDING_S = 5
_COUNTED = "shift=3,align=off,sleep=on"  # 8 ns an instruction
# QEMU's C3 mishandles some of its Wi-Fi's interrupts, which hangs ESP-IDF. It does so less often
# while it records, since its devices and the processor then take turns.
_RECORDED = f"{_COUNTED},rr=record,rrfile={os.devnull}"
_TURNS = (
    # An ESP32's cores take turns, and change over only when a timer is due. Each flash access
    # makes one wait for the other, so this idle filter supplies a timer every 150 us.
    *("-netdev", "hubport,id=idle,hubid=0"),
    *("-object", "filter-buffer,id=turns,netdev=idle,interval=150"),
)


class Chip:
    """`forwarded` gives the port of the host's loopback that leads to each of `tcp_ports`."""

    def __init__(self, setup: Setup, flash: Path, tcp_ports: Iterable[int] = ()) -> None:
        assert setup.board.rs485
        self.console, self.line = SerialPort(), SerialPort()
        self.forwarded = _free_ports_for(tcp_ports)
        uarts = {
            0: self.console.far_end.fileno(),
            setup.board.rs485.uart: self.line.far_end.fileno(),
        }
        command = [setup.qemu, "-machine", setup.machine, "-display", "none", "-monitor", "none"]
        is_c3_on_wifi = self.forwarded and setup.board.chip == "esp32c3"
        command += ["-icount", _RECORDED if is_c3_on_wifi else _COUNTED, *_TURNS]
        command += ["-drive", f"file={flash},if=mtd,format=raw,cache=unsafe"]
        command += ["-nic", self._network(setup) if self.forwarded else "none"]
        for number in range(max(uarts) + 1):
            backend = f"socket,fd={uarts[number]}" if number in uarts else "null"
            command += [
                "-chardev",
                f"{backend},id=uart{number}",
                "-serial",
                f"chardev:uart{number}",
            ]
        # Its complaints go among the console's output, which every failure shows.
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=uarts[0],
            pass_fds=tuple(uarts.values()),
        )

    def is_running(self) -> bool:
        return self._process.poll() is None

    def power_off(self) -> None:
        self._process.terminate()  # first, so that it finishes writing the flash
        try:
            self._process.wait(_ENDING_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self.console.close()
        self.line.close()

    def _network(self, setup: Setup) -> str:
        """With restrict=on, nothing that the board sends leaves QEMU but replies to these ports."""
        forwards = (f"hostfwd=tcp:{LOOPBACK}:{ours}-:{its}" for its, ours in self.forwarded.items())
        return ",".join(("user", f"model={setup.board.chip}_wifi", "restrict=on", *forwards))


def _free_ports_for(ports: Iterable[int]) -> dict[int, int]:
    with ExitStack() as stack:
        return {
            port: stack.enter_context(socket.create_server((LOOPBACK, 0))).getsockname()[1]
            for port in ports
        }
