"""The kernels as machine code. `plain` documents them, and a test holds the two equal.

Viper takes no `-> None`, so `-> object` stands for it.
"""

# mypy: disable-error-code="return"

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    ptr8 = bytearray
    ptr32 = list[int]


@micropython.viper
def crc16(data: ptr8, start: int, end: int) -> int:
    crc = 0xFFFF
    while start < end:
        # Eight steps of polynomial 0xA001 at once, which spares the RAM of a table.
        low = (crc ^ data[start]) & 0xFF
        parity = (0x6996 >> ((low ^ low >> 4) & 15)) & 1
        crc = crc >> 8 ^ low << 6 ^ low << 7 ^ parity * 0xC001
        start += 1
    return crc


@micropython.viper
def byte_sum(data: ptr8, end: int) -> int:
    total = 0
    for index in range(end):
        total += data[index]
    return total & 0xFF


@micropython.viper
def command_end(data: ptr8, start: int, end: int) -> int:
    while start < end:
        byte = data[start]
        if byte < 0x2A or byte > 0x5A or (byte > 0x39 and byte < 0x41):
            break
        start += 1
    return start


@micropython.viper
def match_pattern(pattern: ptr8, size: int, text: ptr8, length: int) -> int:
    at = size
    if pattern[size - 1] == 0x2A and length >= size:  # *
        at -= 1
    elif length != size:
        return 0
    arguments_at = at
    while at:
        at -= 1
        byte = text[at]
        if pattern[at] == 0x68:  # h
            if byte < 0x30 or byte > 0x46 or (byte > 0x39 and byte < 0x41):
                return 0
            arguments_at = at
        elif pattern[at] != 0x61 and pattern[at] != byte:  # a
            return 0
    return arguments_at


@micropython.viper
def read_number(text: ptr8, start: int, end: int, base: int) -> int:
    value = 0
    while start < end:
        byte = text[start]
        digit = byte - 0x30 if byte <= 0x39 else byte - 0x37
        if digit < 0 or digit >= base or (byte > 0x39 and byte < 0x41):
            return -1
        value = value * base + digit
        start += 1
    return value


@micropython.viper
def copy(target: ptr8, at: int, source: ptr8, start: int, end: int) -> object:
    while start < end:
        target[at] = source[start]
        at += 1
        start += 1


@micropython.viper
def clear(target: ptr8, start: int, end: int) -> object:
    while start < end:
        target[start] = 0
        start += 1


@micropython.viper
def scale(value: int, numerator: int, denominator: int) -> int:
    magnitude = 0 - value if value < 0 else value
    # Long division, nine bits of the numerator at a time, so that nothing outgrows 31 bits.
    shift = 27
    while shift and not numerator >> shift:
        shift -= 9
    quotient = 0
    rest = 0
    while shift >= 0:
        rest = (rest << 9) + magnitude * (numerator >> shift & 511)
        digit = rest // denominator
        rest -= digit * denominator
        quotient = (quotient << 9) + digit
        shift -= 9
    if rest + rest >= denominator:
        quotient += 1
    return 0 - quotient if value < 0 else quotient


@micropython.viper
def sine(phase: int) -> int:
    angle = (phase + 0x4000 & 0xFFFF) - 0x4000
    if angle > 0x4000:
        angle = 0x8000 - angle
    square = angle * angle >> 14
    return angle * (25728 - (square * (10520 - (square * 1177 >> 14)) >> 14)) >> 14


@micropython.viper
def add_products(sums: ptr32, factors: ptr32, values: ptr32, size: int, shift: int) -> object:
    for row in range(size):
        # The masks restore the sign on 64-bit ports, which load a word without it.
        factor = (factors[row] + 0x20000000 & 0x3FFFFFFF) - 0x20000000
        if factor:
            for column in range(size):
                value = (values[column] + 0x20000000 & 0x3FFFFFFF) - 0x20000000
                high = value >> shift  # in two parts, so that no product outgrows 31 bits
                low = value - (high << shift)
                at = row * size + column
                sums[at] = sums[at] + factor * high + (factor * low >> shift)


@micropython.viper
def put_number(target: ptr8, at: int, end: int, value: int, base: int, decimals: int) -> object:
    if value < 0:
        value = 0 - value
    while end > at:
        end -= 1
        character = 0x2E
        if decimals:
            higher = value // base
            character = value - higher * base
            character += 0x30 if character < 10 else 0x37
            value = higher
        target[end] = character
        decimals -= 1


@micropython.viper
def put_readings(target: ptr8, at: int, levels_ppm: ptr32, channels: int, view: ptr32) -> object:
    span_ppm = view[1]
    channel = 0
    while channels:
        if channels & 1:
            # The mask restores the sign on 64-bit ports, which load a word without it.
            offset_ppm = ((levels_ppm[channel] + 0x200000) & 0x3FFFFF) - 0x200000 - view[0]
            full = view[3 + channel]
            sign = 1
            if offset_ppm < 0:
                sign = 0 - view[2]
                full += 1
                offset_ppm = span_ppm if offset_ppm + span_ppm < 0 else 0 - offset_ppm
            # `scale` unrolled for a 16-bit numerator: a call would cost more than the arithmetic.
            rest = offset_ppm * (full >> 8)
            count = rest // span_ppm
            rest = ((rest - count * span_ppm) << 8) + offset_ppm * (full & 0xFF) + (span_ppm >> 1)
            count = ((count << 8) + rest // span_ppm) * sign
            target[at] = count >> 8
            target[at + 1] = count
        channels >>= 1
        channel += 1
        at += 2
