"""What the ASCII protocol is on every model: silence, checksums and the end of a command."""

import pytest

from support.serial_models import WJ20, WJ30, WJ31, WJ128, ids, model_name, on, on_every_model

ASK, ANSWER = b"$012", b"!01000600\r"
KEY_PAUSE_MS = 150


def with_checksum(text):
    return f"{text}{sum(text.encode()) & 0xFF:02X}"


def type_keys(bench, keys, pause_ms=KEY_PAUSE_MS):
    """Return what the module sent meanwhile."""
    sent = b""
    for key in keys:
        bench.send(bytes([key]))
        sent += bench.collect(pause_ms)
    return sent


@on_every_model
def test_a_new_module_tells_its_name_and_configuration(start, part):
    _, master = start(*part)
    assert master.command("$01M") == "!01" + model_name(part)
    assert master.command("$012") == "!01000600"


@on_every_model
@pytest.mark.parametrize(
    "commands",
    [
        pytest.param(["$022", "$002", "$102", "#02", "%0201000600"], id="another address"),
        pytest.param(["#**", "$**2", "~**"], id="wildcard"),
        pytest.param(["$01Z", "$01G", "@01", "~012", "!01", ">", "?01"], id="unknown"),
        pytest.param(["", "$", "$0", "$01", "$0122", "$01MM", "$012B7"], id="wrong length"),
        pytest.param(["%01020006", "%010200060", "%01020006000"], id="wrong length of %"),
        pytest.param(["$01m", "%010a000600"], id="lower case"),
        pytest.param(["%010G000600", "%01-2000600"], id="not hex"),
        pytest.param(["$ 012", "$01 2", "$012 "], id="spaces"),
    ],
)
def test_a_malformed_command_gets_silence_and_changes_nothing(start, part, commands):
    bench, master = start(*part)
    writes = bench.flash.writes
    for command in commands:
        assert master.command(command) is None, command
    assert bench.ask(ASK + b"\r") == ANSWER
    assert bench.flash.writes == writes


@pytest.mark.parametrize(
    ("part", "commands"),
    [
        (WJ20, ["$01900", "$011", "$0150011", "$0172000", "$01D0", "#010+16.000"]),
        (WJ30, ["$01P1", "$015FF", "$016", "$0110", "$0100", "$01D0", "$010M731,4,20"]),
        (WJ31, ["#01", "#010", "$01900", "$0132", "$014", "$015FF", "$016"]),
        (WJ128, ["$01P1", "$015FF", "$016", "$011", "$0100", "$0102200000FF", "$0172000"]),
    ],
    ids=ids,
)
def test_another_models_command_gets_silence(start, part, commands):
    bench, master = start(*part)
    outputs = bench.outputs()
    for command in commands:
        assert master.command(command) is None, command
    assert bench.outputs() == outputs


def test_an_address_is_in_upper_case(start):
    _, master = start("WJ30-A4@171")
    assert master.command("$ab2") is None
    assert master.command("$AB2") == "!AB000600"


@on_every_model
def test_with_checksums_on_every_reply_carries_one(start, part):
    _, master = start(*part, "checksum=1")
    for command, reply in [("$012", "!01000640"), ("%0101010640", "?01"), ("%0102000640", "!02")]:
        assert master.command(with_checksum(command)) == with_checksum(reply)


@pytest.mark.parametrize(
    ("part", "command", "reply"),
    [
        (WJ20, "#01", ">+04.000+00.000"),
        (WJ30, "#01", ">+04.000" + "+00.000" * 7 + ",0000,0000,0000,0000,0000"),
        (WJ128, "#01", ">+04.000" + "+00.000" * 7),
        (WJ128, "$010M731,4,20", "!01"),
    ],
    ids=ids,
)
def test_a_checksum_covers_the_data_too(start, part, command, reply):
    _, master = start(*part, "checksum=1", ai0=4)
    assert master.command(with_checksum(command)) == with_checksum(reply)


