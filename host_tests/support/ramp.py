"""A signal that is made where the bench runs, since a function cannot cross to MicroPython."""


def ramp(units_per_s):
    return lambda at_us: units_per_s * at_us / 1_000_000
