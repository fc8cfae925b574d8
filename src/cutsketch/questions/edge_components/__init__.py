"""The k-edge-connected classes."""

from dataclasses import dataclass

from cutsketch.engine.question import CertificateQuestion, K


@dataclass(frozen=True)
class EdgeComponentsQuestion(CertificateQuestion):
    """The classes of vertices that K edge-disjoint paths join.

    The paths may leave the class.

    >>> edge_components([(1, 2), (2, 3), (3, 1), (3, 4)], k=2).groups()
    {1: [1, 2, 3], 4: [4]}
    """

    command, noun = "edge-components", "class"
    answered_by = f"{__name__}.answer:edge_components"
    watched_by = "cutsketch.questions.shared.part_counts:part_count"
    kind, writes = "edge", "output"

    k: K = None
