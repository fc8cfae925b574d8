"""Which column holds the weights, where the user has asked for them and not said."""

from cutsketch.base.errors import InputError
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.head import MOST_PROFILED_COLUMNS, Head

_CAPACITY_WORDS = frozenset(("weight", "weights", "capacity", "cap", "bandwidth", "multiplicity"))
# The likeliest come first.
_CAPACITY_NAMES = (_CAPACITY_WORDS, {"w", "value", "count"})
_LENGTH_NAMES = ({"weight", "w"}, {"cost", "length", "distance"}, {"capacity"})


def named_weight(head: Head, score: int | None) -> int | None:
    """The column whose whole name says so. It may be the score too."""
    columns = [*head.free(), *([] if score is None else [score])]
    for names in _LENGTH_NAMES if head.options.weights_are_lengths else _CAPACITY_NAMES:
        if named := [i for i in columns if head.plains[i] in names]:
            return _the_one(head, named)
    return None


def weight_among_the_rest(head: Head, after: int, score: int | None) -> int:
    """Any number may be a length. A column with a name is a capacity only if that name says so."""
    free = [i for i in head.free()[:MOST_PROFILED_COLUMNS] if head.plains[i] not in vocabulary.BOOKKEEPING_NAMES]
    later = [i for i in free if after < i < head.stored]
    numeric = [i for i in free if head.profile(i).is_numeric]
    if not head.options.weights_are_lengths and (named := [i for i in numeric if _names_a_capacity(head, i)]):
        return _the_one(head, named)
    likely = [i for i in later if i in numeric] or (later[:1] if score is None else [score])
    if not likely:
        raise head.error("weights were asked for, but no column is left for them; see --weight")
    likely = [i for i in likely if not head.profile(i).could_be_clock_times] or likely
    if not head.options.weights_are_lengths and any(map(head.is_named, likely)):
        raise _choice(head, "no column is named as a capacity, such as `capacity` or `weight`", likely)
    return _the_one(head, likely)


def note_unused_capacities(head: Head) -> None:
    if unused := [i for i in head.free() if head.plains[i] in ("weight", "capacity")]:
        head.note(f"the cut is a number of edges; --weight {unused[0] + 1} would add up {head.describe(unused[0])}")


def _names_a_capacity(head: Head, column: int) -> bool:
    """As `capacity_mw` does."""
    return head.is_named(column) and not _CAPACITY_WORDS.isdisjoint(markers.words_of(head.names[column]))


def _the_one(head: Head, likely: list[int]) -> int:
    if len(likely) > 1:
        raise _choice(head, "more than one column could hold the weights", likely)
    return likely[0]


def _choice(head: Head, cause: str, columns: list[int]) -> InputError:
    flags = " or ".join(f"--weight {i + 1} ({head.shown(i)})" for i in columns[:12])
    return head.error(f"{cause}; pass {flags}")
