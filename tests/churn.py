"""Streams that keep a graph near the point at which its answers change, and what is compared of each answer."""

import random
from collections import Counter

import igraph
from oracles import Graph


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


def changes_in(values, first_update=1):
    """The number of each update that changes the value, with the new one."""
    changes = []
    for number, value in enumerate(values, first_update):
        if value is not None and (not changes or changes[-1][1] != value):
            changes.append((number, value))
    return changes
