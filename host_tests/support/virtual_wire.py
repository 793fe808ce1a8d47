"""The bench tool's links in virtual time, with the real firmware at their far end.

The wire between them delays, drops, repeats and damages replies as a seed decides.
"""

import json
import random
from dataclasses import dataclass
from types import SimpleNamespace

from support.master import frame
from support.parts import describe
from wjio.app import App
from wjio.net import api, module_calls, settings_calls
from wjio.net.commands import Commands
from wjio.net.http import HttpError
from wjio.net.pacer import Pacer
from wjio.protocol.pdu import LONGEST_PDU, PduServer
from wjio.protocol.slave import SerialSlave
from wjio.tables import own_block, own_commands
from wjio.tables.network import WORK_MODES
from wjio_tools.bench import network, polling
from wjio_tools.bench.calibration import inputs
from wjio_tools.bench.target import Target
from wjio_tools.bench.wire import link, page
from wjio_tools.virtual.board import Board
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.flash import MemoryFlash
from wjio_tools.virtual.rescan import rescan

WJIO, FIRST_RELEASE = "wjio", "wjio 1.0.0"
ORIGINAL, REFUSING_ORIGINAL = "original", "original that refuses"
"""No manual says whether an original ignores what it lacks, or refuses it."""
HOST, DATA_PORT, HTTP_PORT = "wj80.invalid", 23, 80
_REPLY_S = 0.005


class Device:
    """A module that takes whole requests. `kind` says which of our additions it lacks."""

    def __init__(self, part, *settings, kind=WJIO, **signals):
        self.kind = kind
        board = "wt32_eth01" if part.startswith("WJ80") else "pico"
        self.board = Board(*describe(part, settings, board), Clock())
        self.flash, self._saved = MemoryFlash(), {}
        for name, signal in signals.items():
            self.board.set_input(name, signal)
        self.power_cycle()

    def power_cycle(self):
        board = self.board
        self.app = App(board.config, board.machine, board.clock, self.flash, 0)
        self.app.settle()
        self.module = self.app.module
        self.settings = self.module.settings.values
        self.started_with = dict(self.settings)
        if "baud" in self.settings:
            self._slave = SerialSlave(self.module)
        else:
            pacer = Pacer(self.app, 0)
            self._commands, self._pdu = Commands(self.module, pacer), PduServer(self.module)
            addresses = SimpleNamespace(addresses=lambda: (self.settings["ip"], ""))
            self.api = api.Api(self.module, pacer, addresses, True)

    def set(self, name, signal):
        self.board.set_input(name, signal)
        rescan(self.module)
        self.app.settle()

    def answer_serial(self, request):
        slave, is_modbus = self._slave, len(request) > 3 and frame(request[:-2]) == request
        if is_modbus and (code := self._lacks_pdu(request[1:])):
            refuses = self.kind != ORIGINAL and request[0] == slave.modbus_address
            return frame(bytes([request[0], request[1] | 0x80, code])) * refuses
        if not is_modbus and (not request.endswith(b"\r") or self._lacks_command(request)):
            return b""
        slave.request[: len(request)] = request
        answer = slave.answer_modbus if is_modbus else slave.answer_command
        return self.after(bytes(slave.reply[: answer(len(request) - (not is_modbus))]))

    def answer_modbus_tcp(self, request):
        pdu, reply = request[7:], bytearray(LONGEST_PDU)
        if code := self._lacks_pdu(pdu):
            reply = bytes([pdu[0] | 0x80, code]) * (self.kind != ORIGINAL)
        else:
            reply = bytes(reply[: self._pdu.answer(pdu, len(pdu), reply)])
        return self.after(
            reply and request[:4] + (1 + len(reply)).to_bytes(2) + request[6:7] + reply
        )

    def answer_text(self, request):
        replies = () if self._lacks_command(request) else self._commands.replies_to(request)
        return self.after(b"".join(replies))

    def answer_call(self, name, body):
        if name == "state":
            return self.api.state({})
        if name == "restart":
            self.module.request_restart()
            return {}
        calls = settings_calls if name == "settings" else module_calls
        if body is None:
            return getattr(calls, name)(self.api)
        call = {"outputs": "set_outputs", "settings": "save_settings"}.get(name, name)
        return getattr(calls, call)(self.api, body)

    def after(self, reply):
        if self.flash.files != self._saved:  # Time stands still, so a new calibration needs this.
            self._saved = dict(self.flash.files)
            rescan(self.module)
        self.app.settle()
        if self.module.restart_wanted:
            self.power_cycle()
        return reply

    def _lacks_pdu(self, pdu):
        """Return the code of the exception that it would give, or 0."""
        if self.kind == FIRST_RELEASE:
            return int(pdu[0] == 106)
        if self.kind == WJIO:
            return 0
        end = 4 if self.module.model.name == "WJ31" else 256
        return 1 if pdu[0] not in (1, 3, 5, 6, 16) else 2 * (int.from_bytes(pdu[1:3]) >= end)

    def _lacks_command(self, request):
        name, command = self.module.model.name, request[3:-1]
        if self.kind == FIRST_RELEASE and name in ("WJ20", "WJ31") and len(command) <= 6:
            return command.startswith(b"F")
        is_unlisted = command[:1] == b"M" and name == "WJ128" and self.kind != FIRST_RELEASE
        return self.kind != WJIO and (command.startswith((b"WJIO", b"F")) or is_unlisted)


