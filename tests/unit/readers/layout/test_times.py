"""Times as people write them, and the windows and pauses that go by them."""

import datetime
import io
import json
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import cutsketch as cs
from cutsketch.readers.values.arguments import duration
from cutsketch.readers.values.timestamps import times_of
from cutsketch.streams import held_rows
from cutsketch.updates.labels.names import fields_of
from cutsketch.updates.times import SECOND

from support.graph_reading import expected, graph_of

PATH = "source,target,time\na,b,10\nb,c,20\nc,d,30\n"


def moment(text):
    return times_of(fields_of([text]), str).at(0)


def followed(cli, *arguments):
    result = cli(*arguments, "--json")
    assert result.code == 0, result.err
    return [json.loads(line) for line in result.out.splitlines()]


def test_dates_are_read_as_python_reads_them_and_written_back():
    rng, epoch = random.Random(1), datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
    for _ in range(3000):
        zone = datetime.timezone(datetime.timedelta(minutes=rng.choice((0, 60, -210, 765))))
        when = datetime.datetime(2, 1, 1, tzinfo=zone) + datetime.timedelta(microseconds=rng.randrange(315 * 10**15))
        text = when.isoformat(rng.choice("T "), rng.choice(("hours", "minutes", "seconds", "milliseconds", "auto")))
        when = datetime.datetime.fromisoformat(text)
        assert moment(text).instant == 1000 * ((when - epoch) // datetime.timedelta(microseconds=1)), text
        assert datetime.datetime.fromisoformat(moment(text).shown()).isoformat() == when.isoformat()


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02t06:00z",
        "20260302T060000Z",
        "2026/03/02 06:00:00 UTC",
        "2026-03-02 07:00:00,0 +0100",
        "1772431200",
        "1.7724312e9",
    ],
)
def test_other_spellings_of_one_instant(text):
    assert moment(text).instant == 1772431200 * SECOND


@pytest.mark.parametrize(
    "text",
    [
        "",
        "soon",
        "2026-02-29",
        "2026-04-31",
        "2026-13-01",
        "2026-03-02T25:00",
        "2026-03-02T06:60",
        "03/02/2026",
        "nan",
        "2026-03-02T06:00 CET",
        "2026-03-02T06:00+1",
        "2026-03-02T",
        "1e30",
    ],
)
def test_a_time_that_cannot_be_read_is_an_error_with_its_line(text, write):
    with pytest.raises(cs.InputError, match=r"line 3: the time .* cannot be read"):
        cs.components(write(f"source,target,time\na,b,2026-03-01\nb,c,{text}\n"), until="2027-01-01")


def test_times_with_and_without_a_zone_do_not_mix(write):
    local, zoned = (f"source,target,time\na,b,2026-03-01T00:00{zone}\n" for zone in ("", "Z"))
    with pytest.raises(cs.InputError, match="line 3: .* with a zone, but the first row has a time without"):
        cs.components(write(local + "b,c,2026-03-01T00:00Z\n"), window="1d")
    with pytest.raises(cs.InputError, match="b.csv, line 2: .* without a zone"):
        cs.components([write(zoned, "a.csv"), write(local, "b.csv")], window="1d")
    with pytest.raises(cs.InputError, match="--until is a time without a zone.* add one"):
        cs.components(write(zoned), until="2026-03-02")
    assert "dates as UTC" in cs.components(write(PATH), until="1970-01-01T00:00:20").notices[0]


def test_bounds_are_exact_at_any_size_and_in_decimals(write):
    big = 1_700_000_000_000_000_000
    assert graph_of(write(f"u,v,ts\na,b,{big}\nb,c,{big + 1}\n"), until=big) == expected([("a", "b")])
    tenths = [(i, i + 1, round(1_700_000_000 + i / 10, 1)) for i in range(6)]
    chosen = {"time_column": 3, "since": "1700000000.1", "until": 1700000000.4, "window": 0.3}
    assert graph_of(tenths, **chosen) == expected([(2, 3), (3, 4), (4, 5)], lone=[1])
    stamps = pa.table({"source": [1, 2], "target": [2, 3], "at": pa.array([5, 6], pa.timestamp("ns", "Asia/Tokyo"))})
    assert graph_of(stamps, until="1970-01-01T09:00:00.000000005+09:00") == expected([(1, 2)])


