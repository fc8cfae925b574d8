"""The words and patterns by which operations, roles and kinds of values are recognised."""

import re

INSERTING = ("+", "insert", "inserted", "insertion", "ins", "add", "added", "up", "create", "created")
DELETING = ("-", "delete", "deleted", "deletion", "del", "remove", "removed", "down")
OPERATIONS = frozenset(INSERTING + DELETING)

ARROWS = frozenset(("->", "<-", "<->", "--", "=>"))
# What tables hold where they have no value. In a column of ends, all but the first are labels like any other.
MISSING = frozenset(("", "-", "?", ".", "\\n", "na", "n/a", "nan", "null", "none"))
WEIGHT_NAMES = frozenset(("weight", "w", "capacity", "cost", "length", "distance"))
OPERATION_NAMES = frozenset(("op", "operation", "action", "delta", "delete", "deleted", "isdelete", "isdeleted"))
# These name an operation column only when its values look like flags.
FLAG_NAMES = frozenset(("type", "event", "change", "status", "state", "sign", "insert", "update", "up"))
BOOKKEEPING_NAMES = frozenset(
    ("", "id", "index", "unnamed0", "row", "edgeid", "time", "timestamp", "ts", "date", "when")
)

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_TIME = re.compile(r"\d{4}([-/])\d\d\1\d\d|\d\d?([-/.])\d\d?\2\d{4}\b|\d\d?/\d\d?/\d\d\b( |$)|\d\d?:\d\d:\d\d($|[.,])")


def is_time(text: str) -> bool:
    return _TIME.match(text) is not None


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def plain(name: str) -> str:
    """A column name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())
