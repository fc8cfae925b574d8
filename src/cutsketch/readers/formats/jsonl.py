"""JSON Lines. Arrow parses an excerpt whose types agree; Python parses the rest, and finds wrong lines."""

import collections
import json
import re
from typing import Any

import numpy as np
import pyarrow
import pyarrow.json

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.jit import Array, kernel
from cutsketch.base.limits import MAX_JSON_DEPTH
from cutsketch.readers.formats.json_graphs.records import late_operation, starts_with_a_header
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.columns import check_width, choose_layout
from cutsketch.readers.layout.layout import NO_ROWS
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.records import assemble
from cutsketch.readers.text.bad_lines import MisreadColumns
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.first_lines import open_past_junk
from cutsketch.readers.text.text_input import TextInput
from cutsketch.readers.typed import HEAD_ROWS, value_text
from cutsketch.readers.values.arrow import arrow_values
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Values, byte_view, text_of, values_of

# A bracket differs from a brace only in the bit of 32.
_QUOTE, _BACKSLASH, _OPENING_BRACE, _CLOSING_BRACE, _NEWLINE = b'"\\{}\n'
_ARROW_TYPES = {int: pyarrow.int64(), float: pyarrow.float64(), str: pyarrow.string(), bool: pyarrow.bool_()}


class JsonLines(TextInput):
    """A text with a JSON record on each line."""

    def __init__(self, text: Text, lines: list[Line], options: ReadOptions) -> None:
        filled = [line for line in lines if line.text.strip()][:HEAD_ROWS]
        records = [_record(line.text, f"{text.name}, line {line.number}") for line in filled]
        self.keys = list(dict.fromkeys(key for record in records for key in record))
        check_width(text.name, len(self.keys))
        if {"nodes", "vertices"} & set(self.keys) and {"links", "edges"} & set(self.keys):
            raise InputError(
                f"{text.name}: a line holds a whole graph; give each graph its own file, and pass no --format"
            )
        self.layout, first_line = NO_ROWS, options.skip_rows + 1
        self._are_arrays = isinstance(next(iter(self.keys), None), int)
        if records:
            names = None if self._are_arrays else list(map(str, self.keys))
            if self._are_arrays and starts_with_a_header(records, options):
                header, first_line = records.pop(0), filled[0].number + 1
                names = [value_text(header.get(key)) for key in self.keys]
            rows = [[value_text(record.get(key)) for key in self.keys] or [""] for record in records]
            self.layout = choose_layout(text.name, names, rows, options)
        has_operations = self.layout.op is not None
        super().__init__(text, first_line, has_operations=has_operations, notices=self.layout.notices)
        self.watch_new_keys = not self.has_operations and options.op_column != "none"

    def parse(self, excerpt: Excerpt) -> Batch:
        # Arrow passes over empty lines, such as those that bad ones leave.
        offsets = np.flatnonzero(np.diff(np.flatnonzero(byte_view(excerpt.data) == _NEWLINE), prepend=-1) > 1)
        # Arrow's parser calls itself for each level, and would overflow the stack.
        for_arrow = self.layout.names and not self._are_arrays and _depth(byte_view(excerpt.data)) <= MAX_JSON_DEPTH
        table = self._arrow_table(excerpt.data) if for_arrow else None
        if table is None or len(table) != len(offsets):
            return self._parse_slowly(excerpt)
        place = self.place(excerpt, offsets)
        return assemble(self.layout, lambda index: arrow_values(table[self.keys[index]], place), place)

    def _arrow_table(self, data: bytes) -> Any:
        try:
            first = json.loads(data[: data.find(b"\n", len(data) - len(data.lstrip(b"\n")))])
            types = {self.keys[i]: _ARROW_TYPES[type(first[self.keys[i]])] for i in self.layout.used}
            table = pyarrow.json.read_json(
                pyarrow.BufferReader(data),
                pyarrow.json.ReadOptions(use_threads=False, block_size=len(data) + 1),
                pyarrow.json.ParseOptions(explicit_schema=pyarrow.schema(types), unexpected_field_behavior="infer"),
                memory_pool=pyarrow.system_memory_pool(),
            )
        except (ValueError, KeyError, TypeError, RecursionError, pyarrow.ArrowException):
            return None
        # An endpoint that starts as 7.0 would round a later id of 17 digits.
        rounds = any(types[self.keys[i]] == pyarrow.float64() for i in (self.layout.source, self.layout.target))
        return None if rounds or not set(table.column_names) <= set(self.keys) else table

    def _parse_slowly(self, excerpt: Excerpt) -> Batch:
        lines = excerpt.data.decode().split("\n")
        offsets = np.array([i for i, line in enumerate(lines) if line.strip(" \t\r\ufeff")], np.int64)
        place, records = self.place(excerpt, offsets), []
        for row, offset in enumerate(offsets):
            try:
                records.append(_record(lines[offset], ""))
            except WrongRows as error:
                others = (place(i) for i in range(row + 1, len(offsets)) if _record_or_none(lines[offsets[i]]) is None)
                raise WrongRows(place(row), error.cause, others) from None
            # A record without ends is no update, whatever else it says.
            if (
                self.watch_new_keys
                and (cause := late_operation(records[-1], self.keys))
                and self._has_ends(records[-1])
            ):
                raise MisreadColumns(f"{place(row)}: {cause}")

        def column(index: int) -> Values:
            endpoint = index in (self.layout.source, self.layout.target)
            items = [record.get(self.keys[index] if self.keys else None) for record in records]
            return values_of(items, place, text_of if endpoint else value_text)

        return assemble(self.layout, column, place)

    def _has_ends(self, record: dict[Any, Any]) -> bool:
        return all(self.keys[end] in record for end in (self.layout.source, self.layout.target) if end < len(self.keys))


