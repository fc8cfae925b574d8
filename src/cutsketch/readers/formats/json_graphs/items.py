"""The collections in a JSON document that may hold nodes or edges, streamed item by item through ijson."""

import decimal
import itertools
import re
from collections.abc import Iterator
from typing import Any

import ijson

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.limits import MAX_JSON_DEPTH, MAX_JSON_ITEM_VALUES
from cutsketch.base.spool import Spool
from cutsketch.readers.formats.json_graphs.records import EDGE_KEYS, NODE_KEYS
from cutsketch.readers.text.excerpts import Text

KeyPath = tuple[str, ...]

_STRING = rb'"(?:[^"\\]++|\\.)*+"'
_WHOLE_STRINGS = re.compile(rb'(?:[^"]++|%s)*+' % _STRING, re.DOTALL)
# Python writes these, for a missing attribute above all, though JSON does not have them.
_NOT_A_NUMBER = re.compile(rb"(%s)|NaN|-?Infinity" % _STRING, re.DOTALL)
_HUGE_NUMBER = re.compile(rb"(%s)|(?<![\d.])\d{1000}|\d[eE][-+]?\d{10}" % _STRING, re.DOTALL)
_MANY_DIGITS = re.compile(rb"(?<!\d)\d{1000}|[eE][-+]?\d{10}")
_IN_A_VALUE = bytes(range(ord("0"), ord("9") + 1)) + b"+-.eENaInfity"
_SLICE_BYTES, _BLOCK_VALUES = 1 << 16, 1 << 16
_MOST_COLLECTIONS, _DEEPEST_COLLECTION = 64, 4
_KIND_KEYS = ("directed", "multigraph", "multi", "type")
_OPENING = ("start_map", "start_array")


class Collection:
    """The items of one array, on disk."""

    def __init__(self, name: str) -> None:
        self.blocks, self.count = Spool[list[Any]](name), 0

    def __iter__(self) -> Iterator[Any]:
        return itertools.chain.from_iterable(self.blocks)

    def add(self, items: list[Any]) -> None:
        self.blocks.append(items)
        self.count += len(items)


class JsonWalk:
    """A walk that keeps the arrays which are inside no other array, by the keys that lead to them."""

    def __init__(self, text: Text) -> None:
        self._name, self._events = text.name, _events(text)
        self._values = 0  # That are held in memory.
        self.collections: dict[KeyPath, Collection] = {}
        self.overflowed = False  # Some arrays of other names were not kept.
        self.kinds: dict[KeyPath, Any] = {}  # The values that say whether a graph is directed, or a multigraph.
        for event, value in self._events:
            self._visit(event, value, ())

    def _visit(self, event: str, value: Any, path: KeyPath) -> None:
        key = path[-1].lower() if path else ""
        if event == "start_array" and key == "graphs":  # JSON Graph Format's.
            for count, first in enumerate(self._until("end_array")):
                if count:
                    raise InputError(f"{self._name}: it holds several graphs; save each in its own file")
                self._visit(*first, (*path, "1"))
        elif event == "start_array":
            self._collect(path, (self._value(*each, len(path) + 1) for each in self._until("end_array")))
        elif event == "start_map" and key in NODE_KEYS:  # By their ids.
            members = ((name, self._value(*next(self._events), len(path) + 1)) for _, name in self._until("end_map"))
            self._collect(path, ((node if isinstance(node, dict) else {}) | {"id": name} for name, node in members))
        elif event == "start_map":
            self._check_depth(len(path))
            for _, name in self._until("end_map"):
                inner_event, inner_value = next(self._events)
                self._visit(inner_event, inner_value, (*path, name))
        elif key in _KIND_KEYS and len(self.kinds) < _MOST_COLLECTIONS:
            self.kinds[path] = value

    def _until(self, end: str) -> Iterator[tuple[str, Any]]:
        return itertools.takewhile(lambda each: each[0] != end, self._events)

    def _collect(self, path: KeyPath, items: Iterator[Any]) -> None:
        known = not path or path[-1].lower() in (*NODE_KEYS, *EDGE_KEYS, "adjacency", "elements")
        if path in self.collections and known:
            raise InputError(f"{self._name}: the key {brief_repr(path[-1])} is repeated")
        room = len(self.collections) < _MOST_COLLECTIONS * (1 + known)
        if known and not room:
            raise InputError(f"{self._name}: it holds many lists of nodes or edges; save each graph in its own file")
        if not (known or (room and len(path) <= _DEEPEST_COLLECTION)):
            self.overflowed = True
            for _ in items:
                self._values = 0
            return
        collection = self.collections[path] = Collection(self._name)
        block, self._values = [], 0
        for item in items:
            block.append(item)
            if self._values >= _BLOCK_VALUES:
                collection.add(block)
                block, self._values = [], 0
        if block:
            collection.add(block)

    def _value(self, event: str, value: Any, depth: int) -> Any:
        self._values += 1 + (len(value) >> 6 if event == "string" else 0)
        if self._values > MAX_JSON_ITEM_VALUES + _BLOCK_VALUES:
            raise InputError(f"{self._name}: an item has more than the limit of {MAX_JSON_ITEM_VALUES} values")
        if event not in _OPENING:
            return float(value) if isinstance(value, decimal.Decimal) else value
        self._check_depth(depth)
        if event == "start_array":
            return [self._value(*each, depth + 1) for each in self._until("end_array")]
        return {key: self._value(*next(self._events), depth + 1) for _, key in self._until("end_map")}

    def _check_depth(self, depth: int) -> None:
        if depth >= MAX_JSON_DEPTH:
            raise InputError(f"{self._name}: JSON is nested deeper than the limit of {MAX_JSON_DEPTH} levels")


def _events(text: Text) -> Iterator[tuple[str, Any]]:
    events, line = ijson.sendable_list(), 1
    parser = ijson.basic_parse_coro(events)
    try:
        for excerpt in text.excerpts(text.skip_rows + 1, _whole_values, None):
            text.decode(excerpt)
            data, line = _standard(excerpt.data, text.name), excerpt.first_line
            for start in range(0, len(data), _SLICE_BYTES):
                parser.send(piece := data[start : start + _SLICE_BYTES])
                line += piece.count(b"\n")
                yield from events
                events.clear()
        parser.close()
    except (ijson.JSONError, UnicodeError) as error:
        message = error.args[0].decode(errors="replace") if isinstance(error.args[0], bytes) else str(error)
        cause, _, context = message.partition("\n")
        cause = re.sub(r"^\w+ error: ", "", cause)
        near = " ".join(context.partition("(right here)")[0].split())
        place = f"near {near!r}" if near else "at its end"
        raise InputError(
            f"{text.name}, line {line} or later: the JSON is truncated or damaged {place} ({cause.strip(' .')})"
        ) from None
    yield from events


def _whole_values(data: bytes) -> int:
    match = _WHOLE_STRINGS.match(data)
    return len(data[: match.end()].rstrip(_IN_A_VALUE)) if match else 0


def _standard(data: bytes, name: str) -> bytes:
    """With null for NaN and Infinity. A number that Python could not convert must not reach ijson."""
    if _MANY_DIGITS.search(data) and any(not match[1] for match in _HUGE_NUMBER.finditer(data)):
        raise InputError(f"{name}: a number in the JSON has 1000 digits or more")
    if b"NaN" in data or b"Infinity" in data:
        return _NOT_A_NUMBER.sub(lambda match: match[1] or b"null", data)
    return data
