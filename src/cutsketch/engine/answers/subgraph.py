"""A forest or a certificate, as a user holds it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cutsketch.base.edges import Edges
from cutsketch.base.terminal import plural
from cutsketch.engine.answers.tabular import Tabular
from cutsketch.graph.adjacency import degrees
from cutsketch.output.tables import LabelTable, require_listing
from cutsketch.output.view import View, Wording
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.names import Column, Label

if TYPE_CHECKING:
    import networkx
    import scipy.sparse


class Subgraph(Tabular):
    """Some edges of a graph, on all its vertices: the `forest` or the `certificate` of an answer.

    It iterates over (u, v, number of parallel edges), `len` counts its distinct pairs, and it can be the
    source of another question. Only answers make one. Its table has the columns `source` and `target`, and reads
    back as the same graph: a row is a parallel edge, and a loop a lone vertex.
    """

    def __init__(self, labels: Labels, edges: Edges, inputs: tuple[str, ...] = ()) -> None:
        self._labels, self._edges, self._inputs = labels, edges, inputs

    @property
    def vertices(self) -> list[Label]:
        """The label of every vertex, in the order of the rows of `to_scipy()`."""
        return self._labels.names(np.arange(self._labels.count))

    @property
    def edges(self) -> list[tuple[Label, Label, int]]:
        """Each pair once, as (u, v, number of parallel edges)."""
        require_listing(self._labels, 2 * len(self), len(self))
        u, v, count = self._edges
        return list(zip(self._labels.names(u), self._labels.names(v), count.tolist(), strict=True))

    def __len__(self) -> int:
        """The number of distinct pairs."""
        return self._edges.size

    def __iter__(self) -> Iterator[tuple[Label, Label, int]]:
        """Each pair once, as (u, v, number of parallel edges)."""
        return iter(self.edges)

    def __repr__(self) -> str:
        return f"Subgraph({plural(self._labels.count, 'vertex')}, {plural(len(self), 'edge')})"

    def to_networkx(self) -> "networkx.Graph":
        """The subgraph for NetworkX.

        Returns:
            A graph with every vertex, in which an edge's `weight` is its number of parallel edges.

        Raises:
            ImportError: NetworkX is not installed.
        """
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(self.vertices)
        graph.add_weighted_edges_from(self.edges)
        return graph

    def to_scipy(self) -> "scipy.sparse.csr_array":
        """The subgraph as an adjacency matrix.

        Returns:
            A symmetric matrix of the numbers of parallel edges, with rows in the order of `vertices`.

        Raises:
            ImportError: SciPy is not installed.
        """
        import scipy.sparse

        (u, v, weight), n = self._edges, self._labels.count
        return scipy.sparse.csr_array((np.tile(weight, 2), (np.append(u, v), np.append(v, u))), shape=(n, n))

    def _view(self) -> View:
        return View({}, lambda: Wording(repr(self)), self._table, inputs=self._inputs)

    def _table(self) -> LabelTable:
        u, v, weight = self._edges
        lone = np.flatnonzero(degrees(self._labels.count, self._edges) == 0)
        u, v = (np.append(end.repeat(weight), lone) for end in (u, v))
        return LabelTable(self._labels, {"source": u, "target": v}, {})


def as_updates(subgraph: Subgraph) -> tuple[Batch, Column]:
    """Its edges as one batch, and its vertices."""
    column, (u, v, weight) = subgraph._labels.column(), subgraph._edges
    batch = Batch(
        column.select(u), column.select(v), np.ascontiguousarray(weight), lambda row: f"the subgraph, edge {row + 1}"
    )
    return batch, column.select(slice(None))
