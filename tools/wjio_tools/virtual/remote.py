"""The far end of `wjio_tools.sim.engine`: a line of JSON calls a method, and a line answers."""

import json
import sys

ANSWER_MARK = "\x06"  # tells an answer from what the firmware prints


def answer(target: object, line: str) -> None:
    method, arguments = json.loads(line)
    sys.stdout.write(ANSWER_MARK + json.dumps(getattr(target, method)(*arguments)) + "\n")
    sys.stdout.flush()


def serve(target: object) -> None:
    """Answer until the input ends, which it does however the caller dies."""
    while True:
        line = sys.stdin.readline()
        if not line.endswith("\n"):
            return
        answer(target, line)
