"""Logs that repeat `up`, start with `down`, and report one failure from both ends."""

import io
import json

import pytest

import cutsketch as cs

from support.graph_reading import expected, graph_of
from support.link_logs import BACKBONE, FLAPPED

NOISY = "down x y\nup a b\nup b c\nup b a\nup c a\ndown a b\ndown b a\n"


def test_a_link_that_is_reported_up_twice_is_gone_after_one_down(cli, write):
    result = cli("bridges", "--check", "--json", write(FLAPPED))
    assert (result.code, result.json["bridges"]) == (1, [["copenhagen", "hamburg"]]) and "--events count" in result.err
    for flags in (["--events", "count"], ["--repeats", "count"]):
        counted = cli("bridges", "--check", write(FLAPPED), *flags)
        assert (counted.code, counted.err.count("warning")) == (0, 0)


def test_a_log_whose_readings_agree_gets_no_notice(write):
    for text in (BACKBONE, "up a b\nup a b\ndown a b\ndown a b\nup a c\n"):
        assert [cs.bridges(write(text), events=events).notices for events in ("auto", "count")] == [(), ()]


@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
def test_the_last_row_decides_in_every_method_and_from_a_pipe(method, write):
    for source in (write(NOISY), io.StringIO(NOISY), [line.split() for line in NOISY.splitlines()]):
        answer = cs.bridges(source, method=method)
        assert (answer.bridges, answer.vertices, answer.updates) == ((("a", "c"), ("b", "c")), 5, 7)


def test_other_words_count_unless_latest_is_asked_for(write):
    path = write("+ a b\n+ a b\n- a b\n")
    assert (cs.components(path).count, cs.components(path, events="latest").count) == (1, 2)
    assert not cs.components(path, events="latest").notices


def test_a_count_below_zero_names_the_other_reading(write):
    with pytest.raises(cs.InputError, match="line 1: .* under --events latest"):
        cs.components(write("down a b\nup b c\n"), events="count")


def test_shards_keep_counting(cli, write, tmp_path):
    for name, text in (("monday", "up a b\nup b c\n"), ("tuesday", "down a b\n")):
        saved = cli("sketch", "-k", 2, "-o", tmp_path / f"{name}.cutsketch", write(text, f"{name}.log"))
        assert (saved.code, saved.err) == (0, "")
    for tuesday in ("tuesday.cutsketch", "tuesday.log"):
        assert cs.bridges([tmp_path / "monday.cutsketch", tmp_path / tuesday]).bridges == (("b", "c"),)
    sketch = cs.EdgeSketch(2)
    sketch.read(write(FLAPPED), events="count")
    assert not sketch.bridges().bridges


def test_latest_is_refused_where_it_would_not_see_the_whole_log(cli, write, tmp_path):
    sketch = cs.EdgeSketch(2)
    sketch.read(write(FLAPPED), events="latest")
    assert len(sketch.bridges().bridges) == 1
    with pytest.raises(cs.InputError, match="holds earlier updates"):
        sketch.read(write("down oslo helsinki\n"), events="latest")
    sketch.save(saved := tmp_path / "s.cutsketch")
    with pytest.raises(cs.InputError, match="a saved sketch keeps none"):
        cs.bridges([saved, write("down oslo helsinki\n")], events="latest")


def test_a_log_continues_a_plain_list_of_links(write):
    sources = [write("a b\nb c\n", "base.txt"), write("up a b\ndown b a\n", "today.log")]
    assert graph_of(sources, events="latest") == expected([("b", "c")], lone=["a"])
    assert cs.components(sources).count == 2


def test_a_new_capacity_replaces_the_old_and_is_not_taken_for_a_second_direction(write):
    answer = cs.minimum_cut(write("state,from,to,capacity\nup,a,b,2\nup,b,a,4\n"), weighted=True)
    assert (answer.value, answer.updates) == (4, 2)


def test_the_latest_time_decides(write):
    path = write("time state from to\n9 down a b\n5 up a b\n")
    assert [cs.components(path, **flags).count for flags in ({}, {"until": 9}, {"until": 8})] == [2, 2, 1]


def test_the_table_of_links_is_under_the_cap(write):
    path = write("".join(f"up {x % 500} {x // 500}\n" for x in range(250_000)))
    with pytest.raises(cs.MemoryLimitError, match="--events count does not"):
        cs.components(path, memory="6M")


