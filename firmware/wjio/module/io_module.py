"""A module's state, and the one way to change it."""

from wjio.compat import const
from wjio.module.refusal import DEVICE_FAILURE, ILLEGAL_VALUE, RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.module.analog_inputs import AnalogInputs
    from wjio.module.analog_output import AnalogOutput
    from wjio.module.calibration import Calibration
    from wjio.module.description import Description, Staged
    from wjio.module.digital_inputs import DigitalInputs
    from wjio.module.health import Health
    from wjio.module.settings import Settings

_IDLE_TICK_MS = const(100)
_BUSY_TICK_MS = const(10)


class IoModule:
    """What the protocols read and write. Reads take the attributes; writes go through `apply`."""

    def __init__(
        self,
        model: "Description",
        settings: "Settings",
        calibration: "Calibration",
        ai: "AnalogInputs",
        ao: "list[AnalogOutput]",
        di: "DigitalInputs",
        write_do: "Callable[[int], None]",
        health: "Health",
        in_init: bool,
    ) -> None:
        self.model = model
        self.settings = settings
        self.calibration = calibration
        self.ai = ai
        self.ao = ao
        self.di = di
        self.health = health
        self.in_init = in_init
        self.do: int = settings.values.get("do_power_on", 0)
        self.restart_wanted = False
        self.safe_state_entered = False
        self.is_master_missing = False  # from the safe timeout until the next request
        self.listeners: list[Callable[[bool], None]] = []
        """Called after a write that may have started something, with whether a setting changed."""
        self._write_do = write_do
        self._ao_before = [0] * len(ao)  # to go back to, if a DAC fails in mid-write
        self._master_heard = False
        self._master_quiet_ms = -1  # -1 while there is no master to miss
        self._follow_settings()

    def note_request(self) -> None:
        """Count an intact request to this module, which also shows that the master lives."""
        self._master_heard, self.is_master_missing = True, False
        self.health.requests = self.health.requests + 1 & 0xFFFF

    def set(self, **settings: "Any") -> None:
        """Change settings: all of them, or none and raise RefusedError."""
        settings = self._checked_differences(settings)
        if settings:
            self.settings.save(settings)
            self._follow_settings()
        for listener in self.listeners:
            listener(bool(settings))

    def apply(self, change: "Staged") -> None:
        """Do all of `change`, or raise RefusedError and do none. Flash comes before outputs.

        A change of outputs alone allocates nothing.
        """
        settings = change.settings and self._checked_differences(change.settings)
        ao_count = len(change.ao) - change.ao.count(None)
        if ao_count:
            # If the first thing done is the write to one DAC, that write is test enough.
            self._require_ao(change.ao, ao_count > 1 or self._slews or settings or change.points)
        if change.factory_reset:
            self._reset_to_factory()
            return
        if change.points:
            self._calibrate(change.points)
        if settings:
            self._save_and_command_ao(settings, change.ao)
        elif ao_count:
            self._command_ao(change.ao)
        if change.do is not None:
            self._command_do(change.do)
        if settings:
            self._follow_settings()
        if settings or change.then or self._slews:
            self._finish(change, bool(settings))

    def request_restart(self) -> None:
        self.restart_wanted = True

    def restore_power_on_outputs(self, at_once: bool) -> None:
        self._command_do(self.settings.values.get("do_power_on", 0))
        for channel in range(len(self.ao)):
            self.ao[channel].command(self.settings[self.model.ao_power_on[channel]], at_once)

    def tick(self, elapsed_ms: int) -> int:
        """Do what depends on time. Return the milliseconds until the next call is due."""
        next_ms = _IDLE_TICK_MS
        if self._safe_timeout_ms:
            self._watch_master(elapsed_ms)
            next_ms = _BUSY_TICK_MS
        for output in self.ao:
            if output.is_moving():
                # The first tick of a move may end an idle wait, which must not count as travel.
                output.slew(min(elapsed_ms, _BUSY_TICK_MS))
                next_ms = _BUSY_TICK_MS
        if self.di.is_sampled:
            self.di.sample(elapsed_ms)
            next_ms = 1
        return next_ms

    def _watch_master(self, elapsed_ms: int) -> None:
        if self._master_heard:
            self._master_heard = False
            self._master_quiet_ms = 0
        elif self._master_quiet_ms >= 0:
            self._master_quiet_ms += elapsed_ms
            if self._master_quiet_ms > self._safe_timeout_ms:
                self._master_quiet_ms = -1
                self.safe_state_entered = self.is_master_missing = True
                self.restore_power_on_outputs(at_once=False)

    def _checked_differences(self, wanted: "dict[str, Any]") -> "dict[str, Any]":
        values = self.settings.values
        differences = {name: value for name, value in wanted.items() if value != values[name]}
        if differences:
            for setting in self.settings.declared:
                if setting.name in differences and not setting.accepts(differences[setting.name]):
                    raise RefusedError(ILLEGAL_VALUE)
            values = dict(values)
            values.update(differences)
            if not self.model.check(values):
                raise RefusedError(ILLEGAL_VALUE)
        return differences

    def _reset_to_factory(self) -> None:
        """Calibration stays, unless it is of a newer format, which would block every save."""
        try:
            self.calibration.store.set_newer_aside()
            self.settings.store.set_newer_aside()
        except OSError:
            raise RefusedError(DEVICE_FAILURE)
        self.settings.erase()
        self.request_restart()

    def _calibrate(self, points: "list[tuple[str, int, int]]") -> None:
        self.calibration.save(points)
        self.ai.apply_calibration()
        for output in self.ao:
            output.apply_calibration()

    def _require_ao(self, values: "list[int | None]", asks_healthy_dacs: object) -> None:
        for channel in range(len(values)):
            if values[channel] is not None:
                output = self.ao[channel]
                if asks_healthy_dacs or output.flags():
                    output.require()
                self._ao_before[channel] = output.value

    def _save_and_command_ao(self, settings: "dict[str, Any]", values: "list[int | None]") -> None:
        previous = {name: self.settings[name] for name in settings}
        self.settings.save(settings)
        try:
            self._command_ao(values)
        except RefusedError:
            self.settings.save(previous)
            raise

    def _command_ao(self, values: "list[int | None]") -> None:
        for channel in range(len(values)):
            if (value := values[channel]) is not None:
                self.ao[channel].command(value)
                if self.ao[channel].failed:  # lost since `require`
                    self._undo_ao(values)
                    raise RefusedError(DEVICE_FAILURE)

    def _undo_ao(self, values: "list[int | None]") -> None:
        for channel, value in enumerate(values):
            if value is not None:
                self.ao[channel].command(self._ao_before[channel])

    def _command_do(self, mask: int) -> None:
        self.do = mask
        self._write_do(mask)

    def _finish(self, change: "Staged", settings_changed: bool) -> None:
        for step in change.then:
            step()
        for listener in self.listeners:
            listener(settings_changed)

    def _follow_settings(self) -> None:
        setting = self.settings.values.get
        self._safe_timeout_ms: int = setting("safe_timeout_ms", 0)
        if not self._safe_timeout_ms:
            self.is_master_missing = False
        self.ai.select(setting("channel_mask", 0))
        self.di.configure(setting("di_debounce_ms", 0), setting("di_count_mask", 0))
        self._slews = bool(setting("ao_slew_ms", 0))
        for output in self.ao:
            output.slew_ms = setting("ao_slew_ms", 0)
        for follower in self.model.followers:
            follower.follow(self.settings)
