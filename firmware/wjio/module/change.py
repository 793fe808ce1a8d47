"""A write, collected whole before any of it takes effect."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.module.io_module import IoModule


class Change:
    """Fill one in and hand it to `IoModule.apply`, which does all of it or none."""

    def __init__(self, module: "IoModule") -> None:
        self.module = module
        self.settings: dict[str, Any] = {}
        self.do: int | None = None
        self.ao: dict[int, int] = {}
        self.points: list[tuple[str, int, int]] = []  # for `Calibration.save`
        self.factory_reset = False
        self.then: list[Callable[[], None]] = []  # steps that cannot fail, for afterwards

    def setting(self, name: str) -> "Any":
        """Return a setting as it will be."""
        return self.settings.get(name, self.module.settings[name])
