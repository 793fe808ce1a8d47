"""CSV files as spreadsheets and loggers save them."""

import pytest

from wjio_tools.errors import UserError
from wjio_tools.sim import replay
from wjio_tools.sim.replay_time import DateOrder

CLEAN = "time,ai0,di1\n0,4.5,0\n0.5,12,1\n2,-1.25,1\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SIGNALS = {
    "ai0": ["steps", [0, 0.5, 2], [4.5, 12, -1.25], 3.5],
    "di1": ["steps", [0, 0.5, 2], [0, 1, 1], 3.5],
}


def at_times(*times):
    return "time,ai0,di1\n{},4.5,0\n{},12,1\n{},-1.25,1\n".format(*times)


@pytest.fixture
def read(tmp_path):
    def read_content(content):
        path = tmp_path / "run.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return replay.read_replay(path)

    return read_content


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").rstrip(),
        EUROPEAN,
        EUROPEAN.replace(";", "\t"),
        "sep=;\n" + EUROPEAN,
        'Pump 3, "morning" run;;\n;;\n' + EUROPEAN.replace("\n", "\n;;\n\n"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("time,ai0,di1", '"Time (s)", AI 0 [mA] ,Di1'),
        '"time","ai0","di1"\n0,"4,5",FALSE\n"0,5","1,2E+01",TRUE\n2,"\N{MINUS SIGN}1,25",on\n',
        'di1,remark,ai0,time\n0,"a, b",4.5,10\n1,"two\nlines",12,10.5\n1,,-1.25,12\n',
        CLEAN.replace("\n2,", "\n# resumed\ntime,ai0,di1\n2,"),
        at_times("0:59:59", "0:59:59.5", "1:00:01"),
        at_times("2030-12-31 23:59:59", "2030-12-31T23:59:59.500", "2031-01-01T00:00:01"),
        at_times("2030-06-01T12:00:00+02:00", "2030-06-01T10:00:00.5Z", "2030-06-01T10:00:02Z"),
        at_times("31.12.2030 23:59:59", "31.12.2030 23:59:59.5", "01.01.2031 00:00:01"),
        at_times("01.02.30 23:59:59", "01.02.30 23:59:59.5", "02.02.30 00:00:01"),
        at_times("12/31/2030 11:59:59 PM", "12/31/2030 11:59:59.5 PM", "1/1/2031 12:00:01 AM"),
        at_times("2030/12/1 23:59:59", "2030/12/1 23:59:59.5", "2030/12/2 0:00:01"),
        at_times("12/01/2030 23:59:59", "12/01/2030 23:59:59.5", "13/01/2030 0:00:01"),
        at_times("01/02/2030 1:00:00", "01/02/2030 1:00:00.5", "01/02/2030 1:00:02"),
        at_times("31-Dec-2030 23:59:59", '"Dec 31, 2030 23:59:59,5"', "1 January 2031 0:00:01"),
        at_times("2030年1月2日 1:00:00", "2030年1月2日 1:00:00.5", "2030年1月2日 1:00:02").encode(
            "gbk"
        ),
        at_times("23:59:59", "23:59:59.5", "00:00:01"),
        at_times("44:59.0", "44:59.5", "45:01.0"),
        at_times("21.12.2030,23:59:59", "21.12.2030,23:59:59.5", "22.12.2030,0:00:01").replace(
            "time", "Date,Time"
        ),
        at_times(45000, 45500, 47000).replace("time", "time_ms"),
        at_times(0, 500, 2000).replace("di1\n", "di1\n[ms],mA,-\n"),
        CLEAN.replace("di1\n", "di1\n,mA,\n"),
        ("Prüfstand Süd\n" + CLEAN.replace("\n", "|é|\n").replace(",", "|")).encode("cp1252"),
        ("水泵试验\n" + CLEAN.replace("time,ai0", "时间,ai0（mA）")).encode("gbk"),  # noqa: RUF001
    ],
)
def test_it_reads_like_a_clean_file(read, content):
    assert read(content).signals == SIGNALS


