"""Keeps fetching from a ring until a recording is complete, or cannot be."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from wjio_tools.bench.wire.link import RejectedError
from wjio_tools.capture.recorder import Recorder
from wjio_tools.capture.ring import LONGEST_ABSENCE_S, RingReader
from wjio_tools.errors import UserError

_SILENT_MODULE_S = 10


class Clock(Protocol):
    def time(self) -> float: ...
    def sleep(self, duration_s: float, /) -> None: ...


@dataclass
class Follower:
    ring: RingReader
    recorder: Recorder
    clock: Clock
    pause_s: float  # once it has caught up
    wait_s: float | None  # for the trigger
    on_progress: Callable[[float | None], None]

    def run(self) -> str:
        """Return why it ended early, or nothing."""
        try:
            self.ring.start()
            now, entries = datetime.now().astimezone(), self.ring.fetch()
            while not entries:  # The ring went round meanwhile.
                now, entries = datetime.now().astimezone(), self.ring.fetch()
            self.recorder.begin(entries, now)
            return self._follow()
        except KeyboardInterrupt:
            return "Ctrl-C was pressed"
        finally:
            with suppress(UserError):  # A module that has gone must not cost us what it sent.
                self.ring.stop()

    def _follow(self) -> str:
        recorder, clock = self.recorder, self.clock
        heard_s = clock.time()
        while not recorder.is_complete():
            try:
                entries = self.ring.fetch()
                trouble = "the module takes no readings; see `wjio read`"
            except RejectedError:
                return "the module restarted, or another master stopped its capture"
            except UserError as error:  # The ring keeps the readings meanwhile.
                entries, trouble = [], str(error)
                clock.sleep(self.pause_s)
            if clock.time() - heard_s > LONGEST_ABSENCE_S:
                return "this computer was paused"
            recorder.add(entries)
            if entries:
                heard_s = clock.time()
            elif clock.time() - heard_s > _SILENT_MODULE_S:
                return trouble
            is_waiting = recorder.start_s == math.inf
            if is_waiting and self.wait_s is not None and recorder.now_s > self.wait_s:
                return f"{self.wait_s:g} s have passed; check the signal and its level"
            self.on_progress(None if is_waiting else recorder.now_s - recorder.start_s)
            if self.ring.is_caught_up:
                clock.sleep(self.pause_s)
        return ""
