"""Each model's coils and registers, address by address, against its manual's table."""

import pytest

from support.serial_models import WJ20, WJ30, WJ31, WJ128, ids

ILLEGAL_ADDRESS, ILLEGAL_VALUE = 2, 3
# Channel n gets 4 + 2n mA: n + 2 tenths of 20 mA, and n eighths of 4 to 20 mA.
CURRENTS = {f"ai{n}": 4 + 2 * n for n in range(8)}
OF_20_MA = [0x1999, 0x2666, 0x3333, 0x4000, 0x4CCC, 0x5999, 0x6666, 0x7332]
OF_THE_LOOP = [0x0000, 0x1000, 0x2000, 0x3000, 0x4000, 0x4FFF, 0x5FFF, 0x6FFF]
FLOAT_HIGH_WORDS = [0x4080, 0x40C0, 0x4100, 0x4120, 0x4140, 0x4160, 0x4180, 0x4190]  # 4.0 to 18.0


def spread(blocks):
    """Return addresses 0 to 255, from the values that follow some of them."""
    image = [0] * 256
    for address, values in blocks.items():
        image[address : address + len(values)] = values
    return image


def addresses(*spans):
    return {address for first, last in spans for address in range(first, last + 1)}


@pytest.mark.parametrize("function", [3, 4])
@pytest.mark.parametrize(
    ("part", "inputs", "blocks"),
    [
        (
            WJ20,
            {"ai0": 4, "ai1": 6},
            {0: OF_20_MA[:2], 20: OF_THE_LOOP[:2], 60: [2000, 3000], 160: [10000] * 2}
            | {200: [1, 6, 2, 2], 210: [0x20], 220: [0xFF]},
        ),
        (
            WJ30,
            CURRENTS | {"di0": 1, "di2": 1},
            {0: OF_20_MA, 20: OF_THE_LOOP, 30: [1, 0, 1, 0]}
            | {60: range(2000, 10000, 1000), 80: range(0, 10000, 1250)}
            | {160: [10000] * 8, 180: [10000] * 8, 200: [1, 6, 0, 2], 210: [0x30], 220: [0xFF]},
        ),
        (WJ31, {}, {0: [0x333] * 4, 200: [1, 6, 2], 210: [0x31]}),
        (
            WJ128,
            CURRENTS,
            {0: OF_THE_LOOP, 20: OF_THE_LOOP, 80: range(4, 20, 2)}
            | {61 + 2 * n: [word] for n, word in enumerate(FLOAT_HIGH_WORDS)}
            | {160: [0, 0x4080] * 8, 176: [0, 0x41A0] * 8}
            | {200: [1, 6, 0, 2], 210: [0x128], 220: [0xFF]},
        ),
    ],
    ids=ids,
)
def test_a_new_module_reads_as_its_table_says_and_gaps_read_0(
    start, part, inputs, blocks, function
):
    _, master = start(*part, **inputs)
    for step in (125, 7):  # so that reads also start and end inside blocks
        image = []
        for address in range(0, 256, step):
            image += master.read(address, min(step, 256 - address), function)
        assert image == spread(blocks)


@pytest.mark.parametrize(
    ("part", "writable"),
    [
        (WJ20, addresses((100, 101), (160, 161), (200, 203), (220, 220))),
        (
            WJ30,
            addresses((40, 47), (50, 51), (100, 107), (159, 167), (179, 187))
            | {199, 200, 201, 203, 220},
        ),
        (WJ31, addresses((0, 3), (200, 202))),
        (WJ128, addresses((100, 107), (156, 191)) | {199, 200, 201, 203, 220}),
    ],
    ids=ids,
)
def test_only_the_writable_registers_take_writes(start, part, writable):
    _, master = start(*part, "baud=115200")
    taken = {address for address in range(257) if master.write(address, 0) != ILLEGAL_ADDRESS}
    assert taken == writable


def test_only_the_outputs_and_their_power_on_values_are_writable_coils(start):
    _, master = start("WJ30-A4", "baud=115200")
    replies = [master.write_coils(address, 1) for address in range(257)]
    assert replies == [ILLEGAL_ADDRESS] * 40 + ["ok"] * 8 + [ILLEGAL_ADDRESS] * 209


def limits(parts, span, low, high):
    return [pytest.param(part, span, low, high, id=f"{ids(part)}-{span[0]}") for part in parts]


@pytest.mark.parametrize(
    ("part", "span", "low", "high"),
    [
        *limits([WJ30], (44, 47), 0, 1),
        *limits([WJ30], (51, 51), 0, 4800),
        *limits([WJ30], (160, 167), 1, 0x7FFF),
        *limits([WJ30], (180, 187), 1, 0x7FFF),
        *limits([WJ20], (160, 161), 1, 0x7FFF),
        *limits([WJ31], (2, 3), 0, 0xFFF),
        *limits([WJ20, WJ30, WJ31, WJ128], (200, 200), 0, 255),
        *limits([WJ20, WJ30, WJ128], (201, 201), 4, 10),
        *limits([WJ31], (201, 201), 3, 10),
        *limits([WJ20, WJ31], (202, 202), 0, 2),
        *limits([WJ20, WJ30], (203, 203), 0, 9),
        *limits([WJ128], (203, 203), 0, 3),
        *limits([WJ20, WJ30, WJ128], (220, 220), 0, 0xFF),
        *limits([WJ30], (1103, 1103), 0, 2),
        *limits([WJ30], (1104, 1104), 1, 2),
        *limits([WJ30], (1110, 1110), 0, 1),
        *limits([WJ20, WJ30, WJ31], (1111, 1111), 0, 2),
        *limits([WJ30], (1112, 1112), 1, 5),
        *limits([WJ128], (1120, 1127), 7, 9),
        *limits([WJ128], (1128, 1135), 0, 5),
    ],
)
def test_a_setting_takes_its_limits_refuses_more_and_is_kept(start, part, span, low, high):
    bench, master = start(*part, init=1)  # so that the line stays as it is
    for address in sorted(addresses(span)):
        for value in (high, low):
            assert master.write(address, value) == "ok"
            for illegal in ((low - 1) & 0xFFFF, high + 1):
                assert master.write(address, illegal) == ILLEGAL_VALUE
            bench.power_cycle()
            assert master.read(address) == [value]


@pytest.mark.parametrize("part", [WJ20, WJ30, WJ31, WJ128], ids=ids)
def test_our_own_block_starts_with_a_signature_and_names_the_range(start, part):
    _, master = start(*part)
    assert master.read(1000) == [int.from_bytes(b"WJ", "big")]
    assert master.read(1004) == [int.from_bytes(b"A4", "big")]
    for address in (1000, 1099, 1200):
        assert master.write(address, 0) == ILLEGAL_ADDRESS