@pytest.mark.parametrize(("order", "days"), [("mdy", 1), ("dmy", 28)])
def test_an_option_settles_ambiguous_dates(tmp_path, order, days):
    (tmp_path / "run.csv").write_text("time,ai0\n01/02/2030 10:00,4\n01/03/2030 10:00,5\n")
    signal = replay.read_replay(tmp_path / "run.csv", DateOrder(order)).signals["ai0"]
    assert signal[1] == [0, days * 86_400]


def test_rows_whose_seconds_are_hidden_share_their_minute(read):
    rows = ["12/21/2026 1:44,4", "12/21/2026 1:44,5", "12/21/2026 1:44,6", "12/21/2026 1:46,7"]
    signal = read("\n".join(["time,ai0", *rows])).signals["ai0"]
    assert signal[1:3] == [[0, 20, 40, 120], [4, 5, 6, 7]]


def test_a_users_own_scale_beside_the_signal_is_left_out(read):
    result = read("time,ai0 (bar),ai0 (mA),note\n0,40,12,\n")
    assert (result.signals["ai0"][2], result.ignored) == ([12], ["ai0 (bar)"])


def test_an_empty_cell_is_no_step(read):
    result = read("time,ai0,ai1,ao0\n0,,,1\n1,5,,1\n2,,,\n3,6,,1\n")
    assert result.signals == {"ai0": ["steps", [1, 3], [5, 6], 4]}
    assert result.ignored == ["ao0"]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "no header"),
        ("\n0,4\n1,5\n", 2, "no header"),
        ("ai0,ai1\n4,5\n", 1, "name the columns time"),
        ("Title\ntime,ai0\n,\n", 2, "no values"),
        ("time,ai0,AI0\n0,4,5\n", 1, "two columns are called ai0"),
        ("time,seconds,ai0\n0,4,5\n", 1, "one time column"),
        ("Title\n\ntime,ai0\n0,4\n\n1,#N/A\n", 6, "ai0 cannot be '#N/A'"),
        ("time,ai0\n0,4\n#REF!,5\n", 3, "time cannot be '#REF!'"),
        ("time,di0\n0,0.7\n", 2, "0 or 1"),
        ("time,ai0\n0,5 mA\n", 2, "with its unit in the heading"),
        ("time,ai0\n0,4,5\n", 2, "3 cells under 2 headings"),
        ("time,ai0,ai1\n0,4,5\n1,4", 3, "2 cells under 3 headings"),
        ("time;ai0\n0;4,5\n1.000;5\n", 3, "thousands separator"),
        ("time,ai0\n1,4\n0,5\n", 3, "time goes back"),
        ("time,ai0\n01/02/2030 23:59,4\n01/02/2030 23:59,4\n01/03/2030 0:00,5\n", 4, "ambiguous"),
        ("time,ai0\n12/21/2030 1:44,4\n21/12/2030 1:45,5\n", 3, "holds no date"),
        ("time,ai0\n30.02.2030 1:44,4\n", 2, "holds no date"),
        ("time,ai0\n1:44,4\n", 2, "0:01:30"),
        ("time,ai0\n12/21/2030 13:44 PM,4\n", 2, "time cannot be"),
        ("time (weeks),ai0\n1,4\n", 2, "cannot be in 'weeks'"),
        ("time,ai0 (mA)\ns,V\n0,4\n", 2, "in 'V' here, and in 'mA' above"),
        ("time,ai0\n#REF!,#N/A\n0,4\n", 2, "time cannot be '#REF!'"),
        ("time,ai0\n47484.41667,4\n", 2, "count of days"),
        ("time,ai0\n0,4\n2030-01-02,5\n", 3, "unlike those above"),
        ('time,ai0,remark\n0,4,"open\n1,5,x\n', 2, "quote"),
        ("time,ai0\n0,25 °C\n".encode("cp1252"), 2, "ai0 cannot be '25 °C'"),
    ],
)
def test_a_mistake_is_named_with_its_line(read, content, line, cause):
    with pytest.raises(UserError, match=f"run.csv, line {line}: .*{cause}"):
        read(content)


def test_a_file_that_is_too_long_is_refused(read, monkeypatch):
    monkeypatch.setattr(replay, "MOST_ROWS", 2)
    with pytest.raises(UserError, match="line 4: more than 2 rows"):
        read(CLEAN)
