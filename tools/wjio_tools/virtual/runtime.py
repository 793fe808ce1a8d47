"""Which MicroPython a virtual board imitates."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSIONS = ("1.24", "1.25", "1.26", "1.27", "1.28", "1.29")
"""Those whose sources the stand-ins follow. 1.29 is its preview."""


class Runtime:
    """`port` is "rp2" or "esp32", and `version` compares like (1, 28)."""

    def __init__(self, port: str = "rp2", version: str = "1.28") -> None:
        if port not in ("rp2", "esp32") or version not in VERSIONS:
            raise ValueError("no stand-in for MicroPython " + version + " on " + port)
        self.port = port
        self.is_esp32 = port == "esp32"
        self.version = tuple(int(part) for part in version.split("."))


def runtime_of(config: "dict[str, Any]", circuit: "dict[str, Any]") -> Runtime:
    """The port follows from the board's chip. The circuit may name a version as "runtime"."""
    port = "rp2" if config["watchdog_control"] else "esp32"
    return Runtime(port, circuit["runtime"]) if "runtime" in circuit else Runtime(port)
