"""A write, collected whole before any of it takes effect."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.module.io_module import IoModule


class Change:
    """Fill one in and hand it to `IoModule.apply`, which does all of it or none.

    One that is kept, and cleared before each use, writes outputs without allocating.
    """

    def __init__(self, module: "IoModule") -> None:
        self.module = module
        self.settings: dict[str, Any] = {}
        self.do: int | None = None
        self.ao: list[int | None] = [None] * len(module.ao)  # None leaves an output as it is
        self.points: list[tuple[str, int, int]] = []  # for `Calibration.save`
        self.factory_reset = False
        self.then: list[Callable[[], None]] = []  # steps that cannot fail, for afterwards

    def clear(self) -> "Change":
        """Forget all that was filled in. Return this change."""
        self.do, self.factory_reset = None, False
        for channel in range(len(self.ao)):
            self.ao[channel] = None
        if self.settings or self.points or self.then:
            self.settings, self.points, self.then = {}, [], []
        return self

    def setting(self, name: str) -> "Any":
        """Return a setting as it will be."""
        return self.settings.get(name, self.module.settings[name])
