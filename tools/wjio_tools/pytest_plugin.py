"""The pytest fixture `wjio_sim`. pytest loads this file in every run, so it imports little."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from wjio_tools.sim.api import Simulation


@pytest.fixture
def wjio_sim() -> Iterator[Callable[..., "Simulation"]]:
    """Start simulated modules that end with the test: sim = wjio_sim("WJ30-A4").

    It takes the arguments of `wjio_tools.simulate`, and may be called several times.
    """
    from wjio_tools.sim.api import simulate

    with ExitStack() as stack:

        def start(*modules: str, **options: Any) -> "Simulation":
            return stack.enter_context(simulate(*modules, **options))

        yield start
