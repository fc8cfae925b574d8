"""Facts as the plain values that JSON has."""

from typing import Any

from cutsketch.output.tables import LazyRows, require_listing


def as_plain(value: Any) -> Any:
    if isinstance(value, LazyRows):
        labels, vertices, _ = table = value.table
        require_listing(labels, table.rows * len(vertices), table.rows * (len(vertices) > 1))
        value = value.objects
    if isinstance(value, dict):  # The keys of JSON are text.
        return {str(key): as_plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [as_plain(item) for item in value] if value and isinstance(value[0], tuple | dict) else list(value)
    return value
