"""Every kind of read that the serial models answer, for the tests that none allocates."""

from support.master import frame

_ALL_REGISTERS = [
    frame(f"01 03 {first:04X} {count:04X}")
    for first, count in ((0, 125), (125, 125), (250, 6), (1000, 100), (1100, 100))
]
_MODBUS = [
    *_ALL_REGISTERS,
    frame("01 04 0000 0008"),
    frame("01 01 0000 0100"),
    frame("01 02 001E 0004"),
    frame("01 08 0000 1234"),
    frame("01 08 000B 0000"),
    frame("01 2B 0E 01 00"),
    frame("01 03 0100 0001"),  # exception 02
    frame("01 03 0000 0000"),  # exception 03
    frame("01 07"),  # exception 01
]
_COMMANDS = {
    "WJ20": ("#01", "#011", "#017", "$014", "$016"),
    "WJ30": ("#01", "#017", "#018", "#019", "#01A", "#01F", "$011", "$014"),
    "WJ31": ("$01D0", "$01D1", "$01D2"),
    "WJ128": ("#01", "#017", "#018", "$0110", "$014"),
}


def reads(part):
    commands = (*_COMMANDS[part.partition("-")[0]], "$012", "$01M")
    return _MODBUS + [command.encode() + b"\r" for command in commands]
