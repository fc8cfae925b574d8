"""A pair that is listed again is a second edge only on evidence."""

import io
import random
from collections import Counter

import networkx as nx
import pytest

import cutsketch as cs
from cutsketch.streams import repeat_check

from support.oracles import Graph, check_edge_cut

PATH = (("a", "b"), ("b", "c"))
MOSTLY_ONE_WAY = "a b / b a / b c / c b / c d / d e / e c"


@pytest.fixture
def file_of(write):
    return lambda text, name="graph.txt": write(text.replace(" / ", "\n") + "\n", name)


@pytest.mark.parametrize(
    ("text", "bridges"),
    [
        ("+ a b / + a b / + b c", PATH[1:]),
        ("a b / a b / a b / b c / - a b", PATH[1:]),
        ("+ a b / + b a / + b c / + c b", PATH),
        ("link_id,from,to / L1,a,b / L2,a,b / L3,b,c", PATH[1:]),
        ("id,source,target / 1,a,b / 2,a,b / 3,b,c", PATH[1:]),
        ("id,source,target,time / 1,a,b,5 / 2,a,b,6 / 3,b,c,7", PATH),
        ("source,target,score / a,b,0.9 / a,b,0.8 / b,c,0.7", PATH),
        ("time,source,target / 1,a,b / 2,a,b / 3,b,c", PATH),
        ("a b 1700000000 / a b 1700000100 / b c 1700000200", PATH),
        ("a b / b a / b c / c b / a b", PATH),
        ("a b / b a / b c / c b / c d", (*PATH, ("c", "d"))),
        ("a b / b c / c a / a b / c d", (("c", "d"),)),
        (
            "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]",
            ((1, 2),),
        ),
        (
            "graph [ multigraph 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] edge [ source 1 target 2 ] ]",
            (),
        ),
    ],
)
def test_the_evidence_decides_from_a_file_a_pipe_and_a_saved_sketch(text, bridges, file_of):
    path, sketch = file_of(text), cs.EdgeSketch(2)
    sketch.read(path)
    answers = [cs.bridges(path), cs.bridges(io.StringIO(path.read_text())), cs.from_bytes(sketch.to_bytes()).bridges()]
    answers += [
        list(cs.watch(source, "bridges", on_change=False))[-1] for source in (path, io.StringIO(path.read_text()))
    ]
    assert [answer.bridges for answer in answers] == [bridges] * 5
    assert cs.verify(answers[0], path).valid


@pytest.mark.parametrize(
    "text", [MOSTLY_ONE_WAY, "a b / a b / b c / c d / d b", "link_id,from,to / L1,a,b / L1,a,b / L2,b,c"]
)
@pytest.mark.parametrize(
    "question",
    [
        "bridges --check",
        "bridges --every 100",
        "bridges --on-change",
        "edge-components -k 2",
        "bridges --method sketch",
    ],
)
def test_without_evidence_an_answer_that_depends_on_it_is_refused(text, question, cli, file_of):
    result = cli(*question.split(), file_of(text))
    assert result.code == 2 and "--repeats once" in result.err and "--repeats count" in result.err
    assert cli("components", file_of(text), "--json").json["components"] == 1


def test_the_refusal_names_the_line_and_each_flag_answers(cli, file_of, tmp_path):
    path = file_of("x y / a b / b c / c a / y x / y a")
    assert "line 5: the pair" in cli("bridges", path).err
    assert [len(cs.bridges(path, repeats=each).bridges) for each in ("once", "count")] == [2, 1]
    assert cli("sketch", "-k", 2, path, "-o", saved := tmp_path / "s.cutsketch").code == 0
    assert [cli("bridges", saved, *flags).code for flags in ([], ["--repeats", "once"])] == [2, 0]


