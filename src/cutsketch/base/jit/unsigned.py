"""Integers as Numba means them, for kernels that run uncompiled.

Numba widens every integer to 64 bits before an operation. The result is unsigned only if both sides are, or for a shift
the left. So a signed integer of any width is a Python integer here, and an unsigned one an `Unsigned`.
"""

import operator
from collections.abc import Callable
from typing import Any

_MASK, _SIGN = (1 << 64) - 1, 1 << 63


def as_int64(value: Any) -> int:
    return ((int(value) + _SIGN) & _MASK) - _SIGN


def as_uint64(value: Any) -> "Unsigned":
    return Unsigned(int(value) & _MASK)


def as_uint32(value: Any) -> "Unsigned":
    return Unsigned(int(value) & 0xFFFFFFFF)


def _both_ways(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    """Its method, and the one for an `Unsigned` on the right."""
    is_a_shift = operation in (operator.lshift, operator.rshift)

    def method(left: Any, right: Any) -> Any:
        if type(left) is Unsigned and (is_a_shift or type(right) is Unsigned):
            return Unsigned(operation(int(left), int(right)) & _MASK)
        if not (isinstance(left, int) and isinstance(right, int)):
            return operation(*(float(each) for each in (left, right)))
        return as_int64(operation(as_int64(left), as_int64(right)))

    return method, lambda right, left: method(left, right)


class Unsigned(int):
    """An integer that wraps round as a uint64 does."""

    __slots__ = ()
    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __floordiv__, __rfloordiv__ = _both_ways(operator.floordiv)
    __mod__, __rmod__ = _both_ways(operator.mod)
    __and__, __rand__ = _both_ways(operator.and_)
    __or__, __ror__ = _both_ways(operator.or_)
    __xor__, __rxor__ = _both_ways(operator.xor)
    __lshift__, __rlshift__ = _both_ways(operator.lshift)
    __rshift__, __rrshift__ = _both_ways(operator.rshift)

    def __neg__(self) -> "Unsigned":
        return as_uint64(-int(self))

    def __invert__(self) -> "Unsigned":
        return as_uint64(~int(self))
