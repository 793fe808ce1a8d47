"""The registers that a program adds, and the list from which the bench tool learns their names."""

from wjio.compat import const
from wjio.module.refusal import DEVICE_FAILURE, RefusedError
from wjio.module.settings import Setting
from wjio.protocol.fields import Field, Stored

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import WritableBytes
    from wjio.module.change import Change
    from wjio.module.io_module import IoModule

    Declaration = tuple[str, int, bool, int, int, int]
    """Name, address, whether it is a setting, and its first, lowest and highest value."""

FIRST_ADDRESS = const(2000)
MOST_ROWS = const(100)
LONGEST_NAME = const(32)
_LIST_ADDRESS = const(2200)
_ENTRY_WORDS = const(20)
_NAME_AT = const(4)


def checked_word(name: str, value: float, low: int = 0, high: int = 0xFFFF) -> int:
    if not low <= value <= high:
        raise ValueError("%s cannot be %r; it holds %d to %d" % (name, value, low, high))
    return int(value + 0.5)


class Register(Field):
    """A value in RAM, which the program and the master both read and write."""

    writable = True

    def __init__(self, name: str, address: int, value: int) -> None:
        super().__init__(address, name)
        self._value = value

    @property
    def value(self) -> int:
        return self._value

    @value.setter
    def value(self, value: float) -> None:
        self._value = checked_word(self.name, value)

    def read(self, module: "IoModule", index: int) -> int:
        return self._value

    def stage(self, change: "Change", index: int, value: int) -> None:
        change.then.append(lambda: setattr(self, "value", value))


class AbandonedRegister(Field):
    """That of a program which does not run. As a gap it would read 0, which looks like a value."""

    writable = True

    def put(
        self, module: "IoModule", index: int, end: int, reply: "WritableBytes", at: int
    ) -> bool:
        return False

    def stage(self, change: "Change", index: int, value: int) -> None:
        raise RefusedError(DEVICE_FAILURE)


class StoredValue(Stored):
    """A value in flash."""

    def __init__(self, module: "IoModule", address: int, setting: Setting) -> None:
        super().__init__(address, (setting,))
        self._module = module

    @property
    def value(self) -> int:
        return self.read(self._module, 0)

    @value.setter
    def value(self, value: float) -> None:
        setting = self.settings[0]
        word = checked_word(self.name, value, setting.low, setting.high)
        try:
            self._module.set(**{self.name: word})
        except RefusedError:
            raise OSError("%s could not be saved" % self.name)


class RowList(Field):
    """Twenty registers for each row: address, 1 for a setting, first value, 0, and the name."""

    def __init__(self, declarations: "list[Declaration]") -> None:
        super().__init__(_LIST_ADDRESS, "program_list", _ENTRY_WORDS * len(declarations))
        self._declarations = declarations

    def read(self, module: "IoModule", index: int) -> int:
        name, address, is_setting, first, _, _ = self._declarations[index // _ENTRY_WORDS]
        word = index % _ENTRY_WORDS
        if word < _NAME_AT:
            return address if word == 0 else is_setting if word == 1 else first if word == 2 else 0
        at = 2 * (word - _NAME_AT)
        return _character(name, at) << 8 | _character(name, at + 1)


def make_row(module: "IoModule", declaration: "Declaration", is_live: bool) -> Field:
    """Add the row to the module's table, and return it."""
    name, address, is_setting, first, low, high = declaration
    row: Field
    if is_setting:
        row = StoredValue(module, address, Setting(name, first, low, high))
    else:
        row = Register(name, address, first) if is_live else AbandonedRegister(address, name)
    module.settings.declare(module.model.add_registers((row,)))
    return row


def _character(name: str, at: int) -> int:
    return ord(name[at]) if at < len(name) else 0
