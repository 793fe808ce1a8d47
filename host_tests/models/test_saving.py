"""What reaches the flash and when, and how a factory reset takes it back."""

import json
import zlib

import pytest

from support.master import Master, frame
from support.serial_models import WJ20, WJ30, WJ31, WJ128, ids, on, on_every_model

RESET = 0xFF00
# One request for each way to change a setting: a command, or a Modbus PDU in hex.
SETTING_WRITES = {
    WJ20: ["%0101000601", "$0135", "$01501", "06 00A0 1234", "06 00CA 0001"],
    WJ30: [
        *("%0101000602", "$010312345000F", "$0139", "$0161010", "$0181234", "05 002C FF00"),
        *("0F 002C 0004 01 06", "06 009F 0064", "10 00C8 0002 04 0009 0007"),
        "17 0000 0001 00CB 0001 02 0005",
    ],
    WJ31: ["%0101000601", "#01S1+12.345", "06 0002 0800"],
    WJ128: ["$010M821,-20,100", "$0131", "10 009E 0002 04 0000 42C8"],
}
on_every_setting_write = pytest.mark.parametrize(
    ("part", "text"),
    [(part, text) for part, texts in SETTING_WRITES.items() for text in texts],
    ids=ids,
)


def on_wire(text):
    return text.encode() + b"\r" if text[0] in "#$%" else frame("01" + text)


def settings_of(master):
    """Return every register that holds a setting, and the outputs that follow from them."""
    return [master.read(*block) for block in ((0, 4), (40, 12), (150, 100), (1100, 100))]


def plant_newer_record(bench, name):
    body = json.dumps({"format": 99, "sequence": 1, "data": {}}).encode()
    bench.flash.replace(name + ".1", b"%08x " % zlib.crc32(body) + body)
    bench.power_cycle()


@on_every_setting_write
def test_a_setting_is_in_flash_before_its_reply_starts(start, part, text):
    bench, _ = start(*part)
    writes = bench.flash.writes
    bench.send(on_wire(text))
    bench.run_ms(2)
    assert (bench.flash.writes, bench.de.rose_us) == (writes + 1, 0)
    assert bench.listen()


@on_every_setting_write
def test_an_unchanged_setting_is_confirmed_and_writes_nothing(start, part, text):
    bench, _ = start(*part)
    reply = bench.ask(on_wire(text))
    writes = bench.flash.writes
    assert bench.ask(on_wire(text)) == reply
    assert bench.flash.writes == writes


@pytest.mark.parametrize(
    ("part", "texts"),
    [
        (WJ30, ["$0151111", "$0174000", "05 0028 0000", "0F 0028 0004 01 05", "06 0032 0100"]),
        (WJ31, ["#010+20.000", "06 0001 0FFF", "10 0000 0002 04 0800 0800"]),
    ],
    ids=ids,
)
def test_live_outputs_are_never_saved(start, part, texts):
    bench, master = start(*part)
    at_power_on, writes = bench.outputs(), bench.flash.writes
    stores = bench.chip(0x60).eeprom_writes
    for text in texts:
        assert bench.ask(on_wire(text))
    bench.run_ms(500)
    assert bench.outputs() != at_power_on
    assert (bench.flash.writes, bench.chip(0x60).eeprom_writes) == (writes, stores)
    assert master.write(201, 7) == "ok"  # nor do they ride along with a setting
    bench.power_cycle()
    assert bench.outputs() == at_power_on


@on_every_model
def test_starting_writes_nothing(start, part):
    bench, master = start(*part)
    master.write(201, 7)
    writes = bench.flash.writes
    bench.power_cycle()
    bench.run_ms(300)
    assert bench.flash.writes == writes


def test_a_stored_setting_wins_over_a_first_boot_value(start):
    bench, master = start("WJ30-A4", "rate=7")
    assert master.write(203, 2) == "ok"  # the factory's own value
    bench.power_cycle()
    assert master.read(203) == [2]