def test_a_followed_log_goes_by_its_latest_rows(cli, write):
    result = cli("components", write(NOISY), "--every", 1, "--json")
    assert [json.loads(line)["components"] for line in result.out.splitlines()] == [2, 3, 3, 3, 3, 3, 3]


@pytest.mark.parametrize(
    ("text", "piped", "bridges"),
    [
        ("+ a b\n+ b a\n+ b c\n", False, [1, 0, 1]),
        ("a b\nb a\nb c\nc b\n", False, [1, 1, 2, 2]),
        ("a b\nb a\nb c\nc b\n", True, [1, 1, 2, 2]),
        ("+ a b\n+ b a\n+ b c\n+ c b\n", False, [1, 1, 2, 2]),
    ],
)
def test_repeats_keep_one_reading_while_a_stream_is_followed(text, piped, bridges, cli, write, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    result = cli("bridges", "-" if piped else write(text), "--every", 1, "--json")
    assert [len(json.loads(line)["bridges"]) for line in result.out.splitlines()] == bridges
    sketch = cs.EdgeSketch(2)
    assert [
        len(sketch.bridges().bridges) for _ in sketch.follow(io.StringIO(text) if piped else write(text), 1)
    ] == bridges


def test_edges_fail_on_request(cli, write):
    path = write(BACKBONE)
    failed = cli(
        "components", "--without-edge", "warsaw", "riga", "--without-edge=hamburg", "copenhagen", path, "--json"
    )
    assert (failed.json["components"], failed.json["vertices"], failed.err) == (2, 16, "")
    assert "no row joins riga and rome" in cli("components", path, "--without-edge", "riga", "rome").err
    assert cli("components", path, "--without-edge", "riga").code == 2
    assert cli("components", write("-1 2\n2 3\n"), "--without-edge", "2", "-1", "--json").json["components"] == 2
    assert cs.components([(1, 2), (2, 1), (2, 3)], without_edge=(1, 2)).count == 2
    with pytest.raises(cs.InputError, match="takes pairs"):
        cs.components(path, without_edge=["riga", "rome", "oslo"])


@pytest.mark.parametrize("flags", [{"since": 2}, {"window": 3}, {"window": 3, "until": 4}])
def test_a_repeated_up_hides_no_bridge_in_a_range_of_times(flags, write):
    text = "time op source target\n1 up a c\n2 up a b\n3 up a b\n4 up b c\n"
    for source in (write(text), io.StringIO(text)):
        assert cs.bridges(source, **flags).bridges == (("a", "b"), ("b", "c"))


@pytest.mark.parametrize(("up", "down"), [("linkUp", "linkDown"), ("LINK_UP", "LINK_DOWN"), ("if-up", "if-down")])
def test_states_of_links_need_no_flags(up, down, cli, write):
    path = write(f"time,event,source,target\n1,{up},a,b\n2,{up},a,b\n3,{down},a,b\n")
    flags = f"--op 2 --delete-value {down} --events latest"
    assert cs.components(path).count == 2
    assert cli("components", path, "--json", *flags.split()).json["components"] == 2
    assert not cs.components(path, op_column="none").notices


def test_logs_may_be_given_newest_first(write):
    old, new = write("2026-03-01T06:00 up a b\n", "links.log.1"), write("2026-03-02T06:00 down a b\n", "links.log")
    assert [(each.count, each.notices) for each in map(cs.components, ([old, new], [new, old]))] == [(2, ())] * 2


@pytest.mark.parametrize("later", ["", ', "time": null', ', "time": "soon"', ', "time": {"s": 1}'])
def test_a_log_is_not_refused_for_a_time_that_nobody_asked_for(later, write):
    rows = [f'{{"op": "up", "source": "a", "target": "b", "time": {second}}}\n' for second in range(3000)]
    path = write("".join(rows) + f'{{"op": "down", "source": "a", "target": "b"{later}}}\n', "links.jsonl")
    assert cs.components(path).count == 2
    short = write("op,source,target,time\n" + "up,a,b,1\n" * 3 + "down,a,b\n", "short.csv")
    assert cs.components(short, source_column="source", target_column="target").count == 2


@pytest.mark.parametrize(("flags", "bridges"), [([], 2), (["--events", "latest"], 2), (["--events", "count"], 1)])
def test_a_repeated_up_in_a_sliding_window(cli, write, flags, bridges):
    log = write("time op source target\n1 up a b\n2 up a b\n3 up b c\n11.5 up c c\n")
    printed = cli("bridges", log, "--window", 10, "--every", "10s", "--json", *flags).out.splitlines()
    assert [len(json.loads(line)["bridges"]) for line in printed] == [bridges, 2]


def test_a_repeated_up_is_remembered_while_links_that_are_down_are_forgotten(write, monkeypatch):
    monkeypatch.setattr("cutsketch.readers.bytes.files.PIECE_BYTES", 200)
    monkeypatch.setattr("cutsketch.readers.text.excerpts.PIECE_BYTES", 200)
    flaps = "".join(f"up {x} {x + 1}\ndown {x} {x + 1}\n" for x in range(6000))
    answer = cs.components(write("up a b\nup a b\ndown a b\n" + flaps))
    assert any("repeats an `up`" in notice for notice in answer.notices)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("id_l,id_r,score\na,b,0.95\na,b,0.2\n", {"events": "latest", "min_score": 0.9}),
        ("time,id_l,id_r,score\n2,a,b,0.2\n1,a,b,0.95\n", {"events": "latest", "min_score": 0.9}),
        ("time,id_l,id_r,score\n1,a,b,0.95\n1,a,b,0.2\n", {"events": "latest", "min_score": 0.9, "window": 5}),
        ("up,a,b,0.9\ndown,a,b,0.1\n", {"min_score": 0.5}),
    ],
)
def test_a_filter_hides_no_later_row(text, flags, write):
    assert [cs.components(source, **flags).count for source in (write(text), io.StringIO(text))] == [2, 2]


