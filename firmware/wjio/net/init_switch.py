"""Factory reset by the INIT switch: on, and back."""

from wjio.compat import const
from wjio.module.change import Change
from wjio.module.refusal import RefusedError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App
    from wjio.net.pacer import Pacer

_LOOKS_TO_BE_SURE = const(3)  # so that interference cannot wipe the settings


class InitSwitch:
    def __init__(self, app: "App", pacer: "Pacer") -> None:
        self._app = app
        self._pacer = pacer
        self._looks_on = 0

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
