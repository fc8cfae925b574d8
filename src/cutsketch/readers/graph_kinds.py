"""What the kind that a graph declares says of a pair that it lists twice."""

from cutsketch.updates.repeats import Repeat


def declared_repeat(*, directed: bool, multigraph: bool | None, edge_ids: bool = False) -> Repeat:
    """`multigraph` is None where the graph does not say. In a directed one, a-b and b-a may be one link."""
    if multigraph:
        return Repeat.PARALLEL | Repeat.SAME if directed else Repeat.PARALLEL
    if directed or multigraph is not None:
        return Repeat.SAME
    return Repeat.PARALLEL if edge_ids else Repeat.UNKNOWN
