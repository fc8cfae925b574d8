"""Labels as Python has them, and as columns: the id of each, and its text."""

import decimal
import numbers
import re
import uuid
from collections.abc import Callable, Sequence, Sized
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.errors import WrongRows, brief_repr
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_LABEL_BYTES
from cutsketch.updates.labels import spellings
from cutsketch.updates.labels.ids import EMPTY, LEAST_INTEGER, NO_ROW, TOO_LONG, identify_all

Label: TypeAlias = int | str | tuple[object, ...]
Pair: TypeAlias = tuple[Label, Label]
Place: TypeAlias = Callable[[int], str]  # Says where a row of a batch came from.

PLAIN_TYPES = (int, str)  # Single labels of these have fast paths.
LONG_INTEGER_DIGITS = range(19, 1001)  # An integer that is too long for an id is kept as text.
_LONG_INTEGER = re.compile(rf"-?[1-9][0-9]{{{LONG_INTEGER_DIGITS[0] - 1},{LONG_INTEGER_DIGITS[-1] - 1}}}")
_MOST_DECIMAL_DIGITS = 1000
_NUMPY_LABELS = (np.integer, np.str_)
_SPACE = ord(" ")


class Fields(NamedTuple):
    """Pieces of one UTF-8 buffer."""

    data: Array
    starts: Array
    ends: Array

    def select(self, chosen: Array | slice) -> "Fields":
        return Fields(self.data, _picked(self.starts, chosen), _picked(self.ends, chosen))

    @property
    def lengths(self) -> Array:
        lengths: Array = self.ends - self.starts
        return lengths

    @property
    def stretch(self) -> Array:
        """The part of the buffer that they lie in."""
        return self.data[self.starts.min(initial=len(self.data)) : self.ends.max(initial=0)]

    def starting_with(self, initials: bytes) -> Array:
        """The rows whose first byte is one of these."""
        if not len(self.data):
            return np.empty(0, np.int64)
        is_initial = np.zeros(256, np.bool_)
        is_initial[list(initials)] = True
        rows = np.flatnonzero(is_initial[self.data.take(self.starts, mode="clip")])
        filled: Array = rows[self.starts[rows] < self.ends[rows]]
        return filled

    def text(self, row: int) -> str:
        return self.data[self.starts[row] : self.ends[row]].tobytes().decode(errors="replace")


class BinaryFields(Fields):
    """Pieces that need not be text. As labels, every byte of them counts."""

    __slots__ = ()


Values: TypeAlias = Fields | Array  # A column as it was read: text, or numbers.


class Column(NamedTuple):
    """The id of each label, with the text when some label is not an integer."""

    ids: Array
    text: Fields | None = None

    def select(self, chosen: Array | slice) -> "Column":
        return Column(self.ids[chosen], self.text and self.text.select(chosen))

    def label(self, row: int) -> Label:
        if self.text is None or self.ids[row] >= LEAST_INTEGER:
            return int(self.ids[row])
        return reported(self.text.text(row))

    def first_twins(self) -> tuple[int, int] | None:
        """Two rows that have one label."""
        order = self.ids.argsort(kind="stable")
        pairs = ((int(order[i]), int(order[i + 1])) for i in np.flatnonzero(np.diff(self.ids[order]) == 0))
        return next((pair for pair in pairs if self.label(pair[0]) == self.label(pair[1])), None)

    def rows_of(self, label: "Column") -> Array:
        """Where it has the one label of another column. The id of a text is only a hash, so the bytes decide."""
        rows: Array = np.flatnonzero(self.ids == label.ids[0])
        if label.text is not None and self.text is not None and len(rows):
            rows = rows[self.text.select(rows).lengths == label.text.lengths[0]]
            for offset, byte in enumerate(label.text.data[label.text.starts[0] : label.text.ends[0]]):
                rows = rows.compress(self.text.data[self.text.starts[rows] + offset] == byte)
        return rows


Declared: TypeAlias = range | Column  # Vertices that exist whether or not an update mentions them.


def _picked(values: Array, chosen: Array | slice) -> Array:
    """Always a copy. For rows that lie far apart, `take` is a third quicker than an index."""
    return np.array(values[chosen]) if isinstance(chosen, slice) or chosen.dtype == bool else values.take(chosen)


