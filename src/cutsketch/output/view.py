"""What an answer offers to be shown. Every renderer works from this alone."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from cutsketch.base.edges import Edges
from cutsketch.output.tables import LabelTable
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Label

Facts: TypeAlias = Mapping[str, Any]  # Plain values, further facts, and a `LazyRows` for each long list.
SizeCounts: TypeAlias = tuple[tuple[int, int], ...]  # Each size, largest first, with how many parts have it.


class Wording(NamedTuple):
    """The answer in a sentence, and the lines below it."""

    headline: str
    details: Sequence[str] = ()


class SmallGraph(NamedTuple):
    """A graph that is small enough to be drawn."""

    labels: Labels
    edges: Edges
    whole: bool  # Otherwise it is a certificate: it has the cuts that were asked about, but not every edge.


class Marks(NamedTuple):
    """What an answer says of the vertices and edges of a small graph. The meanings make up its legend."""

    groups: Sequence[Sequence[Label]] | None = None  # Each gets a colour.
    side: Collection[Label] = ()
    side_meaning: str = ""
    weak_vertices: Collection[Label] = ()
    weak_edges: Collection[frozenset[Label]] = ()
    weak_meaning: str = ""
    stressed: Collection[Label] = ()  # The worst failure, or the pair that was asked about.


class PartSizes(NamedTuple):
    """The parts that a graph falls into, and what they are called."""

    noun: str
    counts: SizeCounts


class TwoSides(NamedTuple):
    """A graph that is held together by a few links: edges as (u, v, count), or vertices."""

    sizes: tuple[int, int]
    members: Sequence[Label]  # Of the first side, if they are known.
    links: Sequence[Any]
    links_are_edges: bool


class Curves(NamedTuple):
    """Counts at each of some rising values."""

    axis: str
    values: Sequence[float]
    counts: Mapping[str, Sequence[int]]


class Figure(NamedTuple):
    """What there is to draw. With nothing, the graph is one disc."""

    title: str = ""  # By default the headline.
    marks: Callable[[SmallGraph], Marks] = lambda _: Marks()
    parts: PartSizes | None = None
    sides: TwoSides | None = None
    curves: Curves | None = None


class Trend(NamedTuple):
    """The counts that are drawn over time while a stream is followed."""

    counts: Mapping[str, int]
    caption: str = ""


class View(NamedTuple):
    """All that can be shown of an answer. Its functions may be slow, so only the renderers that need them call them."""

    facts: Facts
    wording: Callable[[], Wording]
    table: Callable[[], LabelTable] | None = None
    figure: Callable[[], Figure] = Figure
    trend: Callable[[], Trend] = lambda: Trend({})
    graph: SmallGraph | None = None
    inputs: tuple[str, ...] = ()  # The paths and URLs that were read for it, which no output may replace.
