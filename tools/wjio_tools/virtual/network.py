"""Stands in for MicroPython's `network`: keeps what is applied, and moves no packet.

Each driver takes the arguments, and has the quirks, of the real one from 1.24 to 1.29.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio_tools.virtual.machine import Machine

_DHCP_LEASE = ("192.0.2.10", "255.255.255.0", "192.0.2.1", "192.0.2.1")  # RFC 5737's examples
_OWN_MAC = b"\x28\xcd\xc1\x00\x00\x01"
_NO_ADDRESS = "0.0.0.0"
_DHCP_USERS_WRAP = 256


class Interface:
    """Set `has_carrier` to pull the cable, or to take the access point away."""

    def __init__(self, network: "Network", is_esp32: bool = False) -> None:
        self.has_carrier = network.has_carrier
        self.is_active = False
        self.mac = _OWN_MAC
        self.fixed: tuple[str, ...] | None = None  # None while DHCP runs
        self.hostname = ""  # as it was at the latest start
        self.starts = 0
        self.network = network
        self._is_esp32 = is_esp32

    def active(self, wanted: bool) -> None:
        if wanted and not self.is_active:
            if self.network.start_error:
                raise self.network.start_error
            self.starts += 1
            self.hostname = self.network.name
            self._start()
        self.is_active = wanted

    def isconnected(self) -> bool:
        return self.is_active and self.has_carrier

    def ifconfig(self, fixed: "tuple[str, str, str, str] | None" = None) -> "tuple[str, ...]":
        self.fixed = fixed or self.fixed
        if fixed and self._is_esp32 and fixed[3] == _NO_ADDRESS:
            raise RuntimeError("Wifi Unknown Error 0x5001")
        return self.fixed or _DHCP_LEASE

    def config(self, name: str = "", *, mac: bytes = b"") -> bytes:
        self.mac = mac or self.mac
        return self.mac

    def _start(self) -> None:
        pass


class Lan(Interface):
    """An ESP32's. It follows the cable by itself."""

    def _start(self) -> None:
        # It waits for the negotiation in C, where no callback runs.
        self.network.wait_ms(2000 if self.has_carrier else 4000, has_callbacks=False)


class Wiznet5k(Interface):
    """It answers to its host name by mDNS, and does not send it to the DHCP server."""

    def __init__(self, network: "Network") -> None:
        super().__init__(network)
        self._dhcp_users = 0  # lwIP's count. Only `ifconfig` takes one off; a stop does not.

    def ifconfig(self, fixed: "tuple[str, str, str, str] | None" = None) -> "tuple[str, ...]":
        if fixed and not self.fixed:
            self._dhcp_users -= 1
        return super().ifconfig(fixed)

    def isconnected(self) -> bool:
        return super().isconnected() and self.ifconfig()[0] != _NO_ADDRESS

    def _start(self) -> None:
        """It resets the chip and starts DHCP."""
        self.mac, self.fixed = _OWN_MAC, None
        self._dhcp_users += 1
        if self._dhcp_users > _DHCP_USERS_WRAP:
            self.network.leaked_sockets += 1
        self.network.wait_ms(411, has_callbacks=True)


class Wlan(Interface):
    PM_NONE = 0

    def __init__(self, network: "Network") -> None:
        super().__init__(network, is_esp32=network.can_set_mac)
        self.power_mode = 1
        self.credentials: tuple[str, str] | None = None
        self._has_joined = False

    def active(self, wanted: bool) -> None:
        self._has_joined = self._has_joined and wanted
        super().active(wanted)

    def connect(self, ssid: str, key: str) -> None:
        if not self.is_active:
            raise OSError("Wifi Not Started")
        self.credentials, self._has_joined = (ssid, key), True

    def isconnected(self) -> bool:
        """An ESP32 joins again by itself, and a Pico W does not."""
        if not self._is_esp32:
            self._has_joined = self._has_joined and self.has_carrier
        return self._has_joined and super().isconnected()

    def config(self, name: str = "", *, mac: bytes = b"", pm: "int | None" = None) -> bytes:
        if mac and not self._is_esp32:
            raise ValueError("unknown config param")
        self.power_mode = self.power_mode if pm is None else pm
        return super().config(name, mac=mac)


class Network:
    """A radio that `can_set_mac` is an ESP32's. Without a `machine`, nothing takes time."""

    STA_IF, PHY_LAN8720 = 0, 1

    def __init__(self, can_set_mac: bool = True, machine: "Machine | None" = None) -> None:
        self.can_set_mac = can_set_mac
        self.name = ""
        self.interface: Any = None
        self.lan_wiring: tuple[Any, ...] = ()
        self.has_carrier = True  # as the interface is made
        self.is_chip_dead = False  # an ESP32's PHY or radio
        self.start_error: Exception | None = None  # what `active(True)` raises
        self.leaked_sockets = 0
        self._machine = machine
        self._has_failed_to_open = False

    def wait_ms(self, duration_ms: int, has_callbacks: bool) -> None:
        if self._machine:
            self._machine.wait_us(1000 * duration_ms, has_callbacks)

    def hostname(self, name: str) -> None:
        if len(name.encode()) > 32:
            raise ValueError
        self.name = name

    def WIZNET5K(self) -> "Any":
        self.interface = Wiznet5k(self)
        return self.interface

    def WLAN(self, interface_id: int) -> "Any":
        if self.can_set_mac:
            self._open_esp32_driver()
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
        self._open_esp32_driver()
        self.interface = Lan(self, is_esp32=True)
        return self.interface

    def _open_esp32_driver(self) -> None:
        """A failure leaks what the next try needs, until the processor is reset."""
        self._has_failed_to_open = self._has_failed_to_open or self.is_chip_dead
        if self._has_failed_to_open:
            raise OSError("driver install failed")
