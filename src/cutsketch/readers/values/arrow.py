"""Arrow's arrays as columns, read from their buffers: its own converters would import pandas."""

import contextlib
import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow
from pyarrow import types

from cutsketch.base.errors import InputError
from cutsketch.base.jit import Array
from cutsketch.readers.layout.layout import Layout
from cutsketch.readers.typed import HEAD_ROWS
from cutsketch.updates.labels.names import BinaryFields, Fields, Place, Values, byte_view
from cutsketch.updates.labels.spellings import hex_digits
from cutsketch.updates.times import SECOND, Clock, Times

_MOST_DECIMAL_DIGITS = 76
_UUID_BYTES, _UUID_LETTERS = 16, 36
_UUID_DASHES = (8, 12, 16, 20)  # Before these digits.
_TICKS_A_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": SECOND}


def text_fields(array: Any) -> Fields:
    """The values of a string or binary array. A null is empty."""
    array = _single(array)
    large = types.is_large_string(array.type) or types.is_large_binary(array.type)
    offsets = _buffer(array, np.dtype(np.int64 if large else np.int32), len(array) + 1)
    fields = Fields(byte_view(array.buffers()[2] or b""), offsets[:-1].astype(np.int64), offsets[1:].astype(np.int64))
    if array.null_count:
        nulls = _nulls(array)
        fields.ends[nulls] = fields.starts[nulls]
    return fields


def arrow_values(array: Any, place: Place) -> Values:
    try:
        values = _values(decoded := _decoded(_single(array)))
    except pyarrow.ArrowException as error:
        raise InputError(f"{place(0)}: a column of type {array.type} holds no labels: use integers or text") from error
    if type(values) is Fields and values.stretch.max(initial=0) > 0x7F:
        _refuse_what_is_no_text(decoded, values, place)
    return values


def _refuse_what_is_no_text(array: Any, fields: Fields, place: Place) -> None:
    """Arrow takes a writer's word for it. Labels that differ only in such bytes would be written alike."""
    try:
        array.validate(full=True)
    except pyarrow.ArrowInvalid:
        spans = enumerate(zip(fields.starts, fields.ends, strict=True))
        row = next((i for i, (start, end) in spans if fields.text(i).encode() != fields.data[start:end].tobytes()), 0)
        raise InputError(
            f"{place(row)}: {fields.text(row)[:80]!r} is not UTF-8; store it as such, or as binary"
        ) from None