def reported(text: str) -> Label:
    """A label that is kept as text, as the user sees it: an integer too long for an id is an integer."""
    if text[:1] == spellings.TUPLE_MARK and (parts := spellings.spelled_tuple(text)) is not None:
        return parts
    return int(text) if _LONG_INTEGER.fullmatch(text) else text


def plain_label(label: Any) -> Any:
    """The items of an array are NumPy's own scalars, which the fast paths do not know."""
    return label.item() if isinstance(label, _NUMPY_LABELS) else label


def byte_view(buffer: Any) -> Array:
    """Always read-only, so that each kernel is compiled once."""
    view = np.frombuffer(buffer, np.uint8)
    view.setflags(write=False)
    return view


def fields_of(texts: Sequence[str]) -> Fields:
    pieces: Sequence[Sized]
    if (joined := "".join(texts)).isascii():  # Then no text need be encoded to learn its length.
        pieces, data = texts, joined.encode()
    else:
        encoded = [text.encode(errors="backslashreplace") for text in texts]
        pieces, data = encoded, b"".join(encoded)
    lengths = np.fromiter(map(len, pieces), np.int64, len(texts))
    ends = lengths.cumsum()
    return Fields(byte_view(data), ends - lengths, ends)


def interleaved(first: Column, second: Column) -> Column:
    """The labels of two columns of one length, row by row."""

    def in_turns(a: Array, b: Array) -> Array:
        return np.column_stack([a, b]).ravel()

    ids = in_turns(first.ids, second.ids)
    if first.text is None and second.text is None:
        return Column(ids)
    a, b = (each.text or Fields(byte_view(b""), *np.zeros((2, len(each.ids)), np.int64)) for each in (first, second))
    data, shift = (a.data, 0) if a.data is b.data else (byte_view(np.concatenate([a.data, b.data])), len(a.data))
    return Column(ids, Fields(data, in_turns(a.starts, b.starts + shift), in_turns(a.ends, b.ends + shift)))


def text_of(item: Any) -> str | None:
    """A Python value as a file would hold it, or None if it can name nothing."""
    if isinstance(item, str):
        return item
    if isinstance(item, bool):
        return None
    if isinstance(item, numbers.Integral):
        try:
            return str(int(item))
        except ValueError:  # Python writes no integer of thousands of digits.
            return None
    if isinstance(item, float | np.floating):
        return "" if np.isnan(item) else repr(float(item)) if abs(float(item)) < 2**53 else None
    if isinstance(item, tuple):
        return spellings.tuple_text(item)
    if isinstance(item, bytes):
        return spellings.bytes_text(item)
    if isinstance(item, decimal.Decimal):
        return _decimal_text(item)
    if isinstance(item, uuid.UUID) or _is_a_period(item):
        return str(item)
    return "" if item is None else None


def _is_a_period(item: Any) -> bool:
    return type(item).__name__ == "Period" and type(item).__module__.startswith("pandas")


def _decimal_text(number: decimal.Decimal) -> str | None:
    if not number.is_finite() or number.adjusted() > _MOST_DECIMAL_DIGITS:
        return None
    return str(int(number) if number == number.to_integral_value() else number)


def plain_array(items: Any) -> Array:
    """As `np.asarray`, but with None for a masked item, and not the filler that lies under the mask."""
    array = np.asarray(items)
    mask = getattr(items, "mask", None) if isinstance(items, np.ndarray) else None
    return np.where(mask, None, array.astype(object)) if mask is not None and mask.any() else array  # type: ignore[call-overload]


def values_of(items: Any, place: Place, convert: Callable[[Any], str | None] = text_of) -> Values:
    """Take an array or a sequence of Python values as a column."""
    if isinstance(items, np.ndarray):
        array = plain_array(items)
        if array.dtype.kind in "iuf":
            return array
        items = list(array) if array.dtype.kind == "M" else array.tolist()  # That makes integers of fine times.
    kinds = set(map(type, items))
    if kinds <= {int} and LEAST_INTEGER <= min(items, default=0) <= max(items, default=0) < 1 << 63:
        return np.array(items, np.int64)
    texts: Any = items if kinds == {str} else [convert(item) for item in items]
    if None in texts:
        row = texts.index(None)
        raise WrongRows(place(row), f"{brief_repr(items[row])} is not a label: use integers, text or tuples")
    return fields_of(texts)


