"""The released name of `wjio_checks.emulator`, for scripts that run from a checkout."""

from wjio_checks import emulator
from wjio_checks.emulator import *  # noqa: F403

__path__ = emulator.__path__
