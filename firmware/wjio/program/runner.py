"""Starts a program, gives it its turns, and keeps the module going whatever it does."""

import gc
import sys

from wjio.compat import const
from wjio.crash_report import describe, keep_report
from wjio.heap import release_heap
from wjio.module import health
from wjio.program.api import Module
from wjio.program.notes import Notes
from wjio.program.points import Points
from wjio.program.rows import RowList, make_row
from wjio.scheduler import UNLIMITED_US, Task
from wjio.tables.user_block import IN_INIT, LEFT_OFF, RUNNING, STOPPED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.app import App, LoadCode
    from wjio.interfaces import Config, Files
    from wjio.program.api import Job
    from wjio.program.rows import Declaration
    from wjio.scheduler import Steps

# Nobody knows how long a user's function takes, so it gets its turn only on a quiet line. During a
# reply it could keep the transmitter on for too long. No reply at 9600 baud lasts this long.
_TURN_US = const(300_000)
_AWAITING_US = const(1000)
_LEFT_OFF_REPORT = "The program hung, or restarted the board. It is left off."


class Runner(Task):
    """Make one before the wire opens, since it adds the program's registers."""

    def __init__(
        self, app: "App", config: "Config", files: "Files", load: "LoadCode", was_cut_short: bool
    ) -> None:
        """`was_cut_short` says that the last run ended in a restart that nobody asked for."""
        super().__init__(app.clock, self._take_turns())
        self.step_us = _TURN_US
        self._app = app
        self._files = files
        self._health = app.module.health
        self._notes = notes = Notes(files, config["stamp"])
        self._declarations: list[Declaration] = []
        self._globals: dict[str, Any] = {}
        self._points = Points(app.module, config["points"])
        self._api = Module(app, self._points, self._note_row)

        if self._health.reset_cause == health.POWER_ON:
            notes.is_off = False
        elif was_cut_short and notes.was_started and not notes.is_off:
            notes.is_off = True
            if self._health.reset_cause != health.CRASH:  # which has left a better report
                keep_report(files, _LEFT_OFF_REPORT)
        notes.save()
        if notes.is_off or app.module.in_init:
            self._health.program = LEFT_OFF if notes.is_off else IN_INIT
            self._health.program_stopped = True
        else:
            self._health.program = RUNNING
            app.watchdog.arm()
            self._give_turn(lambda: self._set_up(load, config))
            app.watchdog.feed()
        self._finish_rows()

    def _set_up(self, load: "LoadCode", config: "Config") -> None:
        if "folder" in config:  # with the files that the program imports
            sys.path.insert(0, config["folder"])
        self._globals = load(config["file"])
        self._globals["setup"](self._api)

    def _note_row(self, declaration: "Declaration") -> None:
        """Noted at once, since `setup` may hang before it returns."""
        self._declarations.append(declaration)
        if declaration not in self._notes.declarations:
            self._notes.declarations = list(self._declarations)
            self._notes.save()

    def _finish_rows(self) -> None:
        module, self._api.is_in_setup = self._app.module, False
        if self._health.program != RUNNING:
            for declaration in self._notes.declarations:
                if declaration[0] not in self._api.rows:
                    try:
                        make_row(module, declaration, is_live=False)
                    except ValueError:  # This run of `setup` put another row there.
                        continue
                    self._declarations.append(declaration)
        self._health.program_rows = len(self._declarations)
        if self._declarations:
            module.model.add_registers((RowList(self._declarations),))

    def _take_turns(self) -> "Steps":
        ticks_ms, ticks_diff = self.clock.ticks_ms, self.clock.ticks_diff
        while True:
            now_ms, wait_ms = ticks_ms(), UNLIMITED_US // 1000
            first: Job | None = None
            for job in self._api.jobs:
                if ticks_diff(job.due_ms, now_ms) < wait_ms:
                    first, wait_ms = job, ticks_diff(job.due_ms, now_ms)
            if not first or wait_ms > 0:
                yield self.after(1000 * wait_ms)
            elif self._app.module.ai.awaited:  # A channel that was just enabled has no value yet.
                yield self.after(_AWAITING_US)
            else:
                # Late calls keep to the beat, but those that were missed are not made up for.
                periods = 1 + -wait_ms // first.period_ms
                first.due_ms = self.clock.ticks_add(first.due_ms, periods * first.period_ms)
                self._give_turn(first.function)
                yield self.after(0)

    def _give_turn(self, function: "Callable[[], object]") -> None:
        self._api.has_turn = True
        try:
            function()
        except (Exception, SystemExit) as error:  # noqa: BLE001 - the module must outlive it
            self._stop(error)
        self._api.has_turn = False

    def _stop(self, error: BaseException) -> None:
        release_heap()
        # First let go of its memory, in case it has filled the heap.
        self._api.jobs.clear()
        self._globals.clear()
        gc.collect()
        self._health.program, self._health.program_stopped = STOPPED, True
        self._app.module.restore_power_on_outputs(at_once=True)
        self._points.withdraw_inputs()
        keep_report(self._files, describe(error))