@pytest.mark.parametrize("text", ["a b / b c", "+ a b / + b c", "edge_id,from,to / 1,a,b / 2,b,c"])
def test_a_file_that_is_named_twice_or_copied(text, cli, file_of, tmp_path):
    path = file_of(text, "links.txt")
    file_of(text, "links (copy).txt")
    for inputs in ([path, path], [tmp_path / "links*.txt"]):
        result = cli("bridges", "--check", *inputs)
        assert result.code == 2 and "--repeats" in result.err


def test_graph_objects_and_a_sketchs_own_insertions():
    arcs = [("a", "b"), ("b", "a"), ("b", "c")]
    assert [cs.bridges(kind(arcs)).bridges for kind in (nx.DiGraph, nx.MultiGraph)] == [PATH, PATH[1:]]
    sketch = cs.EdgeSketch(2)
    for u, v in arcs:
        sketch.insert(u, v)
    assert sketch.bridges().bridges == sketch.copy().bridges().bridges == PATH[1:]
    sketch.read([("c", "d"), ("c", "d")])
    with pytest.raises(cs.InputError, match="--repeats"):
        sketch.bridges()


@pytest.mark.parametrize("sign", ["", "+ "])
def test_a_pipe_and_a_file_give_the_same_answers(sign, file_of):
    path = file_of(" / ".join(sign + pair for pair in ("a b", "b a", "b c", "c b")))
    for source in (path, io.StringIO(path.read_text())):
        assert [answer.bridges for answer in cs.watch(source, "bridges", every=4, on_change=False)] == [PATH]


def test_a_counted_pipe_that_turns_out_to_list_both_ways_is_refused():
    rows = iter([("+", "a", "b"), ("+", "b", "c"), ("+", "b", "a"), ("+", "c", "b")])
    with pytest.raises(cs.InputError, match="--repeats"):
        list(cs.watch(rows, "bridges", on_change=False))


def test_the_first_deletion_of_a_followed_list_shows_that_it_counts():
    class Lines(io.RawIOBase):
        lines = iter([b"a b\n", b"b c\n", b"c a\n", b"- c a\n", b"a b\n"])

        def read(self, size):
            return next(self.lines, b"")

    assert list(cs.watch(Lines(), "bridges"))[-1].bridges == PATH[1:]


@pytest.mark.parametrize("flags", [[], ["--every", "1h"], ["--every", 6], ["--passes", 1], ["--until", 4]])
def test_one_reading_whichever_rows_are_chosen(flags, cli, file_of):
    path = file_of("time,source,target / 1,a,b / 2,b,a / 3,b,c / 3,c,b / 4,a,b / 4,b,a")
    assert cli("bridges", path, "--window", 3, "--json", *flags).json["bridges"] == list(map(list, PATH))


def test_counted_rows_in_both_directions_that_a_time_cuts_apart(file_of):
    path = file_of("time,op,source,target / 1,+,a,b / 1,+,b,a / 2,+,b,c / 3,+,c,b")
    with pytest.raises(cs.InputError, match="--repeats"):
        cs.bridges(path, until=2)


def test_deletions_in_one_direction_of_a_list_in_both(file_of):
    inputs = [file_of("a b / b a / b c / c b", "base.txt"), file_of("- a b", "changes.txt")]
    with pytest.raises(cs.InputError, match="--events latest"):
        cs.components(inputs)
    assert [cs.components(inputs, events=events).count for events in ("latest", "count")] == [2, 1]


def test_most_pairs_of_a_large_list_are_judged_by_a_sample():
    for share, bridges in ((0.6, 40_000), (0.4, None)):
        rows = [(x, x + 1) for x in range(40_000)] + [(x + 1, x) for x in range(int(40_000 * share))]
        if bridges:
            assert len(cs.bridges(rows).bridges) == bridges
        else:
            with pytest.raises(cs.InputError, match="--repeats"):
                cs.bridges(rows)


