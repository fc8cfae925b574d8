"""Leaves: a whole question in one file. tests/contracts/test_extending.py adds it to a copy of the package."""

from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from cutsketch.base.options import Option, Written
from cutsketch.engine.answers.answer import Answer
from cutsketch.engine.answers.naming import network_of, sorted_names
from cutsketch.engine.answers.tabular import Tabular
from cutsketch.engine.question import CertificateQuestion
from cutsketch.graph.adjacency import degrees
from cutsketch.output.tables import LabelTable
from cutsketch.output.text import first_few
from cutsketch.output.view import Figure, Marks, Wording
from cutsketch.updates.labels.names import Label


@dataclass(frozen=True, kw_only=True)
class LeavesQuestion(CertificateQuestion):
    """The vertices with just one edge."""

    command, answered_by = "leaves", f"{__name__}:leaves"
    kind, fixed_k = "edge", 2
    writes, is_yes_or_no = "output", True

    allowed: Annotated[int, Option("So many are no cause for alarm.", "N", Written.INTEGER)] = 0


class Leaves(Answer, Tabular):
    """The answer of `leaves`.

    Attributes:
        leaves: their labels, in order.
        allowed: as it was given.
    """

    question: str = "leaves"
    leaves: tuple[Label, ...]
    allowed: int
    _rows: LabelTable = field(repr=False, compare=False)

    def _wording(self):
        return Wording(f"Leaves: {first_few(self.leaves) or 'none'}.")

    def _table(self):
        return self._rows

    def _figure(self):
        return Figure(marks=lambda _: Marks(weak_vertices=self.leaves, weak_meaning="the leaves"))

    def _is_all_clear(self):
        return len(self.leaves) <= self.allowed


def leaves(found, allowed) -> Leaves:
    vertices = np.flatnonzero(degrees(found.n, found.edges) == 1)
    rows = LabelTable(found.labels, {"vertex": vertices[found.labels.in_order(vertices)]}, {})
    names = sorted_names(found.labels, vertices)
    return Leaves(leaves=names, allowed=allowed, _rows=rows, _network=network_of(found), **found.facts())
