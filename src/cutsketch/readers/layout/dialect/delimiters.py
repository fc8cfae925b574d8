"""What parts the columns of a text, and what quotes them."""

import csv
import io
import itertools
import re
from collections import Counter
from typing import NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.text.excerpts import Line

BLANKS = " \t\r\n\xa0\ufeff"
MOST_TITLE_ROWS = 20
SPACES_ADVICE = "if names hold spaces, put tabs or commas between the names, or quotes round them"
# NetworkX ends each line with a dictionary of the edge's attributes.
_ATTRIBUTES = re.compile(r"""(?<=\S)[ \t]\{(['"].*)?\}\s*$""")
_QUOTED_WORDS = re.compile(r' "[^"]* [^"]*"(?!\S)')
_CANDIDATES = "\t;,|"
_MOST_WORDS = 16


class SplitLine(NamedTuple):
    """A line with its fields."""

    line: int
    fields: list[str]


def split(lines: list[Line], delimiter: str | None, *, trim_comments: bool = True, quote: str = '"') -> list[SplitLine]:
    if delimiter is None:
        rows = [SplitLine(line.number, re.findall(r"[^ \t-\r]+", line.text)) for line in lines]
        return [SplitLine(line, _without_comment(fields)) for line, fields in rows] if trim_comments else rows
    # Shortened, since the csv module has a global limit on fields and only their starts matter.
    texts = io.StringIO("".join(line.text[:100_000].replace("\r", " ") + "\n" for line in lines))
    reader, rows, start = csv.reader(texts, delimiter=delimiter, quotechar=quote, skipinitialspace=True), [], 0
    try:
        for fields in reader:
            rows.append(SplitLine(lines[start].number, [field.strip(BLANKS) for field in fields]))
            start = reader.line_num
    except csv.Error:
        rows.append(SplitLine(lines[start].number, [lines[start].text]))
    return rows


def _without_comment(fields: list[str]) -> list[str]:
    needed = 3 if fields and fields[0].lower() in vocabulary.OPERATIONS else 2
    return fields[: next((i for i, field in enumerate(fields) if i >= needed and field[0] in "#{"), None)]


def usual_width(rows: list[SplitLine]) -> tuple[int, int]:
    """The most common width of two or more, and how many rows have it."""
    widths = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)


def find_delimiter(name: str, lines: list[Line], must_have_one: bool) -> str | None:
    if 2 * sum(_ends_in_attributes(line.text) for line in lines) > len(lines) and not must_have_one:
        lines = [line._replace(text=_ATTRIBUTES.sub("", line.text)) for line in lines]
    marks = [mark for mark in _CANDIDATES if any(mark in line.text for line in lines)]
    parted = {mark: split(lines, mark, quote=find_quote(lines, mark)) for mark in marks}
    fit = {mark: usual_width(rows)[1] / len(rows) for mark, rows in parted.items()}
    best = [mark for mark in fit if fit[mark] == max(fit.values()) and fit[mark] >= 0.5]
    for mark in fit:
        headers = (row.fields for row in parted[mark][:MOST_TITLE_ROWS])
        if any(markers.best_named(fields, markers.DIRECTED) for fields in headers):
            return mark
    if not best:
        if must_have_one:
            return ","
        return " " if _quotes_hold_names(lines) else None

    rows = parted[best[0]]
    # `1 2<tab>5` and `1 2 0,5` are separated by spaces, whatever else they hold.
    spaced = sum(re.match(r"([+-] +)?\d+ +\d+(\s|$)", row.fields[0]) is not None for row in rows)
    uneven = best[0] == "\t" and fit["\t"] < 1 and usual_width(split(lines, None))[1] == len(lines)
    if (2 * spaced > len(rows) or uneven or _labels_hold(best[0], lines)) and not must_have_one:
        return None
    if all(re.match(r"[+-] +\S", row.fields[0]) for row in rows):
        if best[0] == "\t":
            return None
        raise InputError(f"{name}: a space follows each + or -, but {best[0]!r} parts the rest; use one delimiter")
    rivals = best[1:] if best[0] != "\t" else []
    decimal_commas = all("," not in field or vocabulary.is_number(field) for row in rows for field in row.fields)
    if rivals and not (rivals == [","] and decimal_commas):
        raise InputError(f"{name}: both {best[0]!r} and {rivals[0]!r} could part the columns; choose with --delimiter")
    return best[0]


