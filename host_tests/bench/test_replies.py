"""Late, lost and doubled replies, one kind at a time and in virtual time."""

import tomllib
from itertools import count

import pytest

from support.master import frame
from support.virtual_wire import FIRST_RELEASE, ORIGINAL, REFUSING_ORIGINAL, WJIO, Device, Faults

KINDS = (WJIO, FIRST_RELEASE, ORIGINAL, REFUSING_ORIGINAL)
DIGITAL = {"di0": 0, "di1": 1, "di2": 0, "di3": 0, "do0": 0, "do1": 0, "do2": 0, "do3": 0}


def each_reply(tool, fates):
    """`fates(number, reply)` returns a list of (delay_s, bytes)."""
    numbers = count(1)
    tool.sim.script = lambda reply: fates(next(numbers), reply)


@pytest.mark.parametrize("kind", [WJIO, FIRST_RELEASE, REFUSING_ORIGINAL])
def test_replies_that_all_come_late_give_the_true_values(virtual, kind):
    tool = virtual(Device("WJ30-A4", kind=kind, di1=1))
    each_reply(tool, lambda number, reply: [(0.7 * (number >= 3), reply)])
    assert tool.values("di", "do") == DIGITAL


@pytest.mark.parametrize("kind", KINDS)
def test_a_reply_that_comes_twice_is_not_taken_for_the_next_and_is_reported(virtual, kind):
    tool = virtual(Device("WJ30-A4", kind=kind, di1=1))
    each_reply(tool, lambda _, reply: [(0, reply), (0.02, reply)])
    assert tool.values("di", "do") == DIGITAL
    assert "two answers came" in tool("read", "di").err


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("late_s", [0.51, 0.515, 0.52, 0.525, 0.53])
def test_a_reply_that_others_overtake_is_not_taken_for_theirs(virtual, kind, late_s):
    tool, held = virtual(Device("WJ30-A4", kind=kind, di1=1)), []

    def fates(_, reply):
        is_held = bytes.fromhex("03 08 0000 0001 0000 0000") in reply and not held
        held.extend([reply] * is_held)
        return [(late_s * is_held, reply)]

    tool.sim.faults = Faults(reorders=True)
    each_reply(tool, fates)
    assert tool.values("di", "do") == DIGITAL
    assert held


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("left_over", ["01 03 02 0020", "01 03 08 0001 0001 0001 0001", "01 83 02"])
def test_replies_that_an_earlier_command_left_are_not_used(virtual, kind, left_over):
    tool = virtual(Device("WJ30-A4", kind=kind, di1=1))
    tool.sim.script = lambda reply: [(0.01, reply)]
    for _ in range(3):
        tool.sim.deliver(frame(left_over))
    assert tool.values("di", "do") == DIGITAL


@pytest.mark.parametrize("kind", [WJIO, ORIGINAL])
@pytest.mark.parametrize("command", ["read", "write do0=1", "backup {}", "send $01M"])
def test_two_modules_at_one_address_are_reported(virtual, tmp_path, kind, command):
    tool = virtual(Device("WJ30-A4", kind=kind), Device("WJ128-A4", kind=kind))
    line = tool.refusal(*command.format(tmp_path / "b.toml").split())
    assert "two different answers came from address 1" in line


def test_two_modules_that_talk_at_once_are_named_as_the_cause(tool_for):
    tool = tool_for("WJ30-A4 WJ128-A4")
    assert "two modules share" in tool.refusal("read", "--timeout=0.2")


@pytest.mark.parametrize("kind", [WJIO, FIRST_RELEASE])
@pytest.mark.parametrize("period", [2, 3, 5])
@pytest.mark.parametrize("first", range(1, 6))
def test_lost_replies_never_make_a_backup_smaller(virtual, tmp_path, kind, period, first):
    tool, path = virtual(Device("WJ30-A4", kind=kind)), tmp_path / "b.toml"
    each_reply(tool, lambda n, reply: [] if n >= first and n % period == 0 else [(0, reply)])
    tool("backup", path, "--module=WJ30-A4")
    assert len(tomllib.loads(path.read_text())["settings"]) == 33


