"""Short versions of what `make soak` runs. Each raises SoakError at the first broken promise."""

import pytest

from wjio_checks.soak import shared_bus, thirty_days
from wjio_checks.soak.rig import describe


@pytest.mark.parametrize("number", range(len(shared_bus.LINES)))
def test_a_shared_bus_with_damage(interpreter, number):
    line = describe("rate=0", *shared_bus.LINES[number])
    counts = interpreter.load(shared_bus.__name__).SharedBus(line, number).run(2000)
    assert counts["requests"] > 500
    assert counts["damaged"] > 150


def test_each_state_across_a_wrap_of_the_microseconds_and_then_one_of_the_milliseconds(interpreter):
    states = thirty_days.STATES
    start_us = thirty_days.MS_WRAP_US - (len(states) + 1) * thirty_days.TICKS_PERIOD
    month = interpreter.load(thirty_days.__name__).Month(describe(*thirty_days.SETTINGS), start_us)
    for state in (*states, "healthy"):
        month.pass_wrap(state)
    assert (month.counts["us_wraps"], month.counts["ms_wraps"]) == (len(states) + 1, 1)
