"""The kernels in plain Python: the definition that `viper` is tested against."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from wjio.interfaces import Bytes, WritableBytes


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


_DIGITS = b"0123456789ABCDEF"
_CRC_TABLE = tuple(_crc_of_byte(byte) for byte in range(256))


def crc16(data: "Bytes", start: int, end: int) -> int:
    """Return the Modbus CRC of data[start:end]. It is 0 over a frame that ends in its own CRC."""
    crc = 0xFFFF
    for index in range(start, end):
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ data[index]) & 0xFF]
    return crc


def byte_sum(data: "Bytes", end: int) -> int:
    """Return the ASCII protocol's checksum of data[:end]."""
    return sum(data[:end]) & 0xFF


def command_end(data: "Bytes", start: int, end: int) -> int:
    """Return where the characters that may follow a command's lead stop: `*` to `9`, `A` to `Z`."""
    while start < end and (0x2A <= data[start] <= 0x39 or 0x41 <= data[start] <= 0x5A):
        start += 1
    return start


def match_pattern(pattern: bytes, size: int, text: "Bytes", length: int) -> int:
    """Return where the arguments start if text[:length] fits pattern[:size], or else 0.

    In a pattern `a` is any character, `h` a hex digit of an argument, and a final `*` any text.
    """
    is_open_ended = pattern[size - 1] == ord("*")
    if length < size or (length > size and not is_open_ended):
        return 0
    arguments_at = size - is_open_ended
    for at in range(arguments_at):
        if pattern[at] == ord("h"):
            if read_number(text, at, at + 1, 16) < 0:
                return 0
            arguments_at = min(arguments_at, at)
        elif pattern[at] not in (ord("a"), text[at]):
            return 0
    return arguments_at


def read_number(text: "Bytes", start: int, end: int, base: int) -> int:
    """Return the number in text[start:end], or -1 if it has a digit that `base` lacks.

    Digits are upper case, and the number stays under 2**30.
    """
    value = 0
    for at in range(start, end):
        digit = _DIGITS.find(bytes((text[at],)), 0, base)
        if digit < 0:
            return -1
        value = value * base + digit
    return value


def copy(target: "WritableBytes", at: int, source: "Bytes", start: int, end: int) -> None:
    """Copy source[start:end] to target[at:]. Within one buffer, only toward its start."""
    target[at : at + end - start] = source[start:end]


def clear(target: "WritableBytes", start: int, end: int) -> None:
    """Set target[start:end] to zero."""
    target[start:end] = bytes(end - start)


def scale(value: int, numerator: int, denominator: int) -> int:
    """Return value * numerator / denominator, rounded to nearest with halves away from zero.

    |value| and the denominator stay under 2**21, the numerator and |result| under 2**30.
    """
    magnitude = (abs(value) * numerator + denominator // 2) // denominator
    return -magnitude if value < 0 else magnitude


def sine(phase: int) -> int:
    """Return 16384 times the sine, to within 4. A whole turn is 65536."""
    angle = (phase + 0x4000 & 0xFFFF) - 0x4000
    if angle > 0x4000:
        angle = 0x8000 - angle
    square = angle * angle >> 14
    return angle * (25728 - (square * (10520 - (square * 1177 >> 14)) >> 14)) >> 14


def add_products(
    sums: "array[int]", factors: "array[int]", values: "array[int]", size: int, shift: int
) -> None:
    """Add factors[row] * values[column] >> shift to each cell of a square table.

    Factors, values and cells stay under 2**29, and so does a factor shifted left by `shift` - 1.
    """
    for row in range(size):
        if factor := factors[row]:
            for column in range(size):
                sums[row * size + column] += factor * values[column] >> shift


def put_number(
    target: "WritableBytes", at: int, end: int, value: int, base: int, decimals: int
) -> None:
    """Fill target[at:end] with the last digits of |value|. Negative `decimals` omits the point."""
    value = abs(value)
    for index in range(end - 1, at - 1, -1):
        if index == end - 1 - decimals:
            target[index] = 0x2E
        else:
            target[index] = _DIGITS[value % base]
            value //= base


def put_readings(
    target: "WritableBytes",
    at: int,
    levels_ppm: "array[int]",
    channels: int,
    view: "array[int]",
) -> None:
    """Write the channels in the bit mask `channels` as big-endian registers, channel n at at + 2n.

    `view` holds the level that reads 0, the level's distance from there to full scale, 1 if lower
    levels read negative, and then each channel's count at full scale.
    """
    zero_ppm, span_ppm, signed = view[0], view[1], view[2]
    for channel, level_ppm in enumerate(levels_ppm):
        if channels >> channel & 1:
            offset_ppm = max(level_ppm - zero_ppm, -span_ppm if signed else 0)
            # Two's complement reaches one count further below zero than above it.
            count = scale(offset_ppm, view[3 + channel] + (offset_ppm < 0), span_ppm)
            target[at + 2 * channel] = count >> 8 & 0xFF
            target[at + 2 * channel + 1] = count & 0xFF
