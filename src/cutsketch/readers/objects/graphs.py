"""The graphs of NetworkX, igraph and rustworkx. They declare their vertices, so isolated ones count."""

import dataclasses
import functools
import itertools
import numbers
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.edge_weights import EdgeWeights
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.layout import NO_ROWS
from cutsketch.readers.objects.rows import IterableInput
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.pandas_index import ends_are_open, with_ends
from cutsketch.readers.typed import TypedInput
from cutsketch.updates.batch import CHUNK_UPDATES
from cutsketch.updates.labels.names import Column, Place, Values, column_of
from cutsketch.updates.repeats import Repeat, declared_repeat

Edge = tuple[Any, Any, Mapping[Any, Any]]  # The labels of its ends, and its attributes.


class GraphInput(TypedInput):
    """A library's graph. `edges` gives them afresh at each call, and is told whether attributes are wanted."""

    def __init__(
        self, vertices: Column, edges: Callable[[bool], Iterator[Edge]], repeat: Repeat, options: ReadOptions
    ) -> None:
        self._edges, self._weighted = edges, options.for_one_number_an_edge("the graph").weighted
        self._weights, layout = EdgeWeights("the graph", options, _place_of), NO_ROWS
        if self._weighted:
            layout = dataclasses.replace(layout, values={"weight": 2, "score": 2} if options.scored else {"weight": 2})
        super().__init__("the graph's edges", layout, declared=vertices, repeat=repeat)
        for edge in edges(True) if self._weighted else ():
            self._weights.value_of(edge[2], edge)
        self._weights.check(self.note)

    def slices(self) -> Iterator[Any]:
        rest = self._edges(self._weighted)
        while edges := list(itertools.islice(rest, CHUNK_UPDATES)):
            yield edges

    def column(self, rows: Any, index: int, place: Place) -> Values:
        if index == self.layout.weight:
            return self.python_values([self._weights.value_of(edge[index], edge) for edge in rows], index, place)
        return self.python_values([edge[index] for edge in rows], index, place)


def _place_of(edge: Edge) -> str:
    return f"the graph's edge {brief_repr(edge[0])} - {brief_repr(edge[1])}"


def from_networkx(graph: Any, options: ReadOptions) -> Input:
    if (vertices := _distinct(list(graph.nodes))) is None:
        raise InputError("two nodes of the graph have one label here, as 7 and '7' do; rename one")
    repeat = declared_repeat(directed=graph.is_directed(), multigraph=graph.is_multigraph())
    return GraphInput(vertices, functools.partial(_networkx_edges, graph), repeat, options)


def from_edge_view(view: Any, options: ReadOptions) -> Input:
    """NetworkX's `G.edges`, whose rows are two ends, then perhaps a multigraph's key, and then perhaps some data."""
    kind = type(view).__name__
    repeat = declared_repeat(directed=kind.startswith(("In", "Out")), multigraph="Multi" in kind)
    has_keys = "Multi" in kind and ("Data" not in kind or view.keys)
    rows = _WithoutKeys(view) if has_keys and not options.chosen_columns else view
    if ends_are_open(options):
        options = with_ends(dataclasses.replace(options, header=False), 0, 1)
    return IterableInput(rows, iter(rows), options, repeat)


class _WithoutKeys:
    """The edges of a multigraph, without the keys that tell parallel ones apart."""

    def __init__(self, view: Any) -> None:
        self._view = view

    def __iter__(self) -> Iterator[Any]:
        return (row[:2] + row[3:] for row in self._view)


def from_igraph(graph: Any, options: ReadOptions) -> Input:
    names = graph.vs["name"] if "name" in graph.vs.attributes() else [None] * graph.vcount()
    # Any graph of igraph's may have parallel edges, so a directed one is a multigraph only where it has some.
    repeat = declared_repeat(directed=graph.is_directed(), multigraph=not graph.is_directed() or graph.has_multiple())
    return _from_numbered(dict(enumerate(names)), functools.partial(_igraph_edges, graph), repeat, options)


def from_rustworkx(graph: Any, options: ReadOptions) -> Input:
    payloads = zip(graph.node_indices(), graph.nodes(), strict=True)
    names = {index: payload.get("name") if isinstance(payload, Mapping) else payload for index, payload in payloads}
    directed = hasattr(graph, "in_degree")
    repeat = declared_repeat(directed=directed, multigraph=graph.has_parallel_edges() if directed else graph.multigraph)
    return _from_numbered(names, functools.partial(_rustworkx_edges, graph), repeat, options)


def _from_numbered(
    names: dict[int, Any], edges: Callable[[bool], Iterator[Edge]], repeat: Repeat, options: ReadOptions
) -> Input:
    """Vertices go by their names where each has one of its own, and else by their indices."""
    try:
        vertices = _distinct(list(names.values()))
    except InputError:
        vertices = None
    if vertices is not None:
        return GraphInput(vertices, functools.partial(_named_edges, names, edges), repeat, options)
    graph = GraphInput(column_of(list(names), "the graph's nodes"), edges, repeat, options)
    if any(name is not None for name in names.values()):
        graph.note("the graph's vertices go by their indices, since not all have a distinct name that can be a label")
    return graph


def _distinct(labels: list[Any]) -> Column | None:
    vertices = column_of(labels, "the graph's nodes")
    return vertices if vertices.first_twins() is None else None


def _named_edges(names: dict[int, Any], edges: Callable[[bool], Iterator[Edge]], attributes: bool) -> Iterator[Edge]:
    return ((names[u], names[v], values) for u, v, values in edges(attributes))


def _networkx_edges(graph: Any, attributes: bool) -> Iterator[Edge]:
    yield from graph.edges(data=True)


def _igraph_edges(graph: Any, attributes: bool) -> Iterator[Edge]:
    for edge in graph.es:
        # igraph gives every edge every attribute, and None where it was not set.
        values = {name: value for name, value in edge.attributes().items() if value is not None} if attributes else {}
        yield edge.source, edge.target, values


def _rustworkx_edges(graph: Any, attributes: bool) -> Iterator[Edge]:
    return ((u, v, _payload_attributes(payload) if attributes else {}) for u, v, payload in graph.weighted_edge_list())


def _payload_attributes(payload: Any) -> Mapping[Any, Any]:
    """An edge of rustworkx carries any one object: most often its weight, or a dictionary."""
    if payload is None:
        return {}
    if isinstance(payload, Mapping):
        return payload
    if dataclasses.is_dataclass(payload):
        return {field.name: getattr(payload, field.name) for field in dataclasses.fields(payload)}
    if hasattr(payload, "__dict__") and not isinstance(payload, numbers.Number):
        return dict(vars(payload))
    return {"weight": payload}
