"""A bare board that plays a WJ30-A4 with moving signals, in front of a real PLC.

wjio flash WJ30-A4 --board examples/bare_pico.toml --program examples/moving_signals.py
"""

import math

STEP_MS = 100


def setup(module):
    period = module.add_setting("period_s", address=2000, factory=20, low=1, high=3600)
    phase = 0  # from 0 to 1 in each period

    def play():
        nonlocal phase
        phase = (phase + STEP_MS / 1000 / period.value) % 1
        module.write("ai0", 12 + 8 * math.sin(2 * math.pi * phase))
        module.write("ai1", 4 + 16 * phase)
        module.write("ai2", 20 if phase < 0.5 else 4)
        module.write("di0", phase < 0.5)
        # A plant that answers the PLC: do0 has a feedback contact, and do1 fills a tank at once.
        module.write("di1", module.read("do0"))
        module.write("ai3", 20 if module.read("do1") else 4)

    # The others stand still, and the PLC or `wjio write ai4=8` may change them.
    for name in ("ai4", "ai5", "ai6", "ai7"):
        module.write(name, 12)
    for name in ("di2", "di3"):
        module.write(name, False)
    module.every(STEP_MS, play)
