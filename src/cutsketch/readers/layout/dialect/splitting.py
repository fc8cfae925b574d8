"""How the lines of a text are split into fields, from the user's options and its first lines."""

import re
from typing import NamedTuple

from cutsketch.readers.layout.dialect import trimmings
from cutsketch.readers.layout.dialect.comments import PLAIN_COMMENT
from cutsketch.readers.layout.dialect.delimiters import BLANKS, find_delimiter, find_quote, refuse_lopsided, split
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Line, Text

HEAD_LINES = 2000
_SEP_LINE = re.compile(r'"?sep=([ -~\t])"?[,;\s]*', re.IGNORECASE)
_NEEDS_TABS = re.compile(r'"|\S +\S|^ *\t|\t *\t|\t *$')  # A quote, a name with a space, or an empty field.


class Splitting(NamedTuple):
    """How a text's lines are split into fields, and its first lines."""

    delimiter: str | None  # None for any run of spaces and tabs.
    tabbed: bool  # Tabs part the columns, though spaces would do so far.
    quote: str
    lines: list[Line]  # Without blank ones, rules and `sep=;`.
    content: list[Line]  # Without comments too.
    telling: list[Line]  # Those of the content that had a say.


def find_splitting(text: Text, lines: list[Line], options: ReadOptions) -> Splitting:
    delimiter, tabbed = options.delimiter or {"tsv": "\t"}.get(options.format or ""), False
    if lines and (declared := _SEP_LINE.fullmatch(lines[0].text)):
        delimiter, lines = options.delimiter or declared[1], lines[1:]
    lines = [line for line in lines if line.text.strip(BLANKS)]
    lines = [line for line in lines if options.verbatim or not trimmings.is_a_rule_or_a_row_count(line.text)]
    content = [line for line in lines if not (options.comments and line.text.lstrip().startswith(("#", "%")))]
    telling = content
    if options.skip_bad_lines:  # A stray quote would swallow the lines below it.
        telling = [line for line in content if line.text.count('"') % 2 == 0] or content
    if not content and delimiter is None:  # All names may start with #.
        delimiter = _common_delimiter([line for line in lines if not PLAIN_COMMENT.match(line.text.lstrip())])
    if delimiter is None:
        delimiter, tabbed = _found_delimiter(text, telling, options)
    if delimiter == " " and not any('"' in line.text for line in telling):
        delimiter = None
    quote = find_quote(telling[:HEAD_LINES], delimiter) if delimiter else '"'
    return Splitting(delimiter, tabbed, quote, lines, content, telling)


def _found_delimiter(text: Text, lines: list[Line], options: ReadOptions) -> tuple[str | None, bool]:
    """And whether the text is tabbed."""
    head, is_csv = lines[:HEAD_LINES], options.format == "csv"
    delimiter = find_delimiter(text.name, head, is_csv)
    named_a_table = is_csv or text.source.extension in (".tsv", ".csv")
    if delimiter and not named_a_table:
        refuse_lopsided(text.name, split(head, delimiter), delimiter)
    if delimiter == "\t" and _only_in_front(lines):
        delimiter = find_delimiter(text.name, [line._replace(text=line.text.lstrip()) for line in head], is_csv)
    if delimiter != "\t":
        return delimiter, False
    if not (named_a_table or any(_NEEDS_TABS.search(line.text.partition(" # ")[0]) for line in lines)):
        return None, True
    return None if _only_indented(lines) else delimiter, False


def _common_delimiter(lines: list[Line]) -> str | None:
    return next((mark for mark in "\t;,|" if lines and all(mark in line.text for line in lines)), None)


def _only_in_front(lines: list[Line]) -> bool:
    """Whether tabs only indent the lines, so that something else must part the columns."""
    return not any("\t" in line.text.lstrip() for line in lines)


def _only_indented(lines: list[Line]) -> bool:
    """Whether some lines start with a tab that parts no columns. An index's empty name does part them."""
    if not any(line.text.startswith("\t") for line in lines) or all(line.text.startswith("\t") for line in lines):
        return False
    texts = [line.text.strip() for line in lines]
    return len({text.count("\t") for text in texts}) == 1 and not any(map(_NEEDS_TABS.search, texts))
