"""Which column says whether a row inserts or deletes, and which others might turn out to.

The words are in `vocabulary.py`. How far they are believed depends on the name of their column.
"""

import difflib
import enum
import re
import shlex
from collections.abc import Iterable

from cutsketch.base.errors import InputError
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.ends.markers import ColumnPair
from cutsketch.readers.layout.head import Head
from cutsketch.readers.layout.layout import NAMELESS, OP_ADVICE, Layout

_FLAG_VALUES = {"0", "1", "-1", "+1", "0.0", "1.0", "-1.0", "true", "false"}
_ONES = {"1", "+1", "1.0"}
_SIGNS = frozenset(("+", "-"))
_DIRECTIONS = frozenset(("up", "down"))
# Under a name such as `strand` or `mutation`, all other words of operations may be values.
_VERBS = vocabulary.OPERATIONS - _SIGNS - _DIRECTIONS - {"insertion", "deletion", "ins", "del"}
_COUNT = re.compile(r"[-+]?[1-9][0-9]{0,17}(\.0*)?")
_SURELY_COUNTS = "mzdiff"  # A `diff` or a `delta` may be any difference.
_WORDS = re.compile(r"[^\d]*[^\W\d][^\d]*")
# An ignored column with no more values than this might be a column of operations that starts quietly.
_FEW_VALUES = 4
_FEW_ROWS = 3


class _Name(enum.Enum):
    """What a column's name says that it holds."""

    OPERATION = enum.auto()  # `op`, `_change_type`.
    EVENT = enum.auto()
    STATE = enum.auto()  # `oper_status`, `link`.
    VAGUE = enum.auto()  # `type`, `diff`.
    NOTHING = enum.auto()  # There is none, or it is such as `V3`.
    ATTRIBUTE = enum.auto()  # `strand`, `direction`.
    UNKNOWN = enum.auto()


def operation_column(head: Head) -> int | None:
    """`check_operations` has the last word on it, once the ends are known."""
    if head.width < 3 or not head.rows:
        return None
    named_ends = markers.best_named(head.names, markers.MARKED) or ()
    free = [i for i in head.free() if i not in named_ends]
    found = [i for i in free if _holds_operations(head, i)]
    found = [i for i in found if _name_of(head, i) is _Name.OPERATION] or found
    if len(found) > 1:
        both = " and ".join(map(head.describe, found))
        raise head.error(f"{both} could each hold the operations; choose one with --op")
    if found:
        return found[0]
    for i in free:
        if _name_of(head, i) is _Name.OPERATION and (head.options.delete_values or head.values[i] == {""}):
            return i
        if _may_hold_operations(head, i):
            raise _refusal(head, i, "which may say that some rows delete")
    return None


def holds_counts(head: Head, column: int) -> bool:
    """Whether the operations in this column are signed multiplicities, as Materialize's are."""
    values = head.values[column]
    if head.options.delete_values or not any(map(_COUNT.fullmatch, values)):
        return False
    return head.plains[column] in vocabulary.COUNT_NAMES or any(value.startswith("-") for value in values)


def are_link_states(head: Head, column: int) -> bool:
    """Not in folders of those names, which keep no order."""
    given = {value.lower() for value in head.options.delete_values}
    words = given or head.values[column] & vocabulary.KNOWN_WORDS
    return column < head.stored and bool(head.rows and words) and all(_says(each, vocabulary.STATES) for each in words)


def check_operations(head: Head, column: int, ends: ColumnPair) -> None:
    """Refuse a column that was taken for the operations, unless its rows bear that out."""
    _refuse_a_misspelled_value(head, column, ends)
    if head.options.op_column is not None or head.options.delete_values or _is_a_siblings_operation(head, column):
        return
    may_be_differences = holds_counts(head, column) and head.plains[column] != _SURELY_COUNTS
    is_doubtful = may_be_differences or _could_mean_something_else(head, column, ends)
    if is_doubtful and _share_taken_back(head, column, ends, as_written=may_be_differences) < 1:
        raise _refusal(head, column, "but some rows would delete what no row inserts")
    if may_be_differences and head.values[column] - _ONES and not _deleting_values(head, column):
        raise _refusal(head, column, "which may be differences, or how many times each row inserts")


