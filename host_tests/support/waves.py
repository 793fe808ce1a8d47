"""Signals that are made where the bench runs, since a function cannot cross to MicroPython."""

import math


def ramp(units_per_s):
    return lambda at_us: units_per_s * at_us / 1_000_000


def pulses(start_us, period_us, count):
    def level(at_us):
        half_periods = 2 * (at_us - start_us) // period_us
        return half_periods & 1 if half_periods < 2 * count else 0

    return level


def tone(middle, amplitude, frequency_hz):
    return lambda at_us: middle + amplitude * math.sin(2 * math.pi * frequency_hz * at_us / 1e6)
