"""The distributed sketching model: each vertex sends one message, and a referee answers.

This is Corollary 1.4 of "A (Very) Nearly Optimal Sketch for k-Edge Connectivity Certificates". A
message is the vertex's own row, and the shared seed is all the randomness that the vertices share.
"""

from collections.abc import Iterable

import numpy as np

from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.settings import DEFAULT_FAILURE_PROBABILITY, DEFAULT_MAX_VERTICES, DEFAULT_SEED, Method, Settings
from cutsketch.questions.edge_connectivity.answer import EdgeConnectivity, edge_connectivity
from cutsketch.storage.messages import read_messages, write_message
from cutsketch.updates.labels.names import Label


class RefereeAnswer(EdgeConnectivity):
    """The answer of `referee`: whether the graph survives any k - 1 edge failures, and what that cost to send.

    Attributes:
        message_bytes: the size of all the messages.
        largest_message_bytes: the size of the largest.
    """

    message_bytes: int
    largest_message_bytes: int


@with_shared_arguments
def vertex_message(
    vertex: Label,
    neighbours: Iterable[Label],
    k: int,
    *,
    seed: int = DEFAULT_SEED,
    method: Method = "auto",
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY,
    max_vertices: int = DEFAULT_MAX_VERTICES,
) -> bytes:
    """What one vertex sends to the `referee`, from its own neighbours alone.

    Every vertex must give the same arguments after its neighbours.

    Args:
        vertex: its label.
        neighbours: their labels. A repeated one is a parallel edge.
        k: the largest connectivity that the referee can be asked about.

    Returns:
        The message, whose size grows with k and the logarithm of the degree.

    Raises:
        InputError: a label or an argument is wrong.
    """
    return write_message(vertex, neighbours, Settings("edge", k, seed, method, failure_probability, max_vertices))


def referee(messages: Iterable[bytes], k: int | None = None) -> RefereeAnswer:
    """The k-edge connectivity and its certificate, from one message for each vertex and nothing else.

    >>> ring = {0: [1, 2], 1: [0, 2], 2: [0, 1]}
    >>> referee(vertex_message(v, ring[v], k=2) for v in ring).k_connected
    True

    Args:
        messages: what `vertex_message` gave, in any order.
        k: the connectivity to ask about; by default, and at most, that of the messages.

    Returns:
        A `RefereeAnswer`: `k_connected`, and if that is false the `connectivity` and the `cut`. Either way a
        sparse `certificate`.

    Raises:
        InputError: a message is missing, repeated or damaged, two of them disagree, or k is too large.
        Undecided: they could not be decoded. That is rare; send them again with another `seed`.
    """
    state, sizes = read_messages(messages)
    k = state.settings.k if k is None else k
    if not isinstance(k, int | np.integer) or not 1 <= k <= state.settings.k:
        raise InputError(f"k must be from 1 to the messages' {state.settings.k}, not {brief_repr(k)}")
    answer = edge_connectivity(state.certificate(k, "count"), k, None)
    return RefereeAnswer(**vars(answer), message_bytes=sum(sizes), largest_message_bytes=max(sizes))
