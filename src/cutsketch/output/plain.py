"""Facts as the plain values that JSON has."""

from typing import Any

from cutsketch.output.tables import LazyRows, require_listing
from cutsketch.output.view import Facts


def as_plain(value: Any) -> Any:
    value = value.objects if isinstance(value, LazyRows) else value
    if isinstance(value, dict):  # The keys of JSON are text.
        return {str(key): as_plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [as_plain(item) for item in value] if value and isinstance(value[0], tuple | dict) else list(value)
    return value


def require_room_for_plain(facts: Facts) -> None:
    """Refuse if their lists would pass the memory cap."""
    for value in facts.values():
        if isinstance(value, dict):
            require_room_for_plain(value)
        elif isinstance(value, LazyRows):
            labels, vertices, _ = table = value.table
            require_listing(labels, table.rows * len(vertices), table.rows * (len(vertices) > 1))
