"""Settings: each declared once, for both protocols, the page, the host tools and the store."""

from wjio.module.refusal import DEVICE_FAILURE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from wjio.interfaces import Store


class Setting:
    """A whole number from `low` to `high`. `labels` names those numbers in order, for people."""

    kind = "int"
    expects = ""  # for people: what it takes, if its limits do not say
    labels: "tuple[str, ...] | None" = None

    def __init__(self, name: str, factory: "Any", low: int, high: int) -> None:
        self.name = name
        self.factory = factory
        self.low = low
        self.high = high

    def accepts(self, value: object) -> bool:
        return type(value) is int and self.low <= value <= self.high


class Choice(Setting):
    """One of a few codes, counted from `low`."""

    def __init__(self, name: str, factory: int, labels: "tuple[str, ...]", low: int = 0) -> None:
        super().__init__(name, factory, low, low + len(labels) - 1)
        self.labels = labels


def per_channel(pattern: str, count: int, factory: int, low: int, high: int) -> "list[Setting]":
    return [Setting(pattern % channel, factory, low, high) for channel in range(count)]


class Settings:
    """The values in force. Only what differs from the factory's is stored."""

    def __init__(
        self, declared: "tuple[Setting, ...]", store: "Store", first_boot: "dict[str, Any]"
    ) -> None:
        self.declared: tuple[Setting, ...] = ()
        self.values: dict[str, Any] = {}
        self.store = store
        stored = store.load()
        is_new = stored is None and not store.newer_format
        # Names that this release does not know are kept, for the release that wrote them.
        self._stored = stored if stored is not None else first_boot
        self.declare(declared)
        if is_new and first_boot:
            try:
                self._write(first_boot)
            except RefusedError:
                return  # They hold for this run, and diagnostics show the failed save.

    def declare(self, settings: "tuple[Setting, ...]") -> None:
        """Put further settings into force, with their stored values or else the factory's."""
        self.declared += settings
        for setting in settings:
            self.values[setting.name] = setting.factory
            if setting.accepts(self._stored.get(setting.name)):
                self.values[setting.name] = self._stored[setting.name]
            elif setting.name in self._stored:
                self.store.fell_back = True

    def __getitem__(self, name: str) -> "Any":
        return self.values[name]

    def save(self, changes: "dict[str, Any]") -> None:
        """Put checked values into flash, then into force."""
        stored = dict(self._stored)
        stored.update(changes)
        for setting in self.declared:
            if stored.get(setting.name) == setting.factory:
                del stored[setting.name]
        self._write(stored)
        self.values.update(changes)

    def erase(self) -> None:
        """Put the factory's values into flash, then into force."""
        self._write({})
        for setting in self.declared:
            self.values[setting.name] = setting.factory

    def _write(self, stored: "dict[str, Any]") -> None:
        try:
            self.store.save(stored)
        except OSError:
            raise RefusedError(DEVICE_FAILURE)
        self._stored = stored
