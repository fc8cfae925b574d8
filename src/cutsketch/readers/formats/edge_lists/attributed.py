"""Edge lists whose weights are in a dictionary at the end of each line, as NetworkX writes them."""

import dataclasses
import re

import numpy as np

from cutsketch.base.errors import WrongRows
from cutsketch.readers.edge_weights import EdgeWeights
from cutsketch.readers.formats.edge_lists.spaced import SpacedList
from cutsketch.readers.layout.dialect.sniff import Dialect
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.updates.batch import Batch

# A piece of a dictionary: a key with its colon, other quoted text, or a bracket.
_PIECE = re.compile(r"""(?P<quoted>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?P<colon>\s*:\s*)?|[][{}()]""")
_VALUE = re.compile(r"""(?:np\.\w+\()?['"]?([^,})'"]*)""")


def weights_are_attributes(lines: list[Line], dialect: Dialect, options: ReadOptions) -> bool:
    numbered = any(str(column).isdigit() for column in (options.weight_column, options.score_column))
    if not (options.weighted or options.scored) or dialect.body.names or numbered:
        return False
    return any(re.match(r"""[^\s#%]\S*\s+\S+\s+\{['"}]""", line.text) for line in lines)


class AttributedList(SpacedList):
    """Lines such as `a b {'weight': 2, 'kind': 'x'}`. Every edge must have the attribute."""

    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        # The choice is made once, as for one edge with all the attributes of the first lines.
        weights, notices = EdgeWeights(text.name, options, lambda _: text.name), list[str]()
        self.key = weights.value_of({key: key for line in lines for key in _attributes(line.text)}, 0)
        weights.check(notices.append)
        options = options.for_one_number_an_edge(text.name)
        ends = dialect.body._replace(rows=[row[:2] for row in dialect.body.rows], ragged=False)
        unweighted = dataclasses.replace(options, weighted=False, weight_column=None)
        super().__init__(
            text, lines, dataclasses.replace(dialect, body=ends, notices=[*dialect.notices, *notices]), unweighted
        )

    def parse(self, excerpt: Excerpt) -> Batch:
        batch, offsets = self.parse_with_offsets(excerpt)
        lines, weights = excerpt.data.split(b"\n"), np.ones(batch.size)
        for row, offset in enumerate(offsets.tolist()):
            if (value := _attributes(lines[offset].decode()).get(self.key)) is None:
                raise WrongRows(batch.place(row), f"the edge has no {self.key!r}, unlike others")
            try:
                weights[row] = float(value)
            except ValueError:
                weights[row] = np.nan
            if not np.isfinite(weights[row]):
                raise WrongRows(batch.place(row), f"the weight {value[:40]!r} is not a finite number")
        return batch.with_values(weight=weights)


def _attributes(line: str) -> dict[str, str]:
    """The start of each value in the line's outermost dictionary."""
    start, depth, found = re.search(r"\s\{", line), 0, {}
    for piece in _PIECE.finditer(line, start.end() - 1) if start else ():
        if not piece["quoted"]:
            depth += 1 if piece[0] in "[{(" else -1
        elif piece["colon"] and depth == 1 and (value := _VALUE.match(line, piece.end())):
            found[piece["quoted"][1:-1]] = value[1]
    return found
