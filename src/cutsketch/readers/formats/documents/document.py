"""What formats share whose vertices are known only at the end of the file: GML, GraphML, Pajek and the like.

The file is parsed once, when it is opened. Its edges wait in a temporary file as pairs of numbers, so only
the nodes are held in memory, and further passes cost no parsing.
"""

import array
import functools
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.base.hashing import WORD_RANGE, pair_hashes
from cutsketch.base.jit import Array
from cutsketch.base.spool import Spool
from cutsketch.readers.edge_weights import EdgeWeights
from cutsketch.readers.formats.documents.nodes import NodeIds
from cutsketch.readers.inputs import Chunk, Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Text, whole_lines
from cutsketch.updates.batch import CHUNK_UPDATES, Batch
from cutsketch.updates.labels.names import Column, Declared
from cutsketch.updates.repeats import Repeat


class _EdgeBlock(NamedTuple):
    """Some edges of a document, with where each was."""

    sources: Array
    targets: Array
    at: Array
    weights: Array | None


class ParsedGraph(NamedTuple):
    """All that a document has said of its graph."""

    vertices: Declared
    edges: Spool[_EdgeBlock]
    rows: Array | None  # Of each number among the vertices; None if that is the number itself.
    mirrored: bool  # Each edge is there in both directions.
    unit: str
    notices: list[str]
    repeat: Repeat


class GraphBuilder:
    """A graph being parsed. It is told of nodes and edges, each with the number of its line or other `unit`."""

    def __init__(self, name: str, options: ReadOptions, unit: str = "line") -> None:
        self.name, self._unit, self._notices = name, unit, dict[str, None]()
        self.weighted = options.for_one_number_an_edge(name).weighted
        self.nodes = NodeIds(name, self.place, self.note)
        self._weights = EdgeWeights(name, options, self.place) if self.weighted else None
        self._blocks = Spool[_EdgeBlock](name)
        self._waiting, self._waiting_weights = array.array("q"), array.array("d")
        self._waiting_ids, self._flushed, self._distinct_ids = array.array("q"), 0, 0

    def place(self, at: int) -> str:
        return f"{self.name}, {self._unit} {at}"

    def note(self, notice: str) -> None:
        self._notices[notice] = None

    @property
    def edge_count(self) -> int:
        return self._flushed + len(self._waiting) // 3

    @property
    def has_edge_ids(self) -> bool:
        """Whether every edge has an id, and parallel ones differ in it. NetworkX numbers those of each pair anew."""
        self._flush()
        return 0 < self._distinct_ids == self._flushed

    def edge(self, source: str | None, target: str | None, at: int, attributes: Mapping[str, Any]) -> None:
        if source is None or target is None:
            raise InputError(f"{self.place(at)}: the edge has no {'source' if source is None else 'target'}")
        if (edge_id := attributes.get("id")) not in (None, ""):
            self._waiting_ids.append(hash((str(edge_id), hash(source) + hash(target))))
        self.numbered_edge(self.nodes.number(source, at), self.nodes.number(target, at), at, attributes)

    def numbered_edge(self, source: int, target: int, at: int, attributes: Mapping[str, Any]) -> None:
        self._waiting.extend((source, target, at))
        if self._weights is not None:
            self._waiting_weights.append(self._weights.of(attributes, at))
        if len(self._waiting) == 3 * CHUNK_UPDATES:
            self._flush()

    def finish(
        self,
        repeat: Repeat,
        numbered: Declared | None = None,
        *,
        by_neighbours: bool = False,
        weight_one_by_default: bool = False,
    ) -> ParsedGraph:
        """`numbered` are the vertices of a parser that numbers them itself, from 0.

        A file that goes `by_neighbours` may list each edge at both its ends.
        """
        self._flush()
        if self._weights is not None:
            self._weights.check(self.note, one_by_default=weight_one_by_default)
        vertices, rows = self.nodes.vertices(self._ends) if numbered is None else (numbered, None)
        mirrored = by_neighbours and self._mirrored()
        return ParsedGraph(vertices, self._blocks, rows, mirrored, self._unit, list(self._notices), repeat)

    def _flush(self) -> None:
        if self._waiting:
            sources, targets, at = np.array(self._waiting, np.int64).reshape(-1, 3).T.copy()
            weights = None if self._weights is None else np.array(self._waiting_weights)
            self._blocks.append(_EdgeBlock(sources, targets, at, weights))
            self._flushed += len(at)
            self._distinct_ids += len(set(self._waiting_ids))  # A block at a time, so that memory stays bounded.
            del self._waiting[:], self._waiting_weights[:], self._waiting_ids[:]

    def _ends(self, count: int) -> Array:
        used = np.zeros(count, np.bool_)
        for block in self._blocks:
            used[block.sources] = used[block.targets] = True
        return used

    def _mirrored(self) -> bool:
        """An edge that both its ends list, with one weight, adds nothing to a sum of signed hashes."""
        imbalance, any_edge = 0, False
        for sources, targets, _, weights in self._blocks:
            hashes, signs = pair_hashes(sources, targets, 0), np.sign(targets - sources)
            if weights is not None:
                hashes = pair_hashes(hashes.view(np.int64), weights.view(np.int64), 0)
            imbalance += int((hashes * signs.view(np.uint64)).sum())
            any_edge = any_edge or bool(signs.any())
        mirrored = imbalance % WORD_RANGE == 0
        if mirrored and any_edge:
            self.note(f"{self.name}: every edge is listed at both its ends, and is read once")
        return mirrored


