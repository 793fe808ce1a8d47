"""What the page may read and change, as plain JSON data. docs/network.md lists the calls."""

from binascii import hexlify, unhexlify

from wjio import __version__
from wjio.module.change import Change
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.net.commands import Answerer
from wjio.net.http import HttpError
from wjio.protocol.fields import with_bit
from wjio.protocol.pdu import LONGEST_PDU, PduServer
from wjio.tables.mixed_io import stage_ao
from wjio.tables.network import PASSWORD_HASH, WORK_MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.module.io_module import IoModule
    from wjio.net.link import Link
    from wjio.net.pacer import Pacer

    Json = dict[str, Any]


ApiError = HttpError  # its released name


class Api:
    def __init__(self, module: "IoModule", pacer: "Pacer", link: "Link", can_set_mac: bool) -> None:
        self._module = module
        self._pacer = pacer
        self._link = link
        self._can_set_mac = can_set_mac
        self._answerer = Answerer(module, pacer)
        self._data_port = WORK_MODES[module.settings["work_mode"]], module.settings["local_port"]

    def info(self, _: "Json") -> "Json":
        model = self._module.model
        ip, mac = self._link.addresses()
        return {
            "part": model.part,
            "version": __version__,
            "full_scale": model.range.counts / 10 ** (5 - model.range.digits),
            "ip": ip,
            "mac": mac,
            "can_set_mac": self._can_set_mac,
            "work_mode": self._data_port[0],
            "local_port": self._data_port[1],
        }

    def state(self, _: "Json") -> "Json":
        """A value that cannot be trusted is null, and the flags say why."""
        module = self._module
        inputs, output = module.ai, module.ao[0]
        with self._pacer:
            measured = inputs.open & ~inputs.unmeasured
            levels = [ppm if measured >> n & 1 else None for n, ppm in enumerate(inputs.levels_ppm)]
            flags = [inputs.flags(channel) for channel in range(inputs.count)]
        return {
            "ai_ppm": levels,
            "ai_text": [self._text(n) if measured >> n & 1 else None for n in range(inputs.count)],
            "ai_flags": flags,
            "di": _bits(module.di.state(), module.di.count, module.di.unsupplied),
            "do": _bits(module.do, module.model.do_count),
            "ao_mv": None if output.flags() else output.value,
            "do_power_on": module.settings["do_power_on"],
            "ao_power_on_mv": module.settings["ao_power_on_mv"],
            "safe_state": module.safe_state_entered,
            "readings_per_10_s": module.health.readings_per_10_s,
            "uptime_s": module.health.uptime_s,
        }

    def set_outputs(self, wanted: "Json") -> "Json":
        module = self._module
        switches = ["do%d" % bit for bit in range(module.model.do_count)]
        change = Change(module)
        with self._pacer:
            change.do = module.do
            for name, value in wanted.items():
                if name not in switches and name != "ao_mv":
                    raise HttpError(400, "unknown_field", name)
                try:
                    if type(value) is not int or value < 0:
                        raise RefusedError(ILLEGAL_VALUE)
                    if name in switches:
                        change.do = with_bit(change.do, switches.index(name), value)
                    else:
                        stage_ao(change, 0, value)
                except RefusedError:
                    raise HttpError(400, "bad_value", name)
            self._apply(change)
            module.note_request()  # so that `safe_timeout_ms` also covers what the page switched
        return {}

    def settings(self, _: "Json") -> "Json":
        values = self._module.settings.values
        return {
            each.name: each.labels[values[each.name] - each.low]
            if each.labels
            else values[each.name]
            for each in self._module.settings.declared
            if each.name != PASSWORD_HASH
        }

    def save_settings(self, wanted: "Json") -> "Json":
        change = Change(self._module)
        for name, value in wanted.items():
            change.settings[name] = self._checked(name, value)
        with self._pacer:
            self._apply(change)
        return {}

    def modbus(self, wanted: "Json") -> "Json":
        """Answer a PDU, so that every register can be reached in every work mode."""
        digits = wanted.get("pdu")
        try:
            request = unhexlify(digits) if isinstance(digits, str) else b""
        except ValueError:
            request = b""
        if not 0 < len(request) <= LONGEST_PDU:
            raise HttpError(400, "bad_value", "pdu")
        server, reply = PduServer(self._module), bytearray(LONGEST_PDU)
        with self._pacer:
            self._module.note_request()
            length = server.answer(request, len(request), reply)
        return {"pdu": hexlify(bytes(reply[:length])).decode().upper()}

    def save_password_hash(self, password_hash: str) -> None:
        change = Change(self._module)
        change.settings[PASSWORD_HASH] = password_hash
        with self._pacer:
            self._apply(change)

    def restart(self, _: "Json") -> "Json":
        self._module.request_restart()
        return {}

    def _text(self, channel: int) -> "str | None":
        reply = self._answerer.ask(("#00%d" % channel).encode())
        return reply[1:-1].decode() if reply.startswith(b">") else None

    def _checked(self, name: str, value: "Any") -> "Any":
        for setting in self._module.settings.declared:
            if setting.name == name != PASSWORD_HASH:
                if setting.labels and value in setting.labels:
                    value = setting.low + setting.labels.index(value)
                if not setting.accepts(value) or (
                    name == "mac" and value and not self._can_set_mac
                ):
                    raise HttpError(400, "bad_value", name)
                return value
        raise HttpError(400, "unknown_field", name)

    def _apply(self, change: Change) -> None:
        try:
            self._module.apply(change)
        except RefusedError as refusal:
            if refusal.args[0] == ILLEGAL_VALUE:  # Each value fits, so it is the rule across them.
                raise HttpError(400, "bad_value", "ip" if "ip" in change.settings else "netmask")
            raise HttpError(503, "device_failure", None)


def _bits(mask: int, count: int, unknown: int = 0) -> "list[int | None]":
    return [None if unknown >> bit & 1 else mask >> bit & 1 for bit in range(count)]
