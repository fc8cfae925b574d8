"""What the names of columns say about which two hold the ends of edges.

Two names make a pair if they have one stem and differ only in a marker, as `bus0` and `bus1` do. A pair's worth
says only which of two is named better.
"""

import collections
import itertools
import re
from collections.abc import Iterator, Sequence

from cutsketch.readers.layout.vocabulary import BOOKKEEPING_NAMES, plain

ColumnPair = tuple[int, int]

PLAIN = 16.0  # `source` and `target`: they can hardly mean anything else.
DIRECTED = 10.0  # `from_bus` and `to_bus`.
MARKED = 7.0  # `bus0` and `bus1`. Vertices could have such names too.
HINTED = 3.5  # `fbus` and `tbus`, or `i` and `j`.

_SOURCES = ("source", "src", "from", "origin")
_TARGETS = ("target", "dst", "dest", "destination", "to", "tgt")
_DIRECTIONS = frozenset((*itertools.product(_SOURCES, _TARGETS), ("subject", "object"), ("subj", "obj")))
_USUAL_DIRECTIONS = {("source", "target"), ("src", "dst"), ("from", "to"), ("origin", "destination")}
_SIDES = frozenset(
    re.findall(
        r"(\w+)/(\w+)",
        "0/1 1/2 a/b a/z x/y i/j u/v l/r s/t f/t o/d s/o "
        "left/right first/second start/end begin/end head/tail parent/child local/remote init/term query/target",
    )
)
# Only one of the two is marked: `id` and `id2`, or `id` and `parent_id`.
_SECOND_SIDES = frozenset(("", marker) for marker in ("1", "2", "right", "parent", "other"))
_MARKERS = frozenset(itertools.chain(*_DIRECTIONS, *_SIDES))
# With such a third, the markers only number the columns.
_SERIES = {("0", "1"): "2", ("1", "2"): "03", ("a", "b"): "c", ("x", "y"): "z", ("i", "j"): "k", ("u", "v"): "w"}

_VERTEX_STEM = re.compile(r"(node|vertex|id)?(node|vertex)?(id|name|label)?")
_ID_WORDS = frozenset(("id", "uid", "key", "node", "vertex"))
_RECORD_WORDS = frozenset(("unique", "record", "rec", "row", "entity"))
# What each end of an edge has, but is not.
_ATTRIBUTE_WORDS = frozenset(("port", "time", "date", "year", "type", "lat", "lon", "lng", "score", "weight", "count"))
_WORD = re.compile(r"\d+|[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_MOST_WORDS = 8


def named_pairs(names: Sequence[str]) -> dict[ColumnPair, float]:
    """The points of each pair that the names speak for, with the source first."""
    by_stem: dict[str, dict[str, int]] = collections.defaultdict(dict)
    for column, name in enumerate(names):
        for stem, marker in _readings(name):
            by_stem[stem].setdefault(marker, column)
    points: dict[ColumnPair, float] = {}
    marked = (_pairs_of(stem, columns) for stem, columns in by_stem.items())
    for pair, worth in itertools.chain(_plain_pairs(names), *marked, _only_ids(names)):
        if pair[0] != pair[1] and worth > max(points.get(pair, 0), points.get(pair[::-1], 0)):
            points.pop(pair[::-1], None)
            points[pair] = worth
    return points


def best_named(names: Sequence[str], at_least: float) -> ColumnPair | None:
    points = named_pairs(names)
    return max((pair for pair in points if points[pair] >= at_least), key=points.__getitem__, default=None)


def names_an_id(name: str) -> bool:
    return not _ID_WORDS.isdisjoint(words_of(name))


def names_its_own_id(name: str) -> bool:
    """As `unique_id_l` does, and `city_id_l` does not."""
    return names_an_id(name) and set(words_of(name)) <= _ID_WORDS | _RECORD_WORDS | _MARKERS


def words_of(name: str) -> list[str]:
    # Neo4j's import files add a space of ids to a name, as in `:START_ID(Actor)`.
    return [word.lower() for word in _WORD.findall(re.sub(r"(?<=_ID)\(.*", "", name[:200]))]


def _readings(name: str) -> Iterator[tuple[str, str]]:
    """Each way to part a name into a stem and a marker. A marker that is glued on leaves a `+` in the stem."""
    words = words_of(name)
    if not 0 < len(words) <= _MOST_WORDS:
        return
    yield " ".join(words), ""
    for i, word in enumerate(words):
        yield " ".join(words[:i] + words[i + 1 :]), word
    for marker in _MARKERS:
        if len(words[0]) > len(marker) + 1 and words[0].startswith(marker):
            yield " ".join(["+" + words[0].removeprefix(marker), *words[1:]]), marker
        if len(words[-1]) > len(marker) + 1 and words[-1].endswith(marker):
            yield " ".join([*words[:-1], words[-1].removesuffix(marker) + "+"]), marker


def _pairs_of(stem: str, columns: dict[str, int]) -> Iterator[tuple[ColumnPair, float]]:
    words = set(re.split(r"[ +]", stem))
    adjustment = -6.0 if words & _ATTRIBUTE_WORDS else 2.0 if words & _ID_WORDS else 0.0
    markers = [marker for marker in columns if marker in _MARKERS or len(columns) == 2]
    for sides in itertools.permutations(markers, 2):
        pair = columns[sides[0]], columns[sides[1]]
        if sides in _DIRECTIONS:
            yield pair, DIRECTED + adjustment
        elif sides in _SIDES or (sides in _SECOND_SIDES and len(columns) == 2 and "+" not in stem):
            in_a_series = any(third in columns for third in _SERIES.get((sides[0], sides[1]), ""))
            only_a_letter = len(sides[0]) == 1 and (
                ("+" in stem and " " not in stem) or not re.search(r"[^\W\d]{2}", stem)
            )
            if sides == ("u", "v") and not stem:
                yield pair, MARKED + 2
            elif not in_a_series:
                yield pair, (HINTED if only_a_letter else MARKED) + adjustment
            elif words & _ID_WORDS:
                yield pair, HINTED


def _only_ids(names: Sequence[str]) -> Iterator[tuple[ColumnPair, float]]:
    ids = [
        i for i, name in enumerate(names) if words_of(name)[1:][-1:] == ["id"] and plain(name) not in BOOKKEEPING_NAMES
    ]
    if len(ids) == 2:
        yield (ids[0], ids[1]), HINTED


def _direction(name: str) -> tuple[str, str] | None:
    """The word and the rest of a name such as `src`, `FromNodeId` or `id_target`."""
    text = plain(name[:200])
    for word in (*_SOURCES, *_TARGETS):
        before, found, after = text.partition(word)
        if found and before in ("", "node", "vertex", "id") and _VERTEX_STEM.fullmatch(after):
            return word, before + after
    return None


def _plain_pairs(names: Sequence[str]) -> Iterator[tuple[ColumnPair, float]]:
    """Among several, names that match are ahead, and then the shorter ones."""
    found = {direction: column for column, name in reversed(list(enumerate(names))) if (direction := _direction(name))}
    for (source, source_rest), (target, target_rest) in itertools.permutations(found, 2):
        if (source, target) in _DIRECTIONS:
            matching = (source_rest == target_rest) + ((source, target) in _USUAL_DIRECTIONS)
            shortness = sum(2 if not rest else rest.endswith("id") for rest in (source_rest, target_rest))
            yield (found[source, source_rest], found[target, target_rest]), PLAIN + 2 * matching + shortness
