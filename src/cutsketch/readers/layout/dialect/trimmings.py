"""What a report puts round its rows, and is no edge: rules, a row of units, totals, and a count of the rows."""

import re
from collections.abc import Sequence

from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.profile import Holds, Profile

TOTAL_WORDS = ("total", "sum", "gesamt")  # Every label of totals holds one.
_TOTAL = re.compile(r"(.* )?(sub-?)?totals?( \(.*\))?:?|(gesamt)?sum(me)?:?|(ins)?gesamt:?", re.IGNORECASE)
_COUNT_OR_FENCE = re.compile(r"(\(\d+ rows?( affected)?\)|```\w*)[\s,;|]*")
_RULE = re.compile(r"[-=+|:,;\s]+")
_NO_VALUE = re.compile(r"[-–—/]*")  # noqa: RUF001
_NO_UNIT = re.compile(rf"{_NO_VALUE.pattern}|[(\[].*[)\]]|id|name|text|str(ing)?|int(eger)?", re.IGNORECASE)


def is_a_rule(line: str) -> bool:
    return ("---" in line or "===" in line) and _RULE.fullmatch(line) is not None


def underlines_columns(line: str) -> bool:
    """As `----+----` does, but not a plain `--------`."""
    return is_a_rule(line) and len(re.findall(r"[-=]+", line)) > 1


def is_a_rule_or_a_row_count(line: str) -> bool:
    """As psql, MySQL and SQL Server print them, and the fence round a block of Markdown."""
    return is_a_rule(line) or (("(" in line or "`" in line) and _COUNT_OR_FENCE.fullmatch(line.lstrip()) is not None)


def is_a_row_of_units(fields: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Such as `-,-,km`: two columns have no unit, and the others have a word above their numbers."""
    if sum(_NO_UNIT.fullmatch(field) is not None for field in fields) < 2:
        return False
    without = with_one = 0
    for index, field in enumerate(fields):
        values = [row[index] for row in below]
        column = Profile(values)
        if field and not vocabulary.is_number(field) and (column.is_numeric or column.holds is Holds.TIMES):
            with_one += 1
        if _NO_UNIT.fullmatch(field) and not any(map(_NO_UNIT.fullmatch, filter(None, values))):
            without += 1
        elif vocabulary.is_number(field) or (values and column.holds is Holds.TEXT):
            return False
    has_a_dash = any(field and _NO_VALUE.fullmatch(field) for field in fields)
    return without >= 2 and bool(with_one or has_a_dash)


def is_a_label_of_totals(field: str) -> bool:
    return not field.isdigit() and _TOTAL.fullmatch(field[:200]) is not None


def _starts_with_total(fields: Sequence[str]) -> bool:
    return is_a_label_of_totals(next(filter(None, fields), ""))


def has_only_totals(fields: Sequence[str]) -> bool:
    """Their label, and then nothing but numbers and gaps."""
    return _starts_with_total(fields) and all(
        vocabulary.is_number(field) or _NO_VALUE.fullmatch(field) or is_a_label_of_totals(field) for field in fields
    )


def is_a_row_of_totals(fields: Sequence[str], ends: Sequence[int], hold_numbers: Sequence[bool | None]) -> bool:
    """`hold_numbers` says of each end whether its labels are all numbers, or none are. `Total,Shell` is an edge."""
    if not _starts_with_total(fields):
        return False
    labels = [fields[end] if end < len(fields) else "" for end in ends]
    if not all(labels):
        return True
    if not has_only_totals(fields) or not any(map(vocabulary.is_number, fields)):
        return False
    if any(map(_NO_VALUE.fullmatch, labels)) or (labels[0] == labels[1] and len(fields) > 2):
        return True
    return any(usual is (not vocabulary.is_number(label)) for usual, label in zip(hold_numbers, labels, strict=True))


def are_bare_sums(fields: Sequence[str], ends: Sequence[int]) -> bool:
    """Such as `,,12`, which only a last row may be."""
    filled = [index for index, field in enumerate(fields) if field]
    return bool(filled) and all(index not in ends and vocabulary.is_number(fields[index]) for index in filled)
