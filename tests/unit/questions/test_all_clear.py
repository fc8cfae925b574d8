"""No answer says that all is well where something is cut off, or where nothing was read."""

import io
import json

import pytest

import cutsketch as cs

from support.link_logs import BACKBONE, FLAPPED

SPUR = "A,B\nB,C\nC,A\nC,D\n"
CAPACITIES = "from,to,capacity\nA,B,100\nB,C,100\n"
BOTH = (("A", "B"), ("B", "C"))


def changes(source, question="components", **given):
    return [answer.change for answer in cs.watch(source, question, **given)]


@pytest.mark.parametrize("question", ["bridges", "cut-vertices", "blocks"])
def test_a_failed_edge_says_first_what_it_cuts_off(question, cli, write):
    failing = (question, write(SPUR), "--without-edge", "C", "D")
    result = cli(*failing, "--check")
    assert result.code == 1 and result.out.startswith("The failed edges cut off D.\n")
    assert cli(*failing, "--check", "--every", 4).code == 1
    claim = cli(*failing, "--json").json
    assert claim["cut_off"] == ["D"] and cs.verify(claim, write(SPUR), without_edge=("C", "D")).valid
    assert not cs.verify(claim | {"cut_off": ["A"]}, write(SPUR), without_edge=("C", "D")).valid
    assert "cut_off" not in cli(question, write(SPUR), "--without-edge", "A", "B", "--json").json


def test_edges_that_only_together_cut_something_off(write):
    answer = cs.bridges(write(FLAPPED), without_edge=("hamburg", "copenhagen"))
    assert answer.cut_off == ("copenhagen", "helsinki", "oslo", "riga", "stockholm")
    both = [("hamburg", "copenhagen"), ("riga", "warsaw")]
    assert cs.bridges(write(BACKBONE), without_edge=both).cut_off == answer.cut_off


def test_a_failed_edge_that_no_row_names_is_refused(cli, write):
    result = cli("edge-connectivity", "-k", 1, write(SPUR), "--without-edge", "a", "B")
    assert (result.code, result.out) == (2, "") and "no row joins a and B" in result.err


def test_no_bridges_is_no_all_clear_for_a_graph_in_pieces():
    assert "2 components already" in str(cs.bridges([(1, 2), (2, 3), (3, 1), (4, 4)]))


@pytest.mark.parametrize("question", ["bridges", "cut-vertices", "blocks"])
def test_a_link_that_goes_down_cuts_off(question, write):
    log = "".join(f"up,{line}\n" for line in SPUR.split()) + "down,C,D\n"
    last = changes(write(log), question)[-1]
    assert last.startswith("update 5: D was cut off") and "no longer a bridge" not in last


def test_two_links_that_go_down_between_two_answers_cut_off():
    rows = [("+", u, v) for u, v in ("AB", "BC", "CA", "CD", "DA", "AB")] + [("-", "C", "D"), ("-", "D", "A")]
    assert changes(rows, "bridges", every=6)[1].startswith("update 8: D was cut off")


def test_a_split_and_a_merge_leave_the_count_but_are_a_change():
    rows = [("+", "a", "b"), ("+", "c", "d"), ("-", "a", "b"), ("+", "b", "c"), ("-", "b", "c"), ("+", "b", "c")]
    assert [line.partition(", after")[0] for line in changes(rows, every=2)] == [
        "update 2: 2 components",
        "update 4: 2 components, with other members",
    ]


@pytest.mark.parametrize("piped", [False, True])
def test_an_expiry_between_two_rows_is_a_change(piped, write):
    text = "time,source,target\n0,a,b\n100,a,b\n"
    assert changes(io.StringIO(text) if piped else write(text), window=10, until=500) == [
        "0: 1 component, after a - b was inserted",
        "10: 2 components (was 1), since a - b left the window",
        "100: 1 component (was 2), since a - b was inserted",
        "110: 2 components (was 1), since a - b left the window",
    ]


def test_a_capacity_is_no_second_link(cli, write):
    path, sketch = write(CAPACITIES), cs.EdgeSketch(2)
    sketch.read(path, weighted=True)
    assert cs.bridges(path, weighted=True).bridges == cs.from_bytes(sketch.to_bytes()).bridges().bridges == BOTH
    assert changes(path, "bridges", weighted=True)[-1].startswith("update 2: bridge B - C")
    assert cs.property_test(path, "acyclic", weighted=True).accepted
    assert cs.bridges(write(CAPACITIES + "C,A,0\n"), weighted=True).bridges == BOTH


@pytest.mark.parametrize(
    "question", ["edge-connectivity -k 3", "edge-connectivity -k 101", "edge-components -k 3", "mincut"]
)
def test_no_answer_words_a_capacity_as_failures(question, cli, write):
    text = cli(*question.split(), write(CAPACITIES), "--weighted").out
    assert "capacity" in text and not any(word in text for word in ("failure", "paths", "(x"))


def test_a_deletion_of_some_capacity_is_no_deletion_of_the_link(write):
    path = write("op,from,to,capacity\n+,A,B,100\n+,B,C,100\n-,A,B,40\n")
    with pytest.raises(cs.InputError, match="--repeats once"):
        cs.bridges(path, weighted=True)
    assert cs.bridges(path, weighted=True, repeats="once").bridges == BOTH


@pytest.mark.parametrize("question", ["bridges", "components", "edge-connectivity -k 1", "test connected"])
@pytest.mark.parametrize("flags", ["--since 50", "--until 0", "--until 99 --window 5", "--until 0 --vertices 3"])
def test_a_range_of_times_with_no_row_passes_no_check(question, flags, cli, write):
    result = cli(*question.split(), write("time,source,target\n1,0,1\n2,1,2\n3,2,0\n"), "--check", *flags.split())
    assert (result.code, result.out) == (2, "")


def test_a_window_that_ends_empty_passes_no_check(cli, write):
    path = write("time,source,target\n1,0,1\n2,1,2\n3,2,0\n")
    assert cli("bridges", path, "--check", "--on-change", "--until", 99, "--window", 5).code == 2
    assert cli("bridges", write(""), "--check", "--vertices", 3).code == 2


@pytest.mark.parametrize("flags", [{}, {"method": "sketch"}])
def test_a_sweep_of_distances_joins_the_near_pairs(flags, cli, write):
    path = write("id_l,id_r,distance\na,b,0.1\nb,c,0.2\nc,d,0.9\n")
    answer = cs.components(path, sweep=[0.5, 0.1], **flags)
    assert answer.to_dict()["sweep"] == [
        {"max_score": 0.5, "components": 2, "largest": 3},
        {"max_score": 0.1, "components": 3, "largest": 2},
    ]
    assert answer.to_arrow()["component_0.5"].to_pylist() == ["a", "a", "a", "d"] and "max score" in str(answer)
    assert cs.verify(json.loads(json.dumps(answer.to_dict())), path).valid


def test_a_monitor_says_what_a_failed_edge_cuts_off(cli, write):
    printed = cli("bridges", write("A,B\nB,C\nC,A\nC,D\n"), "--without-edge", "C", "D", "--on-change", "--check")
    assert printed.code == 1 and printed.out.splitlines()[-1] == "update 4: the failed edges cut off D"


def test_a_new_vertex_costs_a_monitor_no_look_at_all_the_others(monkeypatch):
    def compared(before, now):
        raise AssertionError("all the components were compared")

    monkeypatch.setattr("cutsketch.engine.watch.regrouping._compared", compared)
    rows = [(x // 2, x) for x in range(1, 30)]
    assert [len(answer.bridges) for answer in cs.watch(rows, "bridges")] == list(range(1, 30))
