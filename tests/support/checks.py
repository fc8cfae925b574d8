"""Every answer of a sketch, against brute force."""

import random

from support.oracles import Graph, check_edge_cut, check_separator, checked_subgraph


def check_connectivity(graph, answer, k):
    value = graph.minimum_cut()
    assert (answer.k_connected, answer.connectivity) == ((True, None) if value >= k else (False, value))
    sparse = checked_subgraph(graph, answer.certificate)
    assert sum(sparse.capacity) <= k * len(graph.vertices)
    assert min(sparse.minimum_cut(), k) == min(value, k)
    if answer.k_connected:
        assert answer.cut is None
    else:
        check_edge_cut(graph, answer.cut, value)


def check_edge_answers(graph, sketch, repeats):
    parts = sketch.components(repeats=repeats)
    assert set(map(frozenset, parts.groups().values())) == graph.components()
    assert (parts.count, parts.largest) == (len(graph.components()), max(map(len, graph.components())))
    forest = checked_subgraph(graph, parts.forest)
    assert forest.components() == graph.components() and sum(forest.capacity) == parts.vertices - parts.count
    if sketch.k > 1:
        assert set(map(frozenset, sketch.bridges(repeats=repeats).bridges)) == graph.bridges()
    check_connectivity(graph, sketch.edge_connectivity(repeats=repeats), sketch.k)
    classes = sketch.edge_components(repeats=repeats).groups()
    assert set(map(frozenset, classes.values())) == graph.edge_classes(sketch.k)
    s, t = graph.vertices[0], graph.vertices[-1]
    pair = sketch.edge_connectivity(between=(s, t), repeats=repeats)
    assert pair.k_connected == (graph.flow(s, t) >= sketch.k)
    if not pair.k_connected:
        check_edge_cut(graph, pair.cut, graph.flow(s, t))
        assert (s in pair.cut.side) != (t in pair.cut.side)


def check_vertex_answers(graph, sketch):
    k, n, value = sketch.k, len(graph.vertices), graph.vertex_connectivity()
    answer = sketch.vertex_connectivity()
    assert (answer.k_connected, answer.connectivity) == ((True, None) if value >= k else (False, value))
    sparse = checked_subgraph(graph, answer.certificate)
    assert len(sparse.counts) <= k * n and min(sparse.vertex_connectivity(), k) == min(value, k)
    if value >= k or value == n - 1:
        assert answer.cut is None and answer.guarantee != "probabilistic"
    else:
        check_separator(graph, answer.cut, value)
    if k > 1:
        assert set(sketch.cut_vertices().cut_vertices) == graph.cut_vertices()

    rng = random.Random(n)
    for s, t in (rng.sample(graph.vertices, 2) for _ in range(3)):
        pair, paths = sketch.vertex_connectivity(between=(s, t)), graph.disjoint_paths(s, t)
        assert pair.connectivity == (None if paths >= k else paths)
        if pair.cut:
            apart = Graph(graph.vertices, {other: 1 for other in graph.counts if other != {s, t}})
            check_separator(apart, pair.cut, paths - (frozenset((s, t)) in graph.counts))
            assert (s in pair.cut.side) != (t in pair.cut.side) and not {s, t} & set(pair.cut.separator)
    failed = rng.sample(graph.vertices, min(k - 1, n - 1))
    assert (
        set(map(frozenset, sketch.components_without(failed).groups().values())) == graph.without(failed).components()
    )