def refuse_lopsided(name: str, rows: list[SplitLine], delimiter: str) -> None:
    """In `r1 r2 vlan1,vlan2` the comma is no delimiter, and the two sides never look alike."""
    shapes = {tuple(len(field.split()) for field in row.fields) for row in rows}
    if len(rows) > 2 and len(shapes) == 1 and len(shape := shapes.pop()) == 2 and 0 < min(shape) < max(shape):
        raise InputError(
            f"{name}: both {delimiter!r} and spaces could part the columns; choose with --delimiter (space is `space`)"
        )


def refuse_split_names(name: str, line: int, rows: list[list[str]]) -> None:
    """Capitalised words, as in `New York Boston`, are columns only if two share labels and the rest are categories."""
    columns = list(zip(*rows, strict=True))[:_MOST_WORDS]
    capitalised = [all(map(_is_a_proper_name, column)) for column in columns]
    start = next((i for i in range(len(columns)) if capitalised[i : i + 3] == [True] * 3), None)
    if start is None:
        return
    labels = [set(column) for column in itertools.compress(columns, capitalised)]
    sharing = [pair for pair in itertools.combinations(labels, 2) if pair[0] & pair[1]]
    if len(sharing) != 1 or any(2 * len(each) > len(rows) for each in labels if each not in sharing[0]):
        raise InputError(
            f"{name}, line {line}: cannot tell where the names part in {' '.join(rows[0])[:80]!r}; {SPACES_ADVICE}. "
            f"If each word is a column, name the ends, as with --source {start + 1} --target {start + 2}"
        )


def _is_a_proper_name(word: str) -> bool:
    is_a_word = len(word) > 1 and word[0].isupper() and not word.isupper() and not any(map(str.isdigit, word))
    return is_a_word and word.lower() not in vocabulary.OPERATIONS


def find_quote(lines: list[Line], delimiter: str) -> str:
    """Some databases quote with apostrophes. That shows where only they make the rows equally wide."""
    if not any(f"{delimiter}'" in line.text for line in lines):
        return '"'
    uneven = [len({len(row.fields) for row in split(lines, delimiter, quote=quote)}) > 1 for quote in "\"'"]
    rows = split(lines, delimiter, quote="'")
    return "'" if uneven == [True, False] and 2 * len(rows) > len(lines) else '"'


def _quotes_hold_names(lines: list[Line]) -> bool:
    """Among spaces: at the start of a line, or as in `up "oslo 1" "riga 1"`, where that gives rows of one width."""
    if any(line.text.lstrip().startswith('"') for line in lines):
        return True
    if not any(_QUOTED_WORDS.search(line.text[:10_000]) for line in lines):
        return False
    rows = [next(csv.reader([line.text[:10_000].replace("\r", "")], delimiter=" "), []) for line in lines]
    return len(set(map(len, rows))) == 1 and all(field and "\t" not in field for row in rows for field in row)


def _labels_hold(mark: str, lines: list[Line]) -> bool:
    """In `Perth,1 Darwin,2` above `Darwin,2 Cairns,3`, the ends recur only where spaces part them."""
    rows = split(lines, None)
    if usual_width(rows)[1] < len(rows):
        return False
    return any(mark in label[1:-1] for label in {row.fields[0] for row in rows} & {row.fields[1] for row in rows})


def _ends_in_attributes(line: str) -> bool:
    return line.rstrip().endswith("}") and _ATTRIBUTES.search(line[:10_000]) is not None
