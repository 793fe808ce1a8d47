"""The call that the page polls. It stays loaded until another request comes."""

from wjio.kernels import put_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.module.description import TextDisplay
    from wjio.module.io_module import IoModule
    from wjio.net.pacer import Pacer


def state(module: "IoModule", pacer: "Pacer") -> "dict[str, Any]":
    """A value that cannot be trusted is null, and the flags say why."""
    inputs, output, display = module.ai, module.ao[0], module.model.display
    with pacer:
        measured = inputs.open & ~inputs.unmeasured
        levels = [ppm if measured >> n & 1 else None for n, ppm in enumerate(inputs.levels_ppm)]
        flags = [inputs.flags(channel) for channel in range(inputs.count)]
    return {
        "ai_ppm": levels,
        "ai_text": [_Digits().show(display, n, ppm) for n, ppm in enumerate(levels)],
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


class _Digits:
    """Takes an ASCII reply's place, so that the page needs none of that protocol's code."""

    def show(self, display: "TextDisplay | None", channel: int, ppm: "int | None") -> "str | None":
        if ppm is None or not display:
            return None
        self._text = bytearray(display.width(channel))
        display.put(self, channel, ppm)
        return self._text.decode()

    def put_digits(self, value: int, digits: int, base: int, lead: int = 0) -> None:
        put_number(self._text, 0, digits, value, base, -1)

    def put_signed(self, value: int, width: int, decimals: int) -> None:
        self._text[0] = 0x2D if value < 0 else 0x2B
        put_number(self._text, 1, width, value, 10, decimals)


def _bits(mask: int, count: int, unknown: int = 0) -> "list[int | None]":
    return [None if unknown >> bit & 1 else mask >> bit & 1 for bit in range(count)]
