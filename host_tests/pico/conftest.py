from pathlib import Path

import pytest

from wjio_checks.emulator import RuntimeMissingError, find_runtime
from wjio_checks.emulator.wj80 import find_w5500_runtime


@pytest.fixture(scope="session")
def runtime() -> Path:
    """The stock RPI_PICO runtime that the user has named."""
    return _found_or_skip(find_runtime)


@pytest.fixture(scope="session")
def w5500_runtime() -> Path:
    """Likewise for W5500_EVB_PICO."""
    return _found_or_skip(find_w5500_runtime)


def _found_or_skip(find):
    try:
        return find()
    except RuntimeMissingError as error:
        pytest.skip(str(error))
