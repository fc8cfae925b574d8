"""JSON has no tuples, so a result that is read back has lists where its labels were tuples.

The types of an answer's fields tell where its labels are.
"""

import dataclasses
import types
import typing
from typing import Any

from cutsketch.updates.labels.names import Label
from cutsketch.updates.labels.spellings import nested_tuples


def with_tuple_labels(result: Any, kind: Any) -> Any:
    """A copy in which such labels are tuples again. Whatever has another shape is left for the checks to refuse."""
    if not isinstance(result, dict):
        return result
    restored = dict(result)
    for field in (field for field in dataclasses.fields(kind) if field.name in result):
        value, depth = result[field.name], _depth_of_labels(field.type)
        if depth is not None:
            restored[field.name] = _restored(value, depth)
        for record in filter(dataclasses.is_dataclass, _alternatives(field.type)):
            restored[field.name] = with_tuple_labels(value, record)
    return restored


def lists_labels(kind: Any, key: str) -> bool:
    return any(field.name == key and _depth_of_labels(field.type) for field in dataclasses.fields(kind))


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    is_a_union = typing.get_origin(annotation) in (types.UnionType, typing.Union)
    return typing.get_args(annotation) if is_a_union else (annotation,)


def _depth_of_labels(annotation: Any) -> int | None:
    """How many lists or objects lie round its labels, or None if it has none."""
    if set(_alternatives(Label)) <= set(_alternatives(annotation)):
        return 0
    parts = (part for each in _alternatives(annotation) for part in typing.get_args(each))
    return max((depth + 1 for depth in map(_depth_of_labels, parts) if depth is not None), default=None)


def _restored(value: Any, depth: int) -> Any:
    if not depth:
        return nested_tuples(value)
    if isinstance(value, dict):
        return {key: _restored(item, depth - 1) for key, item in value.items()}
    has_lists = isinstance(value, list) and list in map(type, value)
    return [_restored(item, depth - 1) for item in value] if has_lists else value