def test_a_module_whose_modbus_reply_was_lost_is_not_taken_for_an_ascii_one(virtual, tmp_path):
    tool, path = virtual(Device("WJ30-A4", kind=FIRST_RELEASE)), tmp_path / "b.toml"
    each_reply(tool, lambda number, reply: [(0, reply)] * (number > 1))
    tool("backup", path)
    assert len(tomllib.loads(path.read_text())["settings"]) == 33


def test_silence_alone_does_not_get_a_module_saved_as_an_original(virtual, tmp_path):
    tool, path = virtual(Device("WJ30-A4", kind=ORIGINAL)), tmp_path / "b.toml"
    assert "if it is an original, give its part number" in tool.refusal("backup", path)
    assert not path.exists()
    assert "saved as an original" in tool("backup", path, "--module=WJ30-A4").err
    assert "saved as an original" in path.read_text()


def test_ascii_without_checksums_says_that_it_cannot_detect_damage(virtual):
    tool = virtual(Device("WJ20-A4", "protocol=ascii", kind=ORIGINAL))
    assert "without checksums" in tool("read", "--module=WJ20-A4").err
    for settings, kind in (("checksum=1", ORIGINAL), ("checksum=0", WJIO)):
        checked = virtual(Device("WJ20-A4", "protocol=ascii", settings, kind=kind))
        assert checked("read", "--module=WJ20-A4").err == ""


def test_without_checksums_a_setting_must_read_alike_twice(virtual):
    tool = virtual(Device("WJ20-A4", "protocol=ascii", "rate=3", kind=ORIGINAL))
    damage = iter([b"!017\r"])
    tool.sim.script = lambda reply: [(0, next(damage, reply) if reply == b"!013\r" else reply)]
    assert tool.json("config", "rate") == {"rate": 3}


def test_a_failed_chip_does_not_keep_an_older_module_from_being_found(virtual):
    device = Device("WJ30-A4", kind=FIRST_RELEASE, ai1=12)
    device.module.ai.unmeasured = 0b0101_0101
    device.app.settle = lambda: None
    tool = virtual(device)
    assert tool.values("ai0", "ai1")["ai1"] == 12


def test_a_restart_that_is_not_confirmed_is_a_failure(virtual):
    tool = virtual(Device("WJ30-A4"))
    tool.sim.script = lambda reply: [(0, reply)] * (bytes.fromhex("06 04AF") not in reply)
    assert "not confirmed" in tool.refusal("config", "--restart")


def test_send_reaches_another_makers_device_that_refuses_all_else(virtual):
    tool = virtual(device := Device("WJ30-A4"))

    def answer(request):
        if request == frame("01 03 1000 0001"):
            return frame("01 03 02 1234")
        return frame(bytes([1, request[1] | 0x80, 2])) * (request[0] == 1)

    device.answer_serial = answer
    assert "0x1234" in tool("send", "01 03 1000 0001").out


def test_send_doubts_a_reply_from_where_nothing_else_answers(virtual):
    tool = virtual(device := Device("WJ30-A4"))
    device.answer_serial = lambda request: b"!01OK\r" * (request == b"$01X\r")
    result = tool("send", "$01X")
    assert ("!01OK" in result.out, "not sure" in result.err) == (True, True)


def test_send_shows_the_reply_to_a_function_of_a_makers_own(virtual):
    tool = virtual(Device("WJ30-A4"))
    assert "01 6A 06 BE EF 03 02 57 4A 37 BD" in tool("send", "01 6A 07 BEEF 03 03E8 0001").out


def test_a_noisy_line_gets_more_tries(virtual):
    tool = virtual(Device("WJ30-A4", di1=1))
    each_reply(tool, lambda n, reply: [(0, reply if n < 4 or n % 6 == 0 else reply[:-1] + b"!!")])
    assert tool.values("di", "do") == DIGITAL