def test_a_checksum_is_not_taken_for_digits_of_a_setpoint(start):
    _, master = start("WJ31-A4", "checksum=1")
    assert master.command(with_checksum("#010+12.5")) == ">3E"
    assert master.command(with_checksum("$01D0")) == with_checksum("!01+12.500")


@on_every_model
def test_a_missing_or_wrong_checksum_gets_silence(start, part):
    _, master = start(*part, "checksum=1")
    for command in ("$012", "$012B", "$012B6", "$012b7", "$0127B", "$012B7B7", "$01"):
        assert master.command(command) is None, command
    assert master.command("$012B7") == "!01000640AC"


def test_checksums_leave_modbus_alone(start):
    _, master = start("WJ30-A4", "checksum=1")
    assert master.read(210) == [0x30]


@on_every_model
def test_a_line_feed_behind_the_cr_is_ignored(start, part):
    bench, master = start(*part)
    for _ in range(2):
        assert bench.ask(ASK + b"\r\n") == ANSWER
    assert master.read(200) == [1]
    assert bench.collect() == b""


def test_a_line_feed_alone_ends_no_command(start):
    bench, _ = start("WJ30-A4")
    assert bench.ask(ASK + b"\n") == b""
    assert bench.ask(ASK + b"\r") == ANSWER


@on(WJ20, WJ31)
def test_wj20_and_wj31_wait_for_the_cr(start, part):
    bench, _ = start(*part)
    bench.send(ASK)
    assert bench.collect(500) == b""
    assert bench.ask(b"\r") == ANSWER


@on(WJ30, WJ128)
@pytest.mark.parametrize("baud", [2400, 9600, 115200])
def test_a_burst_without_cr_is_answered_after_30_ms_of_quiet(start, part, baud):
    bench, _ = start(*part, f"baud={baud}")
    assert bench.ask(b"$01M") == f"!01{model_name(part)}\r".encode()
    assert 29_500 <= bench.reply_time_us() <= 32_000


def test_a_burst_without_cr_may_carry_a_checksum(start):
    bench, _ = start("WJ30-A4", "checksum=1")
    assert bench.ask(b"$012B7") == b"!01000640AC\r"


def test_a_command_that_goes_on_within_30_ms_is_not_cut_short(start):
    bench, _ = start("WJ30-A4", ai3=12)
    bench.send(b"#01")
    bench.send(b"3\r", 25_000)
    assert bench.collect() == b">+12.000\r"


def test_a_cr_that_comes_after_the_reply_gets_no_second_one(start):
    bench, _ = start("WJ30-A4")
    assert bench.ask(ASK) == ANSWER
    assert bench.ask(b"\r") == b""
    assert bench.ask(ASK) == ANSWER


@pytest.mark.parametrize("unanswered", [b"$022", b"#02", b"$01Z", b"$01"])
def test_an_unanswered_burst_without_cr_does_not_spoil_the_next(start, unanswered):
    bench, master = start("WJ128-A4")
    assert bench.ask(unanswered) == b""
    assert bench.ask(ASK) == ANSWER
    assert bench.ask(unanswered) == b""
    assert master.read(200) == [1]


@on_every_model
def test_a_command_typed_key_by_key_waits_for_its_cr(start, part):
    bench, _ = start(*part)
    assert type_keys(bench, ASK) == b""
    assert type_keys(bench, b"\r\n") == ANSWER
    assert type_keys(bench, ASK + b"\r") == ANSWER


@pytest.mark.parametrize("pause_ms", [10, 40, 1000])
def test_typing_does_not_set_off_the_shorter_command_on_the_way(start, pause_ms):
    bench, _ = start("WJ30-A4", ai3=12)
    assert type_keys(bench, b"#013", pause_ms) + bench.collect() == b""
    assert bench.ask(b"\r") == b">+12.000\r"


def test_a_new_command_replaces_one_that_was_left_half_typed(start):
    bench, _ = start("WJ30-A4")
    assert type_keys(bench, b"$0151" + ASK + b"\r") == ANSWER
    assert bench.outputs()["do"] == [0, 0, 0, 0]
