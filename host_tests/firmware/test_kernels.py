"""The viper kernels against their plain twins, on MicroPython."""

import math
import platform
import random

import pytest

from support import kernel_calls
from support.master import frame
from wjio.kernels import plain


def _span(rng, size=40):
    start = rng.randrange(size)
    return start, rng.randrange(start, size + 1)


def _edgy(rng, low, high):
    return rng.choice([low, high, max(low, 0), rng.randint(low, high), rng.randint(low, high)])


def _copy(rng):
    start, end = _span(rng)
    return rng.randbytes(80), rng.randrange(40), rng.randbytes(40), start, end


def _scale(rng):
    value, denominator = _edgy(rng, 1 - 2**21, 2**21 - 1), _edgy(rng, 1, 2**21 - 1)
    largest = min(2**30 - 1, (2**30 - 2) * denominator // max(abs(value), 1))
    return value, _edgy(rng, 0, largest), denominator


def _put_number(rng):
    value = _edgy(rng, 1 - 2**30, 2**30 - 1)
    return bytes(12), *_span(rng, 12), value, rng.choice([2, 10, 16]), rng.randrange(-1, 6)


def _put_readings(rng):
    zero_ppm = rng.choice([0, 200_000])
    levels_ppm = [_edgy(rng, -1_000_000, 1_000_000) for _ in range(8)]
    view = [zero_ppm, 1_000_000 - zero_ppm, rng.randrange(2)]
    view += [_edgy(rng, 1, 0x7FFF) for _ in range(8)]
    return rng.randbytes(20), rng.randrange(4), levels_ppm, rng.randrange(256), view


def _match_pattern(rng):
    pattern = rng.choice([b"#aa", b"#aah", b"$aa0*", b"#aaSh*", b"$aa5hh"])
    text = pattern[:1] + bytes(rng.choices(b"0005:@FGSah*", k=7))
    return pattern, len(pattern), text, rng.randrange(9)


def _read_number(rng):
    return bytes(rng.choices(b"0101019AF/:@Ga", k=7)), *_span(rng, 7), rng.choice([2, 10, 16])


def _add_products(rng):
    shift, factor_bits, value_bits = rng.choice([(0, 12, 16), (13, 16, 24), (13, 12, 28)])

    def numbers(count, bits):
        return [_edgy(rng, 1 - 2**bits, 2**bits - 1) for _ in range(count)]

    return numbers(9, 28), numbers(3, factor_bits), numbers(3, value_bits), 3, shift


ARGUMENTS = {
    "add_products": _add_products,
    "byte_sum": lambda rng: (rng.randbytes(40), rng.randrange(41)),
    "clear": lambda rng: (rng.randbytes(40), *_span(rng)),
    "command_end": lambda rng: (bytes(rng.choices(range(0x28, 0x5D), k=40)), *_span(rng)),
    "copy": _copy,
    "crc16": lambda rng: (rng.randbytes(40), *_span(rng)),
    "match_pattern": _match_pattern,
    "put_number": _put_number,
    "put_readings": _put_readings,
    "read_number": _read_number,
    "scale": _scale,
    "sine": lambda rng: (rng.choice([0x4000 * rng.randrange(9), rng.randrange(2**20)]),),
}


def test_every_kernel_is_compared():
    public = {name for name, each in vars(plain).items() if callable(each) and name[0] != "_"}
    assert public == set(ARGUMENTS)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the Unix port has no viper here")
@pytest.mark.parametrize("name", ARGUMENTS)
def test_viper_equals_plain(micropython, name):
    call, rng = micropython.load("support.kernel_calls").call, random.Random(name)
    for _ in range(500):
        arguments = ARGUMENTS[name](rng)
        assert call("viper", name, arguments) == kernel_calls.call("plain", name, arguments)


def test_the_crc_is_that_of_pymodbus():
    rng = random.Random(0)
    for length in range(256):
        data = rng.randbytes(length)
        assert plain.crc16(data, 0, length).to_bytes(2, "little") == frame(data)[-2:]


def test_the_sine_is_that_of_the_math_library():
    for phase in range(0, 0x12000, 7):
        assert abs(plain.sine(phase) - 16384 * math.sin(math.tau * phase / 0x10000)) <= 4
