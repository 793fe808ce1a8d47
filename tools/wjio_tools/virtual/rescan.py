"""Lets a simulated input show in the very next reading."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.module.io_module import IoModule


def rescan(module: "IoModule") -> None:
    """Disable and enable the channels, so that no reading from before now is given out.

    Running a whole scan ahead instead would take seconds off `safe_timeout_ms`.
    """
    for mask in (0, module.ai.open):
        module.ai.select(mask)
        for listener in module.listeners:
            listener(True)


def resample(module: "IoModule") -> None:
    """Let a pulse counter see a digital input now, however soon it changes again."""
    if module.di.is_sampled:
        module.di.sample(0)
