"""Reads and writes on their limits, after the Modbus application protocol V1.1b3."""

import pytest

from support.master import frame
from support.serial_models import WJ20, WJ30, WJ31, WJ128, ids, on, on_every_model

COMMON_FUNCTIONS = {3, 4, 6, 8, 16, 17, 22, 23, 43}
COIL_FUNCTIONS = {1, 2, 5, 15}
ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3


def zeros(byte_count):
    """Return a byte count and as many bytes."""
    return f" {byte_count:02X} " + "00" * byte_count


@pytest.mark.parametrize("part", [WJ30, WJ31], ids=ids)
def test_every_function_that_is_not_ours_gets_exception_01(start, part):
    _, master = start(*part)
    for function in set(range(1, 128)) - COMMON_FUNCTIONS - COIL_FUNCTIONS:
        assert master.pdu(bytes([function])) == ILLEGAL_FUNCTION, function
        assert master.pdu(bytes([function, 0, 0, 0, 1])) == ILLEGAL_FUNCTION, function


@on(WJ20, WJ31, WJ128)
def test_a_model_without_coils_has_no_coil_functions(start, part):
    _, master = start(*part)
    for pdu in ("01 0000 0001", "02 0000 0001", "05 0000 FF00", "0F 0000 0001 01 01"):
        assert master.pdu(pdu) == ILLEGAL_FUNCTION
    assert master.pdu("01 FFFF 0000") == ILLEGAL_FUNCTION  # before quantity and address


@on_every_model
def test_a_damaged_frame_gets_silence(start, part):
    bench, master = start(*part)
    write = frame("01 06 00C8 0009")
    for at in range(len(write)):
        assert bench.ask(write[:at] + bytes([write[at] ^ 0x10]) + write[at + 1 :]) == b""
    assert bench.ask(write[:-2] + write[:-3:-1]) == b""  # the CRC's bytes swapped
    assert master.read(200) == [1]


@on_every_model
@pytest.mark.parametrize("function", [3, 4])
def test_registers_are_read_within_0_to_255_and_1000_to_1199(start, part, function):
    _, master = start(*part)
    for address, count in ((0, 125), (131, 125), (255, 1), (1000, 125), (1075, 125), (1199, 1)):
        assert len(master.read(address, count, function)) == count
    for address, count in ((256, 1), (255, 2), (132, 125), (999, 1), (999, 2), (1199, 2)):
        assert master.read(address, count, function) == ILLEGAL_ADDRESS
    for address, count in ((1200, 1), (0xFFFF, 1), (0xFFFF, 2), (0xFF90, 125)):
        assert master.read(address, count, function) == ILLEGAL_ADDRESS


@pytest.mark.parametrize("function", [1, 2])
def test_coils_are_read_within_0_to_255(start, function):
    _, master = start("WJ30-A4", "do_power_on=0b0110", di0=1, di3=1)
    set_coils = {30, 33, 41, 42, 45, 46}
    assert master.read(0, 256, function) == [int(coil in set_coils) for coil in range(256)]
    for address, count in ((0, 257), (256, 1), (0, 2000), (1000, 1), (0xFFFF, 2)):
        assert master.read(address, count, function) == ILLEGAL_ADDRESS


@pytest.mark.parametrize(
    ("pdu", "reply"),
    [
        ("01 0028 0001", "01 01 01"),
        ("01 0028 0008", "01 01 FF"),
        ("01 0027 0009", "01 02 FE 01"),
        ("02 0029 0003", "02 01 07"),
    ],
)
def test_coils_are_packed_from_the_low_bit_and_padded_with_zeros(start, pdu, reply):
    _, master = start("WJ30-A4", "do_power_on=15")
    assert master.read(40, 8) == [1] * 8  # leaves ones in whatever buffer replies are made in
    assert master.pdu(pdu) == bytes.fromhex(reply)


@pytest.mark.parametrize(
    "pdu",
    [
        *(f"0{function} FFFF {count:04X}" for function in (1, 2) for count in (0, 2001)),
        *(f"0{function} FFFF {count:04X}" for function in (3, 4) for count in (0, 126, 0x101)),
        *(f"05 FFFF {value}" for value in ("0001", "00FF", "FF01", "FFFF")),
        "0F FFFF 0000" + zeros(0),
        "0F FFFF 07B1" + zeros(247),
        "0F FFFF 0008" + zeros(2),
        "0F FFFF 0009" + zeros(1),
        "10 FFFF 0000" + zeros(0),
        "10 FFFF 007C" + zeros(246),
        "10 FFFF 0002" + zeros(2),
        "10 FFFF 0001" + zeros(3),
        "17 FFFF 0000 FFFF 0001" + zeros(2),
        "17 FFFF 007E FFFF 0001" + zeros(2),
        "17 FFFF 0001 FFFF 0000" + zeros(0),
        "17 FFFF 0001 FFFF 007A" + zeros(242),
        "17 FFFF 0001 FFFF 0001" + zeros(4),
    ],
    ids=lambda pdu: pdu[:26],
)
def test_a_bad_quantity_gets_exception_03_before_the_address_is_looked_at(start, pdu):
    _, master = start("WJ30-A4")
    assert master.pdu(pdu) == ILLEGAL_VALUE


@pytest.mark.parametrize(
    "pdu",
    [
        "0F 0000 07B0" + zeros(246),
        "10 0000 007B" + zeros(246),
        "17 0000 007D 0000 0079" + zeros(242),
    ],
    ids=["15", "16", "23"],
)
def test_the_largest_quantity_gets_as_far_as_the_address(start, pdu):
    _, master = start("WJ30-A4")
    assert master.pdu(pdu) == ILLEGAL_ADDRESS


