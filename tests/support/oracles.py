"""Slow, plain answers to compare with: brute force and igraph."""

import itertools
from collections import Counter

import igraph


def final_counts(updates):
    """The count of each pair at the end of (u, v, delta) updates, without loops and zeros."""
    counts = Counter()
    for u, v, delta in updates:
        if u != v:
            counts[frozenset((u, v))] += delta
    return {pair: count for pair, count in counts.items() if count}


class Graph:
    def __init__(self, vertices, counts):
        self.vertices = list(vertices)
        self.counts = counts
        self.index = {vertex: i for i, vertex in enumerate(self.vertices)}
        self.capacity = list(counts.values())
        self.igraph = igraph.Graph(len(self.vertices), [[self.index[x] for x in pair] for pair in counts])

    @classmethod
    def of(cls, updates, vertices=()):
        updates = list(updates)
        mentioned = dict.fromkeys([*vertices, *(x for u, v, _ in updates for x in (u, v))])
        return cls(mentioned, final_counts(updates))

    def once(self):
        return Graph(self.vertices, dict.fromkeys(self.counts, 1))

    def without(self, removed):
        removed = set(removed)
        counts = {pair: count for pair, count in self.counts.items() if not pair & removed}
        return Graph([x for x in self.vertices if x not in removed], counts)

    def components(self):
        return {frozenset(self.vertices[i] for i in part) for part in self.igraph.connected_components()}

    def crossing(self, side):
        side = set(side)
        return {pair: count for pair, count in self.counts.items() if len(pair & side) == 1}

    def bridges(self):
        pairs = list(self.counts)
        return {pairs[e] for e in self.igraph.bridges() if self.capacity[e] == 1}

    def cut_vertices(self):
        return {self.vertices[i] for i in self.igraph.articulation_points()}

    def minimum_cut(self):
        n = len(self.vertices)
        if n < 2 or not self.counts:
            return 0
        if n > 8:
            return round(self.igraph.mincut_value(capacity=self.capacity))
        sides = (side for size in range(1, n) for side in itertools.combinations(self.vertices, size))
        return min(sum(self.crossing(side).values()) for side in sides)

    def flow(self, s, t):
        return round(self.igraph.maxflow_value(self.index[s], self.index[t], self.capacity or None))

    def edge_classes(self, k):
        if not self.counts:
            return self.components()
        tree = self.igraph.gomory_hu_tree(self.capacity)
        tree.delete_edges([edge.index for edge in tree.es if edge["flow"] < k - 0.5])
        return {frozenset(self.vertices[i] for i in part) for part in tree.connected_components()}

    def vertex_connectivity(self):
        n = len(self.vertices)
        if n > 8:
            return self.igraph.vertex_connectivity()
        for size in range(n - 1):
            removals = itertools.combinations(self.vertices, size)
            if any(len(self.without(removed).components()) > 1 for removed in removals):
                return size
        return max(n - 1, 0)

    def disjoint_paths(self, s, t):
        pair = frozenset((s, t))
        rest = Graph(self.vertices, {other: 1 for other in self.counts if other != pair})
        return (pair in self.counts) + rest.igraph.vertex_connectivity(self.index[s], self.index[t])


def check_edge_cut(graph, cut, value):
    assert 0 < len(set(cut.side)) == len(cut.side) <= len(graph.vertices) / 2
    assert {frozenset((u, v)): count for u, v, count in cut.edges} == graph.crossing(cut.side)
    assert sum(count for _, _, count in cut.edges) == value


def check_separator(graph, cut, size):
    assert len(set(cut.separator)) == size
    assert cut.side and not set(cut.side) & set(cut.separator)
    assert len(cut.side) + size < len(graph.vertices)
    assert not graph.without(cut.separator).crossing(cut.side)


def checked_subgraph(graph, subgraph):
    """The oracle's view of a certificate, which must be a spanning subgraph."""
    counts = final_counts(subgraph.edges)
    assert all(0 < count <= graph.counts.get(pair, 0) for pair, count in counts.items())
    assert set(subgraph.vertices) == set(graph.vertices)
    return Graph(graph.vertices, counts)
