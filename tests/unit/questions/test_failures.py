"""What each bridge and cut vertex cuts off, and the blocks, against brute force."""

import csv
from collections import Counter

import networkx
import pytest

import cutsketch as cs
from cutsketch.updates.labels.order import label_order

from support.families import filled, parse, signed_rows, tangle, write_stream
from support.oracles import Graph


def remainders(graph, damaged, vertex):
    home = next(part for part in graph.components() if vertex in part)
    return sorted(len(part) for part in damaged.components() if part <= home)


@pytest.mark.parametrize("seed", range(120))
def test_what_each_failure_cuts_off(seed):
    graph, rows = Graph.of(updates := tangle(seed)), signed_rows(updates)
    bridges, vertices = cs.bridges(rows, repeats="count"), cs.cut_vertices(rows)
    assert set(map(frozenset, bridges.bridges)) == graph.bridges()
    assert list(bridges.bridges) == sorted(
        (tuple(sorted(e, key=label_order)) for e in graph.bridges()), key=label_order
    )
    for pair, size in zip(bridges.bridges, bridges.cuts_off, strict=True):
        rest = Graph(graph.vertices, {other: 1 for other in graph.counts if other != frozenset(pair)})
        assert size == remainders(graph, rest, pair[0])[0]
    assert list(vertices.cut_vertices) == sorted(graph.cut_vertices(), key=label_order)
    for vertex, size in zip(vertices.cut_vertices, vertices.cuts_off, strict=True):
        assert size == sum(remainders(graph, graph.without([vertex]), vertex)[:-1])
    for answer, failures in ((bridges, bridges.bridges), (vertices, [(x,) for x in vertices.cut_vertices])):
        ranked = sorted(((*x, size) for x, size in zip(failures, answer.cuts_off, strict=True)), key=lambda x: -x[-1])
        assert list(answer.to_pandas().itertuples(index=False, name=None)) == ranked


@pytest.mark.sampled(50)
@pytest.mark.parametrize("seed", range(120))
def test_blocks(seed):
    graph, rows = Graph.of(updates := tangle(seed)), signed_rows(updates)
    parts = networkx.biconnected_components(networkx.Graph(map(tuple, graph.counts)))
    true = sorted((sorted(part, key=label_order) for part in parts), key=lambda x: (-len(x), label_order(tuple(x))))
    sketch = filled(cs.VertexSketch(2, seed, "sketch" if seed % 10 == 1 else "auto", max_vertices=40), updates[::-1])
    for answer in (cs.blocks(rows), sketch.blocks()):
        assert answer.groups() == dict(enumerate(true, 1))
        assert (answer.blocks, answer.largest) == (len(true), max(map(len, true), default=0))
        assert list(answer.size_counts) == sorted(Counter(map(len, true)).items(), reverse=True)
        memberships = sorted(((x, i) for i, part in enumerate(true, 1) for x in part), key=label_order)
        assert list(answer.to_pandas().itertuples(index=False, name=None)) == memberships


@pytest.mark.parametrize("seed", range(20))
def test_every_grouping_counts_its_sizes(seed):
    graph, rows = Graph.of(updates := tangle(seed)), signed_rows(updates)
    failed = graph.vertices[0]
    for answer, parts in (
        (cs.components(rows), graph.components()),
        (cs.edge_components(rows, 2, repeats="count"), graph.edge_classes(2)),
        (cs.components_without(rows, [failed]), graph.without([failed]).components()),
    ):
        assert answer.to_dict()["size_counts"] == sorted(map(list, Counter(map(len, parts)).items()), reverse=True)


def test_the_command_line_lists_the_worst_first(cli, tmp_path):
    path, out = write_stream(tmp_path / "g.txt", parse("a-b b-c c-d d-e e-f f-d z-z")), tmp_path / "out.csv"

    def written():
        return [" ".join(row) for row in csv.reader(out.read_text().splitlines())]

    assert cli("bridges", path, "-o", out).out.splitlines()[:2] == [
        "3 bridges, the worst first:",
        "  c - d  cuts off 3 vertices",
    ]
    assert written() == ["source target cuts_off", "c d 3", "b c 2", "a b 1"]
    assert cli("bridges", path, "--json").json["cuts_off"] == [1, 2, 3]
    assert cli("cut-vertices", path, "-o", out).out.splitlines()[3] == "  b  cuts off 1 vertex"
    assert written() == ["vertex cuts_off", "c 2", "d 2", "b 1"]
    result = cli("blocks", path, "-o", out, "--json", "--check")
    assert (result.code, result.json["blocks"], result.json["size_counts"]) == (1, 4, [[3, 1], [2, 3]])
    assert written() == ["vertex block", "a 2", "b 2", "b 3", "c 3", "c 4", "d 1", "d 4", "e 1", "f 1"]


@pytest.mark.parametrize("ask", [cs.bridges, cs.cut_vertices, cs.blocks, cs.components])
def test_an_empty_graph_has_an_empty_table(ask, tmp_path):
    answer = ask([])
    answer.write(tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == ",".join(answer.to_arrow().column_names) + "\n"
    assert len(answer.to_pandas()) == 0 and cs.verify(answer, []).valid


def test_each_figure_is_verified_in_its_place():
    rows = signed_rows(parse("a-b b-c c-d d-e e-f f-d y-z"))
    for ask, listed in ((cs.bridges, "bridges"), (cs.cut_vertices, "cut_vertices")):
        result = ask(rows).to_dict()
        backwards = {key: result[key][::-1] for key in (listed, "cuts_off")}
        assert cs.verify(result | backwards, rows).valid
        assert "`cuts_off`[" in cs.verify(result | {"cuts_off": backwards["cuts_off"]}, rows).refuted[0]
    assert cs.components(rows).size_counts == ((6, 1), (2, 1))
    for forged in ([[1, 6], [1, 2]], [[2, 1], [6, 1]], [[6, True], [2, 1]]):
        assert not cs.verify(cs.components(rows).to_dict() | {"size_counts": forged}, rows).valid


@pytest.mark.parametrize("ask", [cs.bridges, cs.cut_vertices, cs.components, lambda rows: cs.edge_components(rows, 2)])
def test_a_result_of_1_0_0_verifies(ask):
    result = ask(rows := [(1, 2), (2, 3)]).to_dict()
    verdict = cs.verify(
        {key: result[key] for key in result.keys() - {"cuts_off", "size_counts", "time", "passes"}}, rows
    )
    assert verdict.valid and not verdict.unproved


def test_failed_pairs_may_be_the_rows_of_a_frame():
    edges = [("a", "b"), ("b", "c")]
    failed = cs.bridges(edges).to_pandas()[["source", "target"]]
    assert cs.components(edges, without_edge=failed).count == 3
