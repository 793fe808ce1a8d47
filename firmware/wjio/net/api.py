"""The module as the page sees it. docs/network.md lists the calls."""

from wjio.net.commands import Answerer
from wjio.net.http import HttpError
from wjio.tables.network import WORK_MODES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.module.io_module import IoModule
    from wjio.net.link import Link
    from wjio.net.pacer import Pacer

    Json = dict[str, Any]


ApiError = HttpError  # its released name


class Api:
    """It answers the call that the page polls. The files named `*_calls` have the others."""

    def __init__(self, module: "IoModule", pacer: "Pacer", link: "Link", can_set_mac: bool) -> None:
        self.module = module
        self.pacer = pacer
        self.link = link
        self.can_set_mac = can_set_mac
        self.data_port = WORK_MODES[module.settings["work_mode"]], module.settings["local_port"]

    def state(self, _: "Json") -> "Json":
        """A value that cannot be trusted is null, and the flags say why."""
        module, answerer = self.module, Answerer(self.module, self.pacer)
        inputs, output = module.ai, module.ao[0]
        with self.pacer:
            measured = inputs.open & ~inputs.unmeasured
            levels = [ppm if measured >> n & 1 else None for n, ppm in enumerate(inputs.levels_ppm)]
            flags = [inputs.flags(channel) for channel in range(inputs.count)]
        return {
            "ai_ppm": levels,
            "ai_text": [
                _text(answerer, n) if measured >> n & 1 else None for n in range(inputs.count)
            ],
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


def _text(answerer: Answerer, channel: int) -> "str | None":
    reply = answerer.ask(("#00%d" % channel).encode())
    return reply[1:-1].decode() if reply.startswith(b">") else None


def _bits(mask: int, count: int, unknown: int = 0) -> "list[int | None]":
    return [None if unknown >> bit & 1 else mask >> bit & 1 for bit in range(count)]
