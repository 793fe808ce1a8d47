"""Every example exchange in the serial models' manuals, as docs/compatibility.md corrects them.

A step is (request, reply): text for ASCII, where "|" stands for CR, and bytes for Modbus.
"""

from dataclasses import dataclass, field


@dataclass
class Example:
    part: str
    name: str
    steps: list
    settings: list = field(default_factory=list)
    inputs: dict = field(default_factory=dict)
    outputs: dict | None = None

    def __str__(self):
        return f"{self.part} {self.name}"

    def exchanges(self):
        return [(_on_wire(request), _on_wire(reply)) for request, reply in self.steps]


def _on_wire(data):
    return data.replace("|", "\r").encode() if isinstance(data, str) else data


READ_40001 = (bytes.fromhex("010300000001840A"), bytes.fromhex("010302199973BE"))
# The manuals misprint this request's CRC as C4 01, which makes it a damaged frame.
READ_40021 = [
    (bytes.fromhex("010300140001C401"), b""),
    (bytes.fromhex("010300140001C40E"), bytes.fromhex("010302199973BE")),
]
EIGHT_INPUTS = {"ai0": 12, **{f"ai{n}": 16 for n in range(1, 7)}, "ai7": 18.168}
EIGHT_READINGS = ">+12.000" + "+16.000" * 6 + "+18.168"
INIT = {"init": 1}
ASCII = ["protocol=ascii"]
_SET_DO = ("$0150011|", "!01|")


def _configuration(part, settings, end="|"):
    """What all four manuals show alike."""
    return [
        Example(part, "no checksum", [("$002" + end, "!00000600|")], settings, INIT),
        # 0x21 + 6 * 0x30 + 0x36 + 0x34 = 0x1AB
        Example(
            part,
            "checksum",
            [("$002B6" + end, "!00000640AB|")],
            [*settings, "address=0", "checksum=1"],
        ),
        Example(part, "read address 30", [("$302" + end, "!30000600|")], [*settings, "address=48"]),
        Example(part, "name", [("$08M" + end, f"!08{part[:-3]}|")], [*settings, "address=8"]),
    ]


def _formats(model, settings):
    def steps(engineering, percent, hexadecimal):
        return [
            ("#010|", engineering),
            ("%0101000601|", "!01|"),
            ("#010|", percent),
            ("%0101000602|", "!01|"),
            ("#010|", hexadecimal),
        ]

    current, voltage = (
        steps(">+04.000|", ">+020.00|", ">1999|"),
        steps(">+3.0000|", ">+060.00|", ">4CCC|"),
    )
    return [
        Example(f"{model}-A4", "formats", current, settings, {"ai0": 4}),
        Example(f"{model}-U1", "formats", voltage, settings, {"ai0": 3}),
    ]


def _rates(part, codes, end="|"):
    steps = []
    for code in codes:
        steps += [(f"$003{code}{end}", "!00|"), ("$004" + end, f"!00{code}|")]
    return Example(part, "rates", steps, inputs=INIT)


def _protocols(part):
    return Example(part, "protocol", [("$00P1|", "!00|"), ("$00P0|", "!00|")], inputs=INIT)


WJ30 = [
    *_configuration("WJ30-A4", []),
    *_formats("WJ30", []),
    _rates("WJ30-A4", "65"),
    Example(
        "WJ30-A4",
        "read all",
        [
            ("$0151111|", "!01|"),
            ("$0172000|", "!01|"),
            ("#01|", EIGHT_READINGS + ",1110,1111,0000,2000,0000|"),
        ],
        inputs={**EIGHT_INPUTS, "di1": 1, "di2": 1, "di3": 1},
        outputs={"do": [1, 1, 1, 1], "ao": [2.0]},
    ),
    Example("WJ30-A4", "read one", [("#010", ">+18.000|")], inputs={"ai0": 18}),
    Example("WJ30-A4", "configure", [("%0111000600|", "!11|"), ("$112|", "!11000600|")]),
    Example("WJ30-A4", "set range", [("$0102200000FF|", "!01|"), ("$011|", "!01022000000FF|")]),
    Example("WJ30-U1", "read range", [("$011|", "!01015000000FF|")]),
    Example("WJ30-A4", "set DO", [_SET_DO], outputs={"do": [1, 1, 0, 0], "ao": [0.0]}),
    Example(
        "WJ30-A4",
        "power-on values",
        [("$0160011|", "!01|"), ("$0181000|", "!01|")],
        outputs={"do": [0, 0, 0, 0], "ao": [0.0]},
    ),
    Example(
        "WJ30-A4",
        "as printed, without CR",
        [
            ("$0102200000FF", "!01|"),
            ("$011", "!01022000000FF|"),
            ("$0150011", "!01|"),
            ("$0160011", "!01|"),
            ("$0172000", "!01|"),
            ("$0181000", "!01|"),
            ("#01", EIGHT_READINGS + ",0000,0011,0011,2000,1000|"),
        ],
        inputs=EIGHT_INPUTS,
        outputs={"do": [1, 1, 0, 0], "ao": [2.0]},
    ),
    Example("WJ30-A4", "factory reset", [("$01900", "!01|")]),
    Example("WJ30-A4", "40001", [READ_40001], inputs={"ai0": 4}),
    Example("WJ30-A4", "40021", READ_40021, inputs={"ai0": 7.2}),
]

