"""The least scores of a sweep, as a user gives and sees them."""

import contextlib
import decimal
import math
import numbers
from collections.abc import Iterable, Mapping

from cutsketch.base.errors import InputError, brief_repr


def checked_thresholds(flag: str, given: object) -> tuple[float, ...]:
    """From numbers, one number, or the text of the flag."""
    if isinstance(given, str):
        given = given.split(",")
    if not isinstance(given, Iterable) or isinstance(given, bytes | Mapping) or getattr(given, "ndim", 1) == 0:
        given = [given]
    thresholds = tuple(map(_threshold, given))
    if not thresholds:
        raise InputError(f"{flag} needs at least one score, as in 0.5,0.8,0.9")
    seen: set[float] = set()
    for threshold in thresholds:
        if threshold in seen:
            raise InputError(f"{flag} lists {threshold_text(threshold)} twice")
        seen.add(threshold)
    return thresholds


def threshold_text(threshold: float) -> str:
    """The shortest text that means just this number."""
    return repr(threshold).removesuffix(".0")


def _threshold(value: object) -> float:
    """By its text, so that a short float means the decimal that it shows."""
    if isinstance(value, str | numbers.Real | decimal.Decimal) and not isinstance(value, bool):
        with contextlib.suppress(ValueError, OverflowError):
            if math.isfinite(threshold := float(value if isinstance(value, numbers.Rational) else str(value))):
                return threshold
    raise InputError(f"--sweep takes finite numbers, as in 0.5,0.8,0.9, not {brief_repr(value)}")
