"""JSON that lists nodes and links, as NetworkX, D3, Cytoscape, graphology and JSON Graph Format have it."""

import dataclasses
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.formats.documents.document import GraphBuilder, ParsedGraph
from cutsketch.readers.formats.json_graphs.items import Collection
from cutsketch.readers.layout.columns import check_width
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.typed import HEAD_ROWS, layout_of
from cutsketch.updates.repeats import Repeat, declared_repeat

_WRAPPERS = ("data", "attributes", "metadata", "properties")
_ID_KEYS = ("id", "key", "name", "label", 0)
_USUAL_ENDS = (("source", "target"), ("from", "to"), (0, 1))


class JsonGraph(NamedTuple):
    """The nodes and the links of a document, and what it declares of them."""

    nodes: Collection | None
    edges: Collection
    by_neighbours: bool  # Item i lists the neighbours of node i.
    columns: list[str]  # Names for the places in an array.
    directed: bool
    multigraph: bool | None

    def repeat(self, *, edge_ids: bool = False) -> Repeat:
        return declared_repeat(directed=self.directed, multigraph=self.multigraph, edge_ids=edge_ids)

    def names(self, keys: list[Any]) -> list[str] | None:
        if not all(isinstance(key, int) for key in keys):
            return list(map(str, keys))
        return self.columns if len(self.columns) == len(keys) else None


def fields_of_item(item: Any) -> dict[Any, Any]:
    """An object or an array as a flat record, with the attributes that it keeps in an object of their own."""
    if isinstance(item, list):
        if len(item) > 1 and isinstance(item[-1], dict):
            return dict(enumerate(item[:-1])) | item[-1]
        return dict(enumerate(item))
    if not isinstance(item, dict):
        return {}
    for key in _WRAPPERS:
        if isinstance(item.get(key), dict):
            item = item[key] | {name: value for name, value in item.items() if name != key}
    return dict(item)


def node_link_graph(listed: JsonGraph, name: str, options: ReadOptions) -> ParsedGraph:
    return _NodeLink(listed, name, options).graph()


def _id_text(value: Any) -> str | None:
    if isinstance(value, dict):  # D3 puts the node itself in the link.
        value = next((value[key] for key in (*_ID_KEYS, "index") if key in value), None)
    if isinstance(value, list):  # A tuple of NetworkX's.
        return str(tuple(value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return None if value is None else str(value)


class _NodeLink:
    """A reader of nodes and links."""

    def __init__(self, listed: JsonGraph, name: str, options: ReadOptions) -> None:
        self.listed, self.name, self.options = listed, name, options
        self.builder = GraphBuilder(name, options, "link")
        self.ends = ("source", "id") if listed.by_neighbours else self._end_keys()

    def graph(self) -> ParsedGraph:
        key, ids = self._node_ids()
        number = self.builder.nodes.number
        for position, (node, fields) in enumerate(zip(ids, self._nodes(), strict=True)):
            if node is None or node in self.builder.nodes.numbers:
                cause = "has no id" if node is None else f"has the id {brief_repr(node)}, like an earlier one"
                raise InputError(f"{self.name}: node {position + 1} {cause}")
            self.builder.nodes.declare(node, self._label(fields, by_position=key is None), 0)
        for at, (source, target, fields) in enumerate(self._links(), 1):
            if self.listed.by_neighbours:
                self.builder.numbered_edge(source, number(_id_text(target) or "", at), at, fields)
            else:
                self.builder.edge(_id_text(source), _id_text(target), at, fields)
        repeat = self.listed.repeat(edge_ids=self.builder.has_edge_ids)
        if self.listed.by_neighbours and not self.listed.multigraph:
            repeat = Repeat.SAME
        return self.builder.finish(repeat, by_neighbours=self.listed.by_neighbours)

    def _end_keys(self) -> tuple[Any, Any]:
        head = list(map(fields_of_item, itertools.islice(self.listed.edges, HEAD_ROWS)))
        keys, options = list(dict.fromkeys(key for fields in head for key in fields)), self.options
        if options.op_column != "none" and (options.op_column or "op" in keys or "operation" in keys):
            raise InputError(f"{self.name}: links beside a list of nodes cannot be operations; pass --op none")
        usual = next((pair for pair in _USUAL_ENDS if set(pair) <= set(keys)), None)
        if not head or (usual and options.source_column is None and options.target_column is None):
            return usual or _USUAL_ENDS[0]
        check_width(self.name, len(keys))
        ends_only = dataclasses.replace(
            options.for_one_number_an_edge(self.name), weighted=False, weight_column=None, op_column="none"
        )
        rows = ([fields.get(key) for key in keys] or [None] for fields in head)
        layout = layout_of(self.name, self.listed.names(keys), rows, ends_only)
        for notice in layout.notices:
            self.builder.note(notice)
        return keys[layout.source], keys[layout.target]

    def _nodes(self) -> Iterator[dict[Any, Any]]:
        for item in self.listed.nodes or ():
            fields = fields_of_item(item) if isinstance(item, dict | list) else {"id": item}
            if isinstance(item, dict) and "data" in item:  # Cytoscape's ids are serial numbers.
                fields.setdefault("label", fields.get("name"))
            yield fields

    def _links(self) -> Iterator[tuple[Any, Any, dict[str, Any]]]:
        """Each link's ends, and its other fields."""
        if self.listed.by_neighbours and self.listed.nodes and self.listed.nodes.count != self.listed.edges.count:
            raise InputError(f'{self.name}: "adjacency" must have one list for each node')
        for position, item in enumerate(self.listed.edges):
            if not self.listed.by_neighbours:
                fields = fields_of_item(item)
                source, target = fields.pop(self.ends[0], None), fields.pop(self.ends[1], None)
                yield source, target, {"weight" if key == 2 else str(key): value for key, value in fields.items()}
                continue
            if not (isinstance(item, list) and all(isinstance(each, dict) and "id" in each for each in item)):
                raise InputError(f'{self.name}: list {position + 1} of "adjacency" is not of objects with an "id"')
            yield from ((position, fields["id"], fields) for fields in item)

    def _node_ids(self) -> tuple[Any, list[str | None]]:
        """The key of the nodes that the links name, or None if they give positions; and each node's value."""
        named, positions = set[str | None](), not self.listed.by_neighbours
        count = self.listed.nodes.count if self.listed.nodes else 0
        for source, target, _ in self._links():
            for end in (target,) if self.listed.by_neighbours else (source, target):
                positions = positions and type(end) is int and 0 <= end < count
                if len(named) <= count:
                    named.add(_id_text(end))
        first = next(self._nodes(), {})
        keys = [key for key in _ID_KEYS if key in first]
        keys += [key for key in first if key not in keys and str(key).lower().endswith(("id", "name", "node"))][:8]
        for key in keys:
            ids = [_id_text(fields.get(key)) for fields in self._nodes()]
            # Links that count from 0 could match another column of small numbers by chance.
            if named <= set(ids) and (key == keys[0] or not positions):
                return key, ids
        ids = [_id_text(fields.get(keys[0])) if keys else None for fields in self._nodes()]
        has_numbered_ids = type(first.get("id")) is int and not named.isdisjoint(ids)
        if positions and not has_numbered_ids:
            return None, list(map(str, range(count)))
        if count and not keys:
            raise InputError(f"{self.name}: the nodes have no ids, and the links are not positions below {count}")
        return "id", ids

    def _label(self, fields: dict[Any, Any], *, by_position: bool) -> str | None:
        keys = ("label", "id", "name", "key", 0) if by_position else ("label",)
        return next((_id_text(fields[key]) for key in keys if fields.get(key) is not None), None)
