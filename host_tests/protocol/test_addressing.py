"""Whom a module answers: its address, broadcasts, the selected protocol, and INIT."""

import pytest

from support.master import Master, frame
from support.serial_models import WJ20, WJ30, WJ31, WJ128, ids, on, on_every_model

LOCKED_OUT = ("address=77", "baud=115200", "checksum=1", "parity=even", "stop_bits=2")


def test_every_address_from_1_to_255_is_answered_in_both_protocols(start):
    """Among them are 248 to 255, and those that look like LF, CR, `#`, `$`, `%` or a glitch."""
    bench, master = start("WJ30-A4", "channel_mask=0")
    for address in range(1, 256):
        assert master.command(f"%{master.address:02X}{address:02X}000600") == f"!{address:02X}"
        master.address = address
        assert master.read(200) == [address]
        assert master.pdu("41") == 1
        assert bench.ask(b"$%02XM" % address) == b"!%02XWJ30\r" % address


@on_every_model
def test_a_frame_for_another_address_gets_silence(start, part):
    bench, master = start(*part)
    for address in (2, 129, 247, 248, 255):
        assert Master(bench.ask, address).write(200, 9) is None
    assert master.read(200) == [1]


@on_every_model
def test_an_address_set_by_command_holds_at_once_and_after_a_restart(start, part):
    bench, master = start(*part)
    assert master.command("%01F8000600") == "!F8"
    for _ in range(2):
        assert (master.command("$012"), master.read(200)) == (None, None)
        assert master.command("$F82") == "!F8000600"
        assert Master(bench.ask, 0xF8).read(200) == [0xF8]
        bench.power_cycle()


@on_every_model
def test_an_address_set_by_register_reads_back_and_holds_from_the_next_start(start, part):
    bench, master = start(*part)
    assert master.write(200, 9) == "ok"
    assert (master.read(200), master.command("$012")) == ([9], "!01000600")
    assert Master(bench.ask, 9).read(200) is None
    bench.power_cycle()
    assert (Master(bench.ask, 9).read(200), master.command("$092")) == ([9], "!09000600")
    assert master.read(200) is None


@on_every_model
@pytest.mark.parametrize(
    "commands",
    [
        pytest.param(["%0102010600", "%01020F0600"], id="type code"),
        pytest.param(["%0102000700", "%0102000640"], id="baud or checksum outside INIT"),
        pytest.param(["%0102000603"], id="data format"),
        pytest.param([f"%01020006{1 << bit:02X}" for bit in (2, 3, 4, 5, 7)], id="reserved bits"),
    ],
)
def test_a_refused_configuration_changes_nothing(start, part, commands):
    _, master = start(*part)
    for command in commands:
        assert master.command(command) == "?01", command
    assert master.command("$012") == "!01000600"
    assert master.read(200, 2) == [1, 6]


def test_the_configuration_command_compares_with_the_stored_baud_rate(start):
    _, master = start("WJ30-A4")
    assert master.write(201, 7) == "ok"
    assert master.command("$012") == "!01000700"
    assert (master.command("%0102000600"), master.command("%0102000700")) == ("?01", "!02")


def test_at_address_0_a_module_answers_ascii_and_only_obeys_modbus(start):
    bench, master = start("WJ30-A4@0")
    everyone = Master(bench.ask, 0)
    assert (everyone.read(40), master.read(40)) == (None, None)
    assert everyone.write(40, 1) is None
    assert master.command("#009") == ">0001"


@pytest.mark.parametrize(
    ("write", "outputs"),
    [
        ("05 0029 FF00", [0, 1, 0, 0]),
        ("06 002A 0001", [0, 0, 1, 0]),
        ("0F 0028 0004 01 09", [1, 0, 0, 1]),
        ("10 0028 0002 04 0001 0001", [1, 1, 0, 0]),
    ],
)
def test_a_broadcast_write_applies_in_silence(start, write, outputs):
    bench, master = start("WJ30-A4")
    assert bench.ask(frame("00" + write)) == b""
    assert bench.outputs()["do"] == master.read(40, 4) == outputs


@on_every_model
def test_a_broadcast_setting_is_saved(start, part):
    bench, master = start(*part)
    assert Master(bench.ask, 0).write(201, 7) is None
    bench.power_cycle()
    assert master.read(201) == [7]


@pytest.mark.parametrize(
    "pdu",
    [
        *("01 0028 0001", "03 0000 0001", "08 0000 1234", "08 0004 0000", "2B 0E 01 00", "41"),
        *("06 0028 0002", "06 0000 0001", "17 0028 0001 0028 0001 02 0001"),
    ],
)
def test_any_other_broadcast_gets_silence_and_does_nothing(start, pdu):
    bench, master = start("WJ30-A4")
    assert bench.ask(frame("00" + pdu)) == b""
    assert master.read(40, 4) == [0, 0, 0, 0]


