"""`connect`: what the bench tool's commands do, for Python. docs/python.md is its manual."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Self

from wjio.models.model import Model
from wjio_tools.bench.access import Reading
from wjio_tools.bench.backup_file import load_backup
from wjio_tools.bench.calibration.outputs import Meter
from wjio_tools.bench.calibration.points import CalibrationError, Outcome
from wjio_tools.bench.calibration.steps import take_point
from wjio_tools.bench.changing import Change, Difference, restart_module
from wjio_tools.bench.checks import Verdict
from wjio_tools.bench.checks.running import run_checks
from wjio_tools.bench.cloning import plan_restore, reset_to_factory, take_backup
from wjio_tools.bench.connection import open_module
from wjio_tools.bench.exports.forms import device_of, export_text
from wjio_tools.bench.module import Module
from wjio_tools.bench.notes import warn
from wjio_tools.bench.password import Password
from wjio_tools.bench.polling import Poller, Sample
from wjio_tools.bench.printing import check_free, save_text
from wjio_tools.bench.reading import choose, read_chosen
from wjio_tools.bench.status import Status, read_status
from wjio_tools.bench.target import FACTORY_BAUD, Parity, Target
from wjio_tools.bench.values import fold_names
from wjio_tools.bench.wire.link import LinkError, NoReplyError, RejectedError, TwoAnswersError
from wjio_tools.bench.wire.modbus import ModbusClient
from wjio_tools.bench.writing import write_all
from wjio_tools.capture.api import Capture, capture
from wjio_tools.catalog.signals import has_ranged_outputs
from wjio_tools.errors import UserError
from wjio_tools.setting_text import ShownSetting

__all__ = [
    "CalibrationError",
    "Connection",
    "Difference",
    "LinkError",
    "NoReplyError",
    "Outcome",
    "Reading",
    "RejectedError",
    "Sample",
    "Status",
    "TwoAnswersError",
    "Verdict",
    "connect",
    "open_connection",
]

Value = bool | int | float | str
"""A number in real units, or text as the command line takes it: "on", "2500mV", "80sps"."""
PathLike = str | os.PathLike[str]


def connect(
    port: PathLike | None = None,
    host: str | None = None,
    *,
    baud: int = FACTORY_BAUD,
    address: int | None = None,
    parity: str = "none",
    stop_bits: int = 1,
    module: str | None = None,
    timeout: float = 0.5,
    http_port: int | None = None,
    model_file: PathLike | None = None,
    password: str | None = None,
) -> "Connection":
    """Find the module on a serial `port`, or the WJ80 at `host`, and return it.

    The arguments are the bench tool's options, and `timeout` is in seconds. `password` is for a
    WJ80's page, and is WJIO_PASSWORD unless given. For several modules on one port, connect to
    each address: they share the port.
    """
    if str(parity).lower() not in list(Parity):
        raise UserError(f"parity cannot be {parity!r}; use {', '.join(Parity)}")
    target = Target(
        port=None if port is None else os.fspath(port),
        host=host,
        baud=baud,
        address=address,
        parity=Parity(parity.lower()),
        stop_bits=stop_bits,
        module=module,
        timeout_s=timeout,
        http_port=http_port,
        model_file=None if model_file is None else Path(model_file),
        password=Password(password),
    )
    return open_connection(target)


def open_connection(target: Target) -> "Connection":
    return Connection(target)


class Connection:
    """One module. Every method gives the right answer, or raises UserError."""

    def __init__(self, target: Target) -> None:
        self._target, self._stack = target, ExitStack()
        self._module: Module | None = self._stack.enter_context(open_module(target))
        self._title = str(self._module)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __str__(self) -> str:
        return str(self._module or self._title)

    def close(self) -> None:
        self._module = None
        self._stack.close()

    @property
    def module(self) -> Module:
        """The layer below, for the commands."""
        if not self._module:
            raise UserError(f"the connection to the {self._title} is closed; connect again")
        return self._module

    @property
    def model(self) -> Model:
        return self.module.model

    @property
    def part(self) -> str:
        """Such as WJ30-A4, or WJ30 for an original whose range was not given."""
        return self.module.part

    @property
    def firmware(self) -> str:
        """wjio's version on the module. It is empty for an original."""
        return self.module.station.firmware

    @property
    def baud(self) -> int | None:
        """None on a network."""
        return self.module.station.link.baud

    def read(self, name: str) -> float:
        """Return one value in real units. A channel that has none raises."""
        readings = self.readings(name)
        if list(readings) != [name.strip().lower()]:
            raise UserError(f"{name!r} is {', '.join(readings)}; name one, or use readings()")
        (reading,) = readings.values()
        if reading.value is None:
            raise UserError(f"{name} has no value ({reading.remark or 'not a number'})")
        if reading.note and name.strip().lower() in self.module.program.registers:
            raise UserError(f"{name} may be stale: {reading.note}; readings() still gives it")
        return reading.value

    def readings(self, *names: str) -> dict[str, Reading]:
        """Return values with their units and notes: all terminals, or ai0, di or 'ai*_flags'."""
        return read_chosen(self.module, choose(self.module, map(str, names)))

    def samples(self, *names: str, interval: float = 1) -> Iterator[Sample]:
        """Yield readings every `interval` seconds, without end. A dropout gives empty ones."""
        if not (isinstance(interval, int | float) and 0 <= interval <= 86400):
            raise UserError(f"interval cannot be {interval!r}; use 0 to 86400 seconds")
        choose(self.module, names)
        return self._stack.enter_context(closing(Poller(self._target, names))).samples(interval)

    def capture(
        self,
        seconds: float,
        *,
        rising: str | None = None,
        falling: str | None = None,
        before_s: float | None = None,
        wait_s: float | None = None,
        allow_gaps: bool = False,
    ) -> Capture:
        """Return every reading of `seconds`, from now or a signal such as "ai0=12" or "di0"."""
        return capture(
            self,
            seconds,
            rising=rising,
            falling=falling,
            before_s=before_s,
            wait_s=wait_s,
            allow_gaps=allow_gaps,
        )

    def write(self, name: str, value: Value) -> None:
        """Set an output, a written input or a program's register."""
        self.write_all({name: value})

    def write_all(self, values: Mapping[str, Value]) -> dict[str, Reading]:
        """Check all the values, and then write them in order. Return them as understood."""
        return write_all(self.module, fold_names(values.items()))

    def status(self) -> Status:
        return read_status(self.module)

    def settings(self, *names: str) -> dict[str, int | float | str]:
        """Return all settings, or those named like rate or 'ai0_*'."""
        return {each.name: each.plain(value) for each, value in self.stored_settings(names)}

    def stored_settings(self, names: Sequence[str]) -> list[tuple[ShownSetting, object]]:
        """Like `settings`, with each one's declaration and its value as the module stores it."""
        module, found = self.module, list[str]()
        for pattern in (str(name).strip().lower() for name in names or ["*"]):
            found += [name for name in module.shown if fnmatchcase(name, pattern)] or [pattern]
        wanted = [each.setting.name for each in self._find(found, are_shown=True)]
        values = module.read_settings(wanted)
        may_log_in = self._target.password.is_at_hand or (names and set(names) != {"*"})
        if len(values) < len(set(wanted)) and may_log_in and module.use_page():
            values = module.read_settings(wanted)
        if remark := module.explain_unread(wanted, values):
            if any(name in found and name not in values for name in names if name in wanted):
                raise UserError(remark)
            warn(remark)
        shown = self._find(found, are_shown=True)
        return [(each, values[each.setting.name]) for each in shown if each.setting.name in values]

    def configure(
        self, settings: Mapping[str, Value] | None = None, /, restart: bool = False, **named: Value
    ) -> list[Difference]:
        """Change settings, and read them back. One bad name or value changes none."""
        texts = fold_names([*(settings or {}).items(), *named.items()])
        shown = self._find(list(texts), are_shown=False)
        wanted = {
            each.setting.name: each.parse(text)
            for each, text in zip(shown, texts.values(), strict=True)
        }
        return _carry_out(Change(self.module, wanted, restart))

    def change_password(self, new_password: str) -> None:
        """Give a WJ80's page another password."""
        if not (self.module.use_page() and self.module.page):
            raise UserError("only the page of a wjio WJ80 has a password that this can change")
        self.module.page.page.change_password(new_password)

    def restart(self) -> None:
        """Outputs take their power-on values. On a network, connect again afterwards."""
        restart_module(self.module)

    def factory_reset(self, *, with_ip: bool = False, with_mac: bool = False) -> None:
        """Calibration stays. So do a WJ80's password and, unless asked, its addresses."""
        reset_to_factory(self.module, with_ip, with_mac)

    def backup(self, path: PathLike, *, force: bool = False) -> int:
        """Save the settings as a whole file, or raise and leave none. Return how many they are."""
        check_free(Path(path), force)
        backup, remarks = take_backup(self.module)
        try:
            save_text(Path(path), backup.text(remarks), force)
        except OSError as error:
            raise UserError(f"cannot write {path}: {error.strerror}; check the path") from error
        for remark in remarks:
            warn(remark)
        return len(backup.settings) + len(backup.program)

    def restore(
        self,
        path: PathLike,
        *,
        dry_run: bool = False,
        restart: bool = False,
        with_ip: bool = False,
        with_mac: bool = False,
    ) -> list[Difference]:
        """Put a backup's settings on the module. Return what changed, or with `dry_run` would."""
        backup = load_backup(Path(path), self._target.model_file)
        try:
            change = plan_restore(self.module, backup, restart, with_ip, with_mac)
        except UserError as error:
            raise UserError(f"nothing of {path} was written: {error}") from error
        return change.differences if dry_run else _carry_out(change)

    def calibrate(
        self, channel: str, point: str, *, meter: Meter | None = None, patience: float = 30
    ) -> Outcome:
        """Take the "zero" or the "span" of a channel. A bad result raises CalibrationError.

        An input must have that signal until this returns, and may take `patience` seconds to
        settle. An output is trimmed by `meter`, which returns what it measures.
        """
        return take_point(self.module, channel, point, meter, patience)

    def selftest(self, *, write: bool = False) -> list[Verdict]:
        """Check the module against its model. With `write` it moves each output, and back."""
        return list(run_checks(self.module, write))

    def export(self, form: str, *, name: str = "") -> str:
        """Return the register list ("csv"), or a configuration: "home-assistant" or "telegraf"."""
        return export_text(form, device_of(self.module, self._target), name)

    def command(self, text: str) -> str:
        """Send one ASCII command, once, and return its reply. The checksum is added for you."""
        if not (client := self.module.station.ascii):
            raise UserError("this module is set to Modbus; use read_registers()")
        if not (text.isascii() and text.isprintable()):
            raise UserError(f"{text!r} is no command; write one such as $012")
        if (reply := client.exchange(text, client.reply_shape(text))) is None:
            raise NoReplyError(f"no reply to {text}; check its address, upper case and length")
        return reply

    @property
    def most_registers(self) -> int:
        """That one request can read."""
        return self._registers.most_read

    @property
    def bytes_per_register(self) -> int:
        return self._registers.bytes_per_register

    def read_registers(self, address: int, count: int = 1) -> list[int]:
        """Return holding registers as they are, from `address`: 0 is 40001."""
        client, end = self._registers, _end_of(address, count)
        starts = range(address, end, client.most_read)
        return [w for at in starts for w in client.read(at, min(client.most_read, end - at))]

    def write_registers(self, address: int, values: Sequence[int]) -> None:
        """Write them in one request, which the module takes whole or not at all."""
        client = self._registers
        _end_of(address, len(values))
        if len(values) > client.most_written or not all(v in range(0x10000) for v in values):
            raise UserError(f"give at most {client.most_written} values, each from 0 to 65535")
        client.write(address, [int(each) for each in values])

    @property
    def _registers(self) -> ModbusClient:
        if not (client := self.module.station.registers):
            raise UserError("this module reaches its registers only over Modbus; set it to that")
        return client

    def _find(self, names: list[str], are_shown: bool) -> list[ShownSetting]:
        """The power-on value of a WJ31 has the unit of its range."""
        module = self.module
        needs_range = has_ranged_outputs(module.model) and (module.modbus or not are_shown)
        if needs_range and any(module.find_setting(name).scale for name in names):
            module.require_range()
        return [module.find_setting(name) for name in names]


def _carry_out(change: Change) -> list[Difference]:
    change.apply()
    change.finish()
    return change.differences


def _end_of(address: int, count: int) -> int:
    if not (type(address) is type(count) is int and 0 <= address < address + count <= 0x10000):
        raise UserError(f"there are no {count!r} registers at {address!r}; they go from 0 to 65535")
    return address + count
