"""A thermostat with hysteresis and a stored set point.

A 4-20 mA transmitter for 0 to 100 degrees Celsius is on ai0, and the heater's relay is on do0.

    wjio sim WJ30-A4 --program examples/thermostat.py --input ai0=6
"""

SENSOR_SPAN_C = 100
BROKEN_WIRE_MA = 3.6


def setup(module):
    # Registers hold whole numbers, so temperatures are in tenths of a degree.
    set_point = module.add_setting("set_point_dc", address=2000, factory=210, high=1000)
    hysteresis = module.add_setting("hysteresis_dc", address=2001, factory=10, low=1, high=200)
    starts = module.add_register("heater_starts", address=2002)

    def measure_dc():
        """Return the temperature, or None if the sensor or its ADC has failed."""
        try:
            loop_ma = module.read("ai0")
        except OSError:
            return None
        if loop_ma < BROKEN_WIRE_MA:
            return None
        return (loop_ma - 4) / 16 * SENSOR_SPAN_C * 10

    def regulate():
        temperature_dc = measure_dc()
        if temperature_dc is None or temperature_dc >= set_point.value + hysteresis.value / 2:
            module.write("do0", False)
        elif temperature_dc <= set_point.value - hysteresis.value / 2 and not module.read("do0"):
            is_on = module.write("do0", True)  # False while the safe timeout holds the outputs
            starts.value = (starts.value + is_on) % 65536

    module.every(100, regulate)
