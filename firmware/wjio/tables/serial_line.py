"""The serial line's settings, and the commands that all serial models have."""

from wjio.compat import const
from wjio.module.refusal import ILLEGAL_VALUE, RefusedError
from wjio.module.settings import Choice, Setting
from wjio.protocol.fields import Stored
from wjio.tables import own_commands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.protocol.ascii import Exchange
    from wjio.protocol.fields import Field

BAUD_RATES = (0, 0, 0, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
"""By baud code."""
INIT_BAUD = const(9600)
STANDARD_GAP = const(0xFFFF)
"""The value of `reply_gap_us` that stands for the Modbus gap."""
_CHECKSUM_FLAG = const(0x40)

read_part = own_commands.read_part  # for models that list it themselves


def line_fields(lowest_baud_code: int = 4) -> "list[Field]":
    rates = tuple(str(rate) for rate in BAUD_RATES[lowest_baud_code:])
    return [
        Stored(200, (Setting("address", 1, 0, 255),)),
        Stored(201, (Choice("baud", 6, rates, lowest_baud_code),)),
        Stored(1102, (Setting("reply_gap_us", STANDARD_GAP, 0, STANDARD_GAP),)),
        Stored(1103, (Choice("parity", 0, ("none", "even", "odd")),)),
        Stored(1104, (Setting("stop_bits", 1, 1, 2),)),
        Stored(1110, (Setting("checksum", 0, 0, 1),)),
    ]


def protocol_field(factory: str) -> "Field":
    labels = ("ascii", "modbus", "auto")
    return Stored(202, (Choice("protocol", labels.index(factory), labels),))


def configure(exchange: "Exchange") -> None:
    """%AANNTTCCFF"""
    module = exchange.module
    address, type_code, baud, flags = (exchange.take(2) for _ in range(4))
    settings = {"address": address, "baud": baud, "checksum": flags >> 6 & 1}
    data_format = flags & ~_CHECKSUM_FLAG
    if "data_format" in module.settings.values:
        settings["data_format"], data_format = data_format, 0
    cuts_master_off = any(settings[name] != module.settings[name] for name in ("baud", "checksum"))
    if type_code or data_format or (cuts_master_off and not module.in_init):
        raise RefusedError(ILLEGAL_VALUE)
    module.set(**settings)
    if not module.in_init:
        exchange.address = address
    exchange.put(b"!")
    exchange.put_digits(address, 2, 16)


def read_configuration(exchange: "Exchange") -> None:
    values = exchange.module.settings.values
    exchange.accept()
    exchange.put_digits(values["baud"], 4, 16)  # behind the type code, which is 00
    exchange.put_digits(values["checksum"] * _CHECKSUM_FLAG | values.get("data_format", 0), 2, 16)


def read_name(exchange: "Exchange") -> None:
    exchange.accept()
    exchange.put(exchange.module.model.wire_name)


def set_protocol(exchange: "Exchange") -> None:
    if not exchange.module.in_init:
        raise RefusedError(ILLEGAL_VALUE)
    exchange.module.set(protocol=exchange.take(1))
    exchange.accept()
