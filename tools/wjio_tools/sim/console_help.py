"""What `help` prints on the simulator's console."""

from collections.abc import Sequence

from wjio_tools.sim.modules import Module

_FAULTS = {
    "adc0": ("adc0=dead", "Make a chip fail. adc0=ok mends it."),
    "dac0": ("dac0=dead", "Make an output's chip fail. dac0=ok mends it."),
    "noise": ("noise=1%", "Damage that share of the bytes on the line. noise=off ends it."),
    "echo": ("echo=on", "Return each request to the master, as some adapters do."),
}
_COMMANDS = (
    ("inputs", "Show the signals at the input terminals."),
    ("outputs", "Show what a meter would see at the output terminals."),
    ("power-cycle", "Switch off and on again."),
    ("quit", "End the simulator, as Ctrl-C does."),
)


def console_help(module: Module, faults: Sequence[str], module_count: int) -> str:
    """The examples fit this module."""
    limits, rows = module.input_limits(), []
    if analog := next((name for name in limits if name.startswith("ai")), None):
        (low, high), unit = limits[analog], module.input_unit(analog)
        assert unit
        rows += [
            (f"{analog}={(low + high) / 2:g}{unit.name}", "Set an analog input."),
            (f"{analog}=sine:{low:g}:{high:g}:10", "Move it, every 10 s. Also ramp and square."),
            ("csv=FILE", "Replay a CSV file. Type date-order=dmy first if its dates need it."),
        ]
    if switch := next((name for name in limits if not name.startswith("ai")), None):
        rows.append((f"{switch}=on", "Set a switch to on or off."))
    rows += [row for name, row in _FAULTS.items() if name in faults]
    rows += _COMMANDS
    if module_count > 1:
        rows.append(("2:outputs", "Put 2: before any line to mean only the second module."))
    width = max(len(line) for line, _ in rows)
    table = [f"  {line:{width}}  {effect}" for line, effect in rows]
    return "\n".join([*table, f"Inputs of {module.part.model.part}: {', '.join(limits) or 'none'}"])
