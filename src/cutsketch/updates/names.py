"""Labels and their 64-bit ids. An integer is its own id; text gets a hash below every integer's."""

import decimal
import numbers
import re
import uuid
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cutsketch.base.errors import WrongRows
from cutsketch.base.hashing import GOLDEN, mix
from cutsketch.base.jit import Array, Word, helper, kernel
from cutsketch.base.limits import MAX_LABEL_BYTES
from cutsketch.base.settings import brief_repr
from cutsketch.updates.spellings import TUPLE_MARK, bytes_text, spelled_tuple, tuple_text

Label: TypeAlias = int | str | tuple[object, ...]
Pair: TypeAlias = tuple[Label, Label]
Place: TypeAlias = Callable[[int], str]  # Says where a row of a batch came from.

PLAIN_TYPES = (int, str)  # Single labels of these have fast paths.
LEAST_INTEGER = -(1 << 62)
EMPTY = -(1 << 63)
_TOO_LONG = EMPTY + 1
_LONG_INTEGER = re.compile(r"-?[1-9][0-9]{18,999}")
_MOST_DECIMAL_DIGITS = 1000
_NUMPY_LABELS = (np.integer, np.str_)
_SPACE, _PLUS, _COMMA, _MINUS, _DOT, _ZERO, _NINE, _UPPER_A, _UPPER_E, _UPPER_Z, _LOWER_E = b" +,-.09AEZe"
_FLOAT_DIGITS = 15  # A float keeps this many.
_NO_ROW = -1


class Fields(NamedTuple):
    """Pieces of one UTF-8 buffer."""

    data: Array
    starts: Array
    ends: Array

    def select(self, chosen: Array | slice) -> "Fields":
        return Fields(self.data, np.array(self.starts[chosen]), np.array(self.ends[chosen]))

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


Declared: TypeAlias = range | Column  # Vertices that exist whether or not an update mentions them.


def reported(text: str) -> Label:
    """A label that is kept as text, as the user sees it: an integer too long for an id is an integer."""
    if text[:1] == TUPLE_MARK and (parts := spelled_tuple(text)) is not None:
        return parts
    return int(text) if _LONG_INTEGER.fullmatch(text) else text


def plain_label(label: Any) -> Any:
    """The items of an array are NumPy's own scalars, which the fast paths do not know."""
    return label.item() if isinstance(label, _NUMPY_LABELS) else label


def label_order(label: Any) -> tuple[int, Any]:
    """Numbers by value, then text by code point, then tuples by their parts."""
    if isinstance(label, tuple):
        return 2, tuple(map(label_order, label))
    return isinstance(label, str), label


def byte_view(buffer: Any) -> Array:
    """Always read-only, so that each kernel is compiled once."""
    view = np.frombuffer(buffer, np.uint8)
    view.setflags(write=False)
    return view


def fields_of(texts: Sequence[str]) -> Fields:
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    lengths = np.fromiter(map(len, encoded), np.int64, len(encoded))
    ends = lengths.cumsum()
    return Fields(byte_view(b"".join(encoded)), ends - lengths, ends)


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
        return tuple_text(item)
    if isinstance(item, bytes):
        return bytes_text(item)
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
    """With the first row that is a rounded number, or _NO_ROW."""
    if not isinstance(values, Fields):
        if _whole_ids(values):
            return Column(np.array(values, np.int64)), _NO_ROW
        values = fields_of(["" if x != x else repr(x) for x in values.tolist()])
    values, ids = Fields(*values), np.empty(len(values.starts), np.int64)  # A subclass would be compiled apart.
    any_text, rounded_row = _identify(values, ignore_case, ids)
    return Column(ids, values if any_text else None), rounded_row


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
    if rounded_row != _NO_ROW:
        raise WrongRows(
            place(rounded_row),
            f"the {role} {brief_repr(column.label(rounded_row))} is a number that has lost "
            "digits, as in a spreadsheet, so several ids may have become one; export the ids again, as text",
        )
    if column.text is not None and column.ids.min() <= _TOO_LONG:
        row = int(np.argmax(column.ids <= _TOO_LONG))
        cause = "empty" if column.ids[row] == EMPTY else f"longer than the limit of {MAX_LABEL_BYTES} bytes"
        raise WrongRows(place(row), f"the {role} is {cause}")
    return column


def column_of(items: Any, what: str) -> Column:
    """Identify labels that a caller passed."""

    def place(row: int) -> str:
        return f"{what}[{row}]" if len(items) > 1 else what

    return labels_of(values_of(items, place), place, "label")


def _spelled_out(fields: BinaryFields) -> Fields:
    """Most binary columns hold plain text, which is left where it is."""
    first = fields.starts.min(initial=len(fields.data))
    used = fields.data[first : fields.ends.max(initial=0)]
    filled = fields.select(fields.starts < fields.ends)
    outermost = fields.data[np.append(filled.starts, filled.ends - 1)]
    if (used < 0x80).all() and (outermost > _SPACE).all():
        return fields
    data, spans = used.tobytes(), zip((fields.starts - first).tolist(), (fields.ends - first).tolist(), strict=True)
    return fields_of([bytes_text(data[start:end]) for start, end in spans])


