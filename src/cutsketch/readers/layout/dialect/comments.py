"""Which of the first lines that start with # or % are comments, and which are edges, as `#ai #ml` may be."""

import re

from cutsketch.base.errors import InputError
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.dialect.delimiters import SplitLine, usual_width
from cutsketch.readers.layout.ends import markers

PLAIN_COMMENT = re.compile(r"[#%]+($|[\s=*-])")
_MARKED_NAME = re.compile(r"[#%]\w")


def edges_among_comments(name: str, marked: list[SplitLine], unmarked: list[SplitLine], *, whole: bool) -> set[int]:
    """The lines of the marked rows that are edges. There are some only where other rows have ends with such marks."""
    width = usual_width(unmarked or marked)[0]
    rows = [row for row in marked if len(row.fields) == width > 1 and _MARKED_NAME.match(row.fields[0])]
    if rows and _is_above(rows[0], unmarked) and markers.best_named(rows[0].fields, markers.MARKED):
        del rows[0]  # It names the columns.
    if not rows:
        return set()
    ends = {end for row in unmarked for end in _ends(row)}
    targets = {row.fields[1] for row in rows}
    chained = any(row.fields[0] in targets for row in rows) or len(set(filter(_MARKED_NAME.match, targets))) > 1
    if not (chained or any(map(_MARKED_NAME.match, ends))):
        if whole and not unmarked and len(rows) == len(marked) > 1:
            raise comment_or_edge(name, rows[0].line, first_row=1)
        return set()
    first = rows[0]
    ends |= {end for row in rows[1:] for end in _ends(row)}
    if _is_above(first, unmarked) and ends.isdisjoint(_ends(first)) and not _MARKED_NAME.match(first.fields[1]):
        raise comment_or_edge(name, first.line, first.line)
    return {row.line for row in rows}


def comment_or_edge(name: str, line: int, first_row: int) -> InputError:
    flags = "--no-comments" + (f" --skip-rows {first_row - 1}" if first_row > 1 else "")
    return InputError(
        f"{name}, line {line}: this could be a comment, or an edge whose first name starts with # or %; "
        f"pass {flags} if it is an edge, or put a space after the sign"
    )


def _is_above(row: SplitLine, others: list[SplitLine]) -> bool:
    return not others or row.line < others[0].line


def _ends(row: SplitLine) -> list[str]:
    has_an_operation = len(row.fields) > 2 and row.fields[0].lower() in vocabulary.OPERATIONS
    return row.fields[has_an_operation:][:2]