@pytest.mark.parametrize("pdu", ["03 0000 00", "03 0000 0001 01", "06 0028 0001 01", "83 02"])
def test_a_frame_whose_length_does_not_fit_its_function_gets_silence(start, pdu):
    _, master = start("WJ30-A4")
    assert master.pdu(pdu) is None
    assert master.read(40) == [0]


def test_a_frame_of_more_than_256_bytes_gets_silence(start):
    _, master = start("WJ30-A4")
    assert master.pdu("10 0000 007C" + zeros(248)) is None
    assert master.read(200) == [1]


def test_a_write_of_one_may_use_the_functions_for_many(start):
    bench, master = start("WJ30-A4")
    assert master.pdu("10 0029 0001 02 0001") == bytes.fromhex("10 0029 0001")
    assert master.pdu("0F 002A 0001 01 FF") == bytes.fromhex("0F 002A 0001")  # padding is ignored
    assert bench.outputs()["do"] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("address", "values", "code"),
    [
        pytest.param(40, [1, 1, 1, 2], ILLEGAL_VALUE, id="bad output"),
        pytest.param(40, [1, 1, 1, 1, 1, 1, 1, 2], ILLEGAL_VALUE, id="bad power-on value"),
        pytest.param(50, [1000, 4801], ILLEGAL_VALUE, id="good output, bad setting"),
        pytest.param(50, [4801, 1000], ILLEGAL_VALUE, id="bad output, good setting"),
        pytest.param(160, [5, 5, 0], ILLEGAL_VALUE, id="bad scale"),
        pytest.param(199, [0xFF00, 256], ILLEGAL_VALUE, id="factory reset, bad address"),
        pytest.param(40, [1] * 9, ILLEGAL_ADDRESS, id="gap behind"),
        pytest.param(39, [1, 1], ILLEGAL_ADDRESS, id="gap before"),
        pytest.param(200, [5, 7, 0, 3], ILLEGAL_ADDRESS, id="gap between"),
        pytest.param(47, [2, 0], ILLEGAL_ADDRESS, id="bad value, then a gap"),
    ],
)
def test_a_multiple_write_with_one_fault_changes_nothing(start, address, values, code):
    bench, master = start("WJ30-A4")

    def state():
        return master.read(0, 125), master.read(125, 125), bench.outputs(), bench.flash.writes

    before = state()
    assert master.write(address, *values) == code
    assert state() == before


def test_a_multiple_write_of_coils_that_meets_a_gap_changes_nothing(start):
    _, master = start("WJ30-A4")
    assert master.write_coils(40, *[1] * 9) == ILLEGAL_ADDRESS
    assert master.read(40, 8, function=1) == [0] * 8


@pytest.mark.parametrize(("part", "address", "count"), [(WJ30, 159, 9), (WJ128, 156, 36)], ids=ids)
def test_a_block_with_write_only_registers_can_be_written_back(start, part, address, count):
    _, master = start(*part)
    block = master.read(address, count)
    assert master.write(address, *block) == "ok"
    assert master.read(address, count) == block


def test_a_multiple_write_is_saved_once(start):
    bench, master = start("WJ30-A4")
    writes = bench.flash.writes
    assert master.write(160, *range(1, 9)) == "ok"
    assert bench.flash.writes == writes + 1
    assert master.read(160, 8) == list(range(1, 9))


@on_every_model
def test_function_23_writes_before_it_reads(start, part):
    _, master = start(*part)
    assert master.pdu("17 00C8 0002 00C9 0001 02 0008") == bytes.fromhex("17 04 0001 0008")


def test_function_23_reads_up_to_125_registers(start):
    _, master = start("WJ30-A4", ai0=4)
    reply = master.pdu("17 0000 007D 0032 0001 02 07D0")
    assert (reply[:4], reply[102:104], len(reply)) == (b"\x17\xfa\x19\x99", b"\x07\xd0", 252)


@pytest.mark.parametrize(
    ("pdu", "code"),
    [
        ("17 0100 0001 0028 0001 02 0001", ILLEGAL_ADDRESS),
        ("17 0000 0000 0028 0001 02 0001", ILLEGAL_VALUE),
        ("17 0000 0001 0027 0002 04 0001 0001", ILLEGAL_ADDRESS),
        ("17 0000 0001 0028 0002 04 0001 0002", ILLEGAL_VALUE),
    ],
)
def test_function_23_writes_nothing_if_either_half_is_refused(start, pdu, code):
    bench, master = start("WJ30-A4")
    assert master.pdu(pdu) == code
    assert bench.outputs()["do"] == [0, 0, 0, 0]


def test_function_23_that_opens_a_channel_and_reads_it_is_done_whole_or_not_at_all(start):
    _, master = start("WJ30-A4", "channel_mask=0", ai0=4)
    outcome = master.pdu("17 0000 0001 00DC 0001 02 0001"), master.read(220)
    assert outcome in [(bytes.fromhex("17 02 1999"), [1]), (4, [0])]


def test_function_23_checks_both_addresses_before_it_needs_a_chip(prepare):
    bench = prepare("WJ30-A4")
    bench.chip(0x48).present = False
    bench.power_cycle()
    assert bench.ask(frame("01 17 0000 0001 0100 0001 02 0001")) == frame("01 97 02")
