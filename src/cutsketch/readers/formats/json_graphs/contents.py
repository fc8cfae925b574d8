"""A JSON document as an array of edges, or as nodes with their links."""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.formats.documents.document import Document, ParsedGraph
from cutsketch.readers.formats.json_graphs.items import Collection, JsonWalk, KeyPath
from cutsketch.readers.formats.json_graphs.node_link import JsonGraph, fields_of_item, node_link_graph
from cutsketch.readers.formats.json_graphs.records import EDGE_KEYS, NODE_KEYS, late_operation, starts_with_a_header
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.columns import check_width
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Text
from cutsketch.readers.typed import HEAD_ROWS, TypedInput, layout_of, value_text
from cutsketch.updates.labels.names import Place, Values


def json_input(text: Text, options: ReadOptions) -> Input:
    contents = _contents(text)
    if contents.graph.nodes is None:
        return EdgeArray(text, options, contents)
    return Document(text, options, _parse_node_link, node_link_graph(contents.graph, text.name, options))


class _JsonContents(NamedTuple):
    """The graph that a document holds, with notices of how it was found."""

    graph: JsonGraph
    notices: list[str]


def _parse_node_link(text: Text, options: ReadOptions) -> ParsedGraph:
    return node_link_graph(_contents(text).graph, text.name, options)


def _contents(text: Text) -> _JsonContents:
    walk = JsonWalk(text)
    found, notices = walk.collections, []
    tables = [path for path, items in found.items() if isinstance(next(iter(items), None), dict | list)]
    named = [path for path in found if not path or path[-1].lower() in (*EDGE_KEYS, "adjacency", "elements")]
    # Lists of these names may be attributes of the graph too, further in.
    filled = [path for path in named if found[path].count] or named[:1]
    paths = [path for path in filled if len(path) == min(map(len, filled))]
    if not paths and not walk.overflowed:
        paths = [path for path in tables if not {key.lower() for key in path} & {*NODE_KEYS, "schema"}]
        notices = [f"{text.name}: the edges are taken from {_shown(path)}" for path in paths[:1]]
    if len(paths) != 1:
        there = f"; it has the lists {', '.join(map(_shown, (paths or list(found))[:8]))}" if found else ""
        raise InputError(f'{text.name}: the JSON must have one list of edges, best under the key "edges"{there}')
    path, edges = paths[0], found[paths[0]]
    beside = {other[-1].lower(): items for other, items in found.items() if other and other[:-1] == path[:-1]}
    nodes = next((beside[key] for key in NODE_KEYS if key in beside), None)
    if "hyperedges" in beside and beside["hyperedges"].count:
        raise InputError(f"{text.name}: hyperedges are not read, since an edge has two ends")
    first = next(iter(edges), None)
    if nodes is None and isinstance(first, dict) and isinstance(first.get("data"), dict) and _are_elements(edges):
        nodes, edges = _parted_elements(edges, text.name)
    by_neighbours = bool(path) and path[-1].lower() == "adjacency"
    if by_neighbours and nodes is None:
        raise InputError(f'{text.name}: "adjacency" is read only beside "nodes", as NetworkX writes them')
    columns = [value_text(name) for name in itertools.islice(beside.get("columns", ()), HEAD_ROWS)]  # pandas's.
    return _JsonContents(JsonGraph(nodes, edges, by_neighbours, columns, *_kind(walk, path)), notices)


def _kind(walk: JsonWalk, edges: KeyPath) -> tuple[bool, bool | None]:
    """Whether it is directed, and a multigraph. NetworkX says so beside or above the edges; graphology, in options."""
    places = {edges[:depth] for depth in range(len(edges))} | {(*edges[:-1], "options")}
    said = {path[-1].lower(): value for path, value in walk.kinds.items() if path[:-1] in places}
    multigraph = said.get("multigraph", said.get("multi"))
    directed = said.get("directed") in (True, "true") or said.get("type") in ("directed", "mixed")
    return directed, None if multigraph is None else multigraph in (True, "true")


def _shown(path: KeyPath) -> str:
    return brief_repr(".".join(path))


def _are_elements(items: Collection) -> bool:
    """Whether these are Cytoscape's nodes and edges in one list."""
    return any("source" in fields_of_item(item) for item in items) and any(map(_is_a_node, items))


def _is_a_node(item: Any) -> bool:
    fields = fields_of_item(item)
    return "id" in fields and fields.get("group") != "edges" and fields.keys().isdisjoint(("source", "target"))


def _parted_elements(items: Collection, name: str) -> tuple[Collection, Collection]:
    nodes, edges = Collection(name), Collection(name)
    for block in items.blocks:
        nodes.add(list(filter(_is_a_node, block)))
        edges.add(list(itertools.filterfalse(_is_a_node, block)))
    return nodes, edges


class EdgeArray(TypedInput):
    """Edges with no list of nodes, whose columns are chosen as a table's are."""

    def __init__(self, text: Text, options: ReadOptions, contents: _JsonContents) -> None:
        self.text, self._edges = text, contents.graph.edges
        head = list(map(fields_of_item, itertools.islice(self._edges, HEAD_ROWS)))
        self.keys = list(dict.fromkeys(key for fields in head for key in fields))
        check_width(text.name, len(self.keys))
        _check_items(contents.graph, head, text.name)
        names = contents.graph.names(self.keys)
        self._has_header = names is None and starts_with_a_header(head, options)
        if self._has_header:
            header = head.pop(0)
            names = [value_text(header.get(key)) for key in self.keys]
        layout = layout_of(text.name, names, ([fields.get(key) for key in self.keys] for fields in head), options)
        source = text.source
        super().__init__(
            text.name,
            layout,
            path=source.path,
            size=self._edges.count,
            replayable=source.replayable,
            repeat=contents.graph.repeat(),
        )
        self.watch_new_keys = layout.op is None and options.op_column != "none"
        for notice in contents.notices:
            self.note(notice)

    def __getstate__(self) -> dict[str, Any]:
        """A temporary file cannot travel, so a worker parses the file again."""
        return vars(self) | {"_edges": None}

    def slices(self) -> Iterator[Any]:
        self._edges, before, known = self._edges or _contents(self.text).graph.edges, 0, set(self.keys)
        for block_number, block in enumerate(filter(None, self._edges.blocks)):
            rows = list(map(fields_of_item, block))[self._has_header and block_number == 0 :]
            for number, row in enumerate(rows, before + 1) if self.watch_new_keys else ():
                if not known.issuperset(row) and (cause := late_operation(row, known)):
                    raise InputError(f"{self.name}, row {number}: {cause}")
            before += len(rows)
            yield rows

    def column(self, rows: Any, index: int, place: Place) -> Values:
        return self.python_values([row.get(self.keys[index]) for row in rows], index, place)


def _check_items(graph: JsonGraph, head: list[dict[Any, Any]], name: str) -> None:
    for number, (item, fields) in enumerate(zip(graph.edges, head, strict=False), 1):
        if not fields:
            raise InputError(f"{name}, row {number}: an edge is an object or an array, not {brief_repr(item)}")
        if isinstance(item, dict) and any(isinstance(item.get(key), list) for key in EDGE_KEYS) and "nodes" in item:
            raise InputError(f"{name}: it is a list of graphs; save each in its own file")
        if isinstance(item, list) and any(isinstance(end, dict | list) for end in item[:2]):
            raise InputError(f"{name}, row {number}: {brief_repr(item)} is not an edge between two labels")
