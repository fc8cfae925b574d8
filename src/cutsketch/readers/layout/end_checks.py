"""What can still be wrong with a table before its ends are chosen, and once they are."""

import re

from cutsketch.readers.layout import markers, misfits
from cutsketch.readers.layout.head import MOST_PROFILED_COLUMNS, Head

# An exponent, thousands separators (but no IPv4 address), or digits of another script.
_REFORMATTED_ID = re.compile(r"\d([.,]\d+)?E\+\d+|[1-9]\d{0,2}(([,'\s]\d{3})+|(\.\d{3}){1,2})|[0-9]*(?![0-9])\d+")


def refuse_misfits(head: Head) -> None:
    if label := misfits.split_inside_brackets(head.stored_rows):
        raise head.error(
            f"the columns would part inside brackets, after {label[:40]!r}; put tabs between the labels or "
            "quotes round them, or choose with --delimiter, --source and --target"
        )
    if head.stored > 2 and misfits.is_a_matrix(head.header, head.stored_rows):
        raise head.error(
            "this looks like an adjacency matrix, not one edge a row; save it as Matrix Market or pass it as a "
            "SciPy sparse matrix, or if these are edges choose their ends with --source and --target"
        )


def check_ends(head: Head, source: int, target: int) -> None:
    if spaces := misfits.id_spaces((head.names[source], head.names[target])):
        _check_declared_sets(head, source, target, spaces)
    elif head.width > 3 and all(markers.names_an_id(head.names[end]) for end in (source, target)):
        _doubt_one_set_of_ids(head, source, target)
    labels = (row[end] for row in head.rows for end in (source, target))
    if odd := next(filter(_REFORMATTED_ID.fullmatch, labels), None):
        head.doubt(f"warning: {odd!r} looks like an id that a spreadsheet reformatted; it is read as a name")


def _check_declared_sets(head: Head, source: int, target: int, spaces: tuple[str, str]) -> None:
    sources, targets = head.profile(source), head.profile(target)
    if not misfits.may_collide(sources, targets):
        return
    cause = f"the ids of {spaces[0]} and of {spaces[1]} are two sets, so one id may name two vertices"
    if head.options.source_column is None and sources.labels & targets.labels:
        raise head.error(f"{cause}. Give each set a prefix, or to read them as one, {head.offer([(source, target)])}")
    head.doubt(f"warning: {cause}; they are read as one set")


def _doubt_one_set_of_ids(head: Head, source: int, target: int) -> None:
    ends, named = (head.profile(source), head.profile(target)), markers.named_pairs(head.names)
    for pair in [pair for pair in named if named[pair] >= markers.MARKED][:MOST_PROFILED_COLUMNS]:
        if {source, target}.isdisjoint(pair) and misfits.ids_name_two_things(ends, tuple(map(head.profile, pair))):
            head.doubt(
                f"warning: the same id has one value in {head.describe(pair[0])} and another in "
                f"{head.describe(pair[1])}, so the ids may be those of two tables; they are read as one set"
            )
            return