def test_a_counted_deletion_that_its_score_would_hide_is_refused(write):
    path = write("op,source,target,score\n+,a,b,0.9\n-,a,b,0.1\n")
    with pytest.raises(cs.InputError, match="--events latest"):
        cs.components(path, min_score=0.5)
    assert cs.components(path, min_score=0.5, events="latest").count == 2


@pytest.mark.parametrize("others", [0, 40_000])
@pytest.mark.parametrize("rows", ["up a b\nup a b\ndown a b\n", "up a b\nup b a\n"])
def test_a_log_that_counting_would_misread_is_not_sketched(rows, others, cli, write, tmp_path):
    path = write("".join(f"up {x} {x + 1}\n" for x in range(others)) + rows)
    refused = cli("sketch", "-k", 2, path, "-o", saved := tmp_path / "s.cutsketch")
    assert refused.code == 2 and "--events latest" in refused.err and not saved.exists()
    for add in (cs.EdgeSketch().read, lambda path: list(cs.EdgeSketch().follow(path, 10**6))):
        with pytest.raises(cs.InputError, match="--events latest"):
            add(path)
    assert cli("sketch", "-k", 2, path, "-o", saved, "--events", "latest").code == 0
    assert cs.components(saved).count == cs.components(path).count


def test_the_sketch_of_a_log_that_starts_midway_needs_its_earlier_part(write):
    earlier, later = cs.EdgeSketch(), cs.EdgeSketch()
    earlier.read(write("up a b\n"))
    later.read(write("down a b\nup a b\n"))
    with pytest.raises(cs.InputError, match="earlier part"):
        cs.from_bytes(later.to_bytes()).components()
    assert (earlier + later).components().count == 1


def test_a_row_that_is_older_than_a_forgotten_down_is_refused(write, monkeypatch):
    monkeypatch.setattr("cutsketch.readers.bytes.files.PIECE_BYTES", 200)
    monkeypatch.setattr("cutsketch.readers.text.excerpts.PIECE_BYTES", 200)
    flaps = "".join(f"{x + 5} up {x} {x + 1}\n{x + 5} down {x} {x + 1}\n" for x in range(6000))
    path = write(f"time op source target\n{flaps}1 up 0 1\n")
    assert cs.components(path).count == 6001
    monkeypatch.setattr("cutsketch.streams.events._DOWN_LINKS_KEPT", 10)
    with pytest.raises(cs.InputError, match="line 12002: .* out of time order"):
        cs.components(path)


@pytest.mark.parametrize("value", ["delete", "clsoed"])
def test_a_delete_value_that_is_misspelled_is_refused(value, write):
    path = write(f"op,source,target\nnew,a,b\n{'deleted' if value == 'delete' else 'closed'},a,b\n")
    with pytest.raises(cs.InputError, match="pass --delete-value (deleted|closed) if"):
        cs.components(path, op_column=1, delete_value=value)
    assert cs.components(write("op,source,target\nnew,a,b\nchanged,b,c\n"), op_column=1, delete_value=value).count == 1


