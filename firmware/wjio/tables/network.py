"""The network's settings. All but the password take effect at the next start."""

from wjio.compat import const
from wjio.module.settings import Choice, Setting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

HTTP_PORT = const(80)
PASSWORD_HASH = "password_hash"
"""Empty while the password is the factory's. It never leaves the module."""
WORK_MODES = ("websocket", "tcp_server", "tcp_client", "udp", "modbus_tcp")
ADDRESS_RULE = "ip cannot be the first or the last address of the network that netmask gives"

_NO_GATEWAY = "0.0.0.0"
_AN_ADDRESS = "an address such as 192.168.1.20"


class Text(Setting):
    kind = "text"

    def __init__(
        self, name: str, factory: str, fits: "Callable[[str], bool]", expects: str
    ) -> None:
        super().__init__(name, factory, 0, 0)
        self.expects = expects
        self._fits = fits

    def accepts(self, value: object) -> bool:
        return type(value) is str and self._fits(value)


class DataPortNumber(Setting):
    expects = "a whole number from 1 to 65535, but not the page's 80"

    def accepts(self, value: object) -> bool:
        return super().accepts(value) and value != HTTP_PORT


def network_settings(factory_name: str) -> "list[Setting]":
    return [
        Text("name", factory_name, _is_name, "1 to 32 printable characters"),
        Text("mac", "", _is_mac, "a unicast address such as 02:12:34:56:78:9A, or nothing"),
        Setting("dhcp", 0, 0, 1),
        Text("ip", "192.168.0.7", _is_own_address, _AN_ADDRESS),
        Text("netmask", "255.255.255.0", _is_netmask, "a mask such as 255.255.255.0"),
        Text("gateway", "192.168.0.1", _is_gateway, _AN_ADDRESS + ", or 0.0.0.0 for none"),
        Choice("work_mode", 0, WORK_MODES),
        DataPortNumber("local_port", 23, 1, 65535),
        Text("remote_host", "192.168.0.201", _is_host, _AN_ADDRESS),
        Setting("remote_port", 23, 1, 65535),
        Setting("upload", 1, 0, 1),
        Setting("upload_ms", 1000, 10, 86_400_000),
        Text(PASSWORD_HASH, "", _is_hash, "the page to change the password"),
    ]


def has_host_address(values: "dict[str, Any]") -> bool:
    host_bits = ~_number(values["netmask"]) & 0xFFFFFFFF
    return 0 < _number(values["ip"]) & host_bits < host_bits


def is_printable(text: str) -> bool:
    """It looks at bytes: MicroPython keeps each distinct character that it iterates for good."""
    try:
        data = text.encode()
    except UnicodeError:  # CPython, for a surrogate
        return False
    before = 0
    for byte in data:
        is_surrogate = before == 0xED and byte >= 0xA0
        if byte < 0x20 or byte == 0x7F or (before == 0xC2 and byte < 0xA0) or is_surrogate:
            return False
        before = byte
    return True


def parse_ipv4(text: str) -> bytes:
    """Return the four bytes, or none. A leading zero is refused: some stacks read it as octal."""
    parts = text.split(".")
    if len(parts) != 4 or not all(_is_octet(part) for part in parts):
        return b""
    return bytes(int(part) for part in parts)


def parse_mac(text: str) -> bytes:
    """Return the six bytes, or none."""
    parts = text.replace("-", ":").split(":")
    if len(parts) != 6 or not all(len(part) == 2 and _is_hex(part) for part in parts):
        return b""
    return bytes(int(part, 16) for part in parts)


def _number(address: str) -> int:
    return int.from_bytes(parse_ipv4(address), "big")


def _is_octet(text: str) -> bool:
    is_decimal = 0 < len(text) <= 3 and not text.strip("0123456789")
    return is_decimal and int(text) <= 255 and str(int(text)) == text


def _is_hex(text: str) -> bool:
    return not text.strip("0123456789abcdefABCDEF")


def _is_name(text: str) -> bool:
    return len(text) <= 32 and is_printable(text) and bool(text.strip(" "))


def _is_mac(text: str) -> bool:
    mac = parse_mac(text)
    return not text or (any(mac) and not mac[0] & 1)


def _is_host(text: str) -> bool:
    address = parse_ipv4(text)
    return bool(address) and 0 < address[0] < 224


def _is_own_address(text: str) -> bool:
    return _is_host(text) and not text.startswith("127.")


def _is_gateway(text: str) -> bool:
    return text == _NO_GATEWAY or _is_own_address(text)


def _is_netmask(text: str) -> bool:
    host_bits = ~_number(text) & 0xFFFFFFFF
    return 3 <= host_bits <= 0x7FFFFFFF and not host_bits & host_bits + 1


def _is_hash(text: str) -> bool:
    return len(text) in (0, 96) and _is_hex(text)