def test_dates_come_in_every_type():
    days = np.array(["2026-03-01", "2026-03-03"], "M8[D]")
    structured = np.rec.fromarrays([[1, 2], [2, 3], days.astype("M8[ns]")], names="source,target,seen")
    sources = [structured, pd.DataFrame(structured), pa.table({"u": [1, 2], "v": [2, 3], "day": days})]
    for source in (*sources, [(1, 2, days[0].item()), (2, 3, days[1].item())]):
        for until in (datetime.date(2026, 3, 2), np.datetime64("2026-03-02"), pd.Timestamp("2026-03-02")):
            assert graph_of(source, until=until) == expected([(1, 2)])


def test_a_date_and_an_hour_in_two_columns_are_one_time(write):
    path = write("2026-03-02 06:00:00 up a b\n2026-03-02 18:00:00 up b c\n")
    for column in (None, 1, 2):
        assert graph_of(path, until="2026-03-02T12:00", time_column=column) == expected([("a", "b")])


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        (90, 90),
        ("90", 90),
        ("90s", 90),
        ("15m", 900),
        ("1.5h", 5400),
        ("7d", 604800),
        ("2w", 1209600),
        (datetime.timedelta(hours=1), 3600),
        (np.timedelta64(2, "m"), 120),
        (pd.Timedelta("1D"), 86400),
    ],
)
def test_durations(given, seconds):
    assert duration("--window", given) == seconds * SECOND


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        *((PATH, {"window": wrong}, "takes a duration") for wrong in (0, -1, "1y", "1M", "", True, float("nan"))),
        (PATH, {"since": 9, "until": 8}, "--since 9 is after --until 8"),
        (PATH, {"until": "noon"}, "--until: the time 'noon' cannot be read"),
        ("a b 1\nb c 2\n", {"until": 1}, "choose one with --time: column 3"),
        ("u,v,start_time,end_time\na,b,1,2\n", {"until": 1}, r"column 3 \(start_time\) or column 4"),
        ("time,op,u,v\n1,+,a,b\n2,-,a,b\n", {"since": 0}, "line 3: this is a deletion, and --since"),
        ("time,op,u,v\n1,+,a,b\n9,-,a,b\n", {"window": 5, "until": 2}, "line 3: this is a deletion, and --window"),
        ("p edge 2 1\ne 1 2\n", {"until": 1}, "has no times"),
    ],
)
def test_refusals_name_their_cause(text, arguments, message, write):
    with pytest.raises(cs.InputError, match=message):
        cs.components(write(text), **arguments)


def test_an_empty_range_gets_a_warning(write):
    answer = cs.components(write(PATH), since=99)
    assert answer.vertices == 0 and "no row has a time in the range" in answer.notices[0]


def test_the_last_window_of_a_file_takes_a_look_and_that_of_a_pipe_does_not(write):
    here, there = (cs.components(source, window=15) for source in (write(PATH), io.StringIO(PATH)))
    assert [(each.count, each.time, each.passes) for each in (here, there)] == [(2, 30, 2), (2, 30, 1)]


def test_every_with_a_unit_answers_at_its_multiples_and_at_the_end(cli, write):
    answers = followed(cli, "components", write(PATH), "--every", "8s", "--window", 10)
    assert [(each["time"], each["vertices"], each["components"]) for each in answers] == [
        (16, 2, 1),
        (24, 3, 2),
        (30, 4, 3),
    ]
    zoned = write("u,v,time\na,b,2026-03-02T00:30+01:00\nb,c,2026-03-02T01:00Z\n")
    times = [each["time"] for each in followed(cli, "bridges", zoned, "--every", "1h")]
    assert times == ["2026-03-02T01:00:00+01:00", "2026-03-02T02:00:00+01:00"]


