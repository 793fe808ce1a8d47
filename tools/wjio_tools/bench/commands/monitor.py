"""`wjio monitor`."""

from contextlib import closing
from itertools import islice

from rich.live import Live

from wjio_tools.bench.dashboard import Dashboard
from wjio_tools.bench.polling import CountOption, IntervalOption, Poller, until_interrupted
from wjio_tools.bench.printing import plain_console
from wjio_tools.bench.target import Target, with_target


@with_target
def monitor(target: Target, interval_s: IntervalOption = 0.5, count: CountOption = None) -> None:
    """Show all terminals live, with trends. Ctrl-C stops."""
    with until_interrupted(), closing(Poller(target)) as poller:
        dashboard = Dashboard(poller.title, poller.model, interval_s)
        # Live redraws by itself, so values turn stale on time while a read hangs.
        with Live(dashboard, console=plain_console()):
            try:
                for sample in islice(poller.samples(interval_s), count):
                    dashboard.add(sample)
            finally:
                dashboard.is_stopped = True
