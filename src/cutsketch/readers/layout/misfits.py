"""Tables that would parse as edges, but mean something else."""

import re
from collections.abc import Sequence

from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.ends import likeness
from cutsketch.readers.layout.profile import Holds, Profile

_BRACKETS = (("(", ")"), ("[", "]"))
_ID_SPACE = re.compile(r".*:(?:START|END)_ID\((.+)\)")
_WORD = re.compile(r"[^\W\d_]{2,}([-'][^\W\d_]+)*\.?")
_MOST_ROWS = 200


def is_a_matrix(names: Sequence[str] | None, rows: list[list[str]]) -> bool:
    """Whether the rows start an adjacency matrix, with or without labels along its sides."""
    if (cells := _cells(names, rows[:_MOST_ROWS])) is None:
        return False
    height, width, columns = len(cells), len(cells[0]), list(zip(*cells, strict=True))
    diagonal = {cells[i][i] for i in range(height)} if height <= width else None
    zeros_and_ones = all(set(column) <= {0, 1} for column in columns)
    if all(sum(column) > 0 and 0 not in column[1:] for column in columns[:2]):
        # The first columns could be ids. So only a full matrix of similarities is taken for one.
        return diagonal is not None and len(diagonal) == 1 and width > 3 and _is_symmetric(cells)
    if diagonal == {0}:
        return height > 3 or zeros_and_ones or _is_symmetric(cells)
    return width > 3 and zeros_and_ones and any(map(any, columns[:4]))


def _cells(names: Sequence[str] | None, rows: list[list[str]]) -> list[list[float]] | None:
    """The rows as numbers, without a first column of labels. None if they are too few, or are not all numbers."""
    if len(rows) < 3:
        return None
    repeats_the_names = names is not None and [row[0] for row in rows] == list(names[1 : len(rows) + 1])
    labelled = repeats_the_names or not vocabulary.is_number(rows[0][0])
    texts = [[field or "0" for field in row[int(labelled) :]] for row in rows]
    if len(texts[0]) < 3 or not all(vocabulary.is_number(text) for row in texts for text in row):
        return None
    return [[float(text.replace(",", ".")) for text in row] for row in texts]


def _is_symmetric(numbers: list[list[float]]) -> bool:
    return all(row[j] == numbers[j][i] for i, row in enumerate(numbers) for j in range(i))


def split_inside_brackets(rows: list[list[str]]) -> str | None:
    """The start of a label such as `(0, 1)`, if every row has one that the delimiter has cut in two."""

    def cut_label(row: list[str]) -> str | None:
        for opening, closing in _BRACKETS:
            for i, field in enumerate(row[:2]):
                if field.startswith(opening) and closing not in field and any(closing in x for x in row[i + 1 :]):
                    return field
        return None

    return cut_label(rows[0]) if rows and all(map(cut_label, rows[:_MOST_ROWS])) else None


def may_be_part_of_a_name(column: Profile, ends: tuple[Profile, Profile]) -> bool:
    """Whether a column beside the ends holds words like theirs, as in `New York Boston`, and is no relation."""
    if not all(each.holds is Holds.TEXT and each.labels for each in (column, *ends)):
        return False
    a, b = ends
    if not all(2 * sum(map(_is_a_word, each.labels)) > len(each.labels) for each in (column, a, b)):
        return False
    cases = [{label[0].isupper() + label.isupper() for label in each.labels} for each in (column, a, b)]
    if cases[0].isdisjoint(cases[1] | cases[2]):
        return False
    stands_apart = column.labels.isdisjoint(a.labels | b.labels)
    is_a_category = column.is_a_handful and not any(likeness.determines([end], [column]) for end in ends)
    if a.labels & b.labels:
        return not (stands_apart and (column.is_a_handful or not all(map(str.istitle, column.labels))))
    return not (stands_apart and is_a_category)


def _is_a_word(text: str) -> bool:
    return _WORD.fullmatch(text) is not None


def id_spaces(names: tuple[str, str]) -> tuple[str, str] | None:
    """Neo4j's `:START_ID(Actor)` and `:END_ID(Movie)` say that one id may name two vertices."""
    first, second = map(_ID_SPACE.fullmatch, names)
    return (first[1], second[1]) if first and second and first[1] != second[1] else None


def may_collide(a: Profile, b: Profile) -> bool:
    return bool(a.labels & b.labels) or a.holds is b.holds is Holds.INTEGERS


def ids_name_two_things(ends: Sequence[Profile], attributes: Sequence[Profile]) -> bool:
    """Whether an id keeps its attribute on each side of the table, but has another on the other side."""
    sides = [dict(zip(end.values, each.values, strict=True)) for end, each in zip(ends, attributes, strict=True)]
    shared = ends[0].labels & ends[1].labels
    steady = all(likeness.determines([end], [each]) for end, each in zip(ends, attributes, strict=True))
    # Ids that never recur are steady in any attribute, unless it is the same all the way down.
    shown = not all(end.is_unique for end in ends) or all(len(each.labels) == 1 for each in attributes)
    return steady and shown and 0 < len(shared) == sum(sides[0][label] != sides[1][label] for label in shared)
