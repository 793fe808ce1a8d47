"""What a program's `setup` is handed."""

from wjio.compat import const
from wjio.program.rows import FIRST_ADDRESS, LONGEST_NAME, MOST_ROWS, checked_word, make_row

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.app import App
    from wjio.program.points import Points
    from wjio.program.rows import Declaration, Register, StoredValue

_LONGEST_PERIOD_MS = const(86_400_000)
_NAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789_"


class Job:
    def __init__(self, period_ms: int, function: "Callable[[], object]", due_ms: int) -> None:
        self.period_ms = period_ms
        self.function = function
        self.due_ms = due_ms


class Module:
    """The module, as a program sees it. docs/prototyping.md is its manual.

    `i2c` is the bus of the ADCs and DACs. `jobs`, `rows` and `has_turn` are for the runner.
    """

    def __init__(
        self, app: "App", points: "Points", on_declare: "Callable[[Declaration], None]"
    ) -> None:
        self.i2c = app.i2c
        self.jobs: list[Job] = []
        self.rows: dict[str, Any] = {}
        self.has_turn = self.is_in_setup = True
        self._app = app
        self._points = points
        self._on_declare = on_declare

    def read(self, name: str) -> float:
        """Return a value in its real unit. Raises OSError while there is none to trust."""
        self._require_turn()
        if name in self.rows:
            value: int = self.rows[name].value
            return value
        return self._points.read(name)

    def write(self, name: str, value: "float | None") -> bool:
        """Set an output or a written input. Returns False while the safe timeout holds outputs."""
        self._require_turn()
        if name in self.rows:
            self.rows[name].value = value
            return True
        return self._points.write(name, value)

    def every(self, period_ms: int, function: "Callable[[], object]") -> None:
        """Call `function` as soon as the module runs, and then once in every period."""
        if type(period_ms) is not int or not 1 <= period_ms <= _LONGEST_PERIOD_MS:
            raise ValueError("a period is a whole number of milliseconds, from 1 to a day")
        if not callable(function):
            raise TypeError("every() needs a function; give its name without ()")
        self.jobs.append(Job(period_ms, function, self._app.clock.ticks_ms()))

    def add_register(self, name: str, address: int, initial: int = 0) -> "Register":
        """Add a register that holds `initial` after each start."""
        register: Register = self._add((name, address, False, checked_word(name, initial), 0, 0))
        return register

    def add_setting(
        self, name: str, address: int, factory: int = 0, low: int = 0, high: int = 0xFFFF
    ) -> "StoredValue":
        """Add a register that is kept in flash, and refuses values outside `low` to `high`."""
        low, high = checked_word(name, low), checked_word(name, high)
        first = checked_word(name, factory, low, high)
        setting: StoredValue = self._add((name, address, True, first, low, high))
        return setting

    def _add(self, declaration: "Declaration") -> "Any":
        name, address = declaration[0], declaration[1]
        if not self.is_in_setup:
            raise RuntimeError("add %s in setup()" % name)
        if not _is_name(name):
            raise ValueError("%r is no name; use up to 32 of a-z, 0-9 and _, a letter first" % name)
        module = self._app.module
        if name in self.rows or name in module.settings.values or self._points.has(name):
            raise ValueError("the name %s is taken" % name)
        if type(address) is not int or not 0 <= address - FIRST_ADDRESS < MOST_ROWS:
            raise ValueError(
                "%s cannot be at %r; use an address from 2000 to 2099" % (name, address)
            )
        row = self.rows[name] = make_row(module, declaration, is_live=True)
        self._on_declare(declaration)
        return row

    def _require_turn(self) -> None:
        """An interrupt handler could come in the middle of a master's write."""
        if not self.has_turn:
            raise RuntimeError("use the module only in setup() and in functions given to every()")


def _is_name(name: str) -> bool:
    return (
        isinstance(name, str)
        and 0 < len(name) <= LONGEST_NAME
        and name[0].isalpha()
        and not name.strip(_NAME_CHARACTERS)
    )
