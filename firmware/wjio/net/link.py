"""The network interface: applies the settings to it, and brings a lost link back."""

from hashlib import sha256

from wjio.compat import const
from wjio.tables.network import parse_mac

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Config, Machine

_FIRST_PATIENCE_MS = const(15_000)
_LONGEST_PATIENCE_MS = const(60_000)  # a switch with spanning tree may take 50 s to forward
_NO_ADDRESS = "0.0.0.0"
_LONGEST_HOSTNAME = const(32)
_LOCAL_UNICAST = b"\x02"


class Link:
    """`network` is MicroPython's module of that name. No error of its drivers gets out.

    The first `watch` can take 4 s, in which nothing else runs: an ESP32's Ethernet driver waits
    that long for a cable. Later ones let the timer's callbacks run.
    """

    def __init__(
        self, network: "Any", machine: "Machine", config: "Config", values: "Config"
    ) -> None:
        self.is_up = False
        self.needs_restart = False  # of the processor, for a driver that failed to open
        self._network = network
        self._machine = machine
        self._config = config
        self._hostname = hostname_for(values["name"])
        self._mac = parse_mac(values["mac"])
        if not self._mac and config["kind"] != "wifi":  # A radio has one of its own.
            self._mac = _LOCAL_UNICAST + sha256(machine.unique_id()).digest()[:5]
        ip, gateway = values["ip"], values["gateway"]
        dns = ip if gateway == _NO_ADDRESS else gateway  # We ask none, but an ESP32 wants one.
        self._fixed = None if values["dhcp"] else (ip, values["netmask"], gateway, dns)
        self._interface: Any = None
        self._is_broken = False
        self._left_ms = 0
        self._patience_ms = _FIRST_PATIENCE_MS

    def watch(self, elapsed_ms: int) -> bool:
        """Start the interface, and again while it stays down. Return True as the link is lost."""
        was_up = self.is_up
        self.is_up = bool(self._interface and self._interface.isconnected())
        self._left_ms -= elapsed_ms
        if self.is_up:
            self._left_ms = self._patience_ms = _FIRST_PATIENCE_MS
        elif self._left_ms <= 0:
            self._left_ms = self._patience_ms
            self._patience_ms = min(2 * self._patience_ms, _LONGEST_PATIENCE_MS)
            self._try_to_start()
        return was_up and not self.is_up

    def addresses(self) -> "tuple[str, str]":
        """Return the IP and MAC addresses in use."""
        mac = ":".join("%02X" % byte for byte in self._interface.config("mac"))
        return self._interface.ifconfig()[0], mac

    def _try_to_start(self) -> None:
        is_lan = self._config["kind"] == "lan"
        if self._is_broken:
            self.needs_restart = True
        elif not (is_lan and self._interface):  # That driver follows the cable by itself.
            try:
                self._start()
            except Exception as error:  # noqa: BLE001 - an ESP32's errors come as several types
                print("link:", repr(error))
                # A driver that failed to open has leaked what a second try would need.
                if is_lan or not self._interface:
                    self._is_broken, self._left_ms = True, _LONGEST_PATIENCE_MS

    def _start(self) -> None:
        """Each driver starts DHCP by itself, and a fixed address stops it."""
        kind = self._config["kind"]
        self._network.hostname(self._hostname)
        if self._interface:
            if kind == "wiznet5k":  # Its driver would leave DHCP running, and leak its socket.
                self._interface.ifconfig((_NO_ADDRESS,) * 4)
            self._interface.active(False)
        else:
            self._interface = self._open(kind)
        interface = self._interface
        if kind == "lan":
            interface.config(mac=self._mac)
        interface.active(True)
        if kind != "lan" and self._mac and self._config["can_set_mac"]:
            interface.config(mac=self._mac)  # only now, since starting resets a W5500
        if self._fixed:
            interface.ifconfig(self._fixed)
        if kind == "wifi":
            interface.config(pm=interface.PM_NONE)  # A dozing radio answers 100 ms late.
            interface.connect(self._config["wifi_ssid"], self._config["wifi_password"])

    def _open(self, kind: str) -> "Any":
        network, config, pin = self._network, self._config, self._machine.Pin
        if kind == "wifi":
            return network.WLAN(network.STA_IF)
        if kind == "wiznet5k":
            return network.WIZNET5K()  # on the pins that the runtime was built for
        wiring: Config = {
            key: pin(config[key]) for key in ("mdc", "mdio", "power") if config[key] is not None
        }
        if config["clock"] is not None:
            wiring["ref_clk"] = pin(config["clock"])
            wiring["ref_clk_mode"] = pin.OUT if config["clock_is_output"] else pin.IN
        return network.LAN(phy_type=network.PHY_LAN8720, phy_addr=config["phy_address"], **wiring)


def hostname_for(name: str) -> str:
    """Return the name as DHCP and mDNS can carry it."""
    kept = bytes(
        n if 0x30 <= n <= 0x39 or 0x61 <= n | 0x20 <= 0x7A else 0x2D for n in name.encode()
    )
    return kept.decode().strip("-")[:_LONGEST_HOSTNAME].strip("-") or "wjio"