def _refuse_a_misspelled_value(head: Head, column: int, ends: ColumnPair) -> None:
    """A feed may have no deletion today. But then it has no other value that looks and acts like one."""
    given, values = [value.lower() for value in head.options.delete_values], head.values[column]
    if given and values.isdisjoint(given):
        close = (each for value in given for each in difflib.get_close_matches(value, values, cutoff=0.8))
        opposites = {each for each in values if any(value.endswith(each) for value in given)}  # As of `invalid`.
        meant = [each for each in close if each not in opposites and _share_taken_back(head, column, ends, {each}) == 1]
        for value in (*meant, *sorted(values.intersection(vocabulary.DELETING) - {"-"})):
            raise head.error(
                f"{head.describe(column)} has no {given[0]!r} so far, but it has {value!r}; "
                f"pass --delete-value {shlex.quote(value)} if that deletes"
            )


def check_updates(head: Head, column: int) -> None:
    """A feed that gives only the new image of an updated row would count that row twice."""
    values = head.values[column]
    updates = values.intersection(vocabulary.UPDATES.inserting)
    is_chosen = head.options.rows.events != "auto" or head.options.delete_values
    if updates and values.isdisjoint(vocabulary.UPDATES.deleting) and not is_chosen:
        raise head.error(
            f"{head.describe(column)} gives rows after an update, but never before it; pass --events latest if "
            "each pair has one row that is updated, or --events count if those rows insert"
        )


def check_ignored_columns(head: Head, ends: ColumnPair) -> None:
    """A -1 or a `D` beside a pair that another row lists may be a deletion. Elsewhere it is a sign or a category."""
    for column in head.free():
        if deleting := _may_delete(head, column):
            only_deletes = head.values[column] == {"-1"} and not head.is_named(column)
            if only_deletes or _share_taken_back(head, column, ends, deleting) >= 0.5:
                raise _refusal(head, column, "and some of those rows may delete")


def _may_delete(head: Head, column: int) -> set[str]:
    name, values = _name_of(head, column), head.values[column]
    if name is _Name.ATTRIBUTE or head.plains[column] in vocabulary.WEIGHT_NAMES:
        return set()
    if all(map(_COUNT.fullmatch, values)) and (name is _Name.NOTHING or values <= _FLAG_VALUES):
        return _deleting_values(head, column)
    table = vocabulary.EVERYDAY_WORDS + vocabulary.TWO_WAY_WORDS
    if name is _Name.UNKNOWN and values - {"u"} == _both_sides(values, table):  # `U` updates.
        return values.intersection(word for each in table for word in each.deleting)
    return set()


def refuse_flags_in_front(head: Head) -> None:
    first = head.values[0]
    if head.stored == 3 and first and first <= _FLAG_VALUES:
        raise head.error(
            f"the first of three columns holds only {' and '.join(sorted(first))}, so it may be an operation: "
            "pass --op 1 --delete-value VALUE if it is (1 in GraphZeppelin's text), or --source 1 --target 2"
        )


def watched_columns(head: Head) -> dict[int, tuple[str, ...]]:
    """The free columns that could be operations which start quietly, each with the words that would show it."""
    watched = {column: _alarming_words(head, column) for column in head.free()}
    for sibling in _siblings(head):
        watched |= {i: (*watched[i], *words) for i, words in sibling.watched.items() if i in watched}
    return {column: tuple(sorted(set(words))) for column, words in watched.items() if words}


def watched_ends(head: Head, ends: ColumnPair) -> dict[int, tuple[str, ...]]:
    """An end may hold operations too: if it is a word such as `I` so far, or rests on a followed log's first line."""
    if head.header or head.options.source_column or head.stored < 3:
        return {}
    if head.options.live and len(head.rows) < _FEW_ROWS:
        quiet = (end for end in ends if not head.values[end] & vocabulary.OPERATIONS)
        return dict.fromkeys(quiet, vocabulary.INSERTING + vocabulary.DELETING)
    constant = (end for end in ends if len(head.values[end]) == 1 and len(head.rows) >= _FEW_ROWS)
    return {end: words for end in constant if (words := _opposites(head.values[end]))}


