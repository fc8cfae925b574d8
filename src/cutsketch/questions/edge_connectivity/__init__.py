"""k-edge connectivity."""

from cutsketch.questions.shared.declarations import ConnectivityQuestion


class EdgeConnectivityQuestion(ConnectivityQuestion):
    """Does it survive any K - 1 edge failures? If not, a minimum cut.

    A file takes O(kn) words, and with deletions usually two passes. A pipe takes one, in O(kn log degree) words,
    after "A (Very) Nearly Optimal Sketch for k-Edge Connectivity Certificates" by Sawettamalya and Yu.

    >>> edge_connectivity([(1, 2), (2, 3), (3, 1)], k=3).connectivity
    2
    """

    command, kind = "edge-connectivity", "edge"
    answered_by = f"{__name__}.answer:edge_connectivity"
    checked_by = "cutsketch.questions.shared.cut_checks:EdgeConnectivityCheck"
