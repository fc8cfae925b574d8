"""Find where a huge, changing graph would break, from a small linear sketch of its edge stream.

Only the names here are public. They are imported on first use, so that the command line starts fast.
"""

import importlib
from typing import TYPE_CHECKING

__version__ = "1.1.0"

_MODULES = {
    "api.messages": "RefereeAnswer referee vertex_message",
    "api.planning": "MethodPlan Plan plan",
    "api.pictures": "draw",
    "api.questions": "blocks bridges components components_without cut_vertices edge_components edge_connectivity "
    "minimum_cut vertex_connectivity",
    "api.sketches": "EdgeSketch VertexSketch from_bytes load sketch_on_cluster",
    "api.sublinear": "estimate_components estimate_mst property_test",
    "api.verification": "Verification verify",
    "api.watching": "watch",
    "base.errors": "CutsketchError InputError MemoryLimitError Undecided",
    "questions.answers": "Answer Cause",
    "questions.blocks": "Blocks",
    "questions.bridges": "Bridges CutVertices",
    "questions.components": "Components ComponentsWithout EdgeComponents",
    "questions.connectivity": "EdgeConnectivity VertexConnectivity",
    "questions.cuts": "EdgeCut VertexCut",
    "questions.estimates": "Estimate",
    "questions.mincut": "MinimumCut",
    "questions.properties": "PropertyTest Witness",
    "questions.subgraph": "Subgraph",
    "questions.sweep": "SweepLevel",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

if TYPE_CHECKING:
    from cutsketch.api.messages import RefereeAnswer as RefereeAnswer
    from cutsketch.api.messages import referee as referee
    from cutsketch.api.messages import vertex_message as vertex_message
    from cutsketch.api.pictures import draw as draw
    from cutsketch.api.planning import MethodPlan as MethodPlan
    from cutsketch.api.planning import Plan as Plan
    from cutsketch.api.planning import plan as plan
    from cutsketch.api.questions import blocks as blocks
    from cutsketch.api.questions import bridges as bridges
    from cutsketch.api.questions import components as components
    from cutsketch.api.questions import components_without as components_without
    from cutsketch.api.questions import cut_vertices as cut_vertices
    from cutsketch.api.questions import edge_components as edge_components
    from cutsketch.api.questions import edge_connectivity as edge_connectivity
    from cutsketch.api.questions import minimum_cut as minimum_cut
    from cutsketch.api.questions import vertex_connectivity as vertex_connectivity
    from cutsketch.api.sketches import EdgeSketch as EdgeSketch
    from cutsketch.api.sketches import VertexSketch as VertexSketch
    from cutsketch.api.sketches import from_bytes as from_bytes
    from cutsketch.api.sketches import load as load
    from cutsketch.api.sketches import sketch_on_cluster as sketch_on_cluster
    from cutsketch.api.sublinear import estimate_components as estimate_components
    from cutsketch.api.sublinear import estimate_mst as estimate_mst
    from cutsketch.api.sublinear import property_test as property_test
    from cutsketch.api.verification import Verification as Verification
    from cutsketch.api.verification import verify as verify
    from cutsketch.api.watching import watch as watch
    from cutsketch.base.errors import CutsketchError as CutsketchError
    from cutsketch.base.errors import InputError as InputError
    from cutsketch.base.errors import MemoryLimitError as MemoryLimitError
    from cutsketch.base.errors import Undecided as Undecided
    from cutsketch.questions.answers import Answer as Answer
    from cutsketch.questions.answers import Cause as Cause
    from cutsketch.questions.blocks import Blocks as Blocks
    from cutsketch.questions.bridges import Bridges as Bridges
    from cutsketch.questions.bridges import CutVertices as CutVertices
    from cutsketch.questions.components import Components as Components
    from cutsketch.questions.components import ComponentsWithout as ComponentsWithout
    from cutsketch.questions.components import EdgeComponents as EdgeComponents
    from cutsketch.questions.connectivity import EdgeConnectivity as EdgeConnectivity
    from cutsketch.questions.connectivity import VertexConnectivity as VertexConnectivity
    from cutsketch.questions.cuts import EdgeCut as EdgeCut
    from cutsketch.questions.cuts import VertexCut as VertexCut
    from cutsketch.questions.estimates import Estimate as Estimate
    from cutsketch.questions.mincut import MinimumCut as MinimumCut
    from cutsketch.questions.properties import PropertyTest as PropertyTest
    from cutsketch.questions.properties import Witness as Witness
    from cutsketch.questions.subgraph import Subgraph as Subgraph
    from cutsketch.questions.sweep import SweepLevel as SweepLevel
else:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'cutsketch' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"cutsketch.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
