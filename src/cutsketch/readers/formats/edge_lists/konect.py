"""What KONECT's first two comment lines, such as `% sym unweighted` and `% 78 34 34`, say of the edges below."""

import dataclasses
import re
from typing import NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import checked_span
from cutsketch.readers.options import ReadOptions
from cutsketch.updates.repeats import Repeat

_KIND = re.compile(r"% *(?P<structure>sym|asym|bip)\b\s*(?P<weights>\w*)")
_COUNTS = re.compile(r"% *(?P<edges>\d{1,100})\s+(?P<rows>\d{1,18})\s+(?P<columns>\d{1,18})\s*$")
_SIMPLE = ("unweighted", "posweighted", "signed", "weighted")  # These kinds have no multiple edges.


class KonectHeader(NamedTuple):
    """What KONECT's comment lines say."""

    options: ReadOptions  # The user's, with the columns that KONECT fixes.
    edges: int | None = None
    vertices: range | None = None
    repeat: Repeat = Repeat.UNKNOWN


def read_konect_header(name: str, head: list[str], rows: list[list[str]], options: ReadOptions) -> KonectHeader:
    kind = _KIND.match(head[0]) if head else None
    if kind is None or not options.comments:  # Three numbers in another comment may be a date.
        return KonectHeader(options)
    counts = next(filter(None, map(_COUNTS.match, head)), None)
    edges = int(counts["edges"]) if counts else None
    repeat = Repeat.SAME if kind["structure"] == "asym" or kind["weights"] in _SIMPLE else Repeat.UNKNOWN
    if kind["structure"] == "bip" and (options.format is None or options.format_as_given == "konect"):
        raise InputError(
            f"{name}: this KONECT graph is bipartite, so one id names two vertices, one in each column. "
            "Give the columns different names, or pass --format edges to read them as one set"
        )
    if not (rows and all(field.isdecimal() for row in rows for field in row[:2])):
        return KonectHeader(options, edges, repeat=repeat)
    if options.source_column is None and options.target_column is None and len(rows[0]) > 1:
        options = dataclasses.replace(options, source_column=1, target_column=2)
    if (
        kind["weights"] == "dynamic"
        and len(rows[0]) > 2
        and options.op_column is None
        and options.weight_column is None
    ):
        options = dataclasses.replace(options, op_column=3, delete_value=options.delete_value or "-1")
    if counts is None or kind["structure"] == "bip":
        return KonectHeader(options, edges, repeat=repeat)
    vertices = range(1, max(int(counts["rows"]), int(counts["columns"])) + 1)
    fitting = all(len(field) < 19 and int(field) in vertices for row in rows for field in row[:2])
    return KonectHeader(options, edges, checked_span(vertices, name) if fitting else None, repeat)
