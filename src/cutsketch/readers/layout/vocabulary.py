"""The words and patterns by which operations, roles and kinds of values are recognised."""

import re
from typing import NamedTuple


class Words(NamedTuple):
    """Words that insert an edge, and their opposites, in lower case."""

    inserting: tuple[str, ...]
    deleting: tuple[str, ...]
    report_a_state: bool  # Then a pair's last row decides. Other words are counted.


def _counted(inserting: str, deleting: str) -> Words:
    return Words(tuple(inserting.split()), tuple(deleting.split()), report_a_state=False)


def _states(inserting: str, deleting: str) -> Words:
    return _counted(inserting, deleting)._replace(report_a_state=True)


def _of_links(state: str) -> str:
    """As in `linkUp` and `IF_DOWN`."""
    things = ("link", "if", "interface", "port", "oper", "peer", "neighbor", "neighbour", "adj")
    return " ".join(thing + joint + state for thing in things for joint in ("", "_", "-", "."))


# The table of operations, in three parts. These words can hardly mean anything else.
UPDATES = _counted("update_postimage +u update_after", "update_preimage -u update_before")  # Of Delta and Flink.
PLAIN_WORDS = (
    _counted("+", "-"),
    _counted("insert inserted insertion ins +i", "delete deleted deletion del -d"),
    _counted("add added create created", "remove removed"),
    UPDATES,
    _states("up", "down"),
    _states(_of_links("up"), _of_links("down")),
    _states("connect connected", "disconnect disconnected"),
    _states("follow followed", "unfollow unfollowed"),
)
# These are labels, names of columns and categories too, so a name or the rows must show that they are operations.
EVERYDAY_WORDS = (
    _counted("i", "d"),
    _states("link linked", "unlink unlinked"),
    _states("friend", "unfriend"),
    _states("subscribe subscribed", "unsubscribe unsubscribed"),
    _states("attach attached", "detach detached"),
    _states("join joined", "leave left"),
    _states("established", "terminated"),
    _states("on online", "off offline"),
    _states("active enable enabled", "inactive disable disabled"),
)
# Only the user can say which of these deletes: an open session joins its ends, and an open switch parts them.
TWO_WAY_WORDS = (_states("open opened", "close closed"), _counted("a", "d r"))

INSERTING = tuple(word for each in PLAIN_WORDS for word in each.inserting)
DELETING = tuple(word for each in PLAIN_WORDS for word in each.deleting)
OPERATIONS = frozenset(INSERTING + DELETING)
# What a column may hold once it is known to be the operation.
KNOWN_INSERTING = INSERTING + tuple(word for each in EVERYDAY_WORDS for word in each.inserting)
KNOWN_DELETING = DELETING + tuple(word for each in EVERYDAY_WORDS for word in each.deleting)
KNOWN_WORDS = frozenset(KNOWN_INSERTING + KNOWN_DELETING)
STATES = frozenset(
    word
    for each in PLAIN_WORDS + EVERYDAY_WORDS + TWO_WAY_WORDS
    if each.report_a_state
    for word in each.inserting + each.deleting
)
RELATIONS = frozenset(("connect", "connected", "follow", "followed"))  # Each may be one kind of edge among others.

ARROWS = frozenset(("->", "<-", "<->", "--", "=>"))
# What tables hold where they have no value. In a column of ends, all but the first are labels like any other.
MISSING = frozenset(("", "-", "?", ".", "\\n", "na", "n/a", "nan", "null", "none"))
WEIGHT_NAMES = frozenset(("weight", "w", "capacity", "cost", "length", "distance"))

OPERATION_NAMES = frozenset(
    ("op", "operation", "action", "delta", "delete", "deleted", "isdelete", "isdeleted")
) | frozenset(("optype", "operationtype", "changetype", "rowkind", "mzdiff", "mzstate"))
EVENT_NAMES = frozenset(("event", "eventtype", "eventname", "eventkind"))
COUNT_NAMES = frozenset(("diff", "mzdiff", "delta"))  # Above signed multiplicities.
# These name an operation column only when its values look like flags.
FLAG_NAMES = frozenset(("type", "event", "change", "status", "state", "sign", "insert", "update", "up"))
# Each of the next three may be one word of a longer name.
STATE_NAMES = frozenset(("op", "oper", "operation", "action", "event", "state", "status", "link", "cmd", "command"))
VAGUE_NAMES = frozenset(("type", "kind", "change", "diff", "update", "mode", "flag", "verb", "activity", "message"))
# What stands above signs, directions and the like that are no operations.
ATTRIBUTE_NAMES = frozenset(
    ("strand", "orientation", "direction", "dir", "regulation", "effect", "polarity", "trend", "vote", "mutation")
) | frozenset(("rating", "channel"))
BOOKKEEPING_NAMES = frozenset(
    ("", "id", "index", "unnamed0", "row", "edgeid", "time", "timestamp", "ts", "date", "when")
) | {"indexlevel0", "indexlevel1"}

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|\.\d+)([eE][-+]?\d+)?")
_TIME = re.compile(r"\d{4}([-/])\d\d\1\d\d|\d\d?([-/.])\d\d?\2\d{4}\b|\d\d?/\d\d?/\d\d\b( |$)|\d\d?:\d\d:\d\d($|[.,])")


def is_time(text: str) -> bool:
    return _TIME.match(text) is not None


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text) is not None


def plain(name: str) -> str:
    """A column name without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())