@dataclass
class Faults:
    """The share of replies that each befalls. Requests are dropped half as often."""

    delay: float = 0
    drop: float = 0
    repeat: float = 0
    damage: float = 0
    reorders: bool = False  # or else a late reply holds up those behind it, as on a serial line
    longest_delay_s: float = 2


class Wire:
    """It keeps what is on its way from one command to the next, as a serial gateway does."""

    def __init__(self, monkeypatch, *devices):
        self.devices = devices
        self.faults, self.random = Faults(), random.Random(0)
        self.now_s = 0.0
        self.requests = []
        self.script = None  # or a function from a reply to its [(delay_s, bytes)]
        self._coming = []
        clock = SimpleNamespace(monotonic=self._now, perf_counter=self._now, sleep=self.sleep)
        for module in (link, page, polling, inputs):
            monkeypatch.setattr(module, "time", clock)
        if devices[0].kind == FIRST_RELEASE:
            for module in (module_calls, own_block, own_commands):
                monkeypatch.setattr(module, "__version__", "1.0.0")
            devices[0].power_cycle()
        monkeypatch.setattr(Target, "open_port", lambda target: _SerialLink(self, target))
        monkeypatch.setattr(page, "HTTPConnection", lambda *_, **__: _HttpConnection(self))
        for name, modes in (
            ("TcpLink", ("modbus_tcp", "tcp_server", "websocket")),
            ("WebSocketLink", ("websocket",)),
            ("UdpLink", ("udp",)),
        ):
            monkeypatch.setattr(network, name, self._network_link(name, modes))

    def spoil(self, seed, faults):
        self.random, self.faults = random.Random(seed), faults

    def sleep(self, duration_s):
        self.now_s += duration_s

    def befalls(self, share):
        return self.random.random() < share

    def carry(self, request, answers):
        self.requests.append(request)
        if self.befalls(self.faults.drop / 2):
            return
        for reply in filter(None, (answer(request) for answer in answers)):
            self.deliver(reply)

    def deliver(self, reply):
        for delay_s, data in self.script(reply) if self.script else self._fates(reply):
            at_s = self.now_s + _REPLY_S + delay_s
            if self._coming and not self.faults.reorders:
                at_s = max(at_s, self._coming[-1][0] + self.random.choice((0, _REPLY_S)))
            self._coming = sorted([*self._coming, (at_s, data)], key=lambda each: each[0])

    def read(self, wait_s):
        if not self._coming or self._coming[0][0] > self.now_s + wait_s:
            self.sleep(wait_s + 1e-9)
            return b""
        at_s, data = self._coming.pop(0)
        self.now_s = max(self.now_s, at_s)
        return data

    def forget(self):
        self._coming = []

    def _now(self):
        return self.now_s

    def _fates(self, reply):
        faults = self.faults
        for _ in range(1 + self.befalls(faults.repeat) * self.random.randint(1, 2)):
            data = bytearray(reply)
            if self.befalls(faults.damage):
                at = self.random.randrange(len(data))
                data[at] ^= 1 << self.random.randrange(8)
                data = data[: self.random.choice((at + 1, None))]
            if not self.befalls(faults.drop):
                delay_s = self.befalls(faults.delay) * self.random.uniform(
                    0, faults.longest_delay_s
                )
                yield delay_s, bytes(data)

    def _network_link(self, kind, modes):
        def open_link(host, port, timeout_s):
            mode = WORK_MODES[self.devices[0].started_with["work_mode"]]
            if port != DATA_PORT or mode not in modes:
                raise link.LinkError(f"cannot connect to {host}:{port}")
            return _NetworkLink(self, mode, kind, timeout_s)

        return open_link


