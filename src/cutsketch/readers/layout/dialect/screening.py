"""Which of the first lines may decide a layout, where bad lines are skipped. The parser still judges them all."""

import collections
import json
from collections.abc import Callable

from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.dialect import trimmings
from cutsketch.readers.layout.dialect.delimiters import MOST_TITLE_ROWS, SplitLine, split
from cutsketch.readers.layout.dialect.header import FirstRow, judge
from cutsketch.readers.layout.dialect.sniff import plainly_a_header
from cutsketch.readers.layout.dialect.splitting import HEAD_LINES, find_splitting
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Line, Text

_MOST_COLUMNS = 64
_NAMES_OF_OPERATIONS = vocabulary.OPERATION_NAMES | vocabulary.FLAG_NAMES
_SIGNS = ("+", "-")


def mostly_json_lines(lines: list[str]) -> bool:
    """Whether at least a third of the first lines are records by themselves."""
    filled = [line for line in lines[: 5 * MOST_TITLE_ROWS] if line.strip()]
    return 3 * sum(map(_is_a_json_record, filled)) >= len(filled) > 0


def _is_a_json_record(line: str) -> bool:
    try:
        return line.lstrip().startswith(("{", "[")) and len(json.loads(line)) > 1
    except (ValueError, RecursionError):
        return False


def misfit_lines(text: Text, lines: list[Line], options: ReadOptions, *, more_may_come: bool) -> set[int]:
    """The numbers of the lines that are unlike most of the others."""
    delimiter, _, quote, _, content, sound = find_splitting(text, lines, options)
    chosen = bool(options.chosen_columns)
    rows = [row for line in sound for row in split([line], delimiter, trim_comments=not chosen, quote=quote)]
    fitting = _fitting(rows, delimiter is None, options)
    alone = len({tuple(row.fields) for row in fitting}) == 1
    if more_may_come and alone and delimiter in (None, " ") and not chosen and _may_be_prose(fitting[0]):
        fitting = []
    return {line.number for line in content} - {row.line for row in fitting}


def _fitting(rows: list[SplitLine], spaced: bool, options: ReadOptions) -> list[SplitLine]:
    def width(row: SplitLine) -> int:
        return len(row.fields) - (spaced and len(row.fields) > 1 and row.fields[0] in _SIGNS)

    rows = [row for row in rows if width(row) + len(options.partition) > 1]
    if not rows:
        return []
    header = next((row for row in rows[:MOST_TITLE_ROWS] if plainly_a_header(row, options)), None)
    votes = collections.Counter[int]()
    for row in reversed(rows):  # In a tie the later line wins, since it is the first that is cut off.
        votes[width(row)] += 1 + 2 * _has_an_operation(row) + 2 * (row is header)
    usual = width(header) if header and not spaced else votes.most_common(1)[0][0]
    titles = {row.line for row in rows[:MOST_TITLE_ROWS] if header and row.line < header.line and not all(row.fields)}
    alike = [row for row in rows if width(row) == usual and row.line not in titles]
    if options.source_column and options.target_column and 3 * (len(rows) - len(alike)) > max(len(rows), 20):
        return rows  # Their widths may differ.
    if spaced and len(alike) > 2 and all(row.fields[0] in _SIGNS for row in alike[1:]):
        return alike[alike[0].fields[0] not in _SIGNS and alike[0] is not header :]
    if len({len(row.fields) for row in alike}) > 1:
        return alike
    return _of_the_usual_kinds(alike, header, spaced, options)


def _of_the_usual_kinds(
    rows: list[SplitLine], header: SplitLine | None, spaced: bool, options: ReadOptions
) -> list[SplitLine]:
    """Without the rows that lack the operation, the time or the number that most have in some column."""
    columns, sample = range(min(len(rows[0].fields), _MOST_COLUMNS)), rows[:HEAD_LINES]

    def where(kind: Callable[[str], bool], share: float) -> list[int]:
        return [i for i in columns if sum(kind(row.fields[i]) for row in sample) >= share * len(sample)]

    operations = where(_is_an_operation, 0.5) if len(columns) > 2 and options.op_column is None else []
    # A dash alone may stand for no value.
    operations = [i for i in operations if i == 0 or any(_is_an_operation(row.fields[i].strip("-")) for row in sample)]
    kinds: dict[int, Callable[[str], bool]] = dict.fromkeys(where(vocabulary.is_number, 0.6), vocabulary.is_number)
    kinds |= dict.fromkeys(where(vocabulary.is_time, 0.6), vocabulary.is_time)
    kinds |= dict.fromkeys(operations, _is_an_operation)
    usual = [row for row in sample if row is header or all(kind(row.fields[i]) for i, kind in kinds.items())]
    if not usual:
        return rows
    if (
        len(rows) > 2
        and rows[1] not in usual
        and trimmings.is_a_row_of_units(rows[1].fields, [row.fields for row in sample[2:]])
    ):
        return [*rows[:2], *(row for row in usual if row is not rows[0]), *rows[HEAD_LINES:]]
    if header is None and usual[0] is not rows[0] and _may_be_a_header(rows[0], usual, operations, spaced, options):
        usual.insert(0, rows[0])
    return usual + rows[HEAD_LINES:]


def _may_be_a_header(
    row: SplitLine, body: list[SplitLine], operations: list[int], spaced: bool, options: ReadOptions
) -> bool:
    if options.header is not None:
        return options.header
    names = {vocabulary.plain(row.fields[i]) for i in operations}
    if names & vocabulary.OPERATIONS or (spaced and names and names.isdisjoint(_NAMES_OF_OPERATIONS)):
        return False
    verdict = judge(row.fields, [each.fields for each in body], delimited=not spaced)
    return verdict is not FirstRow.EDGE


def _is_an_operation(field: str) -> bool:
    return field.lower() in vocabulary.OPERATIONS


def _has_an_operation(row: SplitLine) -> bool:
    return len(row.fields) > 2 and any(map(_is_an_operation, row.fields[:_MOST_COLUMNS]))


def _may_be_prose(row: SplitLine) -> bool:
    """Three or more words, with neither an operation nor a number."""
    plain = not any(vocabulary.is_number(field) or vocabulary.is_time(field) for field in row.fields)
    return len(row.fields) > 2 and plain and not _has_an_operation(row)
