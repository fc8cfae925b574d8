"""Which column of a table is which, decided from its names and its first rows."""

from collections.abc import Sequence

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_COLUMNS
from cutsketch.readers.layout import markers, measures, operations, vocabulary
from cutsketch.readers.layout.end_checks import check_ends, refuse_misfits
from cutsketch.readers.layout.ends import rank_ends
from cutsketch.readers.layout.head import MOST_PROFILED_COLUMNS, Head
from cutsketch.readers.layout.likeness import ENOUGH_ROWS
from cutsketch.readers.layout.markers import ColumnPair
from cutsketch.readers.layout.profile import Holds
from cutsketch.readers.layout.roles import Layout
from cutsketch.readers.options import ReadOptions


def choose_layout(
    where: str, names: list[str] | None, rows: list[list[str]], options: ReadOptions, hints: Sequence[str] = ()
) -> Layout:
    """`rows` are the first rows as trimmed text, all of one width. `hints` are names that a comment gives."""
    head = Head(where, names, rows, options, hints)
    if head.width < 2:
        raise head.error("an edge needs two columns, but there is only one; see --delimiter and --format")
    source = head.take_given("--source", options.source_column)
    target = head.take_given("--target", options.target_column)
    weight = head.take_given("--weight", options.weight_column)
    op = None if options.op_column == "none" else head.take_given("--op", options.op_column)

    time = head.take_given("--time", options.time_column)
    score = None if options.score_column is None else head.find("--score", options.score_column)
    if score is None or score != weight:
        head.take_given("--score", options.score_column)

    if options.op_column is None:
        op = head.take(operations.operation_column(head))
    if weight is None and options.weighted:
        named = (i for i in (*head.free(), score) if i is not None and head.plains[i] in vocabulary.WEIGHT_NAMES)
        weight = head.take(next(named, None))
    if source is None or target is None:
        is_open = (options.weighted and weight is None) or (options.scored and score is None)
        source, target = _ends(head, source, target, op, weight_is_open=is_open)
        head.take(source)
        head.take(target)
    is_a_link_log = op is not None and operations.are_link_states(head, op)
    times = measures.times_to_read(head, time, (source, target, op), is_a_link_log=is_a_link_log)
    for column in times.columns if times and times.needed else ():
        head.take(column)
    if score is None and options.scored:
        score = head.take(measures.score_column(head, weight))
    if weight is None and options.weighted:
        weight = head.take(_weight_column(head, after=min(source, target), score=score))
    if op is None and options.delete_value is not None:
        raise head.error("--delete-value needs --op to name its column")

    check_ends(head, source, target)
    watched = {}
    if op is None and options.op_column is None:
        operations.doubt_ignored_ones(head, source, target)
        watched = operations.watched_columns(head) | operations.watched_ends(head, (source, target))
        operations.doubt_ignored_link_states(head)
    unused_weights = [i for i in head.free() if head.plains[i] in ("weight", "capacity")]
    if options.weights_matter and weight is None and unused_weights:
        head.doubt(f"{head.describe(unused_weights[0])} is ignored; --weighted uses it")
    return Layout(
        tuple(names) if names else None,
        source,
        target,
        op,
        weight,
        score if options.scored else None,
        times,
        is_a_link_log=is_a_link_log,
        repeat=measures.repeat_shown(head),
        delete_value=None if options.delete_value is None else str(options.delete_value),
        watched=watched,
        width=head.stored,
        constants=head.constants,
        notices=tuple(head.doubts),
    )


def check_width(where: str, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{where}: {width} columns are more than the limit of {MAX_COLUMNS}; give each edge a line")


def _ends(head: Head, source: int | None, target: int | None, op: int | None, *, weight_is_open: bool) -> ColumnPair:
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
        first, second = _best_supported(head, candidates, given, op, weight_is_open)
    if given is None:
        return first, second
    other = second if first == given else first
    return (given, other) if target is None else (other, given)


def _best_supported(
    head: Head, candidates: list[int], given: int | None, op: int | None, weight_is_open: bool
) -> ColumnPair:
    profiles = {column: head.profile(column) for column in candidates}
    usual = _usual_ends(head, candidates, op) if given is None else None
    ranking = rank_ends(head.names, profiles, usual, given, weight_is_open)
    best, *others = ranking.pairs
    for column in best:
        if head.header and head.plains[column] and head.names.count(head.names[column]) > 1:
            raise head.error(f"two columns are named {head.names[column]!r}; choose with --source and --target")
    if theirs := _ends_of_a_sibling(head, op):
        if set(theirs) == set(best) or not ranking.is_clear or ranking.is_doubtful or len(head.rows) < ENOUGH_ROWS:
            return theirs
        raise head.error(f"its ends seem to be in other columns than an earlier file's; {head.offer([best, theirs])}")
    if not ranking.is_clear:
        raise head.error(f"cannot tell which two columns hold the ends of edges; {head.offer(ranking.pairs)}")
    if ranking.is_doubtful and others:
        head.doubt(
            f"warning: {head.using(*best)}, though little but their place speaks for them; "
            f"to settle it, {head.offer([best, others[0]])}"
        )
    return best


def _ends_of_a_sibling(head: Head, op: int | None) -> ColumnPair | None:
    """Files of one shape in one stream are parts of one table, however little a short one shows."""
    shape = head.stored, tuple(head.header) if head.header else None, op
    alike = (each for each in head.options.siblings if each.shape == shape)
    return next(((each.source, each.target) for each in alike), None)


def _usual_ends(head: Head, spare: list[int], op: int | None) -> ColumnPair:
    """The first two columns, after any index, date or operation."""
    skipped_names = vocabulary.BOOKKEEPING_NAMES | vocabulary.WEIGHT_NAMES
    likely = [i for i in spare if head.profile(i).holds not in (Holds.TIMES, Holds.NO_LABELS)]
    if len(named_otherwise := [i for i in likely if head.plains[i] not in skipped_names]) > 1:
        likely = named_otherwise
    if op is not None and sum(i < op for i in likely) < 2:
        likely = [i for i in likely if i > op]
    first, second, *_ = likely if len(likely) > 1 else spare
    return first, second


def _weight_column(head: Head, after: int, score: int | None) -> int:
    later = [i for i in head.free() if after < i < head.stored]
    if score is not None and not any(head.profile(i).is_numeric for i in later[:MOST_PROFILED_COLUMNS]):
        return score
    if not later:
        raise head.error("weights were asked for, but no column is left for them; see --weight")
    numeric = [i for i in later[:MOST_PROFILED_COLUMNS] if head.profile(i).is_numeric]
    weight, *others = numeric or later
    if any(not head.profile(i).could_be_clock_times for i in others if i in numeric):
        head.doubt(f"using {head.describe(weight)} as the weight; --weight chooses another")
    return weight
