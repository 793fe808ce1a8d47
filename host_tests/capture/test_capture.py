"""The host's side against the firmware, in virtual time."""

import csv
import math
import random
from datetime import datetime
from itertools import pairwise

import pytest

from support.bench import Bench
from support.capture_host import CaptureHost
from support.master import Master
from support.parts import describe
from wjio_tools.capture.api import IncompleteCaptureError
from wjio_tools.errors import UserError

CLOCK_WRAP_US = 1 << 30
HEADER = (
    "time,ai0 (mA),ai1 (mA),ai2 (mA),ai3 (mA),ai4 (mA),ai5 (mA),ai6 (mA),ai7 (mA),"
    "di0,di1,di2,di3,do0,do1,do2,do3,ao0 (V),note"
)


def make_host(*settings, part="WJ30-A4", baud=115200, start_us=0, **inputs):
    """An input may be a function of the seconds since power-up."""
    bench = Bench(*describe(part, (f"baud={baud}", *settings)), start_us)
    for name, signal in inputs.items():
        if callable(signal):
            bench.set(**{name: lambda at_us, signal=signal: signal((at_us - start_us) / 1e6)})
        else:
            bench.set(**{name: signal})
    bench.power_cycle()
    return CaptureHost(bench, Master(bench.ask), part, baud)


def ramp(at_s):
    return 1 + 2 * at_s


def assert_on_the_ramp(trace):
    """Each reading's value says when it was taken."""
    offsets = [value - 2 * at_s for at_s, value in zip(trace.times_s, trace.values, strict=True)]
    assert max(offsets) - min(offsets) < 0.002


def rows_of(capture, path, **options):
    capture.save(path, **options)
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def incomplete(host, seconds, match):
    with pytest.raises(IncompleteCaptureError, match=match) as failure:
        host.capture(seconds)
    return failure.value.capture


def test_none_is_lost_in_a_minute_at_1000_sps():
    capture = make_host("rate=9").capture(60)
    assert (capture.reading_count, capture.gaps) == (pytest.approx(60_000, abs=2), [])
    for channel in range(8):  # A reading comes every 8 ms, so a lost one would leave 16.
        assert max(b - a for a, b in pairwise(capture[f"ai{channel}"].times_s)) < 0.012


def test_readings_keep_their_times_across_the_wraps_of_clock_and_sequence():
    host = make_host("rate=9", start_us=CLOCK_WRAP_US - 1_000_000, ai0=ramp, ai7=ramp)
    host.master.write(1160, 2)
    ring = host.bench.module.supervisor.app.module.ai.on_reading.__self__
    host.master.write(1160, 0)
    ring._header[0] = 0xFFE0  # noqa: SLF001 - it would take half an hour to get there
    capture = host.capture(3)
    assert (capture.reading_count, capture.gaps) == (pytest.approx(3000, abs=2), [])
    for name in ("ai0", "ai7"):
        assert_on_the_ramp(capture[name])
        assert max(b - a for a, b in pairwise(capture[name].times_s)) < 0.010
    assert host.master.read(1160) == [0]


def test_negative_readings_keep_their_sign_on_both_runtimes(start):
    bench, master = start("WJ128-U6", "baud=115200", "rate=3", "channel_mask=3", ai0=-7.5, ai1=10)
    capture = CaptureHost(bench, master, "WJ128-U6", 115200).capture(0.55)
    assert list(capture["ai0"].values[:5]) == pytest.approx([-7.5] * 5, abs=0.001)
    assert not capture["ai2"].values


def test_lost_replies_lose_no_reading():
    host, chance = make_host("rate=8", ai0=ramp), random.Random(1)
    host.events = [(0.3, lambda: setattr(host, "loses_reply", lambda: chance.random() < 0.3))]
    capture = host.capture(2)
    assert capture.reading_count == pytest.approx(1000, abs=2)
    assert_on_the_ramp(capture["ai0"])


def test_the_file_has_the_logs_columns_and_a_row_for_each_round(tmp_path):
    host = make_host("rate=5", "channel_mask=0x0F", baud=9600, ai0=12, ai3=20.3, di1=1)
    host.master.write(50, 2500)
    capture = host.capture(1)
    rows = rows_of(capture, tmp_path / "a.csv")
    assert ",".join(rows[0]) == HEADER
    assert ",".join(rows[3].values()).partition(",")[2] == (
        "12.000,0.000,0.000,20.000,,,,,0,1,0,0,0,0,0,0,2.500,ai3 over range"
    )
    times = [datetime.fromisoformat(row["time"]) for row in rows]
    assert [(b - a).total_seconds() for a, b in pairwise(times)] == pytest.approx(
        [0.05] * 19, abs=0.003
    )
    assert len(rows_of(capture, tmp_path / "b.csv", each_reading=True)) == capture.reading_count
    with pytest.raises(UserError, match="exists"):
        capture.save(tmp_path / "a.csv")


