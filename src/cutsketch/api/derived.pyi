# Written by `make stubs`. Do not edit.
# fmt: off
# ruff: noqa: E501
import datetime
from collections.abc import Iterable, Sequence
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from cutsketch.api.messages import RefereeAnswer as RefereeAnswer, referee as referee, vertex_message as vertex_message
from cutsketch.api.pictures import draw as draw
from cutsketch.api.planning import MethodPlan as MethodPlan, Plan as Plan, plan as plan
from cutsketch.api.verification import Verification as Verification, verify as verify
from cutsketch.api.watching import watch as watch
from cutsketch.base.errors import (
    CutsketchError as CutsketchError,
    InputError as InputError,
    MemoryLimitError as MemoryLimitError,
    Undecided as Undecided,
)
from cutsketch.base.settings import Repeats
from cutsketch.engine.answers.answer import Answer as Answer, Cause as Cause
from cutsketch.engine.answers.subgraph import Subgraph as Subgraph
from cutsketch.questions.blocks.answer import Blocks as Blocks
from cutsketch.questions.bridges.answer import Bridges as Bridges
from cutsketch.questions.components.answer import Components as Components
from cutsketch.questions.components.sweep import SweepLevel as SweepLevel
from cutsketch.questions.components_without.answer import ComponentsWithout as ComponentsWithout
from cutsketch.questions.cut_vertices.answer import CutVertices as CutVertices
from cutsketch.questions.edge_components.answer import EdgeComponents as EdgeComponents
from cutsketch.questions.edge_connectivity.answer import EdgeConnectivity as EdgeConnectivity
from cutsketch.questions.minimum_cut.answer import MinimumCut as MinimumCut
from cutsketch.questions.property_test.answer import PropertyTest as PropertyTest, Witness as Witness
from cutsketch.questions.shared.cuts import EdgeCut as EdgeCut, VertexCut as VertexCut
from cutsketch.questions.shared.estimates import Estimate as Estimate
from cutsketch.questions.vertex_connectivity.answer import VertexConnectivity as VertexConnectivity
from cutsketch.sketches import (
    EdgeSketch as EdgeSketch,
    VertexSketch as VertexSketch,
    from_bytes as from_bytes,
    load as load,
    sketch_on_cluster as sketch_on_cluster,
)
from cutsketch.updates.labels.names import Label, Pair

class ReadArguments(TypedDict, total=False):
    min_score: float | None
    max_score: float | None
    since: int | float | str | datetime.date | np.datetime64 | None
    until: int | float | str | datetime.date | np.datetime64 | None
    window: int | float | str | datetime.timedelta | np.timedelta64 | None
    events: Literal['auto', 'count', 'latest'] | None
    without_edge: Pair | Iterable[Pair] | None
    time_unit: Literal['s', 'ms', 'us', 'ns', 'date'] | None
    source_column: str | int | None
    target_column: str | int | None
    op_column: str | int | None
    time_column: str | int | None
    weight_column: str | int | None
    score_column: str | int | None
    format: str | None
    delimiter: str | None
    encoding: str | None
    header: bool | None
    skip_rows: int
    skip_bad_lines: bool
    comments: bool
    exact_labels: bool
    delete_value: str | int | Sequence[str | int] | None
    weighted: bool
    vertices: Any
class Arguments(ReadArguments, total=False):
    method: Literal['auto', 'sketch', 'paper'] | None
    seed: int | None
    failure_probability: float | None
    insert_only: bool
    passes: int | None
    threads: int | None
    memory: int | str | None
class SizedArguments(Arguments, total=False):
    max_vertices: int | None
class ClusterArguments(Arguments, total=False):
    client: Any
class SketchArguments(SizedArguments, total=False):
    client: Any
def components(source: Any, *, sweep: Iterable[float] | None = None, previous: Any = None, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> Components:
    """The connected components."""
def bridges(source: Any, *, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> Bridges:
    """The edges whose loss splits a component."""
def edge_connectivity(source: Any, k: int | None = None, *, between: Pair | None = None, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> EdgeConnectivity:
    """Does it survive any K - 1 edge failures? If not, a minimum cut."""
def edge_components(source: Any, k: int | None = None, *, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> EdgeComponents:
    """The classes of vertices that K edge-disjoint paths join."""
def cut_vertices(source: Any, *, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> CutVertices:
    """The vertices whose loss splits a component."""
def blocks(source: Any, *, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> Blocks:
    """The pieces that no single vertex failure splits."""
def vertex_connectivity(source: Any, k: int | None = None, *, between: Pair | None = None, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> VertexConnectivity:
    """Does it survive any K - 1 vertex failures? If not, a minimum separator."""
def components_without(source: Any, failed: Iterable[Label], k: int | None = None, *, repeats: Repeats = 'auto', **arguments: Unpack[SketchArguments]) -> ComponentsWithout:
    """The components that are left when some vertices fail."""
def minimum_cut(source: Any, *, repeats: Repeats = 'auto', **arguments: Unpack[ClusterArguments]) -> MinimumCut:
    """An exact minimum cut of any size."""
def estimate_components(source: Any, epsilon: float = 0.1, *, sample_rate: float | None = None, repeats: Repeats = 'auto', **arguments: Unpack[ClusterArguments]) -> Estimate:
    """The number of components, within epsilon x n."""
def estimate_mst(source: Any, epsilon: float = 0.1, *, sample_rate: float | None = None, max_weight: float | None = None, min_weight: float | None = None, repeats: Repeats = 'auto', **arguments: Unpack[ClusterArguments]) -> Estimate:
    """The weight of a minimum spanning tree, within a factor 1 + epsilon."""
def property_test(source: Any, property: Literal['connected', 'edge-connected', 'vertex-connected', 'acyclic', 'planar-bipartite', 'eulerian'], epsilon: float = 0.1, *, k: int | None = None, sample_rate: float | None = None, repeats: Repeats = 'auto', **arguments: Unpack[ClusterArguments]) -> PropertyTest:
    """Is it far from having a property?"""
class EdgeQuestions:
    def components(self, *, previous: Any = None, repeats: Repeats = 'auto') -> Components:
        """The connected components."""
    def bridges(self, *, repeats: Repeats = 'auto') -> Bridges:
        """The edges whose loss splits a component."""
    def edge_connectivity(self, k: int | None = None, *, between: Pair | None = None, repeats: Repeats = 'auto') -> EdgeConnectivity:
        """Does it survive any K - 1 edge failures? If not, a minimum cut."""
    def edge_components(self, k: int | None = None, *, repeats: Repeats = 'auto') -> EdgeComponents:
        """The classes of vertices that K edge-disjoint paths join."""
class VertexQuestions:
    def components(self, *, previous: Any = None, repeats: Repeats = 'auto') -> Components:
        """The connected components."""
    def cut_vertices(self, *, repeats: Repeats = 'auto') -> CutVertices:
        """The vertices whose loss splits a component."""
    def blocks(self, *, repeats: Repeats = 'auto') -> Blocks:
        """The pieces that no single vertex failure splits."""
    def vertex_connectivity(self, k: int | None = None, *, between: Pair | None = None, repeats: Repeats = 'auto') -> VertexConnectivity:
        """Does it survive any K - 1 vertex failures? If not, a minimum separator."""
    def components_without(self, failed: Iterable[Label], k: int | None = None, *, repeats: Repeats = 'auto') -> ComponentsWithout:
        """The components that are left when some vertices fail."""
