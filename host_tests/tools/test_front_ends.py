"""Front ends, against sums done by hand from their part values, and on the virtual board."""

import pytest

from support.parts import describe
from support.runtimes import CPython
from wjio_tools.boards import load_board, shipped_names
from wjio_tools.errors import UserError
from wjio_tools.part import is_serial, model_names, parse_part, range_names

FULL_SCALES = {  # the manuals', in mA or V; A8 and U8 are shipped as A3 and U2
    "A1": 1,
    "A2": 10,
    "A3": 20,
    "A4": 20,
    "A5": 1,
    "A6": 10,
    "A7": 20,
    "A8": 20,
    "U1": 5,
    "U2": 10,
    "U3": 0.075,
    "U4": 2.5,
    "U5": 5,
    "U6": 10,
    "U7": 0.1,
    "U8": 10,
    "AO": 4.8,
}
PARTS = [f"{model}-{name}" for model in model_names() for name in range_names(model)]
SERIAL_PARTS = [part for part in PARTS if is_serial(parse_part(part).model)]
SERIAL_BOARDS = [name for name in shipped_names() if load_board(name).rs485]


def node_volts(*branches):
    """Millman's theorem, for branches of (volts, ohms)."""
    return sum(volts / ohms for volts, ohms in branches) / sum(1 / ohms for _, ohms in branches)


def lifted_shunt(ohms):
    return lambda ma: node_volts((ma / 1000 * ohms, ohms + 100e3), (2.048, 100e3))


def lifted_amplifier(feedback, to_reference, to_ground):
    return lambda dac: dac + feedback * ((dac - 5) / to_reference + dac / to_ground)


def xtr111(set_ohms):
    return lambda dac: 10 * dac / set_ohms * 1000


ADC_VOLTS = {  # from the signal
    "A1": lambda ma: ma * 2,
    "A2": lambda ma: ma * 0.2,
    **dict.fromkeys(("A3", "A4", "A8"), lambda ma: ma * 0.1),
    "A5": lifted_shunt(2000),
    "A6": lifted_shunt(200),
    "A7": lifted_shunt(100),
    "U1": lambda volts: node_volts((volts, 150e3), (0, 100e3)),
    **dict.fromkeys(("U2", "U8"), lambda volts: node_volts((volts, 300e3), (0, 75e3))),
    "U4": lambda volts: node_volts((volts, 75e3), (0, 300e3)),
    "U5": lambda volts: node_volts((volts, 300e3), (2.048, 120e3), (0, 200e3)),
    "U6": lambda volts: node_volts((volts, 600e3), (2.048, 120e3), (0, 150e3)),
}
five_volt_stage = lifted_amplifier(11e3, 10e3, 110e3)
SIGNALS = {  # from the DAC's volts
    "AO": lambda dac: dac,
    "A1": xtr111(46.4e3),
    "A2": xtr111(4640),
    **dict.fromkeys(("A3", "A4", "A8"), xtr111(2320)),
    "A5": lambda dac: five_volt_stage(dac) / 5000 * 1000,
    "A6": lambda dac: five_volt_stage(dac) / 500 * 1000,
    "A7": lambda dac: five_volt_stage(dac) / 250 * 1000,
    "U1": lambda dac: dac * (1 + 1e3 / 10e3),
    **dict.fromkeys(("U2", "U8"), lambda dac: dac * (1 + 12e3 / 10e3)),
    "U3": lambda dac: node_volts((dac, 59e3), (0, 1e3)),
    "U4": lambda dac: node_volts((dac, 9e3), (0, 11e3)),
    "U5": five_volt_stage,
    "U6": lifted_amplifier(33e3, 15e3, 27.5e3),
    "U7": lambda dac: node_volts((five_volt_stage(dac), 49e3), (0, 1e3)),
}


@pytest.fixture
def interpreter():
    """The firmware's tests cover both interpreters. These are about the host's sums."""
    return CPython()


@pytest.mark.parametrize("board", shipped_names())
def test_every_part_fits_with_the_codes_that_its_resistors_give(board):
    wiring = load_board(board)
    for part in PARTS:
        model = parse_part(part).model
        if not (wiring.rs485 if is_serial(model) else wiring.network):
            with pytest.raises(UserError, match=r"needs a (serial line|network)"):
                describe(part, board=board)
            continue
        config, _ = describe(part, board=board)
        assert (len(config["ai"]), len(config["ao"])) == (model.ai_count, model.ao_count)
        for each in config["ai"]:
            at_codes = [each[key] / 16 * 62.5e-6 for key in ("zero_code", "full_code")]
            signals = (0, FULL_SCALES[model.range.name])
            expected = list(map(ADC_VOLTS[model.range.name], signals))
            assert at_codes == pytest.approx(expected, abs=4e-6), part
        for each in config["ao"]:
            dac_volts = [each[key] / 16 / 4096 * 5 for key in ("zero_code", "full_code")]
            at_codes = list(map(SIGNALS[model.output_range], dac_volts))
            full = FULL_SCALES[model.output_range]
            assert at_codes == pytest.approx([0, full], abs=full * 5e-5), part


