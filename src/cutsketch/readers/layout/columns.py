"""Which column of a table is which, decided from its names and its first rows."""

from collections.abc import Sequence

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_COLUMNS
from cutsketch.readers.layout import measures, operations, weight_column
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.ends.candidates import Candidates
from cutsketch.readers.layout.ends.checks import check_ends, refuse_misfits, refuse_split_names
from cutsketch.readers.layout.ends.likeness import ENOUGH_ROWS
from cutsketch.readers.layout.ends.markers import ColumnPair
from cutsketch.readers.layout.ends.rules import EndChoice, choose_ends
from cutsketch.readers.layout.head import MOST_PROFILED_COLUMNS, Head
from cutsketch.readers.layout.layout import NO_ROWS, Layout
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.roles import NAMED_ROLES, ROLES


def choose_layout(
    where: str,
    names: list[str] | None,
    rows: list[list[str]],
    options: ReadOptions,
    hints: Sequence[str] = (),
    *,
    spaced: bool = False,
    ragged: bool = False,
) -> Layout:
    """`rows` are the first rows as trimmed text, all of one width. `hints` are names that a comment gives.

    `spaced` says that spaces part the columns, as they might part the words of a name, and `ragged` that the
    input also has rows of other widths.
    """
    head = Head(where, names, rows, options, hints, spaced=spaced, ragged=ragged)
    if head.width < 2:
        raise head.error("an edge needs two columns, but there is only one; see --delimiter and --format")
    flags = ("the heading", "the heading") if options.verbatim else ("--source", "--target")
    source = head.take_given(flags[0], options.source_column)
    is_one_column = options.verbatim and options.source_column == options.target_column
    target = source if is_one_column else head.take_given(flags[1], options.target_column)
    weight = head.take_given("--weight", options.weight_column)
    op = None if options.op_column == "none" else head.take_given("--op", options.op_column)

    time = None if options.time_column == "none" else head.take_given("--time", options.time_column)
    score = None if options.score_column is None else head.find("--score", options.score_column)
    if score is None or score != weight:
        head.take_given("--score", options.score_column)

    values = {role: head.take_given(ROLES[role].flag, options.column_for(role)) for role in NAMED_ROLES}

    if options.op_column is None:
        op = head.take(operations.operation_column(head))
    if weight is None and options.weighted:
        weight = head.take(weight_column.named_weight(head, score))
    if source is None or target is None:
        is_open = (options.weighted and weight is None) or (options.scored and score is None)
        source, target = _ends(head, source, target, op, needs_a_number=is_open)
        head.take(source)
        head.take(target)
    is_a_link_log = op is not None and operations.are_link_states(head, op)
    times = measures.times_to_read(head, time, (source, target), is_a_link_log=is_a_link_log)
    for column in times.columns if times and times.needed else ():
        head.take(column)
    if score is None and options.scored:
        score = head.take(measures.score_column(head, weight))
    if weight is None and options.weighted:
        weight = head.take(weight_column.weight_among_the_rest(head, after=min(source, target), score=score))
    if op is None and options.delete_value is not None:
        raise head.error("--delete-value needs --op to name its column")

    check_ends(head, source, target)
    watched = {}
    if op is not None:
        operations.check_operations(head, op, (source, target))
        operations.check_updates(head, op)
    elif options.op_column is None:
        operations.check_ignored_columns(head, (source, target))
        watched = operations.watched_columns(head) | operations.watched_ends(head, (source, target))
    if options.weights_matter and weight is None:
        weight_column.note_unused_capacities(head)
    edge_ids = measures.edge_ids(head)
    values |= {"weight": weight, "score": score if options.scored else None}
    return Layout(
        tuple(names) if names else None,
        source,
        target,
        op,
        {role: column for role, column in values.items() if column is not None},
        times,
        is_a_link_log=is_a_link_log,
        repeat=measures.repeat_shown(head, edge_ids),
        edge_ids=edge_ids,
        delete_value=options.delete_values or None,
        op_is_a_count=op is not None and operations.holds_counts(head, op),
        watched=watched,
        width=head.stored,
        constants=head.constants,
        notices=tuple(head.notices),
        nouns=(head.names[source], head.names[target]) if options.verbatim else NO_ROWS.nouns,
    )


def check_width(where: str, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{where}: {width} columns are more than the limit of {MAX_COLUMNS}; give each edge a line")


def _ends(head: Head, source: int | None, target: int | None, op: int | None, *, needs_a_number: bool) -> ColumnPair:
    """The user may have given one of the two."""
    given, options = target if source is None else source, head.options
    named = {column for pair in markers.named_pairs(head.names) for column in pair} if head.width > 2 else set()
    spare = [i for i in head.free() if i < head.stored or i in named or head.stored < 2]
    if len(spare) + (given is not None) < 2:
        raise head.error("cannot tell which two columns hold the ends of an edge; pass --source and --target")
    if given is None and op is None and not markers.best_named(head.names, markers.DIRECTED):
        refuse_misfits(head)
        told = options.chosen_columns or options.weighted or options.op_column
        if not (told or markers.best_named(head.names, markers.MARKED)):
            operations.refuse_flags_in_front(head)

    times = measures.rests_of_times(head)
    if op is not None and operations.are_link_states(head, op):  # A monitor has one row to tell its stamp by.
        times |= measures.stamp_of_a_log(head)
    if times := times - named:
        others = [i for i in spare if i not in times]
        if sum(head.profile(i).may_be_labels for i in others[:MOST_PROFILED_COLUMNS]) >= 2:
            spare = others
    candidates = sorted(
        {*spare[:MOST_PROFILED_COLUMNS], *named.intersection(spare), *([] if given is None else [given])}
    )
    if len(candidates) == 2:
        pair = markers.best_named([head.names[i] for i in candidates], markers.MARKED) or (0, 1)
        first, second = (candidates[i] for i in pair)
    else:
        profiles = {column: head.profile(column) for column in candidates}
        choice = choose_ends(Candidates(head.names, profiles, source, target, op), needs_a_number=needs_a_number)
        first, second = _accepted(head, choice, given, op)
    if given is None:
        return first, second
    other = second if first == given else first
    return (given, other) if target is None else (other, given)


def _accepted(head: Head, choice: EndChoice, given: int | None, op: int | None) -> ColumnPair:
    best = choice.pairs[0]
    for column in best:
        if head.header and head.plains[column] and head.names.count(head.names[column]) > 1:
            raise head.error(f"two columns are named {head.names[column]!r}; choose with --source and --target")
    if theirs := _ends_of_a_sibling(head, op):
        if set(theirs) == set(best) or not choice.is_clear or choice.by_place or len(head.rows) < ENOUGH_ROWS:
            return theirs
        raise head.error(f"its ends seem to be in other columns than an earlier file's; {head.offer([best, theirs])}")
    if head.spaced and not head.header and given is None:
        refuse_split_names(head, choice.pairs)
    if not choice.is_clear:
        raise head.error(f"cannot tell which two columns hold the ends of edges; {head.offer(choice.pairs)}")
    return best


def _ends_of_a_sibling(head: Head, op: int | None) -> ColumnPair | None:
    """Files of one shape in one stream are parts of one table, however little a short one shows."""
    shape = head.stored, tuple(head.header) if head.header else None, op
    alike = (each for each in head.options.siblings if each.shape == shape)
    return next(((each.source, each.target) for each in alike), None)