def test_a_row_out_of_order_is_an_error_after_the_answers_before_it(cli, write):
    for flags in (["10s"], ["1", "--window", 100]):
        result = cli("components", write(PATH + "d,e,25\n"), "--json", "--every", *flags)
        assert result.code == 2 and "line 5: the time 25 is before 30" in result.err
        assert [json.loads(line)["time"] for line in result.out.splitlines()][:2] == [10, 20]


def test_a_count_of_updates_shows_times_but_does_not_need_them(cli, write):
    assert [each["time"] for each in followed(cli, "components", write(PATH), "--every", 2)] == [20, 30]
    for text in ("a b\nb c\n", "source,target,time\na,b,3 May\nb,c,4 May\n"):
        assert [each["time"] for each in followed(cli, "components", write(text), "--every", 2)] == [None]
    untimed = write("source,target,time\na,b,1\nb,c,\n")
    assert [each["time"] for each in followed(cli, "components", untimed, "--every", 2)] == [1]


def test_the_rows_of_a_window_are_held_only_where_they_cannot_be_read_again(write, monkeypatch):
    held, rows = [], "u,v,time\n" + "".join(f"{t % 3 << 40},{(t + 1) % 3 << 40},{t}\n" for t in range(300_000))
    append = held_rows.HeldRows.append
    monkeypatch.setattr(held_rows.HeldRows, "append", lambda self, batch: held.append(self) or append(self, batch))
    assert list(cs.EdgeSketch().follow(write(rows), "200000s", window=250_000)) and not held

    for memory, in_memory in (("1G", True), ("12M", False)):
        sketch, queues = cs.EdgeSketch(memory=memory), held.clear()
        resources = sketch._state.resources
        for _ in sketch.follow(io.StringIO(rows), "200000s", window=250_000):
            queues = [isinstance(each, held_rows._Spilled) for each in held[0]._queue]
            assert resources.held_for_reading <= 24 * 250_000
        assert any(queues) != in_memory and not resources.held_for_reading
        assert sum(count for *_, count in sketch.components().forest) == 2


@pytest.mark.parametrize(
    ("text", "until"),
    [
        ("2026-10-25 02:30:00 +0200 a b\n2026-10-25 02:10:00 +0100 b c\n", "2026-10-25T00:30Z"),
        ("2026-10-25T02:30 +02:00 a b\n2026-10-25T02:10 +01:00 b c\n", "2026-10-25T00:30Z"),
        ("2026-10-25 02:30 a b\n2026-10-25 02:40 b c\n", "2026-10-25T02:30"),
        ("2026-10-25 00:30:00 GMT up a b\n2026-10-25 00:30:01 GMT up b c\n", "2026-10-25T00:30Z"),
        ("time,tz,source,target\n2026-10-25 02:30,+0200,a,b\n2026-10-25 02:10,+0100,b,c\n", "2026-10-25T00:30Z"),
        ("2026-10-25 12:30:00 AM up a b\n2026-10-25 12:10:00 PM up b c\n", "2026-10-25T00:30"),
        ("2026-10-25 01:30 PM +0100 up a b\n2026-10-25 01:31 PM +0100 up b c\n", "2026-10-25T12:30Z"),
        ("time,source,target\n2026-10-25 11:30 am,a,b\n2026-10-25 01:10 pm,b,c\n", "2026-10-25T11:30"),
        ("time,gain,source,target\n2026-10-25 02:30,-1200,a,b\n2026-10-25 02:40,+1200,b,c\n", "2026-10-25T02:30"),
    ],
)
def test_a_zone_or_half_of_the_day_in_a_column_of_its_own_counts(text, until, write):
    assert graph_of(write(text), until=until) == expected([("a", "b")])


