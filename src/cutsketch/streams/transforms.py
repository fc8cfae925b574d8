"""Transforms: what happens to each batch between its reader and a pass."""

import abc
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from cutsketch.base.errors import InputError, UnexpectedDeletion
from cutsketch.updates.batch import Batch


class Transform(abc.ABC):
    """A step from batch to batch. One that drops rows uses `Batch.select`, so the others keep their line numbers."""

    # It must see the batches one by one, in order. Then it runs on one thread.
    needs_order: ClassVar[bool] = False
    # It raises an error at any deletion, in every pass.
    forbids_deletions: ClassVar[bool] = False

    @property
    def may_delete(self) -> bool:
        """Whether it can give deletions where the input has none."""
        return False

    @property
    def loses_directions(self) -> bool:
        """Whether its batches are `directionless`, and so never list every edge both ways."""
        return False

    def for_one_pass(self) -> "Transform":
        """One that remembers earlier batches gives a new object, which has seen none."""
        return self

    @abc.abstractmethod
    def apply(self, batch: Batch) -> Batch: ...

    def rest(self) -> Iterator[Batch]:
        """What it has held back, once the input has ended."""
        return iter(())

    def for_shares(self) -> "Transform":
        """What stands in for it, picklable, where the shares of a stream are read apart."""
        if self.needs_order:
            raise InputError("these rows must be taken in order, so a cluster cannot share them")
        return self

    def seen(self) -> Any:
        """In place of `rest`, once a share has ended: what the whole's transform must hear of it."""
        return None

    def hear(self, seen: list[Any]) -> None:  # noqa: B027
        """From each share, in their order."""


class Remembering(Transform):
    """A transform whose work is done by an object that lasts for one pass."""

    needs_order = True

    @abc.abstractmethod
    def for_one_pass(self) -> Transform: ...

    def apply(self, batch: Batch) -> Batch:
        raise AssertionError("a pass must start its own transform; this is a bug in cutsketch")


@dataclass(frozen=True)
class WeightsAsCapacities(Transform):
    """A transform by which a row of weight w counts w times."""

    limit: int

    def apply(self, batch: Batch) -> Batch:
        if batch.weights is None:
            return batch
        weights = np.where(batch.deltas == 0, 0, batch.weights)  # A row that does not count may weigh anything.
        if (wrong := (weights < 0) | (weights > self.limit) | (weights != np.floor(weights))).any():
            row = int(wrong.argmax())
            raise InputError(
                f"{batch.place(row)}: the weight {weights[row]:.15g} is not a capacity: cuts need whole numbers "
                f"from 0 to the limit of {self.limit}, none negative or fractional. Scale the weights"
            )
        return batch.counting(batch.deltas * weights.astype(np.int64)).with_values(weight=None)


class WeightsAsLinks(Transform):
    """A transform for a question to which a capacity is no second edge. A row of weight 0 is no edge."""

    def apply(self, batch: Batch) -> Batch:
        return batch if batch.weights is None else batch.only_mentioning(batch.weights == 0).with_values(weight=None)


class RefuseDeletions(Transform):
    """A check that holds a stream to the promise, or the guess, that it only inserts."""

    def apply(self, batch: Batch) -> Batch:
        if batch.deletes:
            where = batch.place_of_first_deletion()
            raise UnexpectedDeletion(
                f"{where}: this is a deletion, but --insert-only, or the start of the input, promised none"
            )
        return batch


def transformed(batch: Batch, transforms: Iterable[Transform]) -> Batch:
    for each in transforms:
        batch = each.apply(batch)
    return batch