def _name_of(head: Head, column: int) -> _Name:
    plain = head.plains[column]
    if not head.is_named(column):
        return _Name.NOTHING
    if plain in vocabulary.OPERATION_NAMES:
        return _Name.OPERATION
    if plain in vocabulary.EVENT_NAMES:
        return _Name.EVENT
    words = {plain, *markers.words_of(head.names[column])}
    if words & vocabulary.ATTRIBUTE_NAMES and head.values[column].isdisjoint(_VERBS):
        return _Name.ATTRIBUTE
    if words & vocabulary.STATE_NAMES or plain.endswith(("state", "status")):
        return _Name.STATE
    return _Name.VAGUE if words & vocabulary.VAGUE_NAMES else _Name.UNKNOWN


def _holds_operations(head: Head, column: int) -> bool:
    name, values = _name_of(head, column), head.values[column]
    if name is _Name.ATTRIBUTE:
        return False
    are_counts = head.plains[column] in vocabulary.COUNT_NAMES and all(map(_COUNT.fullmatch, values))
    if are_counts or head.plains[column] == _SURELY_COUNTS:
        return True
    if name in (_Name.OPERATION, _Name.EVENT) or _is_a_siblings_operation(head, column):
        words = values & vocabulary.KNOWN_WORDS
    elif name is _Name.UNKNOWN:
        words = values & vocabulary.OPERATIONS
        if words <= _SIGNS | _DIRECTIONS | vocabulary.RELATIONS:
            return False
    else:
        words = values & vocabulary.OPERATIONS | _both_sides(values, vocabulary.EVERYDAY_WORDS)
        if not values <= words:  # As `follow` among other relations.
            words -= vocabulary.RELATIONS
    return _are_most(head, column, words) and not (words == {"-"} and _dash_is_no_value(head, column))


def _may_hold_operations(head: Head, column: int) -> bool:
    name, values = _name_of(head, column), head.values[column]
    if name is _Name.ATTRIBUTE:
        return False
    if head.is_named(column) and _speak_of_both_operations(values):
        return True
    if name is _Name.UNKNOWN:
        words = values & vocabulary.OPERATIONS
        return words != {"-"} and not words.isdisjoint(vocabulary.DELETING) and _are_most(head, column, words)
    if name is _Name.EVENT and len(values) <= 4 * _FEW_VALUES and any(map(_WORDS.fullmatch, values - {"-"})):
        return True
    flags = head.plains[column] in vocabulary.FLAG_NAMES and values <= _FLAG_VALUES
    two_way = _both_sides(values, vocabulary.TWO_WAY_WORDS)
    if name is _Name.NOTHING and column == 1 and all(len(word) == 1 for word in two_way):
        return False  # The targets of a small graph whose labels are letters.
    return name is _Name.OPERATION or flags or (bool(two_way) and (name is _Name.STATE or values == two_way))


def _speak_of_both_operations(values: set[str]) -> bool:
    """As `ADD_EDGE` and `REMOVE_EDGE` do, or `Link Up` and `Link Down`."""
    if len(values) > _FEW_VALUES:
        return False
    sides = vocabulary.INSERTING, vocabulary.DELETING
    inserting, deleting = ({value for value in values if _says(value, side)} for side in sides)
    return bool(inserting and deleting) and inserting ^ deleting == values


def _says(value: str, words: Iterable[str]) -> bool:
    return not {value, *markers.words_of(value)}.isdisjoint(words)


def _could_mean_something_else(head: Head, column: int, ends: ColumnPair) -> bool:
    name, words = _name_of(head, column), head.values[column] & vocabulary.KNOWN_WORDS
    if name in (_Name.OPERATION, _Name.EVENT):
        return False
    if name is _Name.UNKNOWN or words.isdisjoint(vocabulary.OPERATIONS):
        return True
    if name is _Name.VAGUE:
        return words <= _SIGNS | _DIRECTIONS
    return name is _Name.NOTHING and words <= _SIGNS and column > min(ends)


