"""Runs on MicroPython: evaluates one line at a time for `support.runtimes.MicroPython`."""

import io
import sys

kept = []
scope = {"kept": kept}


def is_data(value):
    if isinstance(value, dict):
        return all(is_data(each) for each in value.values())
    if isinstance(value, (list, tuple)):
        return all(is_data(each) for each in value)
    return value is None or isinstance(value, (bool, int, float, str, bytes))


def evaluate(source):
    try:
        value = eval(source, scope)
    except BaseException as error:  # noqa: BLE001 - it is raised again at the other end
        text = io.StringIO()
        sys.print_exception(error, text)
        return "error", text.getvalue()
    if is_data(value):
        return "data", value
    kept.append(value)
    return "object", len(kept) - 1


while True:
    line = sys.stdin.readline()
    if not line:
        break
    print("\x00" + repr(evaluate(line)))
