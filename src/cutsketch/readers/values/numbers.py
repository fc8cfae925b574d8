"""A column of text or of numbers as floats: weights, scores, and times that are not whole."""

import contextlib
import re

import numpy as np

from cutsketch.base.errors import WrongRows
from cutsketch.base.jit import Array
from cutsketch.updates.labels.ids import LEAST_INTEGER
from cutsketch.updates.labels.names import Fields, Place, Values, identify

_WORTH_ARROW = 1 << 13  # Fewer fractions are parsed in less time than it takes to import it.
# 1,000 may mean a thousand, but 0,970 cannot.
_DECIMAL_COMMA = re.compile(rb"(?![-+]?[1-9]\d{0,2},\d{3}$)[-+]?\d+,\d+([eE][-+]?\d+)?")


def numbers_of(values: Values, place: Place, role: str = "weight") -> Array:
    numbers = floats_of(values)
    if not np.isfinite(numbers).all():
        row = int(np.isfinite(numbers).argmin())
        raise WrongRows(place(row), f"the {role} {shown_value(values, row)} is not a finite number")
    return numbers


def scores_of(values: Values, place: Place) -> Array:
    """Short floats stay short, so that a stored 0.9 is not below the threshold 0.9."""
    numbers = numbers_of(values, place, "score")
    return values if not isinstance(values, Fields) and values.dtype.kind == "f" else numbers


def floats_of(values: Values) -> Array:
    """NaN for what is no number."""
    if not isinstance(values, Fields):
        return np.array(values, np.float64)
    ids = identify(values).ids
    numbers, rows = ids.astype(np.float64), np.flatnonzero(ids < LEAST_INTEGER)
    if len(rows):
        numbers[rows] = _parsed(values.select(rows))
    return numbers


def shown_value(values: Values, row: int) -> str:
    return repr(values.text(row)[:40] if isinstance(values, Fields) else values[row].item())


def _parsed(fields: Fields) -> Array:
    if len(fields.starts) >= _WORTH_ARROW and (fields.starts[1:] >= fields.ends[:-1]).all():
        import pyarrow

        with contextlib.suppress(pyarrow.ArrowInvalid):
            return _parsed_by_arrow(fields)
    data, spans = fields.data.tobytes(), zip(fields.starts.tolist(), fields.ends.tolist(), strict=True)
    return np.array([_number(data[start:end]) for start, end in spans])


def _parsed_by_arrow(fields: Fields) -> Array:
    """Arrow wants its values end to end. So what lies between two fields becomes a value too, and a null."""
    import pyarrow.compute

    offsets, count = np.column_stack([fields.starts, fields.ends]).ravel(), 2 * len(fields.starts) - 1
    buffers = [np.full(count // 8 + 1, 0b01010101, np.uint8), offsets, fields.data]
    text = pyarrow.Array.from_buffers(pyarrow.large_string(), count, list(map(pyarrow.py_buffer, buffers)))
    # Arrow's own pool would keep what is freed, beyond the reach of the memory cap.
    numbers = pyarrow.compute.cast(text, pyarrow.float64(), memory_pool=pyarrow.system_memory_pool())
    return np.frombuffer(numbers.buffers()[1], np.float64, count)[::2]


def _number(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return float(text.replace(b",", b".")) if _DECIMAL_COMMA.fullmatch(text) else np.nan
