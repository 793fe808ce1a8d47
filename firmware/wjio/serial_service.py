"""The loop of the serial models."""

from wjio.hardware.rs485 import Rs485
from wjio.protocol.slave import SerialSlave
from wjio.tables.serial_line import BAUD_RATES, INIT_BAUD, STANDARD_GAP

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.app import App
    from wjio.interfaces import Config


class SerialService:
    def __init__(self, app: "App", config: "Config") -> None:
        self._module = module = app.module
        self._scheduler = app.scheduler
        baud, parity, stop_bits = INIT_BAUD, None, 1
        if not module.in_init:
            baud = BAUD_RATES[module.settings["baud"]]
            parity = (None, 0, 1)[module.settings["parity"]]
            stop_bits = module.settings["stop_bits"]
        slave = SerialSlave(module, app.machine.unique_id())
        self._roll_call = slave.roll_call
        self._port = Rs485(
            app.machine,
            app.clock,
            config["uart"],
            slave,
            module.ai,
            baud,
            parity,
            stop_bits,
            app.scheduler.check,
        )
        if not module.in_init:
            module.listeners.append(self._follow_gap)
            self._follow_gap(True)

    def run(self) -> None:
        """Serve until a restart is wanted."""
        port, step, module = self._port, self._scheduler.step, self._module
        while not module.restart_wanted or port.reply_length:
            step(port.poll(None))  # `make_pass`, without the cost of a call

    def make_pass(self) -> bool:
        """Make one pass of `run`, for a caller with a loop of its own. False asks for a restart."""
        self._scheduler.step(self._port.poll(None))
        return not self._module.restart_wanted or bool(self._port.reply_length)

    def until_next_pass_us(self) -> int:
        """Return how long a pass has nothing to do unless a byte comes."""
        return max(0, min(self._port.until_due_us(), self._scheduler.idle_us()))

    def owes_reply(self) -> bool:
        """Return whether a reply is waiting for its time, or going out."""
        return bool(self._port.reply_length) or self._roll_call.is_called

    def close(self) -> None:
        self._port.drive_line(0)

    def _follow_gap(self, settings_changed: bool) -> None:
        if settings_changed:
            gap_us = self._module.settings["reply_gap_us"]
            self._port.set_gap(None if gap_us == STANDARD_GAP else gap_us)


def open_service(app: "App", config: "Config") -> SerialService:
    return SerialService(app, config)
