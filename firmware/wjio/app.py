"""Joins one board to one model."""

from wjio import models
from wjio.compat import const
from wjio.hardware.capture_registers import CaptureRegisters
from wjio.hardware.i2c_bus import I2cBus
from wjio.hardware.mcp4725 import Mcp4725
from wjio.hardware.pins import InputPins, OutputPins
from wjio.hardware.record import Record
from wjio.hardware.sampler import Sampler
from wjio.hardware.watchdog import Watchdog
from wjio.housekeeping import ChipWatch, Timekeeper
from wjio.module.analog_inputs import AnalogInputs
from wjio.module.analog_output import AnalogOutput
from wjio.module.calibration import Calibration
from wjio.module.digital_inputs import DigitalInputs
from wjio.module.health import Health
from wjio.module.io_module import IoModule
from wjio.module.ranges import SignalRange
from wjio.module.settings import Settings
from wjio.scheduler import UNLIMITED_US, Scheduler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from wjio.interfaces import Clock, Config, Files, Machine, Wiring
    from wjio.models.model import Model
    from wjio.scheduler import Task

    LoadCode = Callable[[str], dict[str, Any]]
    """Runs the user's file that config.json names so, and returns its globals."""

_LONGEST_SETTLING_MS = const(100)


def import_code(name: str) -> "dict[str, Any]":
    names: dict[str, Any] = __import__(name, None, None, ("__name__",)).__dict__
    return names


def _pass_on(error: BaseException) -> None:
    raise error


class App:
    """A module on its chips, with no wire yet. Making one sets the power-on outputs."""

    def __init__(
        self,
        config: "Config",
        machine: "Machine",
        clock: "Clock",
        files: "Files",
        reset_cause: int,
        load_code: "LoadCode" = import_code,
    ) -> None:
        self.machine = machine
        self.clock = clock
        self.recover: Callable[[BaseException], None] = _pass_on
        """The supervisor's `recover`, for code whose exceptions cannot reach it."""
        if "model_file" in config:
            model = load_code(config["model_file"])["describe"](SignalRange(config["range"]))
        else:
            model = models.load(config["model"], config["range"])
        # Records are named after the part: one range's values and trim are wrong for another.
        settings = Settings(
            model.settings, Record(files, "settings-" + model.part), config["first_boot"]
        )
        do_pins = OutputPins(machine, config["do"], settings.values.get("do_power_on", 0))
        calibration = Calibration(Record(files, "calibration-" + model.part), model.trim_zero_ppm)
        self._bus = I2cBus(machine, clock, config["i2c"])
        self.i2c = self._bus.controller
        outputs = self._open_outputs(config["ao"], model, settings, calibration)

        pin, number = machine.Pin, config["init_pin"]
        self._init_pin = None if number is None else pin(number, pin.IN, pin.PULL_UP)
        inputs = AnalogInputs(config["ai"], calibration, is_loop=bool(model.range.zero_ppm))
        di_pins = InputPins(machine, config["di"])
        di = DigitalInputs(di_pins.read, model.di_count, config["di"].get("written", 0))
        self.module = IoModule(
            model,
            settings,
            calibration,
            inputs,
            outputs,
            di,
            do_pins.write,
            Health(reset_cause),
            self.is_init_on(),
        )
        if model.ai_count:
            model.add_registers(CaptureRegisters(clock.ticks_us).fields())
        self.watchdog = Watchdog(machine, config["watchdog_control"])
        self.tasks = self._make_tasks(config["averaging"])
        self.scheduler = Scheduler(clock, self.tasks)

    def is_init_on(self) -> bool:
        return self._init_pin is not None and not self._init_pin.value()

    def settle(self) -> None:
        """Run until every open channel is measured and every DAC takes writes, or has failed."""
        clock, module = self.clock, self.module
        start_ms = clock.ticks_ms()
        while module.ai.awaited or any(output.storing for output in module.ao):
            if clock.ticks_diff(clock.ticks_ms(), start_ms) > _LONGEST_SETTLING_MS:
                return
            clock.sleep_us(self.scheduler.idle_us())
            self.scheduler.step(UNLIMITED_US)

    def _open_outputs(
        self, wirings: "list[Wiring]", model: "Model", settings: Settings, calibration: Calibration
    ) -> "list[AnalogOutput]":
        outputs = []
        for channel, wiring in enumerate(wirings):
            dac = Mcp4725(self._bus.i2c, wiring["address"]) if wiring else None
            power_on = settings[model.ao_power_on[channel]]
            output = AnalogOutput(
                "ao%d" % channel, dac, wiring, calibration, model.ao_full, power_on
            )
            output.check()
            outputs.append(output)
        return outputs

    def _make_tasks(self, averaging: bool) -> "list[Task]":
        timekeeper = Timekeeper(self.clock, self.module, self.watchdog)
        self.module.listeners.append(timekeeper.wake)
        sampler = Sampler(self.clock, self._bus.i2c, self.module, averaging)
        self.module.listeners.append(sampler.follow)
        tasks: list[Task] = [timekeeper, ChipWatch(self.clock, self.module, self._bus, sampler)]
        tasks += sampler.scanners
        return tasks
