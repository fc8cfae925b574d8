"""What a user can say about how an input is to be read."""

import codecs
import numbers
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.settings import brief_repr, yes_or_no
from cutsketch.readers.layout.roles import Layout
from cutsketch.readers.row_options import RowArguments, RowOptions

_COLUMNS = ("source_column", "target_column", "op_column", "weight_column", "score_column", "time_column")
_MORE_THAN_ANY_FILE = 1 << 62
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class ReadArguments(RowArguments, total=False):
    """The keyword arguments of every function that reads. docs/inputs.md describes them."""

    format: str | None
    delimiter: str | None
    encoding: str | None
    header: bool | None
    skip_rows: int
    skip_bad_lines: bool
    comments: bool
    exact_labels: bool
    source_column: str | int | None
    target_column: str | int | None
    op_column: str | int | None
    weight_column: str | int | None
    score_column: str | int | None
    time_column: str | int | None
    delete_value: str | int | Sequence[str | int] | None
    weighted: bool
    vertices: Any


@dataclass(frozen=True)
class ReadOptions:
    """`detect.read_options` makes these from a user's arguments, with the format under its own name."""

    format: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    skip_bad_lines: bool = False
    comments: bool = True
    exact_labels: bool = False
    source_column: str | int | None = None
    target_column: str | int | None = None
    op_column: str | int | None = None
    weight_column: str | int | None = None
    score_column: str | int | None = None
    time_column: str | int | None = None
    delete_value: str | int | Sequence[str | int] | None = None
    weighted: bool = False
    vertices: Any = None
    rows: RowOptions = field(default_factory=RowOptions)
    scored: bool = False  # Each row must give its score.
    timed: bool = False
    live: bool = False  # Hand on each line as it arrives, with its time if it has one.
    # Names and values of further columns that hold for every row, as a Hive folder's `op=delete/` gives them.
    partition: tuple[tuple[str, str], ...] = ()
    format_as_given: str = ""  # One of its other names may say more, as `konect` does.
    siblings: tuple[Layout, ...] = ()  # Of earlier files in the same stream, which one of their shape must agree with.
    verbatim: bool = False  # For a table of labels: every row below its header counts, and its guards stay on.
    weights_matter: bool = False  # The answer would differ with weights, so unused ones get a notice.
    weights_are_lengths: bool = False  # As for a spanning tree. Every other question takes them as capacities.

    def __post_init__(self) -> None:
        checked = {
            "weighted": yes_or_no("weighted", self.weighted) or self.weight_column is not None,
            "scored": self.scored or self.rows.need_scores,
            "timed": self.timed or self.rows.need_times or (self.live and self.time_column not in (None, "none")),
            "skip_bad_lines": yes_or_no("skip_bad_lines", self.skip_bad_lines),
            "comments": yes_or_no("comments", self.comments),
            "exact_labels": yes_or_no("exact_labels", self.exact_labels),
            "header": None if self.header is None else yes_or_no("header", self.header),
            "skip_rows": _checked_skip_rows(self.skip_rows),
            "delimiter": None if self.delimiter is None else _checked_delimiter(self.delimiter),
            "encoding": None if self.encoding is None else _checked_encoding(self.encoding),
            "delete_value": _checked_delete_value(self.delete_value),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        for name in _COLUMNS:
            _check_text_or_number(name, getattr(self, name))

    @property
    def chosen_columns(self) -> list[str | int]:
        return [column for name in _COLUMNS if (column := getattr(self, name)) is not None and column != "none"]

    @property
    def delete_values(self) -> tuple[str, ...]:
        """`delete_value` as text, whether it is none, one or several."""
        if self.delete_value is None:
            return ()
        return tuple(map(str, self.delete_value if isinstance(self.delete_value, tuple) else [self.delete_value]))

    def for_one_number_an_edge(self, name: str) -> "ReadOptions":
        """For a graph that has weights in the place of columns. They are its scores too, and it has no times."""
        if self.timed or self.time_column not in (None, "none"):
            raise InputError(f"{name} has no times; those are read from a column of a table or an edge list")
        if not self.scored:
            return self
        if self.weighted and self.score_column not in (None, self.weight_column):
            raise InputError(f"{name} can give one number for each edge, so its score must be its weight")
        column = self.weight_column if self.score_column is None else self.score_column
        return replace(self, weighted=True, weight_column=column, score_column=None, scored=False, rows=RowOptions())


def _checked_skip_rows(given: Any) -> int:
    if not isinstance(given, numbers.Integral) or int(given) < 0:
        raise InputError(f"--skip-rows must be 0 or more, not {brief_repr(given)}")
    return min(int(given), _MORE_THAN_ANY_FILE)


def _checked_delete_value(given: Any) -> Any:
    """None, one value, or a tuple of several."""
    values = [each for each in given if each is not None] if isinstance(given, list | tuple | set) else [given]
    for value in values:
        _check_text_or_number("delete_value", value)
    return tuple(values) if len(values) > 1 else next(iter(values), None)


def _check_text_or_number(name: str, given: Any) -> None:
    is_number = isinstance(given, float) or (isinstance(given, numbers.Integral) and int(given).bit_length() <= 64)
    numpy_scalar = getattr(given, "shape", None) == ()
    if not (given is None or isinstance(given, str) or is_number or numpy_scalar):
        raise InputError(f"{name} must be text or a number, not {brief_repr(given)}")


def _checked_delimiter(given: Any) -> str:
    delimiter = _DELIMITER_NAMES.get(given, given) if isinstance(given, str) else ""
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise InputError(f"--delimiter takes one ASCII character or 'tab', not {brief_repr(given)}")
    return delimiter


def _checked_encoding(given: str) -> str:
    try:
        "a".encode(given)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"--encoding: there is no text encoding named {brief_repr(given)}") from None
    return codecs.lookup(given).name
