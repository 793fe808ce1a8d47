"""The released name of `wjio_checks.benchmarks`, for scripts that run from a checkout."""

import runpy

from wjio_checks import benchmarks

__path__ = benchmarks.__path__

if __name__ == "__main__":
    runpy.run_module(benchmarks.__name__, run_name="__main__")
