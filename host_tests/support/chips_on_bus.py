"""Our drivers and chip models, joined by the virtual I2C bus or by `mock_machine`'s."""

from wjio.hardware.ads1115 import Ads1115, selector
from wjio.hardware.mcp4725 import Mcp4725
from wjio_tools.virtual.ads1115 import Ads1115Model
from wjio_tools.virtual.clock import Clock
from wjio_tools.virtual.i2c import I2C
from wjio_tools.virtual.mcp4725 import Mcp4725Model


def has_mock_machine():
    try:
        __import__("mock_machine")
    except ImportError:
        return False
    return True


class Chips:
    def __init__(self, uses_mock_machine):
        self.clock = Clock()
        if uses_mock_machine:
            __import__("mock_machine").register_as_machine()
            self.i2c = __import__("machine").I2C(0)
        else:
            self.i2c = I2C(self.clock)
        self.volts = [0.0] * 4
        self.adc_chip = Ads1115Model(0x48, self.i2c, self.clock, lambda pin, _: self.volts[pin])
        self.dac_chip = Mcp4725Model(0x60, self.i2c, self.clock)
        self.adc, self.dac = Ads1115(self.i2c, 0x48), Mcp4725(self.i2c, 0x60)

    def start(self, mux, pga):
        self.adc.start(selector(mux, pga))

    def collect_after(self, delay_us):
        """Return the code, None while it is to come, or "fault"."""
        self.clock.sleep_us(delay_us)
        try:
            return self.adc.collect()
        except OSError:
            return "fault"
