"""The nodes of a document, and whether they go by their labels or by their ids."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_LABEL_BYTES
from cutsketch.updates.labels.ids import EMPTY
from cutsketch.updates.labels.names import Column, fields_of, identify, labels_of


class NodeIds:
    """The ids of nodes, numbered at their first mention, which may be in an edge that comes before the node."""

    def __init__(self, name: str, place: Callable[[int], str], note: Callable[[str], None]) -> None:
        self._name, self._place, self._note = name, place, note
        self.numbers: dict[str, int] = {}
        self._first_seen: list[int] = []
        self._labels: dict[int, str] = {}  # Of every node that is declared.
        self._groups: set[int] = set()

    def number(self, node: str, at: int) -> int:
        number = self.numbers.get(node)
        if number is None:
            number = self.numbers[node] = len(self._first_seen)
            self._first_seen.append(at)
        return number

    def place_of(self, number: int) -> str:
        return self._place(self._first_seen[number])

    def declare(self, node: str | None, label: str | None, at: int, *, group: bool = False) -> None:
        """A group is a box that a drawing puts round other nodes."""
        if node is None:
            raise InputError(f"{self._place(at)}: the node has no id")
        number = self.number(node, at)
        if number in self._labels:
            raise InputError(f"{self._place(at)}: a second node has the id {brief_repr(node)}")
        self._labels[number] = label or ""
        if group:
            self._groups.add(number)

    def mark_groups(self, nodes: Iterable[str | None]) -> None:
        self._groups.update(self.numbers[node] for node in nodes if node in self.numbers)

    def vertices(self, ends: Callable[[int], Array]) -> tuple[Column, Array]:
        """The vertices, and the row among them of each number. `ends` marks the numbers that edges use."""
        ids = list(self.numbers)
        if 0 < len(self._labels) < len(ids):  # A file that declares no node is a list of edges.
            number = next(number for number in range(len(ids)) if number not in self._labels)
            raise InputError(
                f"{self.place_of(number)}: the edge names {brief_repr(ids[number])}, but no node has that id"
            )
        kept = np.ones(len(ids), np.bool_)
        if self._groups:
            groups = list(self._groups)
            kept[groups] = ends(len(ids))[groups]
            if not kept.all():
                self._note(f"{self._name}: groups that no edge touches are not counted as vertices")
        numbers = np.flatnonzero(kept).tolist()
        column = usable_labels([self._labels.get(number, "") for number in numbers], self._name, self._note)
        return column or self._by_id([ids[number] for number in numbers], numbers), kept.cumsum() - 1

    def _by_id(self, ids: list[str], numbers: list[int]) -> Column:
        def place(row: int) -> str:
            return self.place_of(numbers[row])

        column = labels_of(fields_of(ids), place, "node's id")
        if (twins := column.first_twins()) is not None:
            first, second = (brief_repr(ids[row]) for row in twins)
            raise InputError(f"{place(twins[1])}: the ids {first} and {second} would be one vertex here; rename one")
        return column


def usable_labels(labels: Sequence[str], name: str, note: Callable[[str], None], count: int = 0) -> Column | None:
    """The labels as vertices, if every node has its own. `count` may say that there are more nodes."""
    if not any(labels):
        return None
    column = identify(fields_of(labels))
    if missing := int(np.count_nonzero(column.ids == EMPTY)) + max(count - len(labels), 0):
        cause = f"{missing} of {max(count, len(labels))} nodes have no label"
    elif column.text and column.text.lengths.max() > MAX_LABEL_BYTES:
        cause = f"a label is longer than {MAX_LABEL_BYTES} bytes"
    elif (twins := column.first_twins()) is not None:
        cause = f"the label {brief_repr(column.label(twins[0]))} is repeated"
    else:
        return column
    note(f"{name}: vertices go by their ids, since {cause}")
    return None
