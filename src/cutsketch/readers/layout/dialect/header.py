"""Whether the first row names the columns or is an edge, by the evidence that also finds the ends."""

import collections
import enum
import re

from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.column_words import is_a_column_name, say_from_and_to
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.profile import Holds, Profile, form_of

_ENOUGH_ROWS, _MANY_ROWS = 3, 6
_MOST_COLUMNS = 64
# A first row that touches no other is suspect, if no more than one row in so many does the same.
_ROWS_PER_LONE_EDGE = 30


class FirstRow(enum.Enum):
    """What the first row is."""

    HEADER = enum.auto()
    EDGE = enum.auto()
    EITHER = enum.auto()


def judge(fields: list[str], body: list[list[str]], *, delimited: bool) -> FirstRow:
    """For a row whose names are not plainly those of a source and a target. `body` is the rows below it."""
    if any(field in ("+", "-") for field in fields):
        return FirstRow.EDGE
    body = [row for row in body if row != fields]  # Joined files repeat their header.
    pair = markers.best_named(fields, markers.MARKED)
    if any(map(vocabulary.is_number, fields)) and not (pair and len(fields) > 2):
        return _judge_numbers(fields, body, delimited)
    below = {field for row in body for field in row}
    recurs = any(field in below for field in fields if field)
    if pair and vocabulary.plain(fields[pair[0]]) == "u" and delimited:
        return FirstRow.EITHER if recurs else FirstRow.HEADER
    if not body:
        return _judge_alone(fields, pair, delimited)

    columns = [Profile([row[i] for row in body]) for i in range(min(len(fields), _MOST_COLUMNS))]
    unlike = [i for i, column in enumerate(columns) if _is_a_word_above_other_things(fields[i], column)]
    if _only_number_the_columns(fields, below):
        return FirstRow.HEADER
    if recurs:
        if len(unlike) > 1 and len(body) >= _ENOUGH_ROWS:
            return FirstRow.HEADER
        new = ["" if field in below else field for field in fields]
        return FirstRow.EITHER if _known_names(new, body) > 1 else FirstRow.EDGE
    return _judge_new_words(fields, body, columns, unlike, delimited)


def has_usual_names(fields: list[str], body: list[list[str]]) -> bool:
    """For rows of typed values, which seldom have a header, so that only its words can show one."""
    if any(field in row for row in body for field in fields):
        return False
    return say_from_and_to(fields) or _known_names(fields, [row for row in body if len(row) == len(fields)]) > 1


def _judge_new_words(
    fields: list[str], body: list[list[str]], columns: list[Profile], unlike: list[int], delimited: bool
) -> FirstRow:
    """No field recurs below. `unlike` are the columns that hold numbers, times or operations under a word."""
    pair, wide = markers.best_named(fields, markers.MARKED), len(fields) > 2
    lacking = [_lacks(field, column) for field, column in zip(fields, columns, strict=False)]
    # Hosts have digits and dots or not, as it happens.
    strange = [bool(marks - set("9.")) for marks in lacking]
    stands_out = pair is not None and all(lacking[i] for i in pair if i < len(columns))
    named = pair is not None and (stands_out or not _are_named_like_vertices(fields, pair, body))
    has_an_index = wide and not fields[0] and columns[0].is_numeric
    if has_an_index or (unlike and wide and (named or unlike[0] > 1 or _are_words(fields))):
        return FirstRow.HEADER
    known = _known_names(fields, body)
    if len(unlike) >= 2:
        sure = delimited or wide or named or known or len(body) >= _ENOUGH_ROWS
        return FirstRow.HEADER if sure else FirstRow.EITHER
    if pair and named:
        ends = [fields[i] for i in pair]
        sure = all(map(is_a_column_name, ends)) or all(strange[i] for i in pair if i < len(columns))
        return FirstRow.HEADER if sure or known > 1 or not _may_be_twins(ends) else FirstRow.EITHER
    if known > 1 or (known and unlike) or say_from_and_to(fields):
        return FirstRow.HEADER
    odd = sum(map(bool, lacking))
    if _are_words(fields) and len(body) >= _MANY_ROWS:
        above_a_category = any(3 * len(column.labels) < len(body) for column in columns[2:])
        unlike_beyond_case = sum(bool(marks - set("9.Aa")) for marks in lacking)  # Labels differ in case too.
        if unlike or unlike_beyond_case >= 2 or (odd and known) or (wide and odd + above_a_category >= 2):
            return FirstRow.HEADER
    # As in `user17 user4`, above more of the same.
    like_the_rest = any(re.search(r"[\d@]", field) and not marks for field, marks in zip(fields, lacking, strict=False))
    letters = all(len(field) == 1 for field in (*fields[:2], *body[0][:2]))
    if like_the_rest or letters or _has_an_operation(fields) or not _are_words(fields):
        return FirstRow.EDGE
    if delimited and all(len(field) == 1 for field in fields) and all(len(label) > 1 for row in body for label in row):
        return FirstRow.EITHER  # As `A,B` above longer names.
    suspect = known or odd >= 2 or (odd and len(body) >= _ENOUGH_ROWS) or _rows_seldom_stand_alone(body)
    return FirstRow.EITHER if suspect else FirstRow.EDGE


