"""The kinds of row that a model's register and coil tables are made of."""

from wjio.module.refusal import ILLEGAL_VALUE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from wjio.interfaces import WritableBytes
    from wjio.module.change import Change
    from wjio.module.io_module import IoModule
    from wjio.module.settings import Setting

    Reader = Callable[[IoModule, int], int | None]
    Stager = Callable[[Change, int, int], None]


class Field:
    """`count` neighbouring addresses with one meaning. `index` counts from the first of them.

    This base class reads 0 and takes no writes. A read never allocates.
    """

    readable = True
    writable = False

    def __init__(self, address: int, name: str, count: int = 1) -> None:
        self.address = address
        self.name = name
        self.end = address + count

    def read(self, module: "IoModule", index: int) -> "int | None":
        """Return None if there is no value to give, which is a device failure."""
        return 0

    def put(
        self, module: "IoModule", index: int, end: int, reply: "WritableBytes", at: int
    ) -> bool:
        """Write registers `index` up to `end`, register n at at + 2n. False is a device failure."""
        while index < end:
            value = self.read(module, index)
            if value is None:
                return False
            reply[at + 2 * index] = value >> 8 & 0xFF
            reply[at + 2 * index + 1] = value & 0xFF
            index += 1
        return True

    def stage(self, change: "Change", index: int, value: int) -> None:
        """Add a write to `change`, or raise RefusedError."""
        raise NotImplementedError


class Live(Field):
    """Read by a function, and written by another if there is one."""

    def __init__(
        self, address: int, name: str, count: int, reader: "Reader", stager: "Stager | None" = None
    ) -> None:
        super().__init__(address, name, count)
        self._reader = reader
        if stager:  # Most have none, and are spared two attributes.
            self.writable = True
            self._stager = stager

    def read(self, module: "IoModule", index: int) -> "int | None":
        return self._reader(module, index)

    def stage(self, change: "Change", index: int, value: int) -> None:
        self._stager(change, index, value)


def constant(address: int, name: str, *values: int) -> Live:
    return Live(address, name, len(values), lambda _, index: values[index])


class Stored(Field):
    """One setting in each register."""

    writable = True

    def __init__(self, address: int, settings: "Sequence[Setting]", name: str = "") -> None:
        super().__init__(address, name or settings[0].name, len(settings))
        self.settings = settings

    def read(self, module: "IoModule", index: int) -> int:
        value: int = module.settings.values[self.settings[index].name]
        return value

    def stage(self, change: "Change", index: int, value: int) -> None:
        change.settings[self.settings[index].name] = value


class StoredForAll(Field):
    """One register that sets several settings alike."""

    readable = False
    writable = True

    def __init__(self, address: int, settings: "Sequence[Setting]", name: str) -> None:
        super().__init__(address, name)
        self.settings = settings

    def stage(self, change: "Change", index: int, value: int) -> None:
        for setting in self.settings:
            change.settings[setting.name] = value


class Trigger(Field):
    """Does something when 0xFF00 is written."""

    readable = False
    writable = True

    def __init__(self, address: int, name: str, stager: "Callable[[Change], None]") -> None:
        super().__init__(address, name)
        self._stager = stager

    def stage(self, change: "Change", index: int, value: int) -> None:
        if value != 0xFF00:
            raise RefusedError(ILLEGAL_VALUE)
        self._stager(change)


def with_bit(mask: int, index: int, value: int) -> int:
    if value > 1:
        raise RefusedError(ILLEGAL_VALUE)
    return mask & ~(1 << index) | value << index


def with_word(whole: int, is_high: bool, value: int) -> int:
    """Return a 32-bit value with one half replaced."""
    return whole & 0xFFFF | value << 16 if is_high else whole >> 16 << 16 | value