def _share_taken_back(
    head: Head, column: int, ends: ColumnPair, deleting: set[str] | None = None, *, as_written: bool = False
) -> float:
    """The share of the deleting rows whose pair another row inserts; 1 if there are none."""
    deleting, pair_of = deleting or _deleting_values(head, column), tuple if as_written else frozenset
    rows = [(pair_of(row[end] for end in ends), row[column].lower() in deleting) for row in head.rows]
    inserted = {pair for pair, deletes in rows if not deletes}
    deleted = [pair for pair, deletes in rows if deletes]
    return sum(pair in inserted for pair in deleted) / len(deleted) if deleted else 1


def _deleting_values(head: Head, column: int) -> set[str]:
    values = head.values[column]
    negative = {value for value in values if value.startswith("-") and _COUNT.fullmatch(value)}
    return negative | values.intersection(vocabulary.KNOWN_DELETING)


def _both_sides(values: set[str], table: tuple[vocabulary.Words, ...]) -> set[str]:
    """The values that are words of the table, and whose opposite is among them too."""
    both = (each for each in table if values.intersection(each.inserting) and values.intersection(each.deleting))
    return values.intersection(word for each in both for word in (*each.inserting, *each.deleting))


def _opposites(values: set[str]) -> tuple[str, ...]:
    """The words that would make operations of these values, which alone are none."""
    table = vocabulary.EVERYDAY_WORDS + vocabulary.TWO_WAY_WORDS
    sides = (sides for each in table for sides in ((each.inserting, each.deleting), (each.deleting, each.inserting)))
    return tuple(word for ours, theirs in sides if values and values <= set(ours) for word in theirs)


def _are_most(head: Head, column: int, words: set[str]) -> bool:
    return bool(words) and 2 * sum(row[column].lower() in words for row in head.rows) > len(head.rows)


def _siblings(head: Head) -> list[Layout]:
    """The earlier files of the stream that have the same columns."""
    names = tuple(head.header) if head.header else None
    return [each for each in head.options.siblings if (each.width, each.names) == (head.stored, names)]


def _is_a_siblings_operation(head: Head, column: int) -> bool:
    return any(each.op == column for each in _siblings(head))


def _dash_is_no_value(head: Head, column: int) -> bool:
    """So it is in a wide table, and under any name but an operation's."""
    values = head.values[column]
    if "+" in values:
        return False
    if head.plains[column] == NAMELESS:
        return head.width > 4 or (column > 1 and "-" in values and len(values) > 1)
    return head.plains[column] not in vocabulary.OPERATION_NAMES | {"change", "sign", "update"}


def _alarming_words(head: Head, column: int) -> tuple[str, ...]:
    name, values = _name_of(head, column), head.values[column]
    if (name is _Name.NOTHING or head.plains[column] == "sign") and values and values <= _ONES:
        return () if head.ragged else ("-1",)  # Short rows would lack it.
    if name is _Name.ATTRIBUTE or not _starts_quietly(values):
        return ()
    words = vocabulary.DELETING + (() if name is _Name.UNKNOWN else _opposites(values))
    if not _dash_is_no_value(head, column):
        return words
    words = tuple(word for word in words if word != "-")
    return (*words, "+") if values == {"-"} else words


def _starts_quietly(values: set[str]) -> bool:
    few = len(values) <= _FEW_VALUES and not any(
        vocabulary.is_number(value) or vocabulary.is_time(value) or value.startswith(("[", "{")) for value in values
    )
    return few or (len(values) <= 4 * _FEW_VALUES and bool(values & vocabulary.OPERATIONS - _SIGNS))


def _refusal(head: Head, column: int, cause: str) -> InputError:
    values, flag = head.values[column], f"--op {column + 1}"
    spelled = {row[column].lower(): row[column] for row in head.rows}
    shown = ", ".join(repr(spelled[value][:20]) for value in sorted(values)[:4])
    if values <= vocabulary.KNOWN_WORDS or (holds_counts(head, column) and all(map(_COUNT.fullmatch, values))):
        advice = f"pass {flag} if it holds operations"
    elif len(values) == 2:
        choices = (f"{flag} --delete-value {shlex.quote(spelled[value][:100])}" for value in sorted(values))
        advice = f"pass {' or '.join(choices)} if that value deletes"
    else:
        advice = OP_ADVICE.replace("--op COLUMN", flag)
    return head.error(f"{head.describe(column)} holds {shown}, {cause}; {advice}, or --op none to ignore it")
