"""The header by which a table that cutsketch wrote is known again. It also says whether the labels have guards.

| header               | table                                                                          |
| `vertex,component`   | an answer's, with guards where they are needed                                 |
| `"vertex",component` | an answer's without guards, where a label's own ' could be taken for one       |
| `'source,'target`    | a subgraph's, with guards                                                      |
| `"source",target`    | a subgraph's without. A bare `source,target` is what anyone's edge list has    |

To a CSV parser the quotes mean nothing.
"""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from cutsketch.readers.text.guards import GUARD, Guards
from cutsketch.updates.repeats import Repeat

EDGE_COLUMNS = ["source", "target"]
SUBGRAPH_MARK = {"cutsketch": "subgraph"}  # The metadata of a subgraph in Arrow, Parquet and pandas.
_THRESHOLD = r"-?(inf|\d+(\.\d+)?(e[-+]\d+)?)"
_ANSWER_COLUMNS = re.compile(rf"vertex,(component(,component_{_THRESHOLD})*|block|cuts_off)|source,target,cuts_off")


class OwnTable(NamedTuple):
    """What the header of a table that cutsketch wrote says of it."""

    delimiter: str
    guards: Guards | None
    is_a_subgraph: bool


def are_answer_columns(names: list[str]) -> bool:
    return _ANSWER_COLUMNS.fullmatch(",".join(names)) is not None


def has_the_mark(metadata: Mapping[Any, Any] | None) -> bool:
    return any(key in (metadata or ()) for name in SUBGRAPH_MARK for key in (name, name.encode()))


def repeat_in(metadata: Mapping[Any, Any] | None) -> Repeat:
    """A subgraph has a row for each parallel edge."""
    return Repeat.PARALLEL if has_the_mark(metadata) else Repeat.UNKNOWN


def header_line(names: list[str], delimiter: str, *, guarded: bool) -> str:
    if not guarded:
        return delimiter.join([f'"{names[0]}"', *names[1:]])
    return delimiter.join(GUARD + name if names == EDGE_COLUMNS else name for name in names)


def own_table(first_line: str) -> OwnTable | None:
    line = first_line.rstrip("\r\n")
    delimiter = "\t" if "\t" in line else ","
    names = [name.strip(f'"{GUARD}') for name in line.split(delimiter)]
    if not (is_a_subgraph := names == EDGE_COLUMNS) and not are_answer_columns(names):
        return None
    if line == header_line(names, delimiter, guarded=True):
        return OwnTable(delimiter, Guards(delimiter, of_edges=is_a_subgraph), is_a_subgraph)
    return OwnTable(delimiter, None, is_a_subgraph) if line == header_line(names, delimiter, guarded=False) else None
