"""The I2C bus, and how to get it back from a chip that holds it."""

from wjio.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import I2C

    from wjio.interfaces import Clock, Config, Machine

# The default of 50 ms, met once for each chip, would outlast a master's patience.
_TIMEOUT_US = const(2000)
# From 1.29 on, an ESP32 counts in ticks of 10 ms, and the first may come at once.
_GUARDED_TIMEOUT_US = const(20_000)
_HALF_CLOCK_US = const(5)


class I2cBus:
    """`controller` is MicroPython's object. Our drivers use `i2c`, which may guard it."""

    def __init__(self, machine: "Machine", clock: "Clock", config: "Config") -> None:
        self._machine = machine
        self._clock = clock
        self._config = config
        # A reset of ours in mid-transfer leaves a chip waiting for the rest of it.
        self.controller = self.clear()
        self.i2c: Any = self.controller
        if config.get("guarded"):
            from wjio.hardware.guarded_i2c import GuardedI2c

            sda, scl = machine.Pin(config["sda"]), machine.Pin(config["scl"])
            self.i2c = GuardedI2c(self.controller, sda, scl, self.clear)

    def clear(self) -> "I2C":
        """Clock out whatever a chip is still sending, then send STOP and reopen the controller.

        There is one controller object for each bus, so drivers keep the one they have. A general
        call reset is no cure: it would also reset the DACs.
        """
        pin, config = self._machine.Pin, self._config
        sda = pin(config["sda"], pin.OPEN_DRAIN, pin.PULL_UP, value=1)
        scl = pin(config["scl"], pin.OPEN_DRAIN, pin.PULL_UP, value=1)
        for _ in range(9):
            if sda.value():
                break
            for level in (0, 1):
                scl.value(level)
                self._clock.sleep_us(_HALF_CLOCK_US)
        for level in (0, 1):
            sda.value(level)
            self._clock.sleep_us(_HALF_CLOCK_US)
        timeout_us = _GUARDED_TIMEOUT_US if config.get("guarded") else _TIMEOUT_US
        return self._machine.I2C(
            config["id"], sda=sda, scl=scl, freq=config["hz"], timeout=timeout_us
        )
