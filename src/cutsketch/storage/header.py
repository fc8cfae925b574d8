"""The JSON header of a sketch or a message. A checksum shows that it is whole, not that it makes sense."""

import dataclasses
import json
from typing import Any, TypeAlias

from cutsketch.base.errors import InputError
from cutsketch.base.saved import Damaged, insist
from cutsketch.base.settings import Settings
from cutsketch.updates.passes import ReadNotes
from cutsketch.updates.repeats import Repeat
from cutsketch.updates.totals import StreamTotals

Header: TypeAlias = dict[str, Any]

_ARRAY_TYPES = ("|u1", "<u4", "<i4", "<u8", "<i8")
_SETTINGS = [field.name for field in dataclasses.fields(Settings)]
_LARGEST_TOTAL = 1 << 128  # More than any stream adds up to.


def parsed(text: bytes) -> Header:
    try:
        header = json.loads(text)
    except RecursionError:
        raise Damaged("its header is nested too deeply") from None
    except ValueError as error:
        raise Damaged(f"its header is not JSON ({error})") from None
    if not isinstance(header, dict):
        raise Damaged("its header is not a JSON object")
    return header


def entry(header: Header, key: str, *types: type) -> Any:
    insist(key in header, f"its header lacks {key!r}")
    insist(type(header[key]) in types, f"its header's {key!r} has the wrong type")
    return header[key]


def total(header: Header, key: str) -> int:
    value: int = entry(header, key, int)
    insist(abs(value) < _LARGEST_TOTAL, f"its header's {key!r} is out of range")
    return value


def listed_arrays(header: Header) -> list[tuple[str, str, int]]:
    """The name, type and length of each."""
    arrays: list[Any] = entry(header, "arrays", list)
    insist(
        all(isinstance(array, list) and list(map(type, array)) == [str, str, int] for array in arrays),
        "an array is not listed by its name, type and length",
    )
    insist(all(kind in _ARRAY_TYPES and count >= 0 for _, kind, count in arrays), "an array has no known type")
    return arrays


def settings_in(header: Header) -> Settings:
    """A sketch names them. A message is smaller, and only lists them."""
    values = entry(header, "settings", dict, list)
    if isinstance(values, dict) and values.keys() == set(_SETTINGS):
        values = [values[name] for name in _SETTINGS]
    insist(isinstance(values, list) and len(values) == len(_SETTINGS), f"its settings are not {', '.join(_SETTINGS)}")
    try:
        return Settings(*values)
    except InputError as error:
        raise Damaged(f"in its settings, {error}") from None


def tally_in(header: Header) -> StreamTotals:
    totals = entry(header, "tally", dict)
    return StreamTotals(*(total(totals, name) for name in StreamTotals._fields))


def rows_entry(notes: ReadNotes) -> Header:
    """What the counts alone do not tell of the rows that a sketch was made from."""
    repeats = [name.lower() for name, each in Repeat.__members__.items() if each & notes.repeat]
    return {
        "repeats": repeats,
        "weighted": notes.weighted,
        "link_log": notes.link_log,
        "midway": bool(notes.midway_log),
        "exact_labels": notes.exact_labels,
    }


def report_in(header: Header) -> ReadNotes:
    if "rows" not in header:  # Version 1 counted every repeat.
        return ReadNotes(repeat=Repeat.PARALLEL if tally_in(header).updates else Repeat.NOTHING)
    rows, repeat = entry(header, "rows", dict), Repeat.NOTHING
    for name in entry(rows, "repeats", list):
        insist(isinstance(name, str) and name.upper() in Repeat.__members__, "it reads repeats in no known way")
        repeat |= Repeat[name.upper()]
    midway_log = "the saved sketch" if entry(rows, "midway", bool) else ""
    weighted, exact_labels, link_log = (entry(rows, key, bool) for key in ("weighted", "exact_labels", "link_log"))
    return ReadNotes(
        weighted=weighted, exact_labels=exact_labels, repeat=repeat, midway_log=midway_log, link_log=link_log
    )
