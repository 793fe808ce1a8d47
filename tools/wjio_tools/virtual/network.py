"""Stands in for MicroPython's `network`: keeps what is applied, and moves no packet.

Each driver takes the arguments, and has the quirks, of the real one in MicroPython 1.28.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DHCP_LEASE = ("192.0.2.10", "255.255.255.0", "192.0.2.1", "192.0.2.1")  # RFC 5737's examples
_OWN_MAC = b"\x28\xcd\xc1\x00\x00\x01"


class Interface:
    """Set `has_carrier` to pull the cable, or to take the access point away."""

    def __init__(self, network: "Network") -> None:
        self.has_carrier = True
        self.is_active = False
        self.mac = _OWN_MAC
        self.fixed: tuple[str, ...] | None = None  # None while DHCP runs
        self.hostname = ""  # as it was at the latest start
        self.starts = 0
        self._network = network

    def active(self, wanted: bool) -> None:
        if wanted and not self.is_active:
            self.starts += 1
            self.hostname = self._network.name
        self.is_active = wanted

    def isconnected(self) -> bool:
        return self.is_active and self.has_carrier

    def ifconfig(self, fixed: "tuple[str, str, str, str] | None" = None) -> "tuple[str, ...]":
        self.fixed = fixed or self.fixed
        return self.fixed or _DHCP_LEASE

    def config(self, name: str = "", *, mac: bytes = b"") -> bytes:
        self.mac = mac or self.mac
        return self.mac


class Wiznet5k(Interface):
    def active(self, wanted: bool) -> None:
        if wanted and not self.is_active:  # It resets the chip and starts DHCP.
            self.mac, self.fixed = _OWN_MAC, None
        super().active(wanted)


class Wlan(Interface):
    PM_NONE = 0

    def __init__(self, network: "Network") -> None:
        super().__init__(network)
        self.power_mode = 1
        self.credentials: tuple[str, str] | None = None
        self._has_joined = False

    def connect(self, ssid: str, key: str) -> None:
        if not self.is_active:
            raise OSError("Wifi Not Started")
        self.credentials, self._has_joined = (ssid, key), True

    def isconnected(self) -> bool:
        """Like a Pico W's, it does not join again by itself."""
        self._has_joined = self._has_joined and super().isconnected()
        return self._has_joined

    def config(self, name: str = "", *, mac: bytes = b"", pm: "int | None" = None) -> bytes:
        if mac and not self._network.can_set_mac:
            raise ValueError("unknown config param")
        self.power_mode = self.power_mode if pm is None else pm
        return super().config(name, mac=mac)


class Network:
    STA_IF, PHY_LAN8720 = 0, 1

    def __init__(self, can_set_mac: bool = True) -> None:
        self.can_set_mac = can_set_mac
        self.name = ""
        self.interface: Any = None
        self.lan_wiring: tuple[Any, ...] = ()

    def hostname(self, name: str) -> None:
        if len(name.encode()) > 32:
            raise ValueError
        self.name = name

    def WIZNET5K(self) -> "Any":
        self.interface = Wiznet5k(self)
        return self.interface

    def WLAN(self, interface_id: int) -> "Any":
        self.interface = Wlan(self)
        return self.interface

    def LAN(
        self,
        *,
        phy_type: int,
        phy_addr: int,
        mdc: object,
        mdio: object,
        power: object = None,
        ref_clk: object = None,
        ref_clk_mode: int = -1,
    ) -> "Any":
        self.lan_wiring = (phy_type, phy_addr, mdc, mdio, power, ref_clk, ref_clk_mode)
        self.interface = Interface(self)
        return self.interface
