"""Joins one board to one model."""

from wjio import models
from wjio.compat import const
from wjio.hardware.i2c_bus import I2cBus
from wjio.hardware.mcp4725 import Mcp4725
from wjio.hardware.pins import InputPins, OutputPins
from wjio.hardware.record import Record
from wjio.hardware.watchdog import Watchdog
from wjio.housekeeping import ChipWatch, Timekeeper
from wjio.module.analog_inputs import AnalogInputs
from wjio.module.analog_output import AnalogOutput
from wjio.module.calibration import Calibration
from wjio.module.digital_inputs import DigitalInputs
from wjio.module.health import Health
from wjio.module.io_module import IoModule
from wjio.module.settings import Settings
from wjio.scheduler import UNLIMITED_US, Scheduler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Clock, Config, Files, Machine
    from wjio.models.model import Model
    from wjio.scheduler import Task

_LONGEST_SETTLING_MS = const(100)
_SETTLING_PAUSE_US = const(50)


class App:
    """A module on its chips, with no wire yet. Making one sets the power-on outputs."""

    def __init__(
        self, config: "Config", machine: "Machine", clock: "Clock", files: "Files", reset_cause: int
    ) -> None:
        self.config = config
        self.machine = machine
        self.clock = clock
        model = models.load(config["model"], config["range"])
        # Records are named after the part: one range's values and trim are wrong for another.
        settings = Settings(
            model.settings, Record(files, "settings-" + model.part), config["first_boot"]
        )
        do_pins = OutputPins(machine, config["do"], settings.values.get("do_power_on", 0))
        calibration = Calibration(Record(files, "calibration-" + model.part), model.trim_zero_ppm)
        self._bus = I2cBus(machine, clock, config["i2c"])
        outputs = self._open_outputs(model, settings, calibration)

        pin, number = machine.Pin, config["init_pin"]
        self._init_pin = None if number is None else pin(number, pin.IN, pin.PULL_UP)
        inputs = AnalogInputs(config["ai"], calibration, is_loop=bool(model.range.zero_ppm))
        di = DigitalInputs(InputPins(machine, config["di"]).read, model.di_count)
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
        self.watchdog = Watchdog(machine, config["watchdog_control"])
        self.scheduler = Scheduler(clock, self._make_tasks())

    def is_init_on(self) -> bool:
        return self._init_pin is not None and not self._init_pin.value()

    def settle(self) -> None:
        """Run until every open channel is measured and every DAC takes writes, or has failed."""
        clock, module = self.clock, self.module
        start_ms = clock.ticks_ms()
        while module.ai.awaited or any(output.storing for output in module.ao):
            if clock.ticks_diff(clock.ticks_ms(), start_ms) > _LONGEST_SETTLING_MS:
                return
            if not self.scheduler.step(UNLIMITED_US):
                clock.sleep_us(max(self.scheduler.idle_us(), _SETTLING_PAUSE_US))

    def _open_outputs(
        self, model: "Model", settings: Settings, calibration: Calibration
    ) -> "list[AnalogOutput]":
        outputs = []
        for channel, wiring in enumerate(self.config["ao"]):
            dac = Mcp4725(self._bus.i2c, wiring["address"]) if wiring else None
            power_on = settings[model.ao_power_on[channel]]
            output = AnalogOutput(
                "ao%d" % channel, dac, wiring, calibration, model.ao_full, power_on
            )
            output.check()
            outputs.append(output)
        return outputs

    def _make_tasks(self) -> "list[Task]":
        timekeeper = Timekeeper(self.clock, self.module, self.watchdog)
        self.module.listeners.append(timekeeper.wake)
        tasks: list[Task] = [timekeeper]
        sampler = None
        if self.module.ai.count:
            from wjio.hardware.sampler import Sampler  # a model without inputs is spared the RAM

            sampler = Sampler(self.clock, self._bus.i2c, self.module, self.config["averaging"])
            self.module.listeners.append(sampler.follow)
        # In order of priority. A scanner that has fallen behind must not starve the others.
        tasks.append(ChipWatch(self.clock, self.module, self._bus, sampler))
        if sampler:
            tasks += sampler.scanners
        return tasks
