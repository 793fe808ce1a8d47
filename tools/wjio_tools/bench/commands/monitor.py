"""`wjio monitor`."""

from itertools import islice

from rich.console import Group
from rich.live import Live

from wjio_tools.bench.dashboard import Dashboard
from wjio_tools.bench.polling import (
    CountOption,
    IntervalOption,
    NamesArgument,
    open_pollers,
    poll_together,
    until_interrupted,
)
from wjio_tools.bench.printing import plain_console
from wjio_tools.bench.target import Target, with_targets


@with_targets
def monitor(
    targets: list[Target],
    names: NamesArgument = None,
    interval_s: IntervalOption = 0.5,
    count: CountOption = None,
) -> None:
    """Show terminals live, with trends. Ctrl-C stops.

    Examples:
      wjio monitor --port COM3
      wjio monitor ai0 ai1 di --address 1,2 --port /dev/ttyUSB0
    """
    with until_interrupted(), open_pollers(targets, names or []) as pollers:
        dashboards = [Dashboard(p.title, p.model, interval_s, p.scales) for p in pollers]
        # Live redraws by itself, so values turn stale on time while a read hangs.
        with Live(Group(*dashboards), console=plain_console()):
            try:
                for samples in islice(poll_together(pollers, interval_s), count):
                    for dashboard, sample in zip(dashboards, samples, strict=True):
                        dashboard.add(sample)
            finally:
                for dashboard in dashboards:
                    dashboard.is_stopped = True
