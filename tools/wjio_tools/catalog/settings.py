"""What each setting means. N stands for a channel's number."""

import re

from wjio.module.settings import Setting
from wjio.tables.network import network_settings

RATES_SPS = (2.5, 5, 10, 20, 40, 80, 160, 320, 500, 1000)
"""By the code that the setting `rate` holds."""

LINE_SETTINGS = ("address", "baud", "parity", "stop_bits", "checksum", "protocol")
"""A change to one of these cuts a master off."""

ADDED_SETTINGS = (
    "parity",
    "stop_bits",
    "reply_gap_us",
    "di_debounce_ms",
    "di_count_mask",
    "ao_slew_ms",
    "safe_timeout_ms",
)
"""An original has none of these."""

PAGE_SETTINGS = tuple(setting.name for setting in network_settings(""))
"""No register or command reaches these."""

_MEANINGS = {
    "address": "Bus address. A change over Modbus holds from the next start",
    "baud": "Bits per second, from the next start",
    "parity": "Parity, from the next start",
    "stop_bits": "Stop bits, from the next start",
    "checksum": "Whether ASCII commands and replies carry a checksum, from the next start",
    "protocol": "The protocol that is answered, from the next start",
    "reply_gap_us": "Pause before a reply, in microseconds. 65535 is the standard Modbus pause",
    "rate": "Readings per second, which the enabled inputs share",
    "channel_mask": "The inputs that are enabled. Input 0 is bit 0",
    "data_format": "How ASCII commands and replies give a signal",
    "display_digits": "How many of an ASCII reading's five digits stand before the point (D)",
    "display_full_scale": "The five digits that an ASCII reading shows at full scale (NNNNN)",
    "aiN_scale": "What `ai_scaled` reads at full scale",
    "aiN_loop_scale": "What `ai_loop_scaled` reads at 20 mA",
    "aiN_zero": "What the range's zero stands for, in your own unit",
    "aiN_span": "What full scale stands for, in your own unit",
    "aiN_width": "How many characters an ASCII reading has (L)",
    "aiN_decimals": "How many decimals an ASCII reading has (D)",
    "di_debounce_ms": "How long a digital input must hold a new level. 0 is off",
    "di_count_mask": "Digital inputs whose rising edges are counted. Input 0 is bit 0",
    "do_power_on": "Digital outputs that are on after power-up. Output 0 is bit 0",
    "ao_power_on_mv": "The analog output after power-up",
    "aoN_power_on_ppm": "The analog output after power-up",
    "ao_slew_ms": "Time that an analog output takes for a full-scale step. 0 is no limit",
    "safe_timeout_ms": "After so long without a request, outputs go to power-on values. 0 is off",
    "name": "Shown on the page. Its ASCII letters and digits are also the host name",
    "mac": "The MAC address. Empty is the board's own",
    "dhcp": "Whether a DHCP server gives the address, the mask and the gateway",
    "ip": "The module's address",
    "netmask": "Its subnet mask",
    "gateway": "Its router",
    "work_mode": "What the data port speaks",
    "local_port": "The data port",
    "remote_host": "The server that `tcp_client` connects to, or the master in `udp` mode",
    "remote_port": "That host's port",
    "upload": "Whether the reply to `#00` is also sent unasked",
    "upload_ms": "Time between two uploads",
}


def family(name: str) -> str:
    """Return the name that a setting shares with those of the other channels."""
    return re.sub(r"^(a[io])[0-9]", r"\1N", name)


def setting_meaning(setting: Setting) -> str:
    return _MEANINGS.get(family(setting.name), "")
