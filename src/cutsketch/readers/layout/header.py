"""Whether the first row names the columns or is an edge, by the evidence that also finds the ends."""

import enum
import re

from cutsketch.readers.layout import markers, vocabulary
from cutsketch.readers.layout.profile import Holds, Profile, form_of

_ENOUGH_ROWS = 3
_MOST_COLUMNS = 64


class FirstRow(enum.Enum):
    HEADER = enum.auto()
    LIKELY_HEADER = enum.auto()
    SPLIT = enum.auto()
    LIKELY_EDGE = enum.auto()
    EDGE = enum.auto()


def judge(fields: list[str], body: list[list[str]], *, delimited: bool) -> FirstRow:
    """For a row whose names are not plainly those of a source and a target. `body` is the rows below it."""
    if any(field in ("+", "-") for field in fields):
        return FirstRow.EDGE
    pair = markers.best_named(fields, markers.MARKED)
    if any(map(vocabulary.is_number, fields)) and not (pair and len(fields) > 2):
        return _judge_numbers(fields, body)
    below = {field for row in body if row != fields for field in row}  # Joined files repeat their header.
    recurs = any(field in below for field in fields if field)
    if pair and vocabulary.plain(fields[pair[0]]) == "u" and delimited:
        return FirstRow.SPLIT if recurs else FirstRow.HEADER

    columns = [Profile([row[i] for row in body if row != fields]) for i in range(min(len(fields), _MOST_COLUMNS))]
    unlike = [i for i, column in enumerate(columns) if _is_a_word_above_other_things(fields[i], column)]
    if _only_number_the_columns(fields, below):
        return FirstRow.HEADER
    if recurs:
        return FirstRow.HEADER if len(unlike) > 1 and len(body) >= _ENOUGH_ROWS else FirstRow.EDGE
    another_form = [_has_another_form(field, column) for field, column in zip(fields, columns, strict=False)]
    stands_out = pair is not None and all(another_form[i] for i in pair if i < len(columns))
    named = pair is not None and (stands_out or not _are_named_like_vertices(fields, pair, body))
    has_an_index = len(fields) > 2 and not fields[0] and columns[0].is_numeric
    if (
        len(unlike) >= 2
        or has_an_index
        or (unlike and len(fields) > 2 and (named or unlike[0] > 1 or _are_words(fields)))
    ):
        sure = named or has_an_index or len(body) >= _ENOUGH_ROWS or len(fields) > 2
        return FirstRow.HEADER if sure else FirstRow.LIKELY_HEADER
    if pair and named and body:
        # `db-a,db-b` may be an edge apart from the few below it, and would then be lost.
        may_be_an_edge = len(fields) == 2 and len(body) < 2 * _ENOUGH_ROWS and not markers.names_an_id(fields[0])
        sure = stands_out or not (may_be_an_edge or form_of(fields[pair[0]]).endswith("9"))
        return FirstRow.HEADER if sure and len(body) + any(another_form) > 1 else FirstRow.LIKELY_HEADER
    if _are_words(fields) and len(body) >= 2 * _ENOUGH_ROWS:
        above_a_category = any(3 * len(column.labels) < len(body) for column in columns[2:])
        if sum(another_form) + above_a_category >= 2:
            return FirstRow.HEADER if len(fields) > 2 else FirstRow.LIKELY_HEADER
        if any(another_form) and len(fields) > 2:
            return FirstRow.LIKELY_HEADER
    # As in `user17 user4`, above more of the same.
    like_the_rest = not pair and any(
        re.search(r"[\d@]", field) and not odd for field, odd in zip(fields, another_form, strict=False)
    )
    operations = any(field.lower() in vocabulary.OPERATIONS for field in fields)
    return FirstRow.EDGE if like_the_rest or operations else FirstRow.LIKELY_EDGE


def _judge_numbers(fields: list[str], body: list[list[str]]) -> FirstRow:
    """Only pandas names columns by numbers: 0, 1, 2 and so on, after an index that has no name."""
    numbered = fields[not fields[0] :]
    if len(numbered) < 2 or numbered != list(map(str, range(len(numbered)))) or not body:
        return FirstRow.EDGE
    if not fields[0]:
        return FirstRow.HEADER if all(row[0] for row in body) else FirstRow.EDGE
    words = [not any(vocabulary.is_number(row[i]) for row in body) for i in range(len(fields))]
    return FirstRow.LIKELY_HEADER if sum(words) >= 2 else FirstRow.EDGE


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


def _has_another_form(field: str, column: Profile) -> bool:
    """Whether all the values below have digits, or an @ or the like, that the field lacks; or are all capitals."""
    marks = [set(form) - set("Aa _-") for form in column.forms]
    common = set.intersection(*marks) if marks else set()
    return bool(common - set(form_of(field))) or (
        bool(marks) and field.islower() and not any("a" in form for form in column.forms)
    )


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
