"""The updates that a monitor has applied, and its summary has not. Answers seldom need the summary."""

from cutsketch.base.edges import Edges, join
from cutsketch.engine.watch.segments import Segment
from cutsketch.engine.watch.steps import Steps, steps_of
from cutsketch.summaries.state import State

_MOST_PARTS = 64


class UpdateBacklog:
    """The updates that wait for a monitor's summary."""

    def __init__(self, state: State) -> None:
        self._state, self._parts, self._noted = state, list[Edges](), 0
        self.size = 0
        self._vertices: int | None = None  # None before the first step, when every label is a vertex.

    @property
    def vertices(self) -> int:
        """One more than the largest number of a vertex so far. Labels are numbered ahead, but in order."""
        vertices = self._state.labels.count if self._vertices is None else self._vertices
        for part in self._parts[self._noted :]:
            vertices = self._vertices = max(vertices, int(part.u.max()) + 1, int(part.v.max()) + 1)
            self._state.mention(part)
        self._noted = len(self._parts)
        return vertices

    def steps_of(self, segment: Segment) -> Steps:
        self._vertices = self.vertices
        return steps_of(segment, self._state.numberer)

    def append(self, updates: Edges) -> None:
        if updates.size:
            self._parts.append(updates)
            self.size += updates.size
        if len(self._parts) > _MOST_PARTS:
            self._vertices, self._parts, self._noted = self.vertices, [join(self._parts)], 1

    def followed_by(self, more: Edges) -> Edges:
        return join([*self._parts, more])

    def hand_over(self) -> None:
        self._vertices = self.vertices
        self._state.summary.add([join(self._parts)], self._state.labels.ids)
        self._parts, self._noted, self.size = [], 0, 0
