"""What a user can say about how an input is to be read."""

import codecs
import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Annotated, Any

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.options import Option, Options, Written, check_text_or_number, checked_arguments, options_of, switch
from cutsketch.base.settings import count_written
from cutsketch.readers.format_table import format_names, named_format
from cutsketch.readers.roles import NAMED_ROLES, ROLES, ChosenColumns
from cutsketch.readers.row_options import ROW_OPTIONS, RowOptions, row_options

if TYPE_CHECKING:
    from cutsketch.readers.layout.layout import Layout

_MORE_THAN_ANY_FILE = 1 << 62
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _checked_skip_rows(flag: str, given: Any) -> int:
    if not isinstance(given, numbers.Integral) or int(given) < 0:
        raise InputError(f"{flag} must be 0 or more, not {brief_repr(given)}")
    return min(int(given), _MORE_THAN_ANY_FILE)


def _checked_delete_value(flag: str, given: Any) -> Any:
    """None, one value, or a tuple of several."""
    values = [each for each in given if each is not None] if isinstance(given, list | tuple | set) else [given]
    for value in values:
        check_text_or_number("delete_value", value)
    return tuple(values) if len(values) > 1 else next(iter(values), None)


def _checked_delimiter(flag: str, given: Any) -> str:
    delimiter = _DELIMITER_NAMES.get(given, given) if isinstance(given, str) else ""
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0':
        raise InputError(f"{flag} takes one ASCII character or 'tab', not {brief_repr(given)}")
    return delimiter


def checked_encoding(flag: str, given: str) -> str:
    try:
        "a".encode(given)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{flag}: there is no text encoding named {brief_repr(given)}") from None
    return codecs.lookup(given).name


def _count_or_path(text: str) -> int | str:
    is_a_file = os.path.exists(text) and not text.removeprefix("-").isdecimal()
    return text if is_a_file or (count := count_written(text)) is None else count


@dataclass(frozen=True)
class ReadOptions(ChosenColumns):
    """How the inputs of one stream are read. `read_options` makes them from a user's arguments."""

    format: Annotated[
        str | None,
        Option(
            f"One of {', '.join(format_names())}. By default a file's content and name tell.",
            "NAME",
            check=lambda _, name: named_format(name).name,
        ),
    ] = None
    delimiter: Annotated[
        str | None,
        Option('What parts the columns: a character, "tab" or "space".', "CHARACTER", check=_checked_delimiter),
    ] = None
    encoding: Annotated[
        str | None,
        Option("Such as shift_jis. By default UTF-8, UTF-16 or a code page.", "NAME", check=checked_encoding),
    ] = None
    header: Annotated[bool | None, Option("Whether the first row names the columns.", None, Written.YES_OR_NO)] = None
    skip_rows: Annotated[int, Option("Skip so many lines at the start.", "N", Written.INTEGER, _checked_skip_rows)] = 0
    skip_bad_lines: Annotated[bool, switch("Report and count the lines that are no update, and go on.")] = False
    comments: Annotated[bool, Option("Whether # and % start a comment line.", None, Written.YES_OR_NO)] = True
    exact_labels: Annotated[bool, switch("Labels that only look alike are different, and Total is one too.")] = False
    delete_value: Annotated[
        str | int | Sequence[str | int] | None,
        Option(
            "The values of `op_column` that delete; others insert.", "VALUE", Written.REPEATED, _checked_delete_value
        ),
    ] = None
    weighted: Annotated[bool, switch("Use the input's own weights.")] = False
    vertices: Annotated[
        Any,
        Option(
            "Vertices that exist even with no edge: a count N for 0 to N - 1, or a file of labels.",
            "N|FILE",
            from_text=_count_or_path,
            in_python="Or the labels themselves.",
        ),
    ] = None
    rows: RowOptions = field(default_factory=RowOptions)
    scored: bool = False  # Each row must give its score.
    timed: bool = False
    live: bool = False  # Hand on each line as it arrives, with its time if it has one.
    # Names and values of further columns that hold for every row, as a Hive folder's `op=delete/` gives them.
    partition: tuple[tuple[str, str], ...] = ()
    format_as_given: str = ""  # One of its other names may say more, as `konect` does.
    siblings: tuple[
        "Layout", ...
    ] = ()  # Of earlier files in the same stream, which one of their shape must agree with.
    verbatim: bool = False  # For a table of labels: every row below its header counts, and its guards stay on.
    weights_matter: bool = False  # The answer would differ with weights, so unused ones get a notice.
    weights_are_lengths: bool = False  # As for a spanning tree. Every other question takes them as capacities.

    def __post_init__(self) -> None:
        follows_times = self.live and self.time_column not in (None, "none")
        object.__setattr__(self, "weighted", self.weighted or self.weight_column is not None)
        object.__setattr__(self, "scored", self.scored or self.rows.need_scores)
        object.__setattr__(self, "timed", self.timed or self.rows.need_times or follows_times)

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
        if flags := [ROLES[role].flag for role in NAMED_ROLES if self.column_for(role) is not None]:
            raise InputError(f"{name} has no columns for {flags[0]} to choose")
        if not self.scored:
            return self
        if self.weighted and self.score_column not in (None, self.weight_column):
            raise InputError(f"{name} can give one number for each edge, so its score must be its weight")
        column = self.weight_column if self.score_column is None else self.score_column
        return replace(self, weighted=True, weight_column=column, score_column=None, scored=False, rows=RowOptions())


_LAYOUT_OPTIONS = options_of(ReadOptions)
READING: Options = {**ROW_OPTIONS, **_LAYOUT_OPTIONS}


def read_options(**given: Any) -> ReadOptions:
    """From a user's arguments, which are checked, and any other fields."""
    checked = checked_arguments(_LAYOUT_OPTIONS, given)
    others = {name: value for name, value in given.items() if name not in READING}
    return ReadOptions(rows=row_options(given), format_as_given=str(given.get("format")).lower(), **checked, **others)