def arrow_column(array: Any, layout: Layout, index: int, place: Place) -> Values | Times:
    """As `arrow_values`, but timestamps and durations that are read as times do not go by way of text."""
    is_a_duration = types.is_duration(array.type)
    if not (layout.is_the_time(index) and (types.is_timestamp(array.type) or is_a_duration)) or array.null_count:
        return arrow_values(array, place)
    ticks, array = _TICKS_A_SECOND[array.type.unit], _single(array)
    seconds, rest = np.divmod(_buffer(array, np.dtype(np.int64), len(array)), ticks)
    clock = Clock.NUMBER if is_a_duration else Clock.ZONED if array.type.tz else Clock.LOCAL
    return Times(seconds, (rest * (SECOND // ticks)).astype(np.int32), clock)


def head_rows(batch: Any) -> Iterator[Any]:
    """The first rows of a record batch, as the Python values that a layout is chosen from."""
    head = batch.slice(0, HEAD_ROWS)
    return zip(*(_head_values(head, index) for index in range(head.num_columns)), strict=True)


def batch_column(batch: Any, key: int | str) -> Any:
    """Until pandas has told Arrow of its periods, they come as their ordinals, and only the field says so."""
    column, metadata = batch.column(key), batch.schema.field(key).metadata or {}
    if metadata.get(b"ARROW:extension:name") != b"pandas.period" or not types.is_int64(column.type):
        return column
    try:
        return _period_texts(column, json.loads(metadata[b"ARROW:extension:metadata"])["freq"])
    except (ImportError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"the column {batch.schema.field(key).name!r} holds pandas's periods, which cannot be read ({error}); "
            "install pandas, or store them as text"
        ) from None


def _period_texts(ordinals: Any, frequency: str) -> Any:
    import pandas  # type: ignore[import-untyped]

    distinct = ordinals.dictionary_encode()
    texts = [str(pandas.Period(ordinal=each, freq=frequency)).encode() for each in distinct.dictionary.to_pylist()]
    return _strings(byte_view(b"".join(texts)), list(map(len, texts))).take(distinct.indices)


def _head_values(head: Any, index: int) -> list[Any]:
    column = head.column(index)
    with contextlib.suppress(pyarrow.ArrowException, InputError):  # The column may not be used.
        column = _decoded(_single(batch_column(head, index)))
        # Such values may not fit Python's types, and only their kind matters.
        if types.is_duration(column.type):  # Like a time, but neither a date nor its hour.
            return ["0:00:00"] * len(column)
        if types.is_temporal(column.type):
            zoned = types.is_timestamp(column.type) and column.type.tz
            return ["00:00:00" if types.is_time(column.type) else "1970-01-01" + ("T00Z" if zoned else "")] * len(
                column
            )
        if not types.is_nested(column.type):
            return list(column.to_pylist())
    return ["[]"] * len(column)


def _decoded(array: Any) -> Any:
    """The same values in one of Arrow's basic types."""
    kind = array.type
    if types.is_dictionary(kind):
        return _decoded(array.dictionary).take(array.indices)
    if isinstance(kind, pyarrow.BaseExtensionType):
        if kind.extension_name == "pandas.period":
            return _period_texts(array.storage, kind.freq)
        return _uuid_texts(array.storage) if kind.extension_name == "arrow.uuid" else _decoded(array.storage)
    if types.is_string_view(kind) or types.is_binary_view(kind):
        return array.cast(pyarrow.large_string() if types.is_string_view(kind) else pyarrow.large_binary())
    return array.cast(pyarrow.large_binary()) if types.is_fixed_size_binary(kind) else array


def _uuid_texts(array: Any) -> Any:
    """A null becomes empty."""
    stored = _buffer(array, np.dtype(f"V{_UUID_BYTES}"), len(array))
    texts = np.insert(hex_digits(stored.view(np.uint8)).reshape(-1, 2 * _UUID_BYTES), _UUID_DASHES, ord("-"), axis=1)
    is_given = ~_nulls(array) if array.null_count else np.ones(len(array), np.bool_)
    return _strings(texts.compress(is_given, axis=0).ravel(), _UUID_LETTERS * is_given)


def _strings(data: Array, lengths: Sequence[int] | Array) -> Any:
    buffers = [None, pyarrow.py_buffer(np.append(0, np.cumsum(lengths, dtype=np.int64))), pyarrow.py_buffer(data)]
    return pyarrow.Array.from_buffers(pyarrow.large_string(), len(lengths), buffers)


def _nulls(array: Any) -> Array:
    valid = np.unpackbits(byte_view(array.buffers()[0]), bitorder="little")[array.offset :][: len(array)]
    return ~valid.view(np.bool_)


def _values(array: Any) -> Values:
    kind = array.type
    if types.is_string(kind) or types.is_large_string(kind):
        return text_fields(array)
    if types.is_binary(kind) or types.is_large_binary(kind):
        return BinaryFields(*text_fields(array))
    if types.is_floating(kind) and array.null_count:
        return np.array([np.nan if value is None else value for value in array.to_pylist()])
    if (types.is_integer(kind) or types.is_floating(kind)) and not array.null_count:
        letter = "f" if types.is_floating(kind) else "i" if types.is_signed_integer(kind) else "u"
        return _buffer(array, np.dtype(f"{letter}{kind.bit_width // 8}"), len(array))
    return text_fields(_decimal_texts(array) if types.is_decimal(kind) else array.cast(pyarrow.large_string()))


def _decimal_texts(array: Any) -> Any:
    """A whole number is written as an integer at any scale. Arrow would write 0E-9, 7.000 and 1E+2."""
    from pyarrow.compute import replace_substring_regex

    if array.type.scale < 0:
        array = array.cast(pyarrow.decimal256(_MOST_DECIMAL_DIGITS, 0))
    return replace_substring_regex(array.cast(pyarrow.large_string()), r"^(0)E-\d+$|\.0+$", r"\1")


def _single(array: Any) -> Any:
    if isinstance(array, pyarrow.ChunkedArray):
        return array.chunk(0) if array.num_chunks == 1 else array.combine_chunks()
    return array


def _buffer(array: Any, dtype: np.dtype[Any], length: int) -> Array:
    if not len(array):
        return np.zeros(length, dtype)
    return np.frombuffer(array.buffers()[1], dtype, length, array.offset * dtype.itemsize)