class _SerialLink(link.Link):
    is_lost = False

    def __init__(self, wire, target):
        super().__init__(target.port, target.timeout_s)
        self.baud, self.framing, self.character_s = target.baud, target.framing, 10 / target.baud
        self._wire = wire

    def close(self):
        pass

    def _write(self, data):
        self._wire.carry(data, [each.answer_serial for each in self._wire.devices])

    def _read(self, wait_s):
        return self._wire.read(wait_s)


class _NetworkLink(link.Link):
    def __init__(self, wire, mode, kind, timeout_s):
        super().__init__(f"{HOST}:{DATA_PORT}", timeout_s)
        self._wire, self._mode, self._request = wire, mode, b""
        self._is_deaf = mode == "websocket" and kind == "TcpLink"
        wire.forget()

    def close(self):
        pass

    def _write(self, data):
        wire, device = self._wire, self._wire.devices[0]
        if self._mode == "udp" and data != self._request:  # It leaves from another port.
            wire.forget()
        self._request = data
        if self._is_deaf or (self._mode == "modbus_tcp") == (data[:1] in b"#$" and data[2] > 0):
            return
        if self._mode in ("websocket", "tcp_server") and wire.befalls(0.3):
            wire.deliver(device.answer_text(b"#00\r"))  # an upload
        is_modbus = self._mode == "modbus_tcp"
        wire.carry(data, [device.answer_modbus_tcp if is_modbus else device.answer_text])

    def _read(self, wait_s):
        return self._wire.read(wait_s)


class _HttpConnection:
    """The firmware's API without its server. Any password opens it."""

    status = 200

    def __init__(self, wire):
        self._wire, self._device = wire, wire.devices[0]

    def connect(self):
        pass

    def close(self):
        pass

    def request(self, method, path, body, headers):
        device, name = self._device, path.removeprefix("/api/")
        if self._wire.befalls(self._wire.faults.drop / 2):
            raise TimeoutError
        if device.kind in (ORIGINAL, REFUSING_ORIGINAL):
            self.status, self._answer = 404, None
        elif name in ("login", "logout"):
            self._answer = {"token": "t"}
        elif headers["Authorization"] != "Bearer t":
            self.status, self._answer = 401, {"error": "login_needed"}
        elif name == "modbus" and device.kind == FIRST_RELEASE:
            self.status, self._answer = 404, {"error": "no_such_route"}
        else:
            try:
                self._answer = device.after(device.answer_call(name, body and json.loads(body)))
            except HttpError as error:
                self.status, self._answer = error.args[0], {"error": error.args[1]}

    def getresponse(self):
        if self._wire.befalls(self._wire.faults.drop):
            raise TimeoutError
        return self

    def getheader(self, *_):
        return "text/html" if self._answer is None else "application/json"

    def read(self, _):
        content = json.dumps(self._answer).encode()
        return content[:-1] if self._wire.befalls(self._wire.faults.delay) else content
