from contextlib import ExitStack

import pytest

from support.wj80 import Wj80


@pytest.fixture
def wj80(runtime_flag):
    """Return a maker of running modules, on each runtime: wj80(work_mode="udp")."""
    with ExitStack() as stack:
        yield lambda *flags, **settings: stack.enter_context(Wj80(runtime_flag, *flags, **settings))
