"""Streams that keep a graph near the point at which its answers change, and what is compared of each answer."""

import random
from collections import Counter

import igraph

from support.oracles import Graph


def churn(rng, n, degree, steps, *, most_count=1, start=(), name=lambda x: x):
    """Updates (u, v, delta) that hold the mean degree about here. No count is ever negative."""
    counts, updates = Counter(), []
    for u, v, delta in start:
        counts[min(u, v), max(u, v)] += delta
    # Near pairs make long cycles and chains of blocks, where any pairs make one large block.
    reach = rng.choice([2, 4, n])
    for _ in range(steps):
        if (held := sorted(+counts)) and rng.random() < len(held) / (n * degree):
            u, v = rng.choice(held)
            delta = -rng.randint(1, counts[u, v])
        else:
            u = rng.randrange(n)
            u, v = sorted((u, (u + rng.randint(0, reach)) % n))
            delta = min(rng.randint(1, most_count), most_count - counts[u, v])
        if delta:
            counts[u, v] += delta * (u != v)
            updates.append((*map(name, rng.sample([u, v], 2)), delta))
    return updates


def two_dense_halves(rng, size, density, links):
    halves = [(a + u, a + v) for a in (0, size) for u in range(size) for v in range(u) if rng.random() < density]
    return [(u, v, 1) for u, v in halves + [(i, size + i) for i in range(links)]]


def against_the_forest(seed, start, steps):
    """It deletes an edge of a spanning forest each time, mostly at a few vertices, and now and then puts one back."""
    rng = random.Random(seed)
    n, edges, gone, updates = 1 + max(max(u, v) for u, v, _ in start), [(u, v) for u, v, _ in start], [], []
    victims = set(rng.sample(range(n), 2))
    for _ in range(steps):
        if gone and (not edges or rng.random() < 0.2):
            edges.append(gone.pop(rng.randrange(len(gone))))
            updates.append((*edges[-1], 1))
            continue
        forest = igraph.Graph(n, edges).spanning_tree(return_tree=False)
        weak = [e for e in forest if victims & set(edges[e]) or (edges[e][0] < n / 2) != (edges[e][1] < n / 2)]
        gone.append(edges.pop(rng.choice(weak or forest)))
        updates.append((*gone[-1], -1))
    return updates


def graphs_after_each(updates, start=()):
    vertices, counts = {}, Counter()
    for position, (u, v, delta) in enumerate([*start, *updates]):
        vertices |= {u: None, v: None}
        if u != v:
            counts[frozenset((u, v))] += delta
        if position >= len(start):
            yield Graph(vertices, +counts)


def true_value(graph, question, k=None, between=None, without=None):
    """None while a vertex that the question names is missing."""
    if not {*(between or ()), *(without or ())} <= set(graph.vertices):
        return None
    if question == "components" or without is not None:
        return len(graph.without(without or ()).components())
    if question == "bridges":
        return graph.bridges()
    if question == "cut-vertices":
        return graph.cut_vertices()
    if question == "blocks":
        return len(graph.igraph.biconnected_components())
    if question == "edge-components":
        return len(graph.edge_classes(k))
    if question == "edge-connectivity":
        return min(k, graph.flow(*between) if between else graph.minimum_cut())
    return min(k, graph.disjoint_paths(*between) if between else graph.vertex_connectivity())


def value_in(answer):
    """Of an answer's JSON."""
    if "k_connected" in answer:
        return answer["k"] if answer["k_connected"] else answer["connectivity"]
    if "bridges" in answer:
        return set(map(frozenset, answer["bridges"]))
    return set(answer["cut_vertices"]) if "cut_vertices" in answer else answer.get("components", answer.get("blocks"))


def parts_of(graph, question, k=None, without=None, **_):
    """What a question's answer groups together; for those on weak points, the components."""
    if question == "blocks":
        return {frozenset(graph.vertices[x] for x in block) for block in graph.igraph.biconnected_components()}
    parts = graph.edge_classes(k) if question == "edge-components" else graph.without(without or ()).components()
    return set(map(frozenset, parts))


def has_split(before, now):
    homes = {vertex: part for part in parts_of(now, "components") for vertex in part}
    return any(len({homes[vertex] for vertex in part}) > 1 for part in parts_of(before, "components"))


def is_news(before, now, question, **own):
    """Of the graphs at two pauses in a row."""
    value = true_value(now, question, **own)
    if value is None or before is None or value != true_value(before, question, **own):
        return value is not None
    if question in ("bridges", "cut-vertices", "blocks") and has_split(before, now):
        return True
    if question in ("bridges", "cut-vertices") or ("connectivity" in question and "without" not in own):
        return False
    old = [{part & set(before.vertices) for part in parts_of(graph, question, **own)} for graph in (before, now)]
    return any(len(part) > 1 for part in old[0] ^ old[1])


def news_in(graphs, question, **own):
    """The positions of those that a watch must tell."""
    pairs = enumerate(zip([None, *graphs], graphs, strict=False))
    return [i for i, (before, now) in pairs if is_news(before, now, question, **own)]
