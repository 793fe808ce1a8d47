"""Factory reset by the INIT switch: on, and back."""

from wjio.compat import const
from wjio.module.change import Change
from wjio.module.health import POWER_ON, REQUESTED
from wjio.module.refusal import RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App
    from wjio.net.pacer import Pacer

_LOOKS_TO_BE_SURE = const(3)  # so that interference cannot wipe the settings
_RESCUE_LOOKS = const(600)
_RESCUE_LOOK_MS = const(50)


class InitSwitch:
    def __init__(self, app: "App", pacer: "Pacer") -> None:
        self._app = app
        self._pacer = pacer
        self._looks_on = 0

    def rescue(self) -> None:
        """After a crash, give a switch that is on the time to go back.

        A stored setting may crash the network before `watch` ever gets a turn. The wait ends
        after 30 s, so that a switch left on does not keep a sound module off the network.
        """
        app = self._app
        if app.module.health.reset_cause not in (POWER_ON, REQUESTED):
            for _ in range(_RESCUE_LOOKS):
                self.watch()
                if not self._looks_on:
                    break
                app.watchdog.feed()
                app.clock.sleep_ms(_RESCUE_LOOK_MS)

    def watch(self) -> None:
        if self._app.is_init_on():
            self._looks_on = min(self._looks_on + 1, _LOOKS_TO_BE_SURE)
            return
        was_on, self._looks_on = self._looks_on == _LOOKS_TO_BE_SURE, 0
        if was_on:
            change = Change(self._app.module)
            change.factory_reset = True
            try:
                with self._pacer:
                    self._app.module.apply(change)
            except RefusedError:
                pass  # The flash failed, and diagnostics show it.
