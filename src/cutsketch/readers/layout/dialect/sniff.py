"""The shape of a text edge list, from its first lines: delimiter, titles and header."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.columns import check_width
from cutsketch.readers.layout.dialect import delimiters, trimmings
from cutsketch.readers.layout.dialect.comments import PLAIN_COMMENT, edges_among_comments
from cutsketch.readers.layout.dialect.header import FirstRow, judge
from cutsketch.readers.layout.dialect.splitting import HEAD_LINES, find_splitting
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Line, Text

_MOST_COMMENTS = 5


class Signs(NamedTuple):
    """Whether a line may start with a + or - that is no column of its own, and whether one of the first does."""

    optional: bool = False
    seen: bool = False


class Body(NamedTuple):
    """Where the updates start, and the first of them."""

    first_line: int
    names: list[str] | None
    rows: list[list[str]]  # Those of the usual width.
    ragged: bool = False
    hints: tuple[str, ...] = ()  # The names that a comment above gives the columns.


@dataclass(frozen=True)
class Dialect:
    """How a text edge list is laid out."""

    delimiter: str | None  # None for any run of spaces and tabs.
    tabbed: bool  # Tabs part the columns, though spaces would do so far.
    signs: Signs
    body: Body
    notices: list[str]
    quote: str = '"'
    marked_names: bool = False  # Some names start with # or %, so a line with an edge's shape is no comment.
    first_row: int = 1  # The line of the header or the first edge. Comments above may be within the body.


def sniff(text: Text, lines: list[Line], options: ReadOptions) -> Dialect:
    name, end = text.name, lines[-1].number + 1 if lines else options.skip_rows + 2
    ruled = [line for line in lines if line.text.strip(delimiters.BLANKS)][: delimiters.MOST_TITLE_ROWS]
    underlined = {line.number - 1 for line in ruled if trimmings.underlines_columns(line.text)}
    delimiter, tabbed, quote, lines, content, _ = find_splitting(text, lines, options)
    comments = lines[: lines.index(content[0])] if content else []

    # A comment with no space after its mark may be a header, as in `#source,target`.
    lines = [line for line in lines if not (options.comments and PLAIN_COMMENT.match(line.text.lstrip()))]
    marked = {line.number for line in lines} - {line.number for line in content}
    chosen = any(column != options.weight_column or str(column).isdigit() for column in options.chosen_columns)
    rows = [row for row in delimiters.split(lines, delimiter, trim_comments=not chosen, quote=quote) if any(row.fields)]
    unmarked = [row for row in rows if row.line not in marked]
    edges = edges_among_comments(name, [row for row in rows if row.line in marked], unmarked, whole=text.whole)
    if edges:
        marked, comments = marked - edges, [line for line in comments if line.number < min(edges)]
        unmarked = [row for row in rows if row.line not in marked]
    rows = [
        row for row in rows if row.line not in marked or (delimiter and _is_a_marked_header(row, unmarked, options))
    ]
    signs, body, notices = Signs(), Body(rows[0].line if rows else end, None, []), list[str]()
    if unmarked:
        rows, later = rows[:HEAD_LINES], rows[HEAD_LINES:]
        if delimiter is None:
            signs, rows = _without_optional_signs(name, rows)
            # These lines may be the whole input, and then nobody expects a deletion that they do not show.
            signs = signs._replace(seen=signs.seen or any(row.fields[0] == "-" for row in later))
        if options.header is None and rows[0].line in underlined:
            options = replace(options, header=True)
        body = _find_body(text, rows, end, delimiter, tabbed, options, notices.append)
        if delimiter is None and not (tabbed or body.names or options.chosen_columns):
            delimiters.refuse_split_names(name, body.first_line, body.rows)
    if body.names is None and body.rows:
        hints = _names_in_comments(comments, "\t" if tabbed else delimiter, len(body.rows[0]), options)
        body = body._replace(hints=hints or _names_in_comments(comments, delimiter, len(body.rows[0]), options))
    if body.names is None and not (notices or body.hints):
        body = body._replace(first_line=min([body.first_line, *marked]))
    return Dialect(delimiter, tabbed, signs, body, notices, quote, bool(edges), rows[0].line if rows else 1)


def _is_a_marked_header(row: delimiters.SplitLine, unmarked: list[delimiters.SplitLine], options: ReadOptions) -> bool:
    above_its_like = bool(unmarked) and row.line < unmarked[0].line and len(row.fields) == len(unmarked[0].fields) > 2
    return plainly_a_header(row, options) or (above_its_like and bool(markers.best_named(row.fields, markers.MARKED)))


def _names_in_comments(
    comments: list[Line], delimiter: str | None, width: int, options: ReadOptions
) -> tuple[str, ...]:
    """As in `# time src dst`. Prose has such words too, but seldom side by side."""
    for line in comments[: -_MOST_COMMENTS - 1 : -1]:
        bare = line._replace(text=line.text.strip().lstrip("#% "))
        for row in delimiters.split([bare], delimiter):
            pair = markers.best_named(row.fields, markers.MARKED)
            named = pair is not None and (delimiter is not None or abs(pair[0] - pair[1]) == 1)
            if len(row.fields) == width and (named or (_wanted_names(options) and plainly_a_header(row, options))):
                return tuple(row.fields)
    return ()


def _wanted_names(options: ReadOptions) -> set[str]:
    """The stored columns that the user chose by name."""
    wanted = {str(column).lstrip("#%").lower() for column in options.chosen_columns if not str(column).isdigit()}
    return wanted - {name.lower() for name, _ in options.partition}


def plainly_a_header(row: delimiters.SplitLine, options: ReadOptions) -> bool:
    if wanted := _wanted_names(options):
        return wanted <= {field.lstrip("#%").lower() for field in row.fields}
    # One end may be a column of the partition, as under `source=a/`.
    names = [*row.fields, *(name for name, _ in options.partition)]
    pair = markers.best_named(names, markers.DIRECTED)
    return pair is not None and min(pair) < len(row.fields)


def _find_body(
    text: Text,
    rows: list[delimiters.SplitLine],
    end: int,
    delimiter: str | None,
    tabbed: bool,
    options: ReadOptions,
    note: Callable[[str], None],
) -> Body:
    """Part the titles and the header from the updates. `end` is the line after the last of `rows`."""
    name, width = text.name, delimiters.usual_width(rows)[0]
    check_width(name, width)
    starts = rows[: delimiters.MOST_TITLE_ROWS] if options.header is not False else []
    header = next((i for i, row in enumerate(starts) if plainly_a_header(row, options)), None)
    titles = 0
    if header is None and (below := _header_below_a_preamble(rows, len(starts), width)):
        header = titles = below
    if header is not None and (delimiter or len(rows[header].fields) == width or header == 0):
        width = len(rows[header].fields)
    while titles < min(delimiters.MOST_TITLE_ROWS, len(rows) - 1) and _is_title(rows, titles, width, header):
        titles += 1
    if (
        header is not None
        and titles < header
        and not any(set(rows[header].fields) & set(row.fields) for row in rows if row.fields != rows[header].fields)
    ):
        raise InputError(
            f"{name}, line {rows[header].line}: this looks like a header, but the lines above it look like edges; "
            f"pass --skip-rows {rows[header].line - 1} if they are a title, or --no-header"
        )
    if titles:
        note(f"{name}: skipped the title above line {rows[titles].line}")
    rows = rows[titles:]

    # Totals have no say. Whether such a row is an edge all the same is judged once the ends are known.
    telling = [row for row in rows[1:] if not trimmings.has_only_totals(row.fields)] or rows[1:]
    body = [row.fields for row in telling if len(row.fields) == width]
    ragged = len(body) < len(telling) and bool(options.source_column and options.target_column)
    if len(rows[0].fields) != width and not ragged:
        if delimiter is None and not tabbed and not any(map(vocabulary.is_number, rows[0].fields[:2])):
            raise InputError(
                f"{name}, line {rows[0].line}: expected {width} fields like the lines below, but found "
                f"{len(rows[0].fields)}; {delimiters.SPACES_ADVICE}. If this line is a title, pass --skip-rows "
                f"{rows[0].line}; if the ends are always in the same columns, name those with --source and --target"
            )
        if sum(len(row.fields) == len(rows[0].fields) for row in rows) > delimiters.MOST_TITLE_ROWS:
            raise InputError(
                f"{name}, line {rows[0].line}: some rows have {len(rows[0].fields)} fields and some {width}; "
                "if their ends are always in the same columns, name those with --source and --target"
            )
        raise InputError(
            f"{name}, line {rows[0].line}: expected {width} fields like the lines below, but found "
            f"{len(rows[0].fields)}; if this line is a title or a count, pass --skip-rows {rows[0].line} "
            "(GraphZeppelin's text form also needs --op 1 --delete-value 1); see also --format"
        )
    may_have_units = bool(body) and body[0] is rows[1].fields and not options.verbatim
    has_units = may_have_units and trimmings.is_a_row_of_units(body[0], body[1:])
    has_header = options.header
    if has_header is None:
        verdict = FirstRow.HEADER
        if header != titles:
            verdict = _judged(rows[0].fields, body[has_units:], delimiter is not None, options)
        if verdict is FirstRow.EITHER and not (body or text.whole):
            return Body(rows[0].line, None, [])  # The next line may tell.
        if verdict is FirstRow.EITHER:
            raise InputError(
                f"{name}, line {rows[0].line}: {', '.join(rows[0].fields)[:80]!r} could be a header or an edge; "
                "pass --header or --no-header"
            )
        has_header = verdict is FirstRow.HEADER
    if not has_header:
        return Body(rows[0].line, None, ([rows[0].fields] if len(rows[0].fields) == width else []) + body, ragged)
    names = [field.lstrip("#%") or field for field in rows[0].fields]
    if has_units:
        note(f"{name}: skipped the row of units in line {rows[1].line}")
    last, *rest = rows[has_units:]
    first_line = last.line + 1
    if any("\n" in field for field in last.fields):
        first_line = rest[0].line if rest else end
    return Body(first_line, names, [fields for fields in body[has_units:] if fields != rows[0].fields], ragged)


def _header_below_a_preamble(rows: list[delimiters.SplitLine], within: int, width: int) -> int | None:
    """The last row that names a pair above numbers, if no row above it has numbers in those columns."""
    for index in range(min(within, len(rows) - 1) - 1, 0, -1):
        fields = rows[index].fields
        if len(fields) == width > 2 and (pair := markers.best_named(fields, markers.MARKED)):
            numbered = [all(row.fields[i:] and row.fields[i].isdecimal() for i in pair) for row in rows]
            has_a_title = any(sum(map(bool, row.fields)) == 1 for row in rows[:index])
            if has_a_title and all(numbered[index + 1 :]) and not any(numbered[: index + 1]):
                return index
    return None


def _without_optional_signs(name: str, rows: list[delimiters.SplitLine]) -> tuple[Signs, list[delimiters.SplitLine]]:
    """Where only some lines start with + or -, those are no column."""
    glued = next((row for row in rows if re.match(r"\+\w", row.fields[0]) and len(row.fields) == 2), None)
    if glued and any(re.match(r"-\w", row.fields[0]) for row in rows):
        raise InputError(f"{name}, line {glued.line}: put a space after a + or - that is an operation")
    signed = [row.fields[0] in ("+", "-") for row in rows]
    widths = [{len(row.fields) for row, has in zip(rows, signed, strict=True) if has == want} for want in (False, True)]
    signs = Signs(
        optional=not any(signed) or any(width + 1 in widths[True] for width in widths[False]), seen=any(signed)
    )
    if not signs.optional:
        return signs, rows
    return signs, [
        delimiters.SplitLine(row.line, row.fields[sign:] or [""]) for row, sign in zip(rows, signed, strict=True)
    ]


def _is_title(rows: list[delimiters.SplitLine], index: int, width: int, header: int | None) -> bool:
    fields = rows[index].fields
    filled = [field for field in fields if field]
    if header is not None:
        return index < header and (len(fields) != width or len(filled) < width)
    if not filled or (len(fields) == width and len(filled) > 1) or vocabulary.is_number(filled[0]):
        return False
    # With no header to mark the start, only prose above something else is a title.
    below = [[field for field in row.fields if field] for row in rows[index + 1 :] if len(row.fields) == width]
    below = [fields for fields in below if len(fields) > 1]
    numbers = all(vocabulary.is_number(field) for fields in below[1:] for field in fields[:2])
    headed = bool(below) and markers.best_named(below[0], markers.MARKED) is not None
    return (numbers and len(below) > 1) or (headed and " " in filled[0] and len(filled) == 1)


def _judged(fields: list[str], body: list[list[str]], delimited: bool, options: ReadOptions) -> FirstRow:
    """An earlier part of the same table settles a doubt."""
    parts = [each.names for each in options.siblings if each.width == len(fields)]
    if tuple(fields) in parts:
        return FirstRow.HEADER
    verdict = judge(fields, body, delimited=delimited)
    return FirstRow.EDGE if verdict is FirstRow.EITHER and parts == [None] else verdict
