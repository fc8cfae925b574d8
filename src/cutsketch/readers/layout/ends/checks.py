"""What can still be wrong with a table before its ends are chosen, and once they are."""

import re

from cutsketch.readers.layout import misfits
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.head import MOST_PROFILED_COLUMNS, Head
from cutsketch.readers.layout.layout import NAMELESS

# Thousands separators (but no IPv4 address), or digits of another script.
_REFORMATTED_ID = re.compile(r"[1-9]\d{0,2}(([,'\s]\d{3}){1,6}|(\.\d{3}){1,2})|(?![0-9]+$)\d{1,20}")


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


def refuse_split_names(head: Head, pairs: list[markers.ColumnPair]) -> None:
    """For a list that spaces part. `pairs` could be its ends, with the likeliest first."""
    source, target = pairs[0]
    ends = head.profile(source), head.profile(target)
    beside = {source - 1, source + 1, target - 1, target + 1}.intersection(head.free()) - {source, target}
    if any(head.names[i] == NAMELESS and misfits.may_be_part_of_a_name(head.profile(i), ends) for i in beside):
        raise head.error(
            f"{' '.join(head.stored_rows[0])[:80]!r} may hold a name with a space in it; put tabs or commas "
            f"between such names, or quotes round them. If each word is a column, {head.offer(pairs)}"
        )


def check_ends(head: Head, source: int, target: int) -> None:
    if spaces := misfits.id_spaces((head.names[source], head.names[target])):
        _check_declared_sets(head, source, target, spaces)
    elif head.width > 3 and all(markers.names_an_id(head.names[end]) for end in (source, target)):
        _check_undeclared_sets(head, source, target)
    if not head.options.exact_labels:
        _refuse_two_spellings(head, source, target)


def _refuse_two_spellings(head: Head, source: int, target: int) -> None:
    labels = dict.fromkeys(row[end] for row in head.rows for end in (source, target))
    for odd in filter(_REFORMATTED_ID.fullmatch, labels):
        if (plain := str(int(re.sub(r"\D", "", odd)))) in labels:
            raise head.error(f"{odd!r} and {plain} look like one id that a spreadsheet reformatted; write it one way")


def _check_declared_sets(head: Head, source: int, target: int, spaces: tuple[str, str]) -> None:
    sources, targets = head.profile(source), head.profile(target)
    if sources.labels & targets.labels or (head.may_go_on and misfits.may_collide(sources, targets)):
        _refuse_two_sets(head, source, target, f"the ids of {spaces[0]} and of {spaces[1]} are two sets")


def _check_undeclared_sets(head: Head, source: int, target: int) -> None:
    ends, named = (head.profile(source), head.profile(target)), markers.named_pairs(head.names)
    for pair in [pair for pair in named if named[pair] >= markers.MARKED][:MOST_PROFILED_COLUMNS]:
        if {source, target}.isdisjoint(pair) and misfits.ids_name_two_things(ends, tuple(map(head.profile, pair))):
            first, second = map(head.describe, pair)
            cause = f"the same id has one value in {first} and another in {second}, as in two sets of ids"
            _refuse_two_sets(head, source, target, cause)
            return


def _refuse_two_sets(head: Head, source: int, target: int, cause: str) -> None:
    """To name the ends is to say that they are one set."""
    if head.options.source_column is None:
        raise head.error(
            f"{cause}, so one id may name two vertices. Give each set a prefix, or to read them as one, "
            + head.offer([(source, target)])
        )
    head.note(f"an id names the same vertex in {head.describe(source)} and in {head.describe(target)}")
