"""Runs on MicroPython: evaluates one line at a time for `support.runtimes.MicroPython`."""

import io
import sys

kept = {}


def release(keys):
    for key in keys:
        del kept[key]


scope = {"kept": kept, "release": release}


def is_data(value):
    if isinstance(value, dict):
        return all(is_data(each) for each in value.values())
    if isinstance(value, (list, tuple)):
        return all(is_data(each) for each in value)
    return value is None or isinstance(value, (bool, int, float, str, bytes))


def evaluate(source, key):
    try:
        value = eval(source, scope)
    except BaseException as error:  # noqa: BLE001 - it is raised again at the other end
        text = io.StringIO()
        sys.print_exception(error, text)
        return "error", text.getvalue()
    if is_data(value):
        return "data", value
    kept[key] = value
    return "object", key


turn = 0
while line := sys.stdin.readline():
    turn += 1
    print("\x00" + repr(evaluate(line, turn)))
