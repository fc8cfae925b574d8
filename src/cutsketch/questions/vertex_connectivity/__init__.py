"""k-vertex connectivity."""

from cutsketch.questions.shared.declarations import ConnectivityQuestion


class VertexConnectivityQuestion(ConnectivityQuestion):
    """Does it survive any K - 1 vertex failures? If not, a minimum separator.

    A file takes O(kn) words, and with deletions usually two passes. A pipe with deletions takes up to K times the
    sketch of `components`. `--method paper` follows "Tight Bounds for Vertex Connectivity in Dynamic Streams" by
    Assadi and Shah. An edge between the two of a pair counts as one path.

    >>> vertex_connectivity([(1, 2), (2, 3), (3, 4), (4, 1)], k=2).k_connected
    True
    """

    command, kind = "vertex-connectivity", "vertex"
    answered_by = f"{__name__}.answer:vertex_connectivity"
    checked_by = "cutsketch.questions.shared.cut_checks:VertexConnectivityCheck"
