"""Starts the module, and leaves its outputs safe however it stops."""

from wjio.app import App, import_code
from wjio.compat import const
from wjio.crash_report import CRASH_FILE, describe, keep_report
from wjio.heap import release_heap
from wjio.module import health
from wjio.scheduler import is_ticking

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import LoadCode
    from wjio.interfaces import Clock, Config, Files, Machine, Service

__all__ = ("CRASH_FILE", "Supervisor", "forget_start_up")

_CAUSE_FILE = "restart"  # an RP2 reports every reset but power-on as the watchdog's
_CRASH_PAUSE_MS = const(2000)  # time to press Ctrl-C, and a brake on a crash that repeats


class Supervisor:
    def __init__(
        self,
        config: "Config",
        machine: "Machine",
        clock: "Clock",
        files: "Files",
        load_code: "LoadCode" = import_code,
    ) -> None:
        self.app: App | None = None
        self.service: Service | None = None
        self._config = config
        self._machine = machine
        self._clock = clock
        self._files = files
        self._load_code = load_code

    def run(self) -> None:
        """Serve until a restart, which does not return, or until Ctrl-C."""
        try:
            try:
                service = self.start()
                forget_start_up()
                service.run()
            except Exception as error:  # noqa: BLE001 - the last line of defence
                self.recover(error)
            self.restart()
        except KeyboardInterrupt:
            self._make_safe()  # first: if a second Ctrl-C cuts this short, the watchdog does it
            if self.app:
                self.app.watchdog.stand_down()
            self._note_cause(health.OTHER)
            raise

    def start(self) -> "Service":
        config, self._config = self._config, {}  # Each part keeps only what it needs of it.
        files, load_code = self._files, self._load_code
        cause, was_meant = self._reset_cause()
        self.app = app = App(config, self._machine, self._clock, files, cause, load_code)
        app.recover = self.recover
        self._forget_cause()
        wire = __import__(app.module.model.service, None, None, ("open_service",))
        app.settle()
        if "program" in config:
            from wjio.program.runner import Runner

            app.tasks.append(Runner(app, config["program"], files, load_code, not was_meant))
        service: Service = wire.open_service(app, config)
        self.service = service
        app.watchdog.arm()
        return service

    def restart(self) -> None:
        self._make_safe()
        self._note_cause(health.REQUESTED)
        self._machine.reset()

    def recover(self, error: BaseException) -> None:
        """Record an unexpected exception and restart."""
        is_safe = self._make_safe()
        keep_report(self._files, describe(error))
        self._note_cause(health.CRASH)
        if is_safe and is_ticking(self._clock):
            self._clock.sleep_ms(_CRASH_PAUSE_MS)
        self._machine.reset()

    def _make_safe(self) -> bool:
        """Release the line and set the power-on outputs. Return whether both worked."""
        release_heap()
        try:
            try:
                if self.service:
                    self.service.close()
            finally:
                if self.app:
                    self.app.module.restore_power_on_outputs(at_once=True)
        except Exception:  # noqa: BLE001 - what broke may be on this very path
            return False
        return True

    def _note_cause(self, cause: int) -> None:
        try:
            self._files.replace(_CAUSE_FILE, bytes((0x30 + cause,)))
        except (OSError, MemoryError):
            pass

    def _reset_cause(self) -> "tuple[int, bool]":
        """Return why the board started, and whether someone meant it to."""
        cause = self._machine.reset_cause()
        if cause == self._machine.PWRON_RESET:
            return health.POWER_ON, True
        try:
            noted = self._files.read(_CAUSE_FILE)
        except OSError:
            noted = None
        if noted:
            return noted[0] & 0x0F, noted[0] & 0x0F != health.CRASH
        return health.WATCHDOG if cause == self._machine.WDT_RESET else health.OTHER, False

    def _forget_cause(self) -> None:
        try:
            self._files.remove(_CAUSE_FILE)
        except OSError:
            pass


def forget_start_up() -> None:
    """On a board, frees the code that only start-up needs. `wjio build` writes the body."""
