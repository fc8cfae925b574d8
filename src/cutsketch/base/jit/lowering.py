"""The machine code of the operations in `intrinsics.py`."""

import functools
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from cutsketch.base.jit import intrinsics
from cutsketch.base.jit.intrinsics import PRIME

_WORD, _WIDE, _LANE = ir.IntType(64), ir.IntType(128), ir.IntType(32)
_CELL = ir.VectorType(_LANE, 4)


def _lowers(operation: Callable[..., Any], result: Any, *parameters: Any) -> Callable[[Any], None]:
    """The arguments are cast to these types first. An array keeps its own."""

    def typer(context: Any) -> Any:
        def signature_for(*given: Any) -> Any:
            return result(
                *(each if kind is types.Buffer else kind for each, kind in zip(given, parameters, strict=True))
            )

        return functools.wraps(operation)(signature_for)

    def register(generate: Any) -> None:
        type_callable(operation)(typer)
        lower_builtin(operation, *parameters)(generate)

    return register


@_lowers(intrinsics.add_to_cell, types.void, types.Buffer, types.uint64, types.uint64, types.uint64)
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


@_lowers(intrinsics.word_at, types.uint64, types.Buffer, types.int64)
def _word_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = builder.bitcast(_address(context, builder, signature.args[0], *arguments), _WORD.as_pointer())
    word = builder.load(address, align=1, typ=_WORD)
    return builder.bswap(word) if sys.byteorder == "little" else word


@_lowers(intrinsics.copy_bytes, types.void, types.Buffer, types.int64, types.int64, types.Buffer, types.int64)
def _copy_bytes(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    source = _address(context, builder, signature.args[0], *arguments[:2])
    target = _address(context, builder, signature.args[3], *arguments[3:])
    cgutils.raw_memcpy(builder, target, source, arguments[2], 1)
    return context.get_dummy_value()


def _prefetch(for_writing: int, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    address = builder.bitcast(_address(context, builder, signature.args[0], *arguments), ir.IntType(8).as_pointer())
    kind = ir.FunctionType(ir.VoidType(), [address.type, _LANE, _LANE, _LANE])
    function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
    builder.call(function, [address, _LANE(for_writing), _LANE(3), _LANE(1)])
    return context.get_dummy_value()


_lowers(intrinsics.prefetch, types.void, types.Buffer, types.int64)(functools.partial(_prefetch, 1))
_lowers(intrinsics.prefetch_to_read, types.void, types.Buffer, types.int64)(functools.partial(_prefetch, 0))


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])
