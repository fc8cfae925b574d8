"""JSON has no tuples, so a result that is read back has lists where its labels were tuples."""

from typing import Any

from cutsketch.updates.spellings import nested_tuples

_LISTS_OF_LABELS = ("between", "cut_off", "cut_vertices", "separator", "side", "vertices", "without")
_LISTS_OF_EDGES = ("bridges", "edges")
_LABELS_BY_NAME = ("merged", "split")


def with_tuple_labels(result: Any) -> Any:
    """A copy in which such labels are tuples again. Whatever has another shape is left for the checks to refuse."""
    if not isinstance(result, dict):
        return result
    return {key: _restored(key, value) for key, value in result.items()}


def _restored(key: str, value: Any) -> Any:
    if key in _LISTS_OF_LABELS:
        return _labels(value)
    if key in _LISTS_OF_EDGES and isinstance(value, list):
        return list(map(_labels, value))
    if key in _LABELS_BY_NAME and isinstance(value, dict):
        return {name: _labels(labels) for name, labels in value.items()}
    return with_tuple_labels(value)


def _labels(value: Any) -> Any:
    return list(map(nested_tuples, value)) if isinstance(value, list) and list in map(type, value) else value
