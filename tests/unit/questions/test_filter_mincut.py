"""The minimum cut where it shares its passes with the filter."""

import io
import random

import pytest

import cutsketch as cs
from cutsketch.summaries.mincut import first_pass

from support.families import signed_rows, two_knots, write_stream
from support.filtering import DENSE, DENSE_ROWS, FAMILIES, NUMBERED
from support.oracles import Graph, check_edge_cut


def minimum_cut(updates, **arguments):
    answer, graph = cs.minimum_cut(signed_rows(updates), **arguments), Graph.of(updates)
    graph = graph.once() if arguments.get("repeats") == "once" else graph
    assert answer.value == graph.minimum_cut() and answer.guarantee != "probabilistic"
    check_edge_cut(graph, answer.cut, answer.value)
    return answer


@pytest.fixture
def no_pools(short_lists, monkeypatch):
    monkeypatch.setattr(first_pass, "_ALWAYS_AFFORDABLE_BYTES", 0)
    monkeypatch.setattr(first_pass, "SMALL_GRAPH_EDGES", 0)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_minimum_cut_of_a_sparse_graph_is_filtered(family, no_pools):
    for seed in range(3):
        updates = family(random.Random(seed))
        assert minimum_cut(updates, repeats=("count", "once")[seed % 2]).passes > 2
        assert minimum_cut(updates, passes=2).passes == 2


@pytest.mark.sampled(1)
@pytest.mark.parametrize("links", [3, 31, 32, 50])
@pytest.mark.parametrize("most", [None, 2, 3])
def test_a_minimum_cut_that_is_not_small_takes_a_second_try(links, most, no_pools):
    answer = minimum_cut([*two_knots(80, links), (0, 1, -1)], passes=most)
    assert answer.value == links and answer.passes <= (most or 999)


def test_a_cap_that_the_pools_pass_still_allows_a_small_minimum_cut():
    assert cs.minimum_cut(DENSE_ROWS, memory="2M", **NUMBERED).value == 2
    with pytest.raises(cs.MemoryLimitError):
        cs.minimum_cut(signed_rows([*two_knots(260, 100), (0, 1, -1)]), memory="2M")


def test_a_small_cut_takes_no_more_memory_than_its_own_k(tmp_path):
    assert cs.minimum_cut(DENSE_ROWS, memory="300K", **NUMBERED).value == 2
    path = write_stream(tmp_path / "g.txt", DENSE)
    for source, passes, advice in ((io.BytesIO(path.read_bytes()), None, "A file"), (path, 1, "A larger --passes")):
        with pytest.raises(cs.MemoryLimitError, match=advice):
            cs.minimum_cut(source, memory="300K", passes=passes)
    with pytest.raises(cs.MemoryLimitError) as refusal:
        cs.minimum_cut(path, memory="60K")
    assert "-k" not in str(refusal.value)