def test_an_overrun_shows_as_a_gap_and_what_follows_is_still_on_time(tmp_path):
    host = make_host("rate=9", ai0=ramp)
    host.master.write(1160, 4)  # another master's small ring, which is left running
    host.events = [(0.5, lambda: (host.bench.set(di0=1), host.sleep(0.5)))]
    capture = incomplete(host, 1.2, "not fetched in time")
    (gap,) = capture.gaps
    assert 0.3 < gap.end_s - gap.start_s < 0.6
    assert_on_the_ramp(capture["ai0"])
    rows = rows_of(capture, tmp_path / "a.csv")
    (at,) = (index for index, row in enumerate(rows) if row["note"])
    assert rows[at]["note"].startswith("gap: no readings for 0.")
    assert not any(list(rows[at].values())[1:-1])
    assert (rows[at - 2]["di0"], rows[at + 2]["di0"]) == ("0", "1")
    assert host.master.read(1160) == [4]


def test_a_failed_chip_is_a_gap_in_its_channels_alone():
    host = make_host("rate=6", "channel_mask=3")
    inject = host.bench.inject
    host.events = [(0.4, lambda: inject(0x49, "dead")), (0.9, lambda: inject(0x49, "ok"))]
    (gap,) = incomplete(host, 1.5, "did not always measure ai1;").gaps
    assert (gap.names, gap.end_s - gap.start_s) == (("ai1",), pytest.approx(0.55, abs=0.15))


def test_a_restart_or_silence_ends_it_and_the_file_says_so(tmp_path):
    host = make_host("rate=4")
    host.events = [(1, host.bench.power_cycle)]
    rows = rows_of(incomplete(host, 5, "restarted"), tmp_path / "a.csv")
    assert rows[-1]["note"].startswith("ended early")
    host = make_host("rate=0", "channel_mask=1")
    host.events = [(2, lambda: setattr(host, "loses_reply", lambda: True))]
    assert incomplete(host, 60, "no reply").reading_count > 2


@pytest.mark.parametrize(
    ("trigger", "inputs"),
    [
        ({"rising": "ai0=3mA"}, {}),
        ({"falling": "ai1=9"}, {"ai1": lambda at_s: 12 - ramp(at_s)}),
        ({"rising": "di2"}, {"di2": lambda at_s: not 0.5 < at_s < 1}),
        ({"falling": "DI2"}, {"di2": lambda at_s: 0.5 < at_s < 1}),
    ],
)
def test_it_starts_on_a_level_or_an_edge_and_keeps_what_came_before(trigger, inputs):
    host = make_host("rate=8", "channel_mask=3", ai0=ramp, **inputs)
    trace = host.capture(0.2, before_s=0.3, **trigger)["ai0"]
    assert (trace.times_s[0], trace.times_s[-1]) == pytest.approx((-0.3, 0.2), abs=0.005)
    assert (trace.values[0], trace.values[-1]) == pytest.approx((ramp(0.7), ramp(1.2)), abs=0.025)


def test_a_pulse_within_one_round_has_rows_of_its_own(tmp_path):
    host = make_host("rate=8", di0=lambda at_s: 0.3 < at_s < 0.306)
    rows = rows_of(host.capture(0.4), tmp_path / "a.csv")
    assert [(row["di0"], row["note"]) for row in rows if row["note"]] == [
        ("1", "di0 changed"),
        ("0", "di0 changed"),
    ]


def test_a_slow_line_is_refused_first_with_the_cure():
    host = make_host("rate=9", baud=9600)
    with pytest.raises(UserError, match=r"9600 baud is too slow.*baud=115200.*rate=80sps"):
        host.capture(10)
    assert host.time() < 0.2
    assert host.capture(0.2).reading_count == pytest.approx(200, abs=2)  # The ring holds these.
    assert host.capture(3, allow_gaps=True).gaps


@pytest.mark.parametrize(
    ("seconds", "options", "words"),
    [
        (0, {}, "above 0"),
        (math.nan, {}, "above 0"),
        (1, {"before_s": 1}, "needs a signal"),
        (1, {"rising": "ai0"}, "such as ai0=10"),
        (1, {"rising": "ai0=5V"}, "0 to 20 mA"),
        (1, {"rising": "ai7=5"}, "ai7 is disabled"),
        (1, {"rising": "di0=1"}, "just di0"),
        (1, {"rising": "di9"}, "no terminal"),
        (1, {"rising": "di0", "falling": "di1"}, "either"),
        (1, {"rising": "di0", "before_s": -1}, "0 or more"),
        (1, {"rising": "di0", "wait_s": 0.3}, "nothing was captured"),
    ],
)
def test_a_bad_request_is_explained(seconds, options, words):
    host = make_host("channel_mask=1")
    with pytest.raises(UserError, match=words):
        host.capture(seconds, **options)
    assert host.master.read(1160) == [0]


def test_the_plot_shows_a_tone_at_its_height_and_no_line_crosses_a_gap():
    plot = pytest.importorskip("wjio_tools.capture.plot", exc_type=ImportError)
    host = make_host("rate=9", "channel_mask=3", ai0=lambda at_s: 10 + 4 * math.sin(314.16 * at_s))
    host.master.write(1160, 4)
    host.events = [(1.1, lambda: host.sleep(0.3))]
    capture = host.capture(1.5, allow_gaps=True)
    over_time, over_frequency = plot.figure(capture).axes
    assert len(over_time.lines) == 4
    assert all(b - a < 0.005 for line in over_time.lines for a, b in pairwise(line.get_xdata()))
    hertz, amplitude = max(over_frequency.lines[0].get_xydata(), key=lambda point: point[1])
    assert (hertz, amplitude) == (pytest.approx(50, abs=1), pytest.approx(4, rel=0.2))