QUESTIONS = {
    "bridges": (
        lambda rows, **given: cs.bridges(rows, **given),
        Graph.bridges,
        lambda x: set(map(frozenset, x.bridges)),
    ),
    "classes": (
        lambda rows, **given: cs.edge_components(rows, 3, **given),
        lambda graph: graph.edge_classes(3),
        lambda answer: set(map(frozenset, answer.groups().values())),
    ),
    "connectivity": (
        lambda rows, **given: cs.edge_connectivity(rows, 4, **given),
        lambda graph: min(graph.minimum_cut(), 4),
        lambda answer: 4 if answer.k_connected else answer.connectivity,
    ),
    "mincut": (lambda rows, method: cs.minimum_cut(rows), Graph.minimum_cut, lambda answer: answer.value),
}


@pytest.mark.sampled(2)
@pytest.mark.parametrize("method", ["auto", "sketch"])
@pytest.mark.parametrize(("ask", "truth", "value"), QUESTIONS.values(), ids=QUESTIONS)
def test_it_is_answered_just_where_both_readings_agree(ask, truth, value, method):
    outcomes = Counter()
    for seed in range(60):
        rng = random.Random(seed)
        n = rng.randint(4, 8)
        rows = [tuple(sorted(rng.sample(range(n), 2))) for _ in range(rng.randint(n, 3 * n))]
        graph = Graph.of((u, v, 1) for u, v in rows)
        agree = truth(graph) == truth(graph.once())
        outcomes[agree] += 1
        if not agree:
            with pytest.raises(cs.InputError, match="--repeats"):
                ask(rows, method=method)
            continue
        answer = ask(rows, method=method)
        assert value(answer) == truth(graph) and cs.verify(answer, rows).valid, seed
        for each in (graph, graph.once()) if getattr(answer, "cut", None) else ():
            check_edge_cut(each, answer.cut, value(answer))
    assert min(outcomes[True], outcomes[False]) > 5


@pytest.mark.parametrize("both_ways", [False, True])
def test_a_plain_list_is_contracted_once_it_is_known_to_repeat_nothing(both_ways, monkeypatch):
    monkeypatch.setattr(repeat_check, "_KEYS_IN_MEMORY", 50)
    monkeypatch.setattr("cutsketch.readers.objects.rows.CHUNK_UPDATES", 40)
    rows = [(u, v) for u in range(24) for v in range(24) if u < v or (both_ways and u != v)]
    assert cs.minimum_cut(rows, method="sketch").value == 23
    with pytest.raises(cs.InputError, match="--repeats count"):
        cs.minimum_cut([*rows, (0, 1), *[(1, 0)] * both_ways], method="sketch")


def test_a_sampled_test_counts_edges_only_where_none_is_repeated():
    tree = [(x, x + 1) for x in range(2999)]
    assert cs.property_test(tree, "acyclic", sample_rate=0.5, vertices=3000).accepted
    with pytest.raises(cs.InputError, match="--sample-rate 1"):
        cs.property_test([*tree, tree[0]], "acyclic", sample_rate=0.5, vertices=3000)
    for name in ("acyclic", "eulerian"):
        with pytest.raises(cs.InputError, match="--repeats once"):
            cs.property_test([(0, 1), (1, 2), (1, 2), (2, 3), (3, 4)], name, sample_rate=1)


def test_a_cluster_weighs_the_same_evidence(file_of, client):
    assert cs.bridges(file_of("a b / b a / b c / c b / a b"), client=client).bridges == PATH
    assert cs.minimum_cut(file_of("a b / b c / c a"), client=client, method="sketch").value == 2
    for ask in (cs.bridges, cs.minimum_cut):
        with pytest.raises(cs.InputError, match="--repeats"):
            ask(file_of(MOSTLY_ONE_WAY), client=client)
    log = file_of("up a b / up a b / down a b")
    with pytest.raises(cs.InputError, match="--events count"):
        cs.components(log, client=client)
    assert cs.components(log, client=client, events="count").count == 1


