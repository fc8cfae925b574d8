"""A sweep whose levels are made here, and not by a pass."""

import dataclasses

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.engine.job import Job
from cutsketch.engine.strategies.certificates import recover
from cutsketch.graph.forest import spanning_forest
from cutsketch.questions.components import ComponentsQuestion


def swept(scored, thresholds):
    found, k = recover(Job([(u, v) for u, v, _ in scored], {}), "edge", 1)

    def forest(least):
        ends = [[found.labels.vertex(row[end]) for row in scored if row[2] >= least] for end in (0, 1)]
        edges = Edges(*np.array(ends, np.int32), np.ones(len(ends[0]), np.int64))
        return edges.select(spanning_forest(found.n, edges)[1])

    question = ComponentsQuestion.of({"sweep": thresholds})
    return question.answer(dataclasses.replace(found, levels=tuple((x, forest(x)) for x in question.sweep)), k)