def test_another_part_number_starts_from_its_own_factory_settings(start, prepare):
    current, master = start("WJ31-A4")
    assert master.command("#01S0+20.000") == ">"
    voltage = prepare("WJ31-U2")
    voltage.flash.files = current.flash.files
    voltage.power_cycle()
    assert voltage.outputs()["ao"] == [0, 0]


@on(WJ30, WJ128)
@pytest.mark.parametrize(
    ("text", "reply"), [("$01900", b"!01\r"), ("06 00C7 FF00", frame("01 06 00C7 FF00"))]
)
def test_a_factory_reset_replies_and_restarts_as_a_new_module(start, part, text, reply):
    as_new = settings_of(start(*part)[1])
    bench, master = start(*part, "baud=38400", "parity=odd", "channel_mask=3")
    for each in SETTING_WRITES[part]:
        bench.ask(on_wire(each))
    assert bench.ask(on_wire(text)) == reply
    bench.run_ms(100)
    assert (bench.module.starts, bench.uart.baudrate, bench.uart.parity) == (2, 9600, None)
    assert settings_of(master) == as_new
    bench.power_cycle()  # first-boot values do not come back
    assert settings_of(master) == as_new


def test_a_factory_reset_wins_over_the_rest_of_its_write(start):
    bench, master = start("WJ30-A4", "rate=3")
    assert master.write(199, RESET, 9, 7) == "ok"
    bench.run_ms(100)
    assert master.read(200, 4) == [1, 6, 0, 2]


def test_the_reply_to_a_factory_reset_has_the_old_address_and_checksum(start):
    bench, master = start("WJ30-A4@34", "checksum=1")
    assert master.command("$2290021") == "!2285"
    bench.run_ms(100)
    assert master.command("$012") == "!01000600"


def test_a_factory_reset_does_not_pass_through_the_old_power_on_outputs(start):
    bench, master = start("WJ30-A4")
    assert master.command("$0161111") == "!01"
    assert master.command("$01900") == "!01"
    bench.run_ms(100)
    assert bench.module.starts == 2
    assert [bench.board.machine.Pin(number).rose_us for number in (14, 15, 26, 27)] == [0] * 4


@on(WJ30, WJ128)
def test_nothing_but_the_exact_code_resets(start, part):
    bench, master = start(*part, "rate=3")
    assert [master.write(199, value) for value in (0, 1, 0x00FF, 0xFFFF)] == [3] * 4
    assert [master.command(text) for text in ("$019", "$0190", "$01901", "$019000")] == [None] * 4
    assert (master.read(203), bench.module.starts) == ([3], 1)


@on(WJ20, WJ31)
def test_our_own_block_resets_the_models_whose_manuals_have_no_reset(start, part):
    bench, _ = start(*part, "address=9", "baud=2400")
    assert Master(bench.ask, 9).write(1198, RESET) == "ok"
    bench.set(init=1)
    bench.power_cycle()
    assert Master(bench.ask).read(200, 2) == [1, 6]


@on_every_model
def test_our_own_block_restarts_every_model_with_its_settings(start, part):
    bench, master = start(*part)
    assert master.write(200, 9) == master.write(1199, RESET) == "ok"
    bench.run_ms(100)
    assert Master(bench.ask, 9).read(200) == [9]


@pytest.mark.parametrize(
    ("record", "address", "value"), [("settings", 203, 5), ("calibration", 100, 0xFF00)]
)
def test_a_record_of_a_newer_format_blocks_saves_until_a_factory_reset(
    start, record, address, value
):
    bench, master = start("WJ20-A4", ai0=0.5)
    plant_newer_record(bench, record + "-WJ20-A4")
    assert master.write(address, value) == 4
    assert master.write(1198, RESET) == "ok"
    bench.run_ms(100)
    assert master.write(address, value) == "ok"
    assert any(b'"format": 99' in content for content in bench.flash.files.values())
