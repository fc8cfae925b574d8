"""One vertex's rows as a message, and the messages of all vertices as one sketch."""

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.hashing import WORD_RANGE, pair_hashes
from cutsketch.base.jit import Array
from cutsketch.base.limits import VERTEX_BITS
from cutsketch.base.memory.resources import Resources
from cutsketch.base.saved import Damaged, Saved, Take, copying, insist
from cutsketch.base.settings import Settings
from cutsketch.sketch.block import NEIGHBOUR_MASK, Lists, absorb, deepened, empty_block
from cutsketch.sketch.linear import LinearSketch
from cutsketch.storage import sketch_file
from cutsketch.storage.header import Header, entry, settings_in, total
from cutsketch.summaries.state import State
from cutsketch.updates.labels.names import Column, Label, column_of, text_of
from cutsketch.updates.totals import StreamTotals


def write_message(vertex: Label, neighbours: Iterable[Label], settings: Settings) -> bytes:
    state = State(settings, Resources(1))
    state.labels.add(column_of([vertex], "the vertex"))
    others = state.labels.add(column_of(_listed(neighbours, "neighbours"), "neighbours")).astype(np.int64)
    others, ids = others[others > 0], state.labels.ids

    saved: Saved = {name: [] for name in ("depth", "fingerprints", "lengths", "neighbours", "counts", "cells")}
    for rows in _linear(state).layers:
        run = Lists(np.array([0, len(others)]), 1 << VERTEX_BITS | others)
        block, depth = absorb(empty_block(1), 0, run, ids, rows.shape, rows.capacity, True)
        block = deepened(block, 0, depth, ids, rows.shape)
        entries = block.lists.entries
        row = [block.depth, block.fingerprints, np.array([len(entries)], np.uint32), ids[entries & NEIGHBOUR_MASK]]
        for name, array in zip(saved, [*row, (entries >> VERTEX_BITS).astype(np.int32), block.cells], strict=True):
            saved[name].append(array)

    # Both ends of an edge give it opposite signs, so the balances of a whole graph add up to zero.
    own, theirs = np.full(len(others), ids[0]), ids[others]
    balance = (pair_hashes(own, theirs, 0) * np.where(own < theirs, 1, -1).view(np.uint64)).sum()
    label = state.labels.names(np.arange(1))[0]
    header = {
        "settings": dataclasses.astuple(settings),
        "vertex": text_of(label) if isinstance(label, tuple) else label,
    }
    return b"".join(sketch_file.pack(header | {"degree": len(others), "balance": int(balance)}, saved))


def read_messages(messages: Iterable[bytes]) -> tuple[State, list[int]]:
    """The sketch that they make up, and the size of each."""
    resources, sizes, opened = Resources(), [], []
    try:
        for number, message in enumerate(_listed(messages, "messages"), 1):
            file = sketch_file.in_memory(message, f"message {number}")
            opened.append(sketch_file.unpack(file, f"message {number}", resources))
            sizes.append(file.tell())
        if not opened:
            raise InputError("the referee got no messages")
        state = _assemble([header for header, _ in opened], [take for _, take in opened], resources)
    except Damaged as error:
        raise InputError(f"a message is damaged, or is not from vertex_message: {error}") from None
    return state, sizes


def _listed(items: Iterable[Any], what: str) -> list[Any]:
    try:
        each = iter(items)
    except TypeError:
        raise InputError(f"{what} must be a list or another iterable, not {brief_repr(items)}") from None
    return list(each)


def _linear(state: State) -> LinearSketch:
    assert isinstance(state.summary, LinearSketch)
    return state.summary


def _assemble(headers: list[Header], takes: list[Take], resources: Resources) -> State:
    settings, *others_settings = dict.fromkeys(map(settings_in, headers))
    insist(settings.kind == "edge" and not settings.insert_only, "its settings are those of no message")
    for each in others_settings:
        settings.check_merge(each)
    state = State(settings, resources)
    state.declare(column_of([entry(header, "vertex", int, str) for header in headers], "the vertex"))
    if state.labels.count < len(headers):
        raise InputError("some vertex sent two messages")
    if sum(total(header, "balance") for header in headers) % WORD_RANGE:
        raise InputError("a vertex's message is missing, or two vertices disagree on whether they are neighbours")

    sketch = _linear(state)
    table_lanes = np.array([rows.shape.table_bytes // 4 for rows in sketch.layers])
    saved: Saved = {"geometry": [np.ravel(sketch.geometry())]}
    for take in takes:
        depth, lengths = take("depth", np.uint8, len(table_lanes)), take("lengths", np.uint32, len(table_lanes))
        others, known = state.labels.find(Column(take("neighbours", np.int64, int(lengths.sum()))))
        insist(known, "it names a vertex that sent none")
        entries = take("counts", np.int32, len(others)).astype(np.int64) << VERTEX_BITS | others
        row: dict[str, tuple[Array, Any]] = {
            "depth": (depth, 1),
            "fingerprints": (take("fingerprints", np.uint64, len(depth)), 1),
            "lengths": (lengths, 1),
            "entries": (entries, lengths),
            "cells": (take("cells", np.uint32, int(depth @ table_lanes)), depth * table_lanes),
        }
        for name, (array, sizes) in row.items():
            for layer, piece in enumerate(
                np.split(array, np.broadcast_to(sizes, len(depth)).cumsum(dtype=np.int64)[:-1])
            ):
                saved.setdefault(f"{layer}.{name}", []).append(piece)
    sketch.restore(copying(saved), state.labels.ids)
    state.numberer.count(StreamTotals(updates=sum(total(header, "degree") for header in headers) // 2))
    return state
