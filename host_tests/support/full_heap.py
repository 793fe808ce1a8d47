"""Runs on MicroPython: prints the replies to a start of capture, as the heap gets room for it."""

import gc
import json
import sys

from support.bench import Bench
from wjio.protocol.pdu import PduServer


def main():
    bench = Bench(*json.loads(sys.stdin.readline()))
    bench.power_cycle()
    server, reply = PduServer(bench.module.supervisor.app.module), bytearray(253)
    ballast = [None] * 1000
    try:
        for count in range(len(ballast)):
            ballast[count] = bytearray(1000)
    except MemoryError:
        pass
    crumbs = None  # for the holes that loading has left
    try:
        while True:
            crumbs = (crumbs, bytearray(100))
    except MemoryError:
        pass
    for freed in range(count):
        ballast[freed] = None
        if freed > 2:
            gc.collect()
            length = server.answer(b"\x06\x04\x88\x00\x40", 5, reply)
            print(reply[:length].hex())
            if length == 5:
                return


main()
