"""The machine code of the operations in `intrinsics.py`."""

import functools
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from cutsketch.base import intrinsics
from cutsketch.base.intrinsics import PRIME

_WORD, _WIDE, _LANE = ir.IntType(64), ir.IntType(128), ir.IntType(32)
_CELL = ir.VectorType(_LANE, 4)


def _lowers(operation: Callable[..., Any], result: Any, *parameters: Any) -> Callable[[Any], None]:
    """The arguments are cast to these types first. An array keeps its own."""

    def typer(context: Any) -> Any:
        def signature_for(*given: Any) -> Any:
            return result(
                *(each if kind is types.Array else kind for each, kind in zip(given, parameters, strict=True))
            )

        return functools.wraps(operation)(signature_for)

    def register(generate: Any) -> None:
        type_callable(operation)(typer)
        lower_builtin(operation, *parameters)(generate)

    return register


@_lowers(intrinsics.add_to_cell, types.void, types.Array, types.uint64, types.uint64, types.uint64)
def _add_to_cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    cell = builder.gep(builder.bitcast(data, _CELL.as_pointer()), [arguments[1]], source_etype=_CELL)
    words = ir.Constant(ir.VectorType(_WORD, 2), None)
    for lane, word in enumerate(arguments[2:]):
        words = builder.insert_element(words, word, _LANE(lane))
    total = builder.add(builder.load(cell, align=4, typ=_CELL), builder.bitcast(words, _CELL))
    reduced = builder.sub(total, ir.Constant(_CELL, [PRIME] * 4))
    builder.store(builder.select(builder.icmp_unsigned("<", reduced, total), reduced, total), cell, align=4)
    return context.get_dummy_value()


@_lowers(intrinsics.next_digit, types.UniTuple(types.uint64, 2), types.uint64, types.uint64)
def _next_digit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    product = builder.mul(*(builder.zext(argument, _WIDE) for argument in arguments))
    halves = [builder.trunc(half, _WORD) for half in (builder.lshr(product, _WIDE(64)), product)]
    return context.make_tuple(builder, signature.return_type, halves)


@_lowers(intrinsics.leading_zeros, types.int64, types.uint64)
def _leading_zeros(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.ctlz(arguments[0], ir.IntType(1)(0))


@_lowers(intrinsics.prefetch, types.void, types.Array, types.int64)
def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [address.type, _LANE, _LANE, _LANE])
    function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(function, [address, _LANE(1), _LANE(3), _LANE(1)])
    return context.get_dummy_value()