def _judge_alone(fields: list[str], pair: markers.ColumnPair | None, delimited: bool) -> FirstRow:
    """An export with no rows, or the first line of a live pipe."""
    if say_from_and_to(fields):
        return FirstRow.HEADER
    if _has_an_operation(fields) or not (delimited or len(fields) > 2):
        return FirstRow.EDGE
    ends = [fields[i] for i in pair or (0, 1) if fields[i:]]
    if not all(map(is_a_column_name, ends)):
        return FirstRow.HEADER if pair and not _may_be_twins(ends) else FirstRow.EDGE
    if not any(name[-1].isdigit() for name in ends) or any(map(is_a_column_name, set(fields) - set(ends))):
        return FirstRow.HEADER
    return FirstRow.EITHER if pair and delimited else FirstRow.EDGE


def _judge_numbers(fields: list[str], body: list[list[str]], delimited: bool) -> FirstRow:
    """Only pandas names columns by numbers: 0, 1, 2 and so on, after an index that has no name."""
    numbered = fields[not fields[0] :]
    if len(numbered) < 2 or numbered != list(map(str, range(len(numbered)))) or not body:
        return FirstRow.EDGE
    if not fields[0]:
        return FirstRow.HEADER if all(row[0] for row in body) else FirstRow.EDGE
    if sum(not any(vocabulary.is_number(row[i]) for row in body) for i in range(len(fields))) < 2:
        return FirstRow.EDGE
    return FirstRow.HEADER if delimited or len(body) >= _ENOUGH_ROWS else FirstRow.EITHER


def _known_names(fields: list[str], body: list[list[str]]) -> int:
    """How many are usual names of columns, above values that are not. `user17` and `siteA` may be vertices."""
    columns = zip(fields[:_MOST_COLUMNS], zip(*body[:20], strict=True), strict=False)
    return sum(
        is_a_column_name(field) and not _may_be_twins([field]) and 2 * sum(map(is_a_column_name, values)) < len(values)
        for field, values in columns
    )


def _may_be_twins(names: list[str]) -> bool:
    """Vertices are named so too: `db-a` and `db-b`, or `router1` and `router2`."""
    return all(re.search(r"(\d|[\W_][abAB]|[a-z][AB])$|-", name) for name in names)


def _rows_seldom_stand_alone(body: list[list[str]]) -> bool:
    """Then a first row that shares no label with another is unusual for an edge."""
    counts = collections.Counter(field for row in body for field in row[:2])
    alone = sum(all(counts[field] == 1 for field in row[:2]) for row in body)
    return len(body) >= _MANY_ROWS + _ROWS_PER_LONE_EDGE * alone


def _has_an_operation(fields: list[str]) -> bool:
    return any(field.lower() in vocabulary.OPERATIONS for field in fields)


def _only_number_the_columns(fields: list[str], below: set[str]) -> bool:
    """As R's `V1,V2,V3` and Spark's `_c0,_c1,_c2` do, above values that are not numbered in that way."""
    stem, first = fields[0][:-1], fields[0][-1:]
    if len(fields) < 3 or first not in ("0", "1") or not below:
        return False
    in_a_series = fields == [f"{stem}{int(first) + i}" for i in range(len(fields))]
    return in_a_series and not any(value.startswith(stem) and value[len(stem) :].isdigit() for value in below)


def _is_a_word_above_other_things(field: str, column: Profile) -> bool:
    if field.lower() in vocabulary.MISSING or vocabulary.is_number(field) or not column.labels:
        return False
    if {label.lower() for label in column.labels} <= vocabulary.OPERATIONS:
        return field.lower() not in vocabulary.OPERATIONS
    return column.is_numeric or (column.holds is Holds.TIMES and not vocabulary.is_time(field))


def _lacks(field: str, column: Profile) -> set[str]:
    """What all the values below have and the field has not: digits, an @ or the like, or letters of one case."""
    if not column.forms:
        return set()
    form, letters = form_of(field), {kind for each in column.forms for kind in each if kind in "Aa"}
    lacking = set.intersection(*(set(each) - set("Aa _-") for each in column.forms)) - set(form)
    if len(field) > 1 and ((letters == {"A"} and "a" in form) or (letters == {"a"} and "A" in form)):
        return lacking | letters
    return lacking


def _are_words(fields: list[str]) -> bool:
    return all(re.fullmatch(r"[^\W\d][\w .()/-]*", field) for field in fields)


def _are_named_like_vertices(fields: list[str], pair: markers.ColumnPair, body: list[list[str]]) -> bool:
    """As `node1,node2` is above `node3,node4`, and `core_a,core_b` above `edge_a,edge_b`."""
    first, second = (fields[column] for column in pair)
    below = [(row[pair[0]], row[pair[1]]) for row in body if row != fields]
    stem, labels = first[:-1], [label for row in below for label in row]
    if stem == second[:-1] and any(label.startswith(stem) if stem else len(label) == 1 for label in labels):
        return True
    return 2 * sum(markers.best_named(row, markers.MARKED) is not None for row in below[:20]) > len(below[:20]) > 0
