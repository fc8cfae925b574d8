"""What SIF and adjacency lists share: lines that name a vertex, and then its neighbours."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from cutsketch.readers.formats.documents.document import GraphBuilder, line_blocks
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Text
from cutsketch.updates.labels.names import Column, fields_of, labels_of

_SPACED_FIELD = re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)')


def content_blocks(text: Text, options: ReadOptions) -> Iterator[list[tuple[int, str]]]:
    """As `line_blocks`, without comments and without empty blocks."""
    for lines in line_blocks(text):
        if content := [each for each in lines if not (options.comments and each[1].startswith(("#", "%")))]:
            yield content


class Names:
    """The names in a file, read as an edge list's labels are, so 7 and 7.0 are one vertex."""

    def __init__(self, graph: GraphBuilder) -> None:
        self._graph = graph

    @staticmethod
    def split(line: str, delimiter: str) -> list[str]:
        if delimiter == " ":
            return [quoted or bare for quoted, bare in _SPACED_FIELD.findall(line)]
        fields = (field.strip(" \t") for field in line.split(delimiter))
        return [field[1:-1] if field[0] == field[-1] == '"' else field for field in fields if field]

    def connect(self, vertex: str, neighbours: list[str], at: int, attributes: Mapping[str, Any] = {}) -> None:
        number = self._graph.nodes.number
        source = number(vertex, at)
        for neighbour in neighbours:
            self._graph.numbered_edge(source, number(neighbour, at), at, attributes)

    def vertices(self) -> Column:
        nodes = self._graph.nodes
        return labels_of(fields_of(list(nodes.numbers)), nodes.place_of, "label")