def log_of(write, text, name="links.csv"):
    return write(text.replace(" / ", "\n") + "\n", name)


@pytest.mark.parametrize("name", ["uptime", "response_time"])
def test_a_duration_does_not_order_a_log(name, write):
    assert cs.components(log_of(write, f"event,from,to,{name} / up,a,b,86400 / down,a,b,0")).count == 2


@pytest.mark.parametrize(
    ("name", "up", "down"), [("bytes", 1700000000, 1600000000), ("seen", "2026-03-02", "2026-03-01")]
)
def test_a_column_that_may_be_the_time_overrules_no_row_unasked(name, up, down, write):
    path = log_of(write, f"event,from,to,{name} / up,a,b,{up} / up,b,c,{up} / down,a,b,{down}")
    with pytest.raises(cs.InputError, match="line 4: .* --time 4 .* --time none"):
        cs.components(path)
    assert [cs.components(path, time_column=column).count for column in (4, "none")] == [1, 2]


def test_of_two_columns_of_dates_one_must_rise(write):
    rows = ["2026-03-01,2020-01-01,up,a,b", "2026-03-02,2020-01-01,down,a,b"]
    header = "logged,installed,event,from,to"
    assert cs.components(log_of(write, " / ".join([header, *rows]))).count == 2
    with pytest.raises(cs.InputError, match="--time"):
        cs.components(log_of(write, " / ".join([header, *rows[::-1]])))


@pytest.mark.parametrize("given", [{}, {"time_column": "event_time"}])
@pytest.mark.parametrize("ends", [{}, {"source_column": "from", "target_column": "to"}])
def test_the_latest_time_decides_whatever_columns_are_named(ends, given, write):
    path = log_of(write, "from,to,event,event_time / a,b,down,2026-03-01T09:00:00.7 / a,b,up,2026-03-01T09:00:00.2")
    assert cs.components(path, **ends, **given).count == 2


@pytest.mark.parametrize("stamp", ["", "Mar  7 03:20:00 "])
def test_rotated_logs_without_times_must_come_oldest_first(stamp, write):
    logs = [log_of(write, f"{stamp}down a b", "x.log"), log_of(write, f"{stamp}up a b / {stamp}up b c", "x.log.1")]
    with pytest.raises(cs.InputError, match="oldest file first"):
        cs.components(logs)
    assert [cs.components(logs[::-1]).count, cs.components(logs, time_column="none").count] == [2, 1]


def test_an_inventory_is_older_than_a_timed_log(write):
    files = [log_of(write, "time,event,from,to / 5,down,a,b"), log_of(write, "from,to / a,b / b,c / c,a", "ring.csv")]
    assert [len(cs.bridges(each).bridges) for each in (files, files[::-1])] == [2, 2]


def test_an_up_that_two_sketches_report_is_no_second_link_and_outlasts_no_down(cli, write, tmp_path):
    days = ["1,up,a,b / 2,up,b,c", "3,up,a,b / 4,up,b,c", "5,down,a,b"]
    logs = [log_of(write, f"time,event,from,to / {rows}", f"{day}.csv") for day, rows in enumerate(days)]
    saved = [tmp_path / f"{day}.cutsketch" for day in range(3)]
    assert [cli("sketch", "-k", 2, log, "-o", path).code for log, path in zip(logs, saved, strict=True)] == [0] * 3
    for second in (saved[1], logs[1]):
        assert "--repeats once" in cli("bridges", saved[0], second, "--check").err
    for third in ([saved[2]], [logs[2]], [logs[2], "--every", 1]):
        assert "--events count" in cli("components", *saved[:2], *third).err
    assert cli("components", saved[0], saved[2], "--json").json["components"] == 2
    sketch = cs.EdgeSketch(2)
    sketch.read(logs[0])
    sketch.insert("a", "b")
    assert sketch.bridges().bridges == (("b", "c"),)
    sketch.read(logs[1])
    for add in (sketch.read, lambda log: list(sketch.follow(log, 1))):
        with pytest.raises(cs.InputError, match="--events count"):
            add(logs[2])
    assert sketch.updates == 5