def test_zones_that_are_named(write):
    autumn = write("2026-10-25 02:50 CEST up a b\n2026-10-25 02:10 CET down a b\n")
    assert cs.components(autumn).count == 2
    assert [cs.components(autumn, until=f"2026-10-25T{time}Z").count for time in ("01:09", "01:10")] == [1, 2]
    assert cs.components(write("2026-10-25 02:30 IST up a b\n"), until="2026-10-26").count == 1
    with pytest.raises(cs.InputError, match="line 2: .* zone 'BST'"):
        cs.components(write("2026-10-25 02:30 IST up a b\n2026-10-25 02:40 BST up b c\n"), until="2026-10-26")
    with pytest.raises(cs.InputError, match="cannot be read"):
        moment("2026-10-25 13:30 PM")


@pytest.mark.parametrize("ticks", [1, 10**3, 10**6, 10**9])
def test_a_unix_time_has_the_unit_that_its_digits_show(ticks, write):
    rows = [(time * ticks, *pair) for time, pair in ((1700000000, "ab"), (1700003000, "bc"), (1700004000, "cd"))]
    text = "time,source,target\n" + "".join(f"{time},{u},{v}\n" for time, u, v in rows)
    for source in (write(text), pd.DataFrame(rows, columns=["time", "source", "target"])):
        assert graph_of(source, window="1h") == expected([("b", "c"), ("c", "d")], lone=["a"])
        assert cs.components(source, window="1h").time == rows[-1][0]
        for until in (1700003000, rows[1][0], 1700003000 * 1000, "2023-11-14T23:03:20Z"):
            assert graph_of(source, until=until) == expected([("a", "b"), ("b", "c")])


def test_a_unit_that_digits_cannot_show_is_named(cli, write):
    rows = "0,a,b\n1500,b,c\n2000,c,d\n"
    for header, flags in (("time_ms", {}), ("time (ms)", {}), ("time", {"time_unit": "ms"})):
        path = write(f"{header},source,target\n{rows}")
        assert graph_of(path, window="1s", **flags) == expected([("b", "c"), ("c", "d")], lone=["a"])
        assert cs.components(path, until=1500, **flags).updates == 2
    mixed = write("time,source,target\n0,a,b\n1700000000000,b,c\n")
    assert "line 3" in (refusal := cli("components", mixed, "--window", "1h").err) and "--time-unit" in refusal
    assert cli("components", mixed, "--window", "1h", "--time-unit", "ms", "--json").json["time"] == 1700000000000


@pytest.mark.parametrize("hour", ["", "0630", "063000"])
def test_dates_that_are_written_as_digits(hour, write):
    path = write(f"date,source,target\n20260227{hour},a,b\n20260228{hour},b,c\n20260302{hour},c,d\n")
    assert graph_of(path, window="3d") == expected([("b", "c"), ("c", "d")], lone=["a"])
    assert [cs.components(path, until=until).updates for until in (20260228, "2026-02-28", 20260227)] == [2, 2, 1]
    with pytest.raises(cs.InputError, match="line 3"):
        cs.components(write("date,source,target\n20260227,a,b\n20260230,b,c\n"), window="3d")


def test_a_date_alone_takes_in_its_whole_day(write):
    path = write("time,source,target\n2026-03-04T00:00,a,b\n2026-03-04T23:59:59.9,b,c\n2026-03-05T00:00,c,d\n")
    for day in ("2026-03-04", 20260304, datetime.date(2026, 3, 4)):
        assert [cs.components(path, until=day, **flags).updates for flags in ({}, {"since": day})] == [2, 2]
    assert cs.components(path, until="2026-03-04T00:00").updates == 1
    with pytest.raises(cs.InputError, match="write a date as"):
        cs.components(path, until=2026)


def test_durations_and_periods_are_not_read_as_their_ticks():
    days = pd.to_datetime(["2026-03-01", "2026-03-03", "2026-03-05"])
    frame = pd.DataFrame({"source": list("abc"), "target": list("bcd"), "time": days - days[0]})
    for table in (frame, pa.Table.from_pandas(frame), frame.assign(time=days.to_period("D"))):
        assert graph_of(table, window="3d") == expected([("b", "c"), ("c", "d")], lone=["a"])
    assert cs.components(frame, window="3d").time == 4 * 86_400
