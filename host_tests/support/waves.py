"""Signals that are made where the bench runs, since a function cannot cross to MicroPython."""


def ramp(units_per_s):
    return lambda at_us: units_per_s * at_us / 1_000_000


def pulses(start_us, period_us, count):
    def level(at_us):
        half_periods = 2 * (at_us - start_us) // period_us
        return half_periods & 1 if half_periods < 2 * count else 0

    return level
