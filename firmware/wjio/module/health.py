"""What a module reports about itself."""

from wjio.compat import const

POWER_ON = const(0)
WATCHDOG = const(1)
REQUESTED = const(2)
CRASH = const(3)
OTHER = const(4)


class Health:
    """Counters wrap at 16 bits, as those of Modbus function 08 do."""

    def __init__(self, reset_cause: int) -> None:
        self.reset_cause = reset_cause
        self.uptime_s = 0
        self.readings_per_10_s = 0
        self.has_ads1015 = False
        self.program_stopped = False
        self.program = self.program_rows = 0  # see `tables.user_block`
        self.sampling_stalled = False  # at some time since the start
        self.clear_counters()

    def clear_counters(self) -> None:
        self.frames = 0  # intact ones on the line, to anyone
        self.damaged_frames = 0
        self.refusals = 0
        self.requests = 0  # to this module, or broadcast
        self.unanswered = 0
        self.chip_faults = 0