@pytest.mark.parametrize("weighted", [[], ["--weighted"]])
def test_a_saved_sketch_that_is_named_twice(weighted, cli, file_of, tmp_path):
    saved, both = tmp_path / "s.cutsketch", tmp_path / "both.cutsketch"
    cli("sketch", "-k", 2, file_of("op,u,v,capacity / +,a,b,1 / +,b,c,1"), *weighted, "-o", saved)
    assert cli("merge", saved, saved, "-o", both).code == 0
    for inputs in ([saved, saved], [both]):
        result = cli("edge-connectivity", "-k", 2, "--check", *inputs)
        assert result.code == 2 and "--repeats count" in result.err
        assert cli("components", *inputs).code == 0


def test_a_sum_remembers_that_a_part_lists_both_directions():
    parts = [cs.EdgeSketch(2), cs.EdgeSketch(2)]
    parts[0].read([("+", "a", "b"), ("+", "b", "a")])
    parts[1].read([("+", "b", "c")])
    with pytest.raises(cs.InputError, match="--repeats"):
        sum(parts).bridges()


@pytest.mark.parametrize("ask", [cs.minimum_cut, lambda *given, **more: cs.edge_connectivity(*given, 900, **more)])
def test_capacities_are_not_added_to_their_own_copy_or_reverse(ask, file_of):
    once = file_of("from,to,capacity / A,B,100 / B,C,500", "once.csv")
    mostly = file_of("from,to,capacity / A,B,100 / B,A,100 / B,C,500 / C,B,500 / C,D,700", "mostly.csv")
    arcs = nx.DiGraph([("A", "B", {"weight": 60}), ("B", "A", {"weight": 140})])
    for source in ([once, once], mostly, arcs):
        with pytest.raises(cs.InputError, match="counted twice"):
            ask(source, weighted=True)
        assert ask(source, weighted=True, repeats="count").cut.edges[0][2] == 200
    for text, capacity in (("A,B,100 / B,A,100", 100), ("A,B,100 / A,B,50 / B,C,500", 150)):
        assert ask(file_of(f"from,to,capacity / {text}"), weighted=True).cut.edges[0][2] == capacity


def test_a_sketch_of_capacities_does_not_know_its_links(file_of):
    sketch = cs.EdgeSketch(2)
    sketch.read(file_of("op,from,to,capacity / +,a,b,100 / +,b,c,100"), weighted=True)
    with pytest.raises(cs.InputError, match="a sketch of capacities .* --repeats once"):
        sketch.bridges()
    assert sketch.bridges(repeats="once").bridges == PATH


def test_edge_ids_are_no_evidence_in_exports_that_overlap_or_are_directed(file_of):
    first = file_of("link_id,u,v / 1,a,b / 2,b,c", "first.csv")
    with pytest.raises(cs.InputError, match="--repeats"):
        cs.bridges([first, file_of("link_id,u,v / 1,a,b / 2,b,c / 3,c,d / 4,d,e / 5,e,c", "later.csv")])
    assert cs.bridges([first, file_of("link_id,u,v / 3,a,b", "more.csv")]).bridges == PATH[1:]
    gephi = file_of("Source,Target,Type,Id / a,b,Directed,0 / b,a,Directed,1 / b,c,Directed,2")
    assert cs.bridges(gephi).bridges == PATH


def test_a_followed_list_is_refused_for_a_repeat_that_changes_no_line():
    with pytest.raises(cs.InputError, match="--repeats"):
        list(cs.watch([("a", "b"), ("b", "c"), ("c", "d"), ("a", "b")], "bridges"))


def test_exports_that_overlap_are_in_doubt_with_times_too(file_of):
    rows = "link_id,u,v,time / 1,a,b,5 / 2,b,c,6"
    files = [file_of(rows, "first.csv"), file_of(f"{rows} / 3,c,d,7 / 4,d,e,7 / 5,e,c,8", "later.csv")]
    with pytest.raises(cs.InputError, match="--repeats"):
        cs.bridges(files)
    assert cs.bridges(files, repeats="once").bridges == PATH
