"""Which column says whether a row inserts or deletes, and which others might turn out to."""

import re

from cutsketch.readers.layout import markers, vocabulary
from cutsketch.readers.layout.head import Head
from cutsketch.readers.layout.roles import NAMELESS, OP_ADVICE

_FLAG_VALUES = {"0", "1", "-1", "+1", "0.0", "1.0", "-1.0", "true", "false"}
_LETTER_OPERATIONS = ({"i", "d"}, {"a", "d"}, {"a", "r"})
_SIGNS = frozenset(("+", "-"))  # Regulation and friendship are written in these too.
_LINK_STATE = re.compile(r"(?:link|if|interface|port|oper|peer|neighbou?r|adj)[-_.]?(up|down)")
# An ignored column with no more values than this might be a column of operations that starts quietly.
_FEW_VALUES = 4
_FEW_ROWS = 3


def operation_column(head: Head) -> int | None:
    if head.width < 3:
        return None
    named_ends = markers.best_named(head.names, markers.MARKED) or ()
    free = [i for i in head.free() if i not in named_ends]
    mostly_operations = [i for i in free if _holds_operations(head, i)]
    named = [i for i in free if head.plains[i] in vocabulary.OPERATION_NAMES]
    found = [i for i in mostly_operations if i in named] or mostly_operations
    if len(found) > 1:
        both = " and ".join(map(head.describe, found))
        raise head.error(f"{both} could each hold the operations; choose one with --op")
    if found:
        _doubt_signs(head, found[0])
        return found[0]
    for i in free if head.rows else ():
        if i in named and (head.options.delete_value is not None or head.values[i] == {""}):
            return i
        flags = head.plains[i] in vocabulary.FLAG_NAMES and head.values[i] <= _FLAG_VALUES
        if i in named or flags or (head.values[i] in _LETTER_OPERATIONS and i > 1):
            shown = ", ".join(repr(value[:20]) for value in sorted(head.values[i])[:4])
            raise head.error(
                f"{head.describe(i)} holds {shown}, which are never guessed to be operations; "
                f"{OP_ADVICE}, or --op none to ignore it"
            )
    return None


def are_link_states(head: Head, column: int) -> bool:
    """Not in folders of those names, which keep no order."""
    by_their_words = str(head.options.delete_value or "down").lower() == "down"
    return by_their_words and column < head.stored and bool(head.rows) and head.values[column] <= {"up", "down"}


def refuse_flags_in_front(head: Head) -> None:
    first = head.values[0]
    if head.stored == 3 and first and (first <= _FLAG_VALUES or first in _LETTER_OPERATIONS):
        raise head.error(
            f"the first of three columns holds only {' and '.join(sorted(first))}, so it may be an operation: "
            "pass --op 1 --delete-value VALUE if it is (1 in GraphZeppelin's text), or --source 1 --target 2"
        )


def watched_columns(head: Head) -> dict[int, tuple[str, ...]]:
    """The free columns that could be operations which start quietly, each with the words that would show it."""
    return {column: _alarming_words(head, column) for column in head.free() if _starts_quietly(head.values[column])}


def watched_ends(head: Head, ends: tuple[int, int]) -> dict[int, tuple[str, ...]]:
    """A followed log's columns may rest on one line. If that was no update, an end may hold the operations."""
    guessed = head.options.live and not (head.header or head.options.source_column) and len(head.rows) < _FEW_ROWS
    if not guessed or head.stored < 3:
        return {}
    quiet = (end for end in ends if not head.values[end] & vocabulary.OPERATIONS)
    return dict.fromkeys(quiet, vocabulary.INSERTING + vocabulary.DELETING)


def doubt_ignored_ones(head: Head, source: int, target: int) -> None:
    for column in head.free():
        if head.plains[column] == NAMELESS and head.values[column] in ({"1", "-1"}, {"+1", "-1"}):
            ignored = f"{head.describe(column)} holds only 1 and -1 and is ignored"
            head.doubt(f"{head.using(source, target)}; {ignored}, so {OP_ADVICE}")


def doubt_ignored_link_states(head: Head) -> None:
    for column in head.free():
        states = [_LINK_STATE.fullmatch(value) for value in head.values[column]]
        if all(states) and (downs := [state[0] for state in states if state and state[1] == "down"]):
            down = next(row[column] for row in head.rows if row[column].lower() in downs)
            head.doubt(
                f"warning: {head.describe(column)} is ignored, so rows that say {down!r} insert too; "
                f"pass --op {column + 1} --delete-value {down} --events latest if they delete, or else --op none"
            )


def _holds_operations(head: Head, column: int) -> bool:
    words = head.values[column] & vocabulary.OPERATIONS
    if not words or (words == {"-"} and _dash_is_no_value(head, column)):
        return False
    return 2 * sum(row[column].lower() in words for row in head.rows) > len(head.rows)


def _dash_is_no_value(head: Head, column: int) -> bool:
    """So it is in a wide table, and under any name but an operation's."""
    if head.plains[column] == NAMELESS:
        return head.width > 4 or (column > 1 and "-" in head.values[column] and len(head.values[column]) > 1)
    return head.plains[column] not in vocabulary.OPERATION_NAMES | {"change", "sign", "update"}


def _alarming_words(head: Head, column: int) -> tuple[str, ...]:
    if not _dash_is_no_value(head, column):
        return vocabulary.DELETING
    words = tuple(word for word in vocabulary.DELETING if word != "-")
    return (*words, "+") if head.values[column] == {"-"} else words


def _starts_quietly(values: set[str]) -> bool:
    few = len(values) <= _FEW_VALUES and not any(
        vocabulary.is_number(value) or vocabulary.is_time(value) or value.startswith(("[", "{")) for value in values
    )
    return few or (len(values) <= 4 * _FEW_VALUES and bool(values & vocabulary.OPERATIONS - _SIGNS))


def _doubt_signs(head: Head, column: int) -> None:
    name, values = head.plains[column], head.values[column]
    if name in vocabulary.OPERATION_NAMES | vocabulary.FLAG_NAMES - {"sign", "type"}:
        return
    signs = values <= _SIGNS and (name != NAMELESS or column > 0)
    directions = values <= {"up", "down"} and name != NAMELESS and not re.search("stat|event|link|oper", name)
    if signs or directions:
        head.doubt(
            f"warning: {head.describe(column)} is read as the operation, so some of its values delete; "
            "pass --op none if they are signs or directions"
        )