def identify(values: Values, *, ignore_case: bool = False) -> Column:
    """Give each value its id; a blank one gets EMPTY. Text is trimmed in place."""
    return _identified(values, ignore_case=ignore_case)[0]


def _identified(values: Values, *, ignore_case: bool) -> tuple[Column, int]:
    """With the first row that is a rounded number, or NO_ROW."""
    if not isinstance(values, Fields):
        if _whole_ids(values):
            return Column(np.array(values, np.int64)), NO_ROW
        values = fields_of(["" if x != x else repr(x) for x in values.tolist()])
    ids = np.empty(len(values.starts), np.int64)
    any_text, rounded_row = identify_all(*values, ignore_case, ids)
    return Column(ids, Fields(*values) if any_text else None), rounded_row  # A subclass would be compiled apart.


def labels_of(values: Values, place: Place, role: str) -> Column:
    """Identify endpoints, and refuse those that name no vertex."""
    if isinstance(values, BinaryFields):
        values = _spelled_out(values)
    if not isinstance(values, Fields) and values.dtype.kind == "f":
        rounded = np.flatnonzero(np.abs(values) >= 2.0 ** (np.finfo(values.dtype).nmant + 1))
        if rounded.size:
            raise WrongRows(
                place(rounded[0]),
                f"the {role} {values[rounded[0]]} is a float too large to be an "
                "exact id: store ids as integers or text",
            )
    column, rounded_row = _identified(values, ignore_case=False)
    if rounded_row != NO_ROW:
        raise WrongRows(
            place(rounded_row),
            f"the {role} {brief_repr(column.label(rounded_row))} is a number that has lost "
            "digits, as in a spreadsheet, so several ids may have become one; export the ids again, as text",
        )
    if column.text is not None and column.ids.min() <= TOO_LONG:
        row = int(np.argmax(column.ids <= TOO_LONG))
        cause = "empty" if column.ids[row] == EMPTY else f"longer than the limit of {MAX_LABEL_BYTES} bytes"
        raise WrongRows(place(row), f"the {role} is {cause}")
    return column


def column_of(items: Any, what: str) -> Column:
    """Identify labels that a caller passed."""

    def place(row: int) -> str:
        return f"{what}[{row}]" if len(items) > 1 else what

    return labels_of(values_of(items, place), place, "label")


def _spelled_out(fields: BinaryFields) -> Fields:
    """As `bytes_text` does. Most binary columns hold plain text, which is left where it is, or else hashes."""
    first, used = fields.starts.min(initial=len(fields.data)), fields.stretch
    filled = fields.select(fields.starts < fields.ends)
    outermost = fields.data[np.append(filled.starts, filled.ends - 1)]
    if (used < 0x80).all() and (outermost > _SPACE).all():
        return fields
    starts, lengths = fields.starts - first, fields.lengths
    digits = np.insert(spellings.hex_digits(used), np.repeat(2 * starts, 2), np.tile(byte_view(b"0x"), len(starts)))
    starts_of_digits = 2 * (starts + np.arange(len(starts)))
    spelled = Fields(digits, starts_of_digits, starts_of_digits + 2 * lengths + 2)
    rows = np.flatnonzero(~spellings.surely_no_text(used, starts) | (lengths == 0))
    data, spans = used.tobytes(), zip(starts[rows].tolist(), lengths[rows].tolist(), strict=True)
    others = fields_of([spellings.bytes_text(data[start : start + length]) for start, length in spans])
    spelled.starts[rows], spelled.ends[rows] = others.starts + len(digits), others.ends + len(digits)
    return spelled._replace(data=byte_view(np.concatenate([digits, others.data])))


def _whole_ids(values: Array) -> bool:
    if not len(values):
        return True
    if values.dtype.kind == "f" and not (values == np.floor(values)).all():
        return False
    return bool(values.min().item() >= LEAST_INTEGER and values.max().item() < 1 << 63)
