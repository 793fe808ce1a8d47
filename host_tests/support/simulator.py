"""`wjio sim` as a user runs it: a process with a port and a console."""

import json
import queue
import re
import subprocess
import sys
from threading import Thread

import serial

WJIO = (sys.executable, "-m", "wjio_tools")
PATIENCE_S = 30  # for what must come; only a failing test waits this long


class Simulator:
    """with Simulator("WJ30-A4", "--input", "ai0=12") as sim: a client opens `sim.port`."""

    def __init__(self, *arguments, command=WJIO, **popen_options):
        self.process = subprocess.Popen(
            [*command, "sim", *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            **popen_options,
        )
        self._printed, self._notes = _lines(self.process.stdout), _lines(self.process.stderr)

    def __enter__(self):
        try:
            self.ready_line = self.read_line()
            ready = re.match(r"ready on (.+?) \(", self.ready_line)
            assert ready, self.ready_line or "\n".join(self.remaining_notes())
        except BaseException:
            self.stop()
            raise
        self.port = ready[1]
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        """Send SIGTERM, and return the exit status."""
        self.process.terminate()
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()
            self.process.stdin.close()

    def send(self, *lines):
        """Type console lines, and return once they have taken effect."""
        self._type(*lines)
        self.outputs()

    def outputs(self, number=None):
        """Return what `outputs` prints, for the first module or the one counted from 1."""
        self._type("outputs" if number is None else f"{number}:outputs")
        while not (line := self.read_line()).startswith("{"):
            assert self.process.poll() is None, "\n".join(self.remaining_notes())
        return json.loads(line)

    def read_line(self):
        """Return the next line of standard output, or "" at its end."""
        return _take(self._printed)

    def read_note(self):
        """Return the next line of standard error, or "" at its end."""
        return _take(self._notes)

    def remaining_notes(self):
        """Return the rest of standard error, once the process and its child have ended."""
        return list(iter(self.read_note, ""))

    def open(self, baud=9600, timeout_s=PATIENCE_S, **options):
        """Return the port, opened with pyserial."""
        return serial.serial_for_url(self.port, baud, timeout=timeout_s, **options)

    def command(self, text, baud=9600):
        """Return the reply to an ASCII command, without its CR."""
        with self.open(baud) as port:
            return ask(port, text)

    def _type(self, *lines):
        self.process.stdin.write("".join(line + "\n" for line in lines))
        self.process.stdin.flush()


def ask(port, text):
    port.write(text.encode() + b"\r")
    return port.read_until(b"\r").decode().removesuffix("\r")


def _lines(stream):
    lines = queue.SimpleQueue()

    def collect():
        with stream:
            for line in stream:
                if line.strip():
                    lines.put(line.rstrip())
        lines.put("")

    Thread(target=collect, daemon=True).start()
    return lines


def _take(lines):
    if not (line := lines.get(timeout=PATIENCE_S)):
        lines.put("")
    return line