def _whole_ids(values: Array) -> bool:
    if not len(values):
        return True
    if values.dtype.kind == "f" and not (values == np.floor(values)).all():
        return False
    return bool(values.min().item() >= LEAST_INTEGER and values.max().item() < 1 << 63)


@helper
def _blank_at(data: Array, at: int, end: int) -> int:
    """The length of the space, no-break space or byte-order mark that starts here, or 0."""
    if data[at] <= _SPACE:
        return 1 if data[at] == _SPACE or 9 <= data[at] <= 13 else 0
    if data[at] == 0xC2 and at + 1 < end and data[at + 1] == 0xA0:
        return 2
    if data[at] == 0xEF and at + 2 < end and data[at + 1] == 0xBB and data[at + 2] == 0xBF:
        return 3
    return 0


@helper
def _trimmed(data: Array, start: int, end: int) -> tuple[int, int]:
    while start < end and _blank_at(data, start, end):
        start += _blank_at(data, start, end)
    while start < end and not _SPACE < data[end - 1] < 0x80:
        last = end - 1
        while last > start and data[last] >> 6 == 2:
            last -= 1
        if not _blank_at(data, last, end):
            break
        end = last
    return start, end


@helper
def _integer(data: Array, start: int, end: int) -> Word:
    """The integer that is written here in the plain way, or as 7.0; otherwise EMPTY."""
    negative = data[start] == _MINUS
    first = at = start + 1 if negative else start
    value = np.uint64(0)
    while at < end and _ZERO <= data[np.uint64(at)] <= _NINE:
        value = value * np.uint64(10) + np.uint64(data[np.uint64(at)] - _ZERO)
        at += 1
    if not 0 < at - first <= 19 or (data[first] == _ZERO and (negative or at - first > 1)):
        return EMPTY
    if at < end:
        # 7.000 is left as a name: in much of the world it means seven thousand.
        if data[at] != _DOT or end - at == 1 or end - at == 4:
            return EMPTY
        for zero in range(at + 1, end):
            if data[zero] != _ZERO:
                return EMPTY
    if value > (np.uint64(-LEAST_INTEGER) if negative else np.uint64((1 << 63) - 1)):
        return EMPTY
    return -np.int64(value) if negative else np.int64(value)


@helper
def _text_id(data: Array, start: int, end: int, ignore_case: bool) -> Word:
    state = np.uint64(end - start) * GOLDEN
    for word_start in range(start, end, 8):
        word = np.uint64(0)
        for at in range(word_start, min(word_start + 8, end)):
            byte = np.uint64(data[np.uint64(at)])
            if ignore_case and _UPPER_A <= byte <= _UPPER_Z:
                byte |= np.uint64(32)
            word = (word << np.uint64(8)) | byte
        state = mix(state ^ word) + GOLDEN
    return np.int64(state >> np.uint64(2)) + EMPTY


@helper
def id_of(data: Any, start: int, end: int, ignore_case: bool) -> Word:
    """Of some trimmed bytes."""
    label_id = _integer(data, start, end) if start < end else EMPTY
    if label_id != EMPTY or start == end:
        return label_id
    return _TOO_LONG if end - start > MAX_LABEL_BYTES else _text_id(data, start, end, ignore_case)


@helper
def _is_rounded(data: Array, start: int, end: int) -> bool:
    """Whether a text that ends in + and two more bytes is a number such as 1.23457E+15, which lacks its last digits."""
    first, letter = start + 1 if data[start] == _MINUS else start, end - 4
    if letter <= first or (data[letter] != _UPPER_E and data[letter] != _LOWER_E):
        return False
    if first + 1 < letter and data[first + 1] != _DOT and data[first + 1] != _COMMA:
        return False
    for at in range(first, end):
        if at != first + 1 and at != letter and at != letter + 1 and not _ZERO <= data[at] <= _NINE:
            return False
    decimals, exponent = max(letter - first - 2, 0), 10 * (data[end - 2] - _ZERO) + (data[end - 1] - _ZERO)
    if data[letter] == _LOWER_E and decimals <= 3:  # R writes round numbers so, and loses nothing that a float keeps.
        return bool(exponent >= _FLOAT_DIGITS)
    return bool(decimals < exponent or exponent > _FLOAT_DIGITS)


@kernel
def _identify(fields: Fields, ignore_case: bool, ids: Array) -> tuple[bool, int]:
    data, starts, ends = fields
    any_text, rounded_row = False, _NO_ROW
    for row in range(len(ids)):
        start, end = starts[row], ends[row] = _trimmed(data, starts[row], ends[row])
        ids[row] = id_of(data, start, end, ignore_case)
        if ids[row] < LEAST_INTEGER:
            any_text = True
            has_exponent = end - start > 4 and data[np.uint64(end - 3)] == _PLUS
            if has_exponent and rounded_row == _NO_ROW and _is_rounded(data, start, end):
                rounded_row = row
    return any_text, rounded_row
