"""Which components have merged or split since an earlier table. Only vertices that both have can show that."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural, shown
from cutsketch.graph.forest import Partition
from cutsketch.output.spelling import refuse_look_alikes, tuple_vertices
from cutsketch.output.tables import TABLE_BYTES_A_VERTEX, LabelTable, LazyGroups, require_listing
from cutsketch.output.text import first_few
from cutsketch.updates.labels.dictionary import Labels
from cutsketch.updates.labels.index import UNKNOWN
from cutsketch.updates.labels.names import Column, Label, fields_of, identify

Regrouped: TypeAlias = dict[Label, tuple[Label, ...]]

_WORK_BYTES_A_ROW, _WORK_BYTES_A_VERTEX = 40, 24
_SHOWN = 3
_NOTHING_SHARED = "no vertex of the --previous table is in this graph, so nothing can have merged or split"


class Spelling(NamedTuple):
    """The two columns of an earlier table, read in one way."""

    vertices: Column
    components: Column


class EarlierTable(NamedTuple):
    """An earlier table. It has two spellings where a ' may be a guard, or part of the label."""

    part: Array  # For each row, the position of its component's name.
    spellings: tuple[Spelling, ...]  # The likelier first.
    nbytes: int

    @property
    def peak_bytes(self) -> int:
        """With the work of comparing it."""
        return self.nbytes + _WORK_BYTES_A_ROW * len(self.part)


class Changes(NamedTuple):
    """How components differ from those of an earlier table."""

    merged: LazyGroups
    split: LazyGroups
    new: int
    gone: int
    notices: tuple[str, ...]

    def lines(self) -> list[str]:
        counts = f"{len(self.merged):,} merged and {len(self.split):,} split"
        vertices = f"{plural(self.new, 'new vertex')}, and {self.gone:,} gone"
        examples = [*_largest(self.merged, "merges"), *_largest(self.split, "split into")]
        return [f"Since the previous table: {counts}; {vertices}.", *examples]


def changes_since(earlier: EarlierTable, labels: Labels, partition: Partition) -> Changes:
    labels.resources.require(earlier.peak_bytes + _WORK_BYTES_A_VERTEX * labels.count)
    find = _finder(labels)
    vertex, names = max(
        ((find(each.vertices), each.components) for each in earlier.spellings),
        key=lambda each: np.count_nonzero(each[0] != UNKNOWN),
    )
    shared, width = vertex != UNKNOWN, max(len(names.ids), 1)
    links = np.sort(partition.part[vertex[shared]].astype(np.int64) * width + earlier.part[shared])
    now, before = np.divmod(links[np.diff(links, prepend=-1) != 0], width)
    merges, splits = np.bincount(now)[now] > 1, np.bincount(before)[before] > 1
    changed = merges | splits
    now, before, merges, splits = now[changed], before[changed], merges[changed], splits[changed]
    named = Labels(labels.resources.beside(labels.nbytes))  # The components that have changed, by either name.
    ours = named.add(labels.column().select(_smallest_members(labels, partition, now)))
    theirs = _earlier_names(named, labels, names.select(before), find)
    count = int(shared.sum())
    notices = (_NOTHING_SHARED,) if not count and len(vertex) > 0 and labels.count > 0 else ()
    merged, split = _grouped(named, ours[merges], theirs[merges]), _grouped(named, theirs[splits], ours[splits])
    return Changes(merged, split, labels.count - count, len(vertex) - count, notices)


def _finder(labels: Labels) -> Callable[[Column], Array]:
    """Gives each label's vertex or UNKNOWN. A table has only the text of a tuple, so that finds the tuple too."""
    if not len(tuples := tuple_vertices(labels)):
        return lambda column: labels.find(column)[0]
    refuse_look_alikes(labels, "cannot compare with an earlier table")
    require_listing(labels, len(tuples), 0)
    written = Labels(labels.resources.beside(labels.nbytes))
    written.add(identify(fields_of(list(map(str, labels.names(tuples))))))

    def find(column: Column) -> Array:
        as_text = written.find(column)[0]
        return np.where(as_text == UNKNOWN, labels.find(column)[0], tuples[as_text])

    return find


def _smallest_members(labels: Labels, partition: Partition, parts: Array) -> Array:
    """Only the members of these parts are sorted, which on most days are few."""
    wanted = np.zeros(partition.parts, np.bool_)
    wanted[parts] = True
    members = np.flatnonzero(wanted[partition.part])
    labels.resources.require(TABLE_BYTES_A_VERTEX * len(members))
    ordered, rank = labels.ranks(members)
    least = np.full(partition.parts, len(members))
    np.minimum.at(least, partition.part[members], rank)
    smallest: Array = ordered[least[parts]]
    return smallest


def _earlier_names(named: Labels, labels: Labels, names: Column, find: Callable[[Column], Array]) -> Array:
    """Add them to `named`: as this graph has them, where it does."""
    vertex = find(names)
    is_known = vertex != UNKNOWN
    vertex[is_known] = named.add(labels.column().select(vertex[is_known]))
    vertex[~is_known] = named.add(names.select(~is_known))
    return vertex


def _grouped(named: Labels, keys: Array, values: Array) -> LazyGroups:
    key_rank, value_rank = named.ranks(np.append(keys, values))[1].reshape(2, -1)
    order = np.argsort(key_rank * named.count + value_rank)
    return LazyGroups(LabelTable(named, {"key": keys[order], "value": values[order]}, {}))


def _largest(groups: LazyGroups, verb: str) -> list[str]:
    return [f"  {shown(key)} {verb} {first_few(values)}" for key, values in groups.largest(_SHOWN)]
