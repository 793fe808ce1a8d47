"""The traceback of the latest crash, kept in flash for `wjio crash`."""

import io
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from wjio.interfaces import Files

CRASH_FILE = "crash.txt"


def describe(error: BaseException) -> str:
    try:
        if not hasattr(sys, "print_exception"):  # CPython
            return "".join(__import__("traceback").format_exception(error))
        text = io.StringIO()
        sys.print_exception(error, text)
        return str(text.getvalue())
    except MemoryError:
        return "MemoryError"


def keep_report(files: "Files", report: str) -> None:
    """Print it and store it. A crash that repeats does not wear the flash."""
    try:
        print(report)
        if files.read(CRASH_FILE) != report.encode():
            files.replace(CRASH_FILE, report.encode())
    except Exception:  # noqa: BLE001 - going on matters more than the record
        pass