class Document(Input):
    """An input that is parsed whole before its first batch."""

    def __init__(
        self,
        text: Text,
        options: ReadOptions,
        parse: Callable[[Text, ReadOptions], ParsedGraph],
        parsed: ParsedGraph | None = None,
    ) -> None:
        self.text, self._parse = text, functools.partial(parse, text, options)
        self._graph: ParsedGraph | None = parsed or self._parse()
        super().__init__(
            text.name,
            path=text.source.path,
            size=sum(len(block.at) for block in self._graph.edges),
            replayable=text.source.replayable,
            declared=self._graph.vertices,
            notices=self._graph.notices,
            repeat=self._graph.repeat,
        )

    def __getstate__(self) -> dict[str, Any]:
        """A temporary file cannot travel, so a worker parses the file again."""
        return vars(self) | {"_graph": None}

    def chunks(self) -> Iterator[Chunk]:
        self._graph, self.done = self._graph or self._parse(), 0
        for block in self._graph.edges:
            self.done += len(block.at)
            yield functools.partial(self._load, self._graph, block)

    def _load(self, graph: ParsedGraph, block: _EdgeBlock) -> Batch:
        def column(numbers: Array) -> Column:
            if isinstance(graph.vertices, range):
                return Column(numbers + graph.vertices.start)
            return graph.vertices.select(numbers if graph.rows is None else graph.rows[numbers])

        def place(row: int) -> str:
            return f"{self.name}, {graph.unit} {block.at[row]}"

        deltas = np.ones(len(block.at), np.int64)
        batch = Batch(column(block.sources), column(block.targets), deltas, place).with_values(weight=block.weights)
        return batch.select(block.sources <= block.targets) if graph.mirrored else batch


def refuse_columns(name: str, options: ReadOptions, format: str) -> None:
    options = options.for_one_number_an_edge(name)
    if len(options.chosen_columns) > (options.weight_column not in (None, "none")) or options.delete_value is not None:
        raise InputError(f"{name}: {format} has no columns for --source, --target or --op to choose")


def line_blocks(text: Text) -> Iterator[list[tuple[int, str]]]:
    """The lines that are not blank, with their numbers, an excerpt at a time."""
    for excerpt in text.excerpts(text.skip_rows + 1, whole_lines, None):
        lines = enumerate(text.decode(excerpt).split("\n"), excerpt.first_line)
        yield [(number, filled) for number, line in lines if (filled := line.strip(" \t\r\ufeff"))]
