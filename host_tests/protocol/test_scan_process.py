"""`wjio scan` as a user runs it, on the simulator's port."""

import subprocess

from support.simulator import WJIO, Simulator


def test_a_find_comes_through_a_pipe_while_the_scan_goes_on():
    with Simulator("WJ20-A4@200") as sim:
        command = [*WJIO, "scan", "--port", sim.port, "--timeout=0.5"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as scan:
            heading, row = scan.stdout.readline(), scan.stdout.readline()
            is_running = scan.poll() is None
            scan.terminate()
    assert (heading.split()[0], row.split()[:3]) == ("address", ["200", "9600", "WJ20-A4"])
    assert is_running
