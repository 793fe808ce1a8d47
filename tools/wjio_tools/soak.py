"""The released name of `wjio_checks.soak`, for scripts that run from a checkout."""

from wjio_checks import soak

__path__ = soak.__path__
