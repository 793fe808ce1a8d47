"""Runs ngspice, many cases in one process."""

import re
import shutil
import subprocess

import pytest

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="needs ngspice on PATH")


def simulate(circuit, cases):
    """`cases` has ngspice's commands by any key. Return what each printed, by the same key."""
    script = [line for commands in cases.values() for line in ("echo CASE", *commands)]
    deck = "\n".join(
        ["test", circuit, ".control", "set numdgt=9", *script, "quit", ".endc", ".end"]
    )
    done = subprocess.run(
        ["ngspice", "-n", "-b"],
        input=deck,
        capture_output=True,
        text=True,
        check=False,
        timeout=120,
    )
    # Where it finds no operating point, ngspice settles for the end of a short transient.
    trouble = re.findall(r"(?im)^.*(?:error|transient op|aborted).*", done.stdout + done.stderr)
    assert not trouble
    printed = [
        {name: float(value) for name, value in re.findall(r"(?m)^(\S+) += +(\S+)", part)}
        for part in done.stdout.split("CASE\n")[1:]
    ]
    return dict(zip(cases, printed, strict=True))
