"""The worst load that a WJ80 allows."""

import json
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial

from wjio_checks.qemu.clients import CLIENTS, DROPPED, Page
from wjio_checks.qemu.heaps import Heaps, heaps_at_worst, watch_heaps
from wjio_checks.qemu.module import QemuModule

LOAD_SETTINGS = ("upload=1", "upload_ms=200")
_LONGEST_BODY_BYTES = 2048
_RETRY_S = 0.2
_CROWD = 2  # more than fit, on each port


def client_limits(module: QemuModule, work_mode: str) -> tuple[int, int]:
    """Return how many clients the data port and the page take at once."""
    network = json.loads(module.flash.files()["config.json"])["network"]
    data_clients = network["data_clients" if work_mode == "modbus_tcp" else "ascii_clients"]
    return data_clients, network["web_clients"]


def serve_all_at_once(module: QemuModule, work_mode: str) -> None:
    """Raises one of `DROPPED` unless every client that the module promises stays served."""
    with ExitStack() as stack:
        polls = []
        for _ in range(client_limits(module, work_mode)[0]):
            polls.append(stack.enter_context(CLIENTS[work_mode](module)))
            polls[-1]()
        Page(module).fetch("/")
        for poll in polls:
            poll()


def serve_a_crowd(module: QemuModule, work_mode: str) -> None:
    """More clients and browsers than fit come at once. Each is served or dropped, and then goes."""

    def poll() -> None:
        with CLIENTS[work_mode](module) as ask:
            ask()

    data_clients, browsers = client_limits(module, work_mode)
    jobs = [poll] * (data_clients + _CROWD) + [partial(Page(module).fetch, "/")] * (
        browsers + _CROWD
    )
    with ThreadPoolExecutor(len(jobs)) as pool:
        for running in [pool.submit(job) for job in jobs]:
            with suppress(*DROPPED):
                running.result()


class WorstLoad:
    """As many data clients as fit poll without pause, beside as many browsers as fit.

    The browsers load the page, read the state and save the longest body. `served` counts the data
    clients' connections and polls, and the browsers' visits.
    """

    def __init__(self, module: QemuModule, work_mode: str) -> None:
        self.served: Counter[str] = Counter()
        self._module = module
        self._work_mode = work_mode
        self._page = Page(module)
        self._is_over = threading.Event()

    def measure(self, visits: int) -> Heaps:
        """Keep it up for so many visits of each browser, and as many with the heap watched.

        Watching collects garbage often, which would hide a heap that grows for lack of a gap.
        """
        module = self._module
        data_clients, browsers = client_limits(module, self._work_mode)
        jobs = [self._poll] * data_clients + [self._visit] * browsers
        self._page.log_in()
        with ThreadPoolExecutor(len(jobs)) as pool:
            running = [pool.submit(self._repeat, job) for job in jobs]
            try:
                self._await_visits(visits * browsers)
                watch_heaps(module)
                self._await_visits(self.served["visits"] + visits * browsers)
            finally:
                self._is_over.set()
        for each in running:
            each.result()
        return heaps_at_worst(module)

    def _await_visits(self, count: int) -> None:
        while (done := self.served["visits"]) < count:  # Each visit gets the full patience.
            self._module.wait_until(partial(self._has_more_visits, done))

    def _has_more_visits(self, count: int) -> bool:
        time.sleep(_RETRY_S)
        assert self._module.start_count() == 1, "it has restarted"
        return self.served["visits"] > count

    def _repeat(self, job: Callable[[], None]) -> None:
        while not self._is_over.is_set():
            with suppress(*DROPPED):
                job()
            self._is_over.wait(_RETRY_S)

    def _poll(self) -> None:
        with CLIENTS[self._work_mode](self._module) as poll:
            self.served["connections"] += 1
            while not self._is_over.is_set():
                poll()
                self.served["polls"] += 1

    def _visit(self) -> None:
        page = self._page
        page.fetch("/")
        page.call("state")
        name = f"Visit {self.served['visits']}"  # a new one, so that the flash is written
        page.call("settings", page.call("settings") | {"name": name}, _LONGEST_BODY_BYTES)
        self.served["visits"] += 1
