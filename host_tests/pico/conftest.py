from pathlib import Path

import pytest

from wjio_checks.emulator import RuntimeMissingError, find_runtime


@pytest.fixture(scope="session")
def runtime() -> Path:
    """The stock MicroPython UF2 that the user has named."""
    try:
        return find_runtime()
    except RuntimeMissingError as error:
        pytest.skip(str(error))