def protocols_answered(master):
    replies = {"ascii": master.command("$012"), "modbus": master.read(200)}
    return {protocol for protocol, reply in replies.items() if reply}


@pytest.mark.parametrize(
    ("part", "protocols"),
    [
        ("WJ20-A4", {"modbus"}),
        ("WJ31-A4", {"ascii"}),
        ("WJ30-A4", {"ascii", "modbus"}),
        ("WJ128-A4", {"ascii", "modbus"}),
    ],
)
def test_a_new_module_answers_its_factory_protocol(start, part, protocols):
    _, master = start(part)
    assert protocols_answered(master) == protocols


SELECTIONS = [(0, {"ascii"}), (1, {"modbus"}), (2, {"ascii", "modbus"})]


@on(WJ20, WJ31)
@pytest.mark.parametrize(("code", "protocols"), SELECTIONS)
def test_a_protocol_selected_by_register_holds_from_the_next_start(start, part, code, protocols):
    bench, master = start(*part)
    assert master.write(202, code) == "ok"
    assert protocols_answered(master) == {"ascii", "modbus"}
    bench.power_cycle()
    assert protocols_answered(master) == protocols


@pytest.mark.parametrize("part", ["WJ20-A4", "WJ31-A4"])
@pytest.mark.parametrize(("code", "protocols"), SELECTIONS)
def test_a_protocol_is_selected_by_command_in_init(start, part, code, protocols):
    bench, master = start(part, init=1)
    assert master.command(f"$00P{code}") == "!00"
    assert master.command("$00P3") == "?00"
    assert master.read(202) == [code]
    bench.set(init=0)
    bench.power_cycle()
    assert protocols_answered(master) == protocols


@on(WJ20, WJ31)
def test_the_protocol_command_is_refused_outside_init(start, part):
    _, master = start(*part)
    assert master.command("$01P0") == "?01"
    assert master.read(202) == [2]


def test_the_protocol_that_is_not_selected_moves_no_output(start):
    bench, master = start("WJ31-A4")
    assert (master.write(0, 0xFFF), Master(bench.ask, 0).write(0, 0xFFF)) == (None, None)
    assert master.command("$01D0") == "!01+04.000"
    _, master = start("WJ31-A4", "protocol=modbus")
    assert master.command("#010+20.000") is None
    assert master.read(0) == [0x333]


@pytest.mark.parametrize(
    "part",
    [WJ30, WJ128, ("WJ20-A4", "protocol=modbus"), ("WJ31-A4", "protocol=ascii")],
    ids=lambda part: part[0],
)
def test_init_opens_a_known_way_in_and_shows_the_stored_settings(start, part):
    bench, master = start(*part, *LOCKED_OUT, init=1)
    assert (bench.uart.baudrate, bench.uart.parity, bench.uart.stop) == (9600, None, 1)
    assert master.command("$002") == "!00000A40"
    assert master.read(200, 2) == [77, 10]
    assert (master.command("$012"), master.command("$4D2")) == (None, None)
    assert Master(bench.ask, 77).read(200) is None


def test_init_leaves_the_stored_settings_as_they_are(start):
    bench, _ = start("WJ30-A4", *LOCKED_OUT, init=1)
    bench.set(init=0)
    bench.power_cycle()
    assert (bench.uart.baudrate, bench.uart.parity, bench.uart.stop) == (115200, 0, 2)
    assert Master(bench.ask, 77).read(1110) == [1]


@on_every_model
def test_what_is_configured_in_init_holds_from_the_next_start(start, part):
    bench, master = start(*part, init=1)
    assert master.command("%0022000840") == "!22"
    assert (master.command("$002"), master.read(200, 2)) == ("!00000840", [0x22, 8])
    assert bench.uart.baudrate == 9600
    bench.set(init=0)
    bench.power_cycle()
    assert bench.uart.baudrate == 38400
    assert master.command("$222BA") == "!22000840B1"


@pytest.mark.parametrize(
    ("part", "code"), [(WJ20, "03"), (WJ30, "03"), (WJ128, "03"), (WJ31, "02")], ids=ids
)
def test_a_baud_code_that_the_model_lacks_is_refused_in_init_too(start, part, code):
    _, master = start(*part, init=1)
    for each in ("00", code, "0B"):
        assert master.command(f"%000200{each}00") == "?00"
    assert master.read(200, 2) == [1, 6]


@pytest.mark.parametrize(("at_power_up", "address"), [(0, "01"), (1, "00")])
def test_init_is_read_only_at_power_up(start, at_power_up, address):
    bench, master = start("WJ30-A4", init=at_power_up)
    bench.set(init=1 - at_power_up)
    bench.run_ms(500)
    assert master.command(f"${address}M") == f"!{address}WJ30"