@pytest.mark.parametrize("board", SERIAL_BOARDS)
def test_every_part_reads_and_drives_true_values(board, start):
    for part in SERIAL_PARTS:
        model = parse_part(part).model
        full = FULL_SCALES[model.range.name]
        lowest = -1 if model.range.bipolar else 0.25
        shares = [lowest + (1 - lowest) * n / 7 for n in range(model.ai_count)]
        inputs = {f"ai{n}": share * full for n, share in enumerate(shares)}
        bench, master = start(part, board=board, **inputs)
        if shares:
            zero = 0.2 if part == "WJ128-A4" else 0
            expected = [(share - zero) / (1 - zero) * 0x7FFF for share in shares]
            readings = [(word ^ 0x8000) - 0x8000 for word in master.read(0, len(shares))]
            assert readings == pytest.approx(expected, abs=3), part
        if model.name == "WJ30":
            assert master.command("$0173300") == "!01"
            assert bench.outputs()["ao"] == pytest.approx([3.3], abs=0.001), part
        if model.name == "WJ31":
            assert master.command("%0101000601") == "!01"  # percent
            assert master.command(f"#010{lowest * 100:+07.2f}") == ">"
            assert master.command("#011+100.00") == ">"
            expected = [lowest * full, full]
            assert bench.outputs()["ao"] == pytest.approx(expected, abs=full / 2000), part


def test_a_channel_can_have_a_front_end_of_its_own(start, board_file):
    board = board_file("[ai]\nshunt_ohms = 50\n[ai2]\nshunt_ohms = 150\nadc_range_volts = 4.096")
    config, _ = describe("WJ30-A4", board=board)
    assert [each["pga"] for each in config["ai"]] == [2, 2, 1, 2, 2, 2, 2, 2]
    assert [each["full_code"] // 16 for each in config["ai"][1:4]] == [16000, 24000, 16000]
    _, master = start("WJ30-A4", board=board, ai1=12, ai2=16)
    assert [master.command(f"#01{n}") for n in (1, 2)] == [">+12.000", ">+16.000"]


def test_a_user_defined_range_takes_its_full_scale_from_the_board(start, board_file):
    board = board_file("[ai]\nfull_scale = 30\nseries_ohms = 140_000\nground_ohms = 10_000")
    _, master = start("WJ30-U8", board=board, ai0=24)
    assert master.command("#010") == ">+080.00"


def test_differential_inputs_take_two_pins_each_and_read_both_signs(start, board_file):
    board = board_file(
        '[ai]\nwiring = "differential"\nadcs = [0x48, 0x49, 0x4A, 0x4B]\n'
        'series_ohms = "none"\nreference_ohms = "none"'
    )
    config, _ = describe("WJ128-A7", board=board)
    # MUX code 0 is A0 against A1, and 3 is A2 against A3.
    assert [(each["address"], each["mux"]) for each in config["ai"]] == [
        (address, mux) for mux in (0, 3) for address in range(0x48, 0x4C)
    ]
    _, master = start("WJ128-A7", board=board, ai0=-15, ai7=5)
    assert [master.command(f"#01{n}") for n in (0, 7)] == [">-15.000", ">+05.000"]


def test_one_adc_and_no_dac_is_a_module_with_closed_channels(start, board_file):
    board = board_file("[ai]\nadcs = [0x48]\n[ao]\ndacs = []")
    bench, master = start("WJ30-A4", board=board, ai0=4, ai3=20, ai4=12)
    assert master.read(0, 8) == [0x1999, 0, 0, 0x7FFF, 0, 0, 0, 0]
    assert [master.command(f"#01{n}") for n in (3, 4)] == [">+20.000", "?01"]
    assert master.command("$0172000") == "?01"
    assert master.command("$0150101") == "!01"
    assert bench.outputs() == {"do": [1, 0, 1, 0], "ao": [None]}


def test_active_low_terminals_keep_their_meaning(start, board_file):
    board = board_file("[di]\nactive_low = true\n[do]\nactive_low = true")
    bench, master = start("WJ30-A4", board=board, di1=1)
    assert master.read(30, 4, function=1) == [0, 1, 0, 0]
    assert master.write_coils(40, 1) == "ok"
    levels = [bench.board.machine.Pin(number).value() for number in (10, 11, 14, 15)]
    assert levels == [1, 0, 0, 1]
