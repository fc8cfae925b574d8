"""The update that an answer came after."""

import enum
from typing import NamedTuple

import numpy as np

from cutsketch.base.terminal import shown
from cutsketch.questions.answers import Cause
from cutsketch.updates.labels import Labels


class Happening(enum.IntEnum):
    INSERTION = 0
    DELETION = 1
    EXPIRY = 2


class Step(NamedTuple):
    u: int
    v: int
    happening: Happening
    counts: bool  # Otherwise it only mentions its ends, as a row with too low a score does.

    def cause(self, labels: Labels) -> Cause:
        u, v = labels.names(np.array([self.u, self.v]))
        return Cause("insert" if self.happening is Happening.INSERTION else "delete", (u, v))

    def text(self, labels: Labels, *, of_links: bool) -> str:
        edge = " - ".join(map(shown, self.cause(labels).edge))
        if not self.counts:
            return f"{edge} was mentioned"
        verbs = ("came up", "went down") if of_links else ("was inserted", "was deleted")
        return f"{edge} {(*verbs, 'left the window')[self.happening]}"