def unreadable_lines(lines: list[Line], options: ReadOptions) -> set[int]:
    """The numbers of the first lines that are no JSON or, where bad lines are skipped, no update like most others."""
    filled = [line for line in lines if line.text.strip()]
    keys = {line.number: frozenset(record) for line in filled if (record := _record_or_none(line.text)) is not None}
    if options.skip_bad_lines and keys:
        usual = collections.Counter(reversed([each for each in keys.values() if len(each) > 1])).most_common(1)
        keys = {number: each for number, each in keys.items() if usual and len(each & usual[0][0]) > 1}
    return {line.number for line in filled} - keys.keys()


def _record_or_none(line: str) -> dict[Any, Any] | None:
    try:
        return _record(line, "")
    except InputError:
        return None


def _record(line: str, where: str) -> dict[Any, Any]:
    """An object, or an array as an object keyed by position."""
    if line.count("[") + line.count("{") > MAX_JSON_DEPTH and _depth(byte_view(line.encode())) > MAX_JSON_DEPTH:
        raise WrongRows(where, f"JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels")
    try:
        value = json.loads(line.lstrip("\ufeff"))
    except (ValueError, RecursionError) as error:
        cause = re.sub(r": line \d+ .*", "", str(error))
        raise WrongRows(where, f"this is not JSON Lines, with one whole edge a line ({cause})") from None
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value[:2]):
        return dict(enumerate(value))
    if not isinstance(value, dict):
        raise WrongRows(where, "this is not JSON Lines, with one object an edge; save one edge a line")
    return value


@kernel
def _depth(data: Array) -> int:
    """The deepest that brackets and braces go, outside strings."""
    depth = deepest = 0
    quoted = escaped = False
    for byte in data:
        if quoted:
            quoted, escaped = escaped or byte != _QUOTE, not escaped and byte == _BACKSLASH
        else:
            quoted = byte == _QUOTE
            depth = max(depth + (byte | 32 == _OPENING_BRACE) - (byte | 32 == _CLOSING_BRACE), 0)
            deepest = max(deepest, depth)
    return deepest


def open_json_lines(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    def misfits(sound: list[Line]) -> set[int]:
        if not (options.skip_bad_lines or options.live):
            return set()
        unreadable = unreadable_lines(sound, options)
        first = next((line.number for line in sound if line.text.strip()), None)
        # A followed input is read up to its first bad line, unless it starts with one.
        return unreadable if options.skip_bad_lines or first not in unreadable else set()

    return open_past_junk(text, lines, options, misfits, _json_lines)


def _json_lines(text: Text, lines: list[Line], options: ReadOptions) -> TextInput | None:
    return JsonLines(text, lines, options) if text.whole or any(line.text.strip() for line in lines) else None
