"""What is cut off already, which an answer about further failures must say first."""

from dataclasses import field

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.engine.answers.answer import OPTIONAL, Answer, held
from cutsketch.engine.answers.naming import sorted_names
from cutsketch.graph.forest import all_but_the_largest, components
from cutsketch.output.text import first_few
from cutsketch.output.view import Wording
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import Label, column_of


class AfterOutages(Answer):
    """An answer about what one more failure would split.

    Attributes:
        cut_off: the labels that the edges of `without_edge` cut off, in order; None if they cut off nothing.
    """

    cut_off: tuple[Label, ...] | None = field(default=None, metadata=OPTIONAL)


def below_the_outage(answer: AfterOutages, headline: str, *details: str) -> Wording:
    if (cut_off := held(answer).cut_off) is None:
        return Wording(headline, details)
    return Wording(f"The failed edges cut off {first_few(cut_off)}.", [headline, *details])


def cut_off_by_failed_edges(found: LabelledCertificate) -> tuple[Label, ...] | None:
    """Of the components that those edges would join, all but the largest."""
    if not found.notes.failed_edges:
        return None
    u, v = (
        found.labels.find(column_of(list(ends), "the edge"))[0] for ends in zip(*found.notes.failed_edges, strict=True)
    )
    pieces = components(found.n, found.edges)
    failed = Edges(u, v, np.ones(len(u), np.int64)).select((u != UNKNOWN) & (v != UNKNOWN))
    joined = components(pieces.parts, failed.renumbered(pieces.part))
    if joined.parts == pieces.parts:
        return None
    is_lost = all_but_the_largest(joined.part, pieces.sizes())
    return sorted_names(found.labels, np.flatnonzero(is_lost[pieces.part]))
