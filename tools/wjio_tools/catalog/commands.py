"""What each ASCII command does. The same letters read on one model and write on another."""

import re
from dataclasses import dataclass, replace

from wjio.models.model import Model

_HEX = "[0-9A-F]"
_ACCEPTED = f"!{_HEX}{{2}}"
_NUMBER = r"[+-]?[0-9]+\.?[0-9]*"
_SIGNALS = r"[0-9A-F .+-]+"
_DISPLAY = (
    f"(?P<display_digits>[1-5])(?P<display_full_scale>[0-9]{{5}})(?P<channel_mask>{_HEX}{{3,4}})"
)


@dataclass(frozen=True)
class Command:
    action: str  # starts with `read` if the command changes nothing
    syntax: str
    text: str
    reply: str = "!AA"
    reply_pattern: str = _ACCEPTED  # its groups are named like what they hold

    @property
    def only_reads(self) -> bool:
        return self.action.startswith("read")

    @property
    def is_our_addition(self) -> bool:
        return self.text.endswith("Added by wjio")


_SET_DISPLAY = Command(
    "set_display",
    "$AA0DNNNNNABCD",
    "Set the digits before the point, the digits at full scale and the channel mask",
)
_SET_FORMAT = Command(
    "set_format",
    "$01FDNNNNNABCD",
    "Set the data format, the digits before the point, those at full scale and the channel mask",
    "!01",
)
_SHARED = {
    "#aa": Command("read_all", "#AA", "Read all inputs", ">(data)", f">(?P<ai>{_SIGNALS})"),
    "#aah": Command("read_one", "#AAN", "Read input N", ">(data)", f">(?P<value>{_SIGNALS})"),
    "%aahhhhhhhh": Command(
        "configure",
        "%AANNTTCCFF",
        "Set the address NN, the baud code CC and the flags FF. TT is 00. "
        "Changing the baud code or the checksum needs INIT",
        "!NN",
    ),
    "$aa0h": Command("calibrate_span", "$AA0N", "Take channel N's signal as full scale"),
    "$aa1h": Command("calibrate_zero", "$AA1N", "Take channel N's signal as zero"),
    "$aa2": Command(
        "read_configuration",
        "$AA2",
        "Read the baud code CC and the flags FF",
        "!AATTCCFF",
        f"{_ACCEPTED}{_HEX}{{2}}(?P<baud>{_HEX}{{2}})(?P<flags>{_HEX}{{2}})",
    ),
    "$aa3h": Command("set_rate", "$AA3R", "Set the rate's code"),
    "$aa4": Command(
        "read_rate", "$AA4", "Read the rate's code", "!AAR", f"{_ACCEPTED}(?P<rate>[0-9])"
    ),
    "$aa900": Command("factory_reset", "$AA900", "Restore the factory settings, and restart"),
    "$aaM": Command(
        "read_name", "$AAM", "Read the model's name", "!AA(name)", f"{_ACCEPTED}(?P<name>.+)"
    ),
    "$aaPh": Command(
        "set_protocol",
        "$AAPV",
        "Set the protocol: V = 0 is ASCII, 1 Modbus and 2 both. It needs INIT",
    ),
    "$aaF": Command(
        "read_version",
        "$AAF",
        "Read the firmware's version. Added by wjio",
        "!AA(version)",
        f"{_ACCEPTED}(?P<version>[0-9.]+)",
    ),
    "$aaWJIO*": Command(
        "carry_modbus",
        "$AAWJIO(request)",
        "Carry a Modbus request as hex, with a tag and a CRC. Added by wjio",
        "!AA(reply)",
        f"{_ACCEPTED}(?P<frame>(?:{_HEX}{{2}})+)",
    ),
    "$aaWJIO": Command(
        "read_part",
        "$AAWJIO",
        "Read the part number and the firmware's version. Added by wjio",
        "!AA(part),(version)",
        f"{_ACCEPTED}(?P<name>.+),[0-9.]+",
    ),
}
_OWN_PATTERNS = ("$aaF", "$aaWJIO", "$aaWJIO*")
_WITHOUT_ADDRESS = {
    pattern.replace("aa", "00"): replace(
        _SHARED[pattern],
        syntax=_SHARED[pattern].syntax.replace("AA", "00"),
        reply=_SHARED[pattern].reply.replace("AA", "00"),
    )
    for pattern in _OWN_PATTERNS
}
_MIXED_IO = {
    "#aa": Command(
        "read_all",
        "#AA",
        "Read all inputs and outputs. The highest digital channel comes first",
        ">(AI),(DI),(DO),(DO at power-on),(AO),(AO at power-on)",
        f">(?P<ai>{_SIGNALS}),(?P<di>[01]{{4}}),(?P<do>[01]+),(?P<do_power_on>[01]+),"
        "(?P<ao_mv>[0-9]{4}| {4}),(?P<ao_power_on_mv>[0-9]{4}),?",
    ),
    "#aah": Command(
        "read_one",
        "#AAN",
        "Read input N. N = 8 reads the digital inputs, 9 the digital outputs, A the analog output",
        ">(data)",
        f">(?P<value>{_SIGNALS})",
    ),
}
_BY_MODEL = {
    "WJ20": {
        "$aa5hh": Command("set_channel_mask", "$AA5VV", "Set the channel mask"),
        "$aa6": Command(
            "read_channel_mask",
            "$AA6",
            "Read the channel mask",
            "!AAVV",
            f"{_ACCEPTED}(?P<channel_mask>{_HEX}{{2}})",
        ),
    },
    "WJ30": _MIXED_IO
    | {
        "$aa0hhhhhhhhhh": _SET_DISPLAY,
        "$aa0hhhhhhhhh": _SET_DISPLAY,
        "$aa1": Command(
            "read_display",
            "$AA1",
            "Read the data format F, and what `$AA0` sets",
            "!AAFDNNNNNABCD",
            f"{_ACCEPTED}[0-9]{_DISPLAY}",
        ),
        "$aa5hhhh": Command("set_do", "$AA5XXXX", "Set DO3 to DO0, each to 0 or 1"),
        "$aa6hhhh": Command("set_do_power_on", "$AA6XXXX", "Set their power-on values"),
        "$aa7hhhh": Command("set_ao_mv", "$AA7XXXX", "Set the analog output: 0000 to 4800 mV"),
        "$aa8hhhh": Command("set_ao_power_on_mv", "$AA8XXXX", "Set its power-on value"),
    },
    "WJ31": {
        "#aah*": Command("set_ao", "#AAN(data)", "Set output N", ">", ">"),
        "#aaSh*": Command(
            "set_ao_power_on", "#AASN(data)", "Set output N's power-on value", ">", ">"
        ),
        "$aaDh": Command(
            "read_ao",
            "$AADN",
            "Read the value that output N was set to",
            "!AA(data)",
            f"{_ACCEPTED}(?P<value>{_SIGNALS})",
        ),
    },
    "WJ80": {
        "#00": replace(_MIXED_IO["#aa"], syntax="#00"),
        "#00h": replace(_MIXED_IO["#aah"], syntax="#00N"),
        "$00": Command(
            "read_display",
            "$00",
            "Read what `$01` sets",
            "!00FDNNNNNABCD",
            f"!00(?P<data_format>[0-3]){_DISPLAY}",
        ),
        "$01hhhhhhhhhhh": _SET_FORMAT,
        "$01hhhhhhhhhh": _SET_FORMAT,
        "$02": replace(_SHARED["$aa4"], syntax="$02", reply="!02R"),
        "$03h": replace(_SHARED["$aa3h"], syntax="$03R", reply="!03"),
    },
    "WJ128": {
        "$aa0*": Command(
            "set_scale",
            "$AA0NLDV,(zero),(span)",
            "Set up input N, or all inputs if N is M: width L, decimals D, "
            "enabled (V = 1) or disabled, and its zero and span",
        ),
        "$aa1h": Command(
            "read_scale",
            "$AA1N",
            "Read what `$AA0` sets",
            "!AA1NLDV,(zero),(span)",
            f"{_ACCEPTED}1(?P<channel>[0-7])(?P<width>[7-9])(?P<decimals>[0-5])(?P<open>[01]),"
            f" ?(?P<zero>{_NUMBER}), ?(?P<span>{_NUMBER})",
        ),
    },
}


def model_commands(model: Model) -> dict[str, Command]:
    """Return the model's commands by pattern, in the order in which it tries them."""
    known = _SHARED | _WITHOUT_ADDRESS | _BY_MODEL.get(model.name, {})
    patterns = [pattern.decode() for pattern, _ in model.commands]
    return {pattern: known.get(pattern) or _unknown(pattern) for pattern in patterns}


def _unknown(pattern: str) -> Command:
    """A command of a user's own model. It may change anything, and reply anything."""
    return Command(pattern, pattern.replace("aa", "AA"), "A command of this model", "", ".*")


def find_command(model: Model, text: str) -> Command | None:
    """Return the command that the model takes `text` for."""
    wildcards = {"a": _HEX, "h": _HEX, "*": ".+"}
    for pattern, command in model_commands(model).items():
        if re.fullmatch("".join(wildcards.get(each) or re.escape(each) for each in pattern), text):
            return command
    return None


def spell(pattern: str, address: int, arguments: str = "") -> str:
    return pattern.rstrip("h*").replace("aa", f"{address:02X}") + arguments