WJ20 = [
    *_configuration("WJ20-A4", ASCII),
    *_formats("WJ20", ASCII),
    _rates("WJ20-A4", "65"),
    _protocols("WJ20-A4"),
    Example("WJ20-A4", "read all", [("#01|", ">+12.000+16.000|")], ASCII, {"ai0": 12, "ai1": 16}),
    Example("WJ20-A4", "read nothing", [("#01|", ">+00.000+00.000|")], ASCII),
    Example("WJ20-A4", "read one", [("#010|", ">+18.000|")], ASCII, {"ai0": 18}),
    Example("WJ20-A4", "configure", [("%0111000600|", "!11|")], ASCII),
    Example("WJ20-A4", "calibrate", [("$0110|", "!01|"), ("$0101|", "!01|")], ASCII, {"ai1": 20}),
    Example(
        "WJ20-A4", "set mask", [("$08537|", "!08|"), ("$086|", "!0837|")], [*ASCII, "address=8"]
    ),
    Example("WJ20-A4", "read mask", [("$186|", "!18FF|")], [*ASCII, "address=24"]),
    Example("WJ20-A4", "40001", [READ_40001], inputs={"ai0": 4}),
    Example("WJ20-A4", "40021", READ_40021, inputs={"ai0": 7.2}),
]

# WJ128's manual ends no command with CR.
WJ128 = [
    *_configuration("WJ128-A4", [], end="")[:2],
    _rates("WJ128-A4", "23", end=""),
    Example("WJ128-A4", "read all", [("#01", EIGHT_READINGS + "|")], inputs=EIGHT_INPUTS),
    Example("WJ128-U1", "read nothing", [("#01", ">" + "+0.0000" * 8 + "|")]),
    Example("WJ128-A4", "read one", [("#010", ">+18.000|")], inputs={"ai0": 18}),
    Example("WJ128-A4", "configure", [("$012", "!01000600|"), ("%0111000600", "!11|")]),
    Example(
        "WJ128-A4",
        "zero and span",
        [
            ("$010M731,4,20", "!01|"),
            ("#010", ">+12.345|"),
            ("$0110", "!0110731,4.000000,20.000000|"),
            ("$0100721,-20,100", "!01|"),
            ("#010", ">+042.59|"),  # -20 + 120 * 8.345 / 16
            ("$0100841,4,20", "!01|"),
            ("$0110", "!0110841,4.000000,20.000000|"),
        ],
        inputs={"ai0": 12.345},
    ),
    Example("WJ128-A4", "factory reset", [("$01900", "!01|")]),
    Example("WJ128-A4", "40001", [READ_40001], inputs={"ai0": 7.2}),
    Example(
        "WJ128-A4",
        "float",
        [(bytes.fromhex("0103003C00020407"), bytes.fromhex("01030400004180CBC3"))],
        inputs={"ai0": 16},
    ),
]


def _setpoints(part, value, *texts):
    return [
        Example(
            part,
            f"format {code}",
            [(f"%010100060{code}|", "!01|"), (f"#010{text}|", ">|"), ("$01D0|", f"!01{text}|")],
            outputs={"do": [], "ao": value},
        )
        for code, text in enumerate(texts)
    ]


WJ31 = [
    *_configuration("WJ31-A4", []),
    _protocols("WJ31-A4"),
    *_setpoints("WJ31-A4", [4.0, 4.0], "+04.000", "+020.00", "333"),
    *_setpoints("WJ31-U1", [3.0, 0.0], "+3.0000", "+060.00", "999"),
    Example("WJ31-A4", "set", [("#010+16.000|", ">|")], outputs={"do": [], "ao": [16.0, 4.0]}),
    Example("WJ31-A4", "power-on value", [("#01S0+04.000|", ">|")]),
    Example("WJ31-A4", "configure", [("%0011000600|", "!11|")], inputs=INIT),
    Example("WJ31-A4", "read back", [("#010+12.000|", ">|"), ("$01D0|", "!01+12.000|")]),
    Example(
        "WJ31-A4", "calibrate", [("$0110|", "!01|"), ("#010+20.000|", ">|"), ("$0100|", "!01|")]
    ),
]

ALL = WJ30 + WJ20 + WJ128 + WJ31
