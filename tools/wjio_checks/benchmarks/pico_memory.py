"""Heap and start-up on the emulated Pico."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from wjio_checks.benchmarks.modbus import READ_EIGHT
from wjio_checks.emulator import Pico
from wjio_checks.emulator.module import EmulatedModule

_PROBE_PIN, _DO0_PIN = 2, 14
# Added to the build's files. Printing a small number allocates nothing.
_PROBE = f"""\
import gc, machine
machine.Pin({_PROBE_PIN}, machine.Pin.IN).irq(lambda _: print(gc.mem_alloc()))
""".encode()


@dataclass(frozen=True)
class StartUp:
    outputs_us: float
    first_reply_us: float
    heap_bytes: int


def heap_in_use_bytes(pico: Pico) -> int:
    """Stop the program with Ctrl-C, and return what it and the runtime hold after a collection."""
    return int(pico.console.run("import gc;gc.collect();print(gc.mem_alloc())"))


def allocated_bytes(
    runtime: Path, part: str, requests: Sequence[bytes], settings: Sequence[str] = ()
) -> int:
    """Return how far the heap grows while the module samples and answers `requests`."""
    module = start_probed(runtime, part, settings)
    before_bytes = probe_bytes(module.pico)
    for request in requests:
        if not module.ask(request):
            raise RuntimeError(f"{request!r} was not answered")
    grown_bytes = probe_bytes(module.pico) - before_bytes
    # On a fully busy processor, looks can show 80 bytes for a while that then go without a
    # collection. Garbage would stay, so look again as the requests are repeated.
    for request in requests:
        if grown_bytes <= 0:
            break
        module.ask(request)
        grown_bytes = min(grown_bytes, probe_bytes(module.pico) - before_bytes)
    return grown_bytes


def start_probed(runtime: Path, part: str, settings: Sequence[str]) -> EmulatedModule:
    """Start a module at 115200 whose heap `probe_bytes` can look at."""
    module = EmulatedModule(runtime, part, ["baud=115200", *settings], 115200, {"boot.py": _PROBE})
    module.await_start()
    module.pico.run_for(20_000)
    return module


def probe_bytes(pico: Pico) -> int:
    """Take the least of a few looks: one may catch a call's frame, which is freed on return."""
    levels, earlier = (True, False) * 2, pico.console.text.count("\n")
    for level in levels:
        pico.gpio.drive(_PROBE_PIN, level)
        pico.run_for(7370)  # out of step with every task
    pico.run_until(lambda: pico.console.text.count("\n") == earlier + len(levels))
    return min(map(int, pico.console.text.split()[earlier:]))


def start_up(runtime: Path, part: str = "WJ30-A4") -> StartUp:
    """Time a start with stored settings, while a master polls at 9600 baud."""
    module = EmulatedModule(runtime, part, ["do_power_on=1", "ao_power_on_mv=1000"])
    module.await_start()
    pico, dac = module.pico, module.circuit.dacs[0x60]
    power_on_code, dac.eeprom_code = dac.code, 2048  # as if the DAC were new, the slower case
    module.power_cycle()
    start_us = pico.clock.exact_us()
    pico.run_until(lambda: pico.gpio.level(_DO0_PIN) and dac.code == power_on_code)
    outputs_us = pico.clock.exact_us() - start_us
    reply = next(each for each in pico.rs485.poll(READ_EIGHT, 2e6, timeout_us=6000) if each.sent)
    first_reply_us = reply.sent[0].start_us - start_us
    module = EmulatedModule(runtime, part)
    module.await_start()
    return StartUp(outputs_us, first_reply_us, heap_in_use_bytes(module.pico))
