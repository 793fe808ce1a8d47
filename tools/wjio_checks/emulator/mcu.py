"""The RP2040 itself: run it for a span of simulated time, and reset it."""

import operator
from collections.abc import Callable
from pathlib import Path

from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.device.load_flash import load_uf2
from rp2040py.execute_batch import execute_batch
from rp2040py.peripherals import reset, watchdog
from rp2040py.peripherals.peripheral import Peripheral
from rp2040py.peripherals.vreg_and_chip_reset import HAD_POR
from rp2040py.rp2040 import RP2040
from rp2040py.utils.logging import ConsoleLogger, LogLevel

SYSTEM_CLOCK_HZ = 125_000_000

_RESETS_ADDRESS = 0x4000_C000
_BUS_METHODS = [f"{verb}_uint{bits}" for verb in ("read", "write") for bits in (8, 16, 32)]


class Clock:
    """Simulated time since the board was made. It runs on through every reset."""

    def __init__(self, rp2040: RP2040) -> None:
        self._clock = rp2040.clock

    def now_us(self) -> int:
        return int(self._clock.nanos) // 1000

    def exact_us(self) -> float:
        return self._clock.nanos / 1000


class _Batch:
    """What rp2040py's compiled loop needs of a simulator. It reads `stopped` per instruction."""

    __slots__ = ("clock", "rp2040", "stopped")

    def __init__(self, rp2040: RP2040) -> None:
        self.rp2040 = rp2040
        self.clock = rp2040.clock
        self.stopped = False


class _ResetController(reset.RPReset):
    """rp2040py ignores RESETS, through which the SDK clears a block before it sets it up."""

    def __init__(self, rp2040: RP2040) -> None:
        super().__init__(rp2040, "RESETS")
        self.blocks: dict[int, Peripheral] = {}

    def write_uint32(self, offset: int, value: int) -> None:
        if offset == reset.RESET:
            newly_held = value & ~self.read_uint32(offset)
            for bit, block in self.blocks.items():
                if newly_held & bit:
                    block.reset()
        super().write_uint32(offset, value)


class Mcu:
    def __init__(self, uf2: Path) -> None:
        self.rp2040 = rp2040 = RP2040()
        rp2040.logger = ConsoleLogger(LogLevel.ERROR)
        rp2040.load_bootrom(BOOTROM_B1)
        load_uf2(uf2, rp2040)
        self.clock = Clock(rp2040)
        self.reset_times_us: list[float] = []
        self.reset_listeners: list[Callable[[], None]] = []

        self._batch = _Batch(rp2040)
        self._deadline = rp2040.clock.create_alarm(self._reach_deadline)
        self._deadline_reached = False
        self._watchdog_fired = False
        rp2040.watchdog.on_watchdog_trigger = self._fire_watchdog
        rp2040.resets = self._resets = _ResetController(rp2040)
        self.install(_RESETS_ADDRESS, self._resets)

        # A third of the run time goes on a debugger's hook at each call and on asking the PIO
        # blocks after each instruction whether they run. So PIO programs do not run here.
        # For the hook, any compiled function of two arguments will do.
        rp2040.core.bl_taken = operator.is_  # type: ignore[assignment]
        self._pio, rp2040.pio = rp2040.pio, []
        # At each access the compiled bus looks whether its method was overridden, and binds it
        # anew for that. Finding it bound already halves the rest.
        for name in _BUS_METHODS:
            setattr(rp2040, name, getattr(rp2040, name))
        rp2040.leave_reset()

    def install(self, address: int, block: Peripheral, reset_bit: int = 0) -> None:
        """Put `block` on the bus in place of rp2040py's own."""
        self.rp2040.peripherals[address >> 12] = block
        if reset_bit:
            self._resets.blocks[reset_bit] = block

    def run_for(self, duration_us: float) -> None:
        end_us = self.clock.exact_us() + duration_us
        while not self._run_to(end_us):
            pass

    def run_until(
        self, condition: Callable[[], object], timeout_us: float, check_us: float = 100
    ) -> bool:
        """Return whether `condition` came true. It is asked at each `pause` and `check_us`."""
        end_us = self.clock.exact_us() + timeout_us
        while not condition():
            next_us = min(end_us, self.clock.exact_us() + check_us)
            if self._run_to(next_us) and next_us == end_us:
                return bool(condition())
        return True

    def pause(self) -> None:
        """Have `run_until` ask its condition after this instruction."""
        self._batch.stopped = True

    def is_watchdog_armed(self) -> bool:
        return bool(self.rp2040.watchdog.read_uint32(watchdog.CTRL) & watchdog.ENABLE)

    def power_cycle(self) -> None:
        self.rp2040.watchdog.reset()
        self.rp2040.vreg_and_chip_reset.record_reset_cause(HAD_POR)
        self.rp2040.sram[:] = bytes(len(self.rp2040.sram))
        self._reset(from_watchdog=False)

    def _run_to(self, end_us: float) -> bool:
        """Run until `end_us` or a pause, and return whether `end_us` was reached."""
        batch = self._batch
        batch.stopped = self._deadline_reached = False
        self._deadline.schedule(max(0.0, end_us * 1000 - batch.clock.nanos))
        while not batch.stopped:
            execute_batch(batch, 1)  # type: ignore[arg-type]
        self._deadline.cancel()
        if self._watchdog_fired:
            self._reset(from_watchdog=True)
        return self._deadline_reached

    def _reach_deadline(self) -> None:
        self._deadline_reached = True
        self.pause()

    def _fire_watchdog(self) -> None:
        # The reset must wait: the instruction under way would write into the fresh state.
        self._watchdog_fired = True
        self.pause()

    def _reset(self, from_watchdog: bool) -> None:
        rp2040 = self.rp2040
        self._watchdog_fired = False
        rp2040.watchdog.write_uint32(watchdog.CTRL, 0)  # rp2040py would leave it counting.
        rp2040.pio = self._pio
        rp2040.enter_reset(from_watchdog=from_watchdog)
        rp2040.pio = []
        for block in self._resets.blocks.values():
            block.reset()
        for listener in self.reset_listeners:
            listener()
        self.reset_times_us.append(self.clock.exact_us())
        rp2040.leave_reset()
