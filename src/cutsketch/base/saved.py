"""How each part of a sketch hands over its arrays, and takes them back."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from cutsketch.base.jit import Array

Saved: TypeAlias = dict[str, list[Array]]  # Named arrays, each in pieces.
Take: TypeAlias = Callable[[str, type[np.generic], int | None], Array]  # A saved array, of a type and length.


class Damaged(Exception):
    """The error for saved arrays that contradict each other. Kernels check no bounds, so they must never see those."""


class MissingArray(Damaged):
    """The error for an array that was asked for and not saved."""


def insist(condition: bool | np.bool_, what: str) -> None:
    if not condition:
        raise Damaged(what)


def within(array: Array, low: int, high: int) -> bool:
    return not len(array) or (low <= array.min().item() and array.max().item() <= high)


def nested(prefix: str, saved: Saved) -> Saved:
    return {f"{prefix}.{name}": pieces for name, pieces in saved.items()}


def taking(prefix: str, take: Take) -> Take:
    return lambda name, dtype, length: take(f"{prefix}.{name}", dtype, length)


def copying(saved: Saved) -> Take:
    def take(name: str, dtype: type[np.generic], length: int | None) -> Array:
        if name not in saved:
            raise MissingArray(f"it lacks the array {name}")
        return np.concatenate(saved[name])

    return take
