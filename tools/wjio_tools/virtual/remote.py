"""The far end of `wjio_tools.sim.engine`.

A call is a line with a length, then that many characters of JSON: MicroPython reads a long line
too slowly. Its answer is a line of JSON.
"""

import json
import sys

ANSWER_MARK = "\x06answer\x06"  # tells an answer from what the firmware prints


def answer_call(target: object) -> bool:
    """Wait for a call of one of `target`'s methods. Return False once the caller has gone."""
    length = int(sys.stdin.readline() or 0)
    call = sys.stdin.read(length)
    if not call or len(call) < length:
        return False
    method, arguments = json.loads(call)
    result = getattr(target, method)(*arguments)
    try:
        sys.stdout.write(ANSWER_MARK + json.dumps(result) + "\n")
        sys.stdout.flush()
    except OSError:
        return False
    return True
