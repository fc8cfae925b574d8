"""Streams that take the filter several passes, and the check of all their answers."""

import random

import numpy as np

import cutsketch as cs

from support.checks import check_edge_answers, check_vertex_answers
from support.families import clique, inserts, signed_rows, torus, two_knots
from support.oracles import Graph


class Asker:
    """The one-call functions on a source, in the shape of a sketch, so that the sketches' checks apply."""

    def __init__(self, source, k, **arguments):
        self.source, self.k, self.arguments, self.answers = source, k, arguments, []

    def __getattr__(self, name):
        def ask(*given, **keywords):
            keywords |= {} if name in ("components", "bridges", "cut_vertices") else {"k": self.k}
            self.answers.append(getattr(cs, name)(self.source, *given, **self.arguments | keywords))
            return self.answers[-1]

        return ask


def check_everything(updates, k, source=None, **arguments):
    """Returns the answers."""
    graph, asker = Graph.of(updates), Asker(signed_rows(updates) if source is None else source, k, **arguments)
    check_edge_answers(graph, asker, "count")
    check_edge_answers(graph.once(), asker, "once")
    check_vertex_answers(graph, asker)
    return asker.answers


def with_churn(updates, doomed, rng, *, early=False):
    """Deletions have their ends exchanged half the time, and may come before their insertions."""
    deletions = [(*rng.sample(pair, 2), -1) for pair in doomed]
    shuffled = updates + inserts(doomed) + deletions * early
    return rng.sample(shuffled, len(shuffled)) + deletions * (not early)


def some_pairs(left, right, count, rng):
    return rng.sample([(u, v) for u in left for v in right if u != v], count)


def no_giant(rng):
    knots = [edge for i in range(14) for edge in clique(range(9 * i, 9 * i + 9))]
    links = inserts((9 * i, 9 * i + 9 + j) for i in range(0, 13, 2) for j in range(rng.randrange(4)))
    return with_churn(knots + links, some_pairs(range(126), range(126), 100, rng), rng)


def shared_separator(rng):
    shared = range(60, 60 + rng.randint(1, 4))
    halves = {(u, v) for half in (range(30), range(30, 60)) for u, v, _ in clique([*half, *shared])}
    return with_churn(inserts(sorted(halves)), some_pairs(range(30), range(30, 60), 60, rng), rng)


def churn_across_the_cut(rng):
    doomed = some_pairs(range(36), range(36, 72), 1200, rng)
    return with_churn(two_knots(36, rng.randrange(5), rng.random(), 0.6), doomed, rng)


def one_hub(rng):
    spokes = inserts(("hub", i) for i in range(150))
    knots = [edge for i in range(0, 140, 10) for edge in clique(range(i, i + 10)) if rng.random() < 0.8]
    return with_churn(spokes + knots, some_pairs(["hub"], range(150), 90, rng), rng)


def deleted_before_inserted(rng):
    doomed = some_pairs(range(50), range(50), 900, rng)
    return with_churn(two_knots(25, rng.randrange(5), rng.random(), 0.7), doomed, rng, early=True)


FAMILIES = [no_giant, shared_separator, churn_across_the_cut, one_hub, deleted_before_inserted]
DENSE = with_churn(two_knots(260, 2), some_pairs(range(260), range(260, 520), 3000, random.Random(0)), random.Random(0))
DENSE_ROWS = np.array([(u, v, c < 0) for u, v, c in DENSE])
NUMBERED = {"op_column": 3, "delete_value": 1}


def nearly_all_deleted(rng):
    return with_churn(torus(4, 15), some_pairs(range(60), range(60), 3000, rng), rng)


def heavy_repeats(rng):
    counted = [(u, v, rng.choice([1, 1, 1, 7, 8, 20])) for u, v, _ in two_knots(16, 2, rng.random(), 0.7)]
    return with_churn(counted, some_pairs(range(32), range(32), 40, rng) * 9, rng, early=rng.random() < 0.5)


FAMILIES += [nearly_all_deleted, heavy_repeats]
