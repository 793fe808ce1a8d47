"""What a user should know though nothing failed, such as a guess.

A program gets these as warnings of the logger `wjio`. A command prints each once.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from wjio_tools.bench.printing import note

_logger = logging.getLogger("wjio")


def warn(text: str) -> None:
    _logger.warning("%s", text)


class _Printer(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._printed: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (text := record.getMessage()) not in self._printed:
            self._printed.add(text)
            note(text)


@contextmanager
def printing_notes() -> Iterator[None]:
    printer = _Printer()
    _logger.addHandler(printer)
    try:
        yield
    finally:
        _logger.removeHandler(printer)
