"""Which two columns hold the ends of edges: the one place where names, values and position are weighed.

Each pair of columns gets points. About 3 are a hint, 7 are good evidence, and 16 settle it. The best pair is read if it
leads by enough; otherwise the user is asked.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from cutsketch.readers.layout import likeness, markers, vocabulary
from cutsketch.readers.layout.markers import ColumnPair
from cutsketch.readers.layout.profile import Holds, Profile
from cutsketch.readers.layout.roles import NAMELESS

_POSITION = 4.0  # Most lists of edges start with their ends.
_POSITION_UNDER_NAMES = 3.0  # Tables often start with something else.
_BOOKKEEPING = 5.0
_NAMED_ALONE = 3.0
_ATTRIBUTE = 4.0

_LEAD_IN_PLACE, _LEAD_ELSEWHERE = 1.5, 3.0
_FEW_LABELS = 6
_ROWS_TO_OVERRULE = 100
_MOST_COMPARED_COLUMNS, _MOST_FINALISTS, _MOST_OFFERED = 24, 8, 3


class Ranking(NamedTuple):
    pairs: list[ColumnPair]  # The best, and then those that come close.
    is_clear: bool  # The first leads by enough.
    rests_on_its_place: bool = False  # It does, but little speaks for it other than its place.


class _Candidate(NamedTuple):
    pair: ColumnPair
    points: float
    named: float
    against: float


def rank_ends(
    names: Sequence[str], profiles: dict[int, Profile], usual: ColumnPair | None, given: int | None, weighted: bool
) -> Ranking:
    """`names` has NAMELESS for each column that has none. `profiles` has the columns that are free to be ends.

    `usual` is where the ends would be by position, and `given` an end that the user chose.
    """
    return _Contest(names, profiles, usual, given, weighted).ranking()


class _Contest:
    def __init__(
        self,
        names: Sequence[str],
        profiles: dict[int, Profile],
        usual: ColumnPair | None,
        given: int | None,
        weighted: bool,
    ) -> None:
        self.names, self.profiles, self.usual, self.given = names, profiles, usual, given
        self.named = markers.named_pairs([name if i in profiles else "" for i, name in enumerate(names)])
        self.position = _POSITION if set(names) == {NAMELESS} else _POSITION_UNDER_NAMES
        # The user says that there is a weight, and with three columns it is nearly always the last.
        self.position += _POSITION * (weighted and len(profiles) == 3)
        fit = [column for column, profile in profiles.items() if profile.may_be_labels]
        self.compared = fit[:_MOST_COMPARED_COLUMNS]

    def ranking(self) -> Ranking:
        if own_ids := self.own_ids():
            return Ranking([own_ids], True)
        candidates = sorted(map(self.candidate, self.pairs()), key=lambda each: -each.points)
        finalists = [each for i, each in enumerate(candidates) if i < _MOST_FINALISTS or each.named]
        best, *others = sorted((self.held_back(each, finalists) for each in finalists), key=lambda each: -each.points)
        rivals = [each for each in others if not self.explains(best, each)]
        usual = next((each for each in others if self.is_usual(each.pair)), None)
        if usual and usual not in rivals and usual.named >= best.named and self.explains(usual, best):
            best = usual._replace(points=best.points)
        lead = best.points - rivals[0].points if rivals else markers.PLAIN
        offered = [best.pair, *(each.pair for each in rivals[: _MOST_OFFERED - 1])]

        if best.named >= markers.MARKED:
            if likelier := next((each for each in candidates if self.belies(each, best)), None):
                return Ranking(list(dict.fromkeys([likelier.pair, *offered]))[:_MOST_OFFERED], False)
            if ids := next((each for each in others if self.are_ids(each) and each.named > best.named), None):
                return Ranking([ids.pair, best.pair], False)
            # Matched records mostly agree in their attributes.
            agree = best.named < markers.DIRECTED and likeness.share_of_loops(*self.columns(best)) > 0.5
            return Ranking(offered, lead >= _LEAD_IN_PLACE and not agree)
        if self.usual is not None and self.is_a_plain_list(self.usual, finalists):
            ours = self.candidate(self.usual)
            theirs = [each for each in (best, *rivals) if not self.is_usual(each.pair)]
            pairs = [self.usual, *(each.pair for each in theirs[: _MOST_OFFERED - 1])]
            return Ranking(pairs, True, bool(theirs) and theirs[0].points > ours.points - _LEAD_IN_PLACE)
        unconvincing = best.against >= 3.5 and likeness.sharing(*self.columns(best)) < 2
        if self.is_usual(best.pair):
            fit = all(column.may_be_labels for column in self.columns(best))
            contested = bool(rivals) and rivals[0].against + 1.5 < best.against and lead < _LEAD_ELSEWHERE
            if lead <= self.position:
                contested |= self.rests_on_a_constant(best, rivals) or self.rests_on_a_decoy(best, rivals)
                contested |= not likeness.sharing(*self.columns(best)) and self.surely_shared_in(rivals)
            is_clear = lead >= _LEAD_IN_PLACE and not contested and (fit or likeness.sharing(*self.columns(best)) > 0)
            return Ranking(offered, is_clear, lead <= self.position or unconvincing)
        # Values alone never overrule two first columns that nothing speaks against: they may be two kinds of vertex.
        blameless = self.usual is not None and self.candidate(self.usual).against < 1 and not best.named
        doubted = blameless or unconvincing or self.may_be_two_categories(best) or self.may_be_two_kinds(best)
        return Ranking(offered, lead >= _LEAD_ELSEWHERE and not doubted)

    def own_ids(self) -> ColumnPair | None:
        """Where records are matched, their ids are the ends, however alike their other fields are."""
        most = max([markers.MARKED, *self.named.values()])
        own = [
            pair
            for pair, points in self.named.items()
            if points == most
            and (self.given is None or self.given in pair)
            and all(markers.names_its_own_id(self.names[i]) and self.profiles[i].may_be_labels for i in pair)
        ]
        return own[0] if len(own) == 1 else None

    def is_a_plain_list(self, usual: ColumnPair, finalists: list[_Candidate]) -> bool:
        """Small integers share values by chance. So two that come first stay, unless something else explains one."""
        a, b = (self.profiles[column] for column in usual)
        if usual != (0, 1) or any(each.named for each in finalists) or any(map(self.named_as_something_else, usual)):
            return False
        ours, others = self.candidate(usual), [each for each in finalists if not self.is_usual(each.pair)]
        close = [each for each in others if each.points > ours.points - _LEAD_IN_PLACE]
        a_category = any(column.is_a_handful and not column.is_sorted for column in (a, b))
        outdone = len(a.values) >= likeness.ENOUGH_ROWS and any(
            each.points > ours.points or (a_category and each.against + 1.5 < ours.against) for each in close
        )
        return likeness.may_be_plain_ends(a, b) and not (outdone or self.surely_shared_in(finalists))

    def surely_shared_in(self, candidates: list[_Candidate]) -> bool:
        return any(likeness.surely_share(*self.columns(each)) for each in candidates if not self.is_usual(each.pair))

    def may_be_two_kinds(self, best: _Candidate) -> bool:
        """In a short table, a few integers in front may be a second kind of vertex, and other sharing chance."""
        if self.usual != (0, 1) or best.named or self.surely_shared_in([best]):
            return False
        first = [self.profiles[column] for column in self.usual]
        dropped = [self.profiles[column] for column in self.usual if column not in best.pair]
        is_short = len(first[0].values) < _ROWS_TO_OVERRULE
        return (
            is_short
            and all(each.holds is Holds.INTEGERS for each in first)
            and not any(each.is_sorted for each in dropped)
        )

    def belies(self, rival: _Candidate, named: _Candidate) -> bool:
        """Whether a pair that is named like ends holds something else, and the rival has the values of ends.

        `from` and `to` may be years, `source` a database, and `src_if` and `dst_if` the ports of other columns.
        """
        ours, theirs = self.columns(named), self.columns(rival)
        replaced = [self.profiles[column] for column in named.pair if column not in rival.pair]
        if self.is_usual(named.pair) or not replaced or rival.against >= 3.5:
            return False
        in_place, shared = self.is_usual(rival.pair), likeness.sharing(*theirs)
        if len(replaced) == 2 and all(column.could_be_years for column in ours):
            return in_place and shared > 0
        if shared < 5:
            return False
        # Integers are often shared by chance, so away from the first columns only names show the ends.
        are_names = theirs[0].holds is Holds.TEXT
        if len(replaced) == 1:
            a_category = replaced[0].holds is Holds.TEXT and replaced[0].is_a_handful
            return a_category and are_names and not likeness.sharing(*ours)
        few = all(column.is_a_handful for column in ours) and not any(column.is_a_handful for column in theirs)
        return few and (in_place or are_names) and (named.named < markers.PLAIN or self.explains(rival, named))

    def may_be_two_categories(self, best: _Candidate) -> bool:
        """A few values that two columns share do not overrule two first columns that are alike."""
        if self.usual is None or best.named or set(best.pair) & set(self.usual):
            return False
        (a, b), (first, second) = self.columns(best), (self.profiles[column] for column in self.usual)
        alike = first.holds is second.holds and all(
            column.may_be_labels and not column.could_be_clock_times for column in (first, second)
        )
        return alike and len(a.labels | b.labels) <= min(_FEW_LABELS, len(first.labels | second.labels))

    def rests_on_a_constant(self, best: _Candidate, rivals: list[_Candidate]) -> bool:
        """One value all the way down may be the hub of a star, but not where other columns share more labels."""
        shared = likeness.sharing(*self.columns(best))
        constant = any(len(column.labels) == 1 and column.is_a_handful for column in self.columns(best))
        return constant and any(likeness.sharing(*self.columns(rival)) > shared + 1 for rival in rivals)

    def rests_on_a_decoy(self, best: _Candidate, rivals: list[_Candidate]) -> bool:
        """The sources of a list may be sorted, or few. In a wide table that is as likely a time or a category."""
        dropped = [self.profiles[column] for column in best.pair if rivals and column not in rivals[0].pair]
        return len(self.profiles) > 3 and any(column.is_sorted or column.is_a_handful for column in dropped)

    def pairs(self) -> list[ColumnPair]:
        named = sorted(self.named, key=lambda pair: -self.named[pair])[: 2 * _MOST_FINALISTS]
        pairs = [*named, *filter(None, [self.usual]), *itertools.combinations(self.compared, 2)]
        if self.given is not None:
            pairs = [pair for pair in named if self.given in pair]
            pairs += [(self.given, column) for column in self.compared or self.profiles if column != self.given]
        distinct = {frozenset(pair): pair for pair in reversed(pairs)}
        return list(reversed(distinct.values())) or list(itertools.combinations(self.profiles, 2))[:1]

    def is_usual(self, pair: ColumnPair) -> bool:
        return self.usual is not None and set(pair) == set(self.usual)

    def columns(self, candidate: _Candidate) -> tuple[Profile, Profile]:
        return self.profiles[candidate.pair[0]], self.profiles[candidate.pair[1]]

    def candidate(self, pair: ColumnPair) -> _Candidate:
        a, b = (self.profiles[column] for column in pair)
        named = self.named.get(pair) or _NAMED_ALONE * any(markers.names_an_end(self.names[i]) for i in pair)
        points, against = named + self.position * self.is_usual(pair), 0.0
        if a.values:
            points += likeness.points_for(a, b)
            against = likeness.points_against(a, b, [self.profiles[i] for i in self.compared if i not in pair])
        if named < markers.MARKED:
            against += max(self.named_as_something_else(column) for column in pair)
        elif Holds.TIMES in (a.holds, b.holds):  # As under `valid_from` and `valid_to`.
            points, named = points - named, 0
        return _Candidate(pair, points - against, named, against)

    def named_as_something_else(self, column: int) -> float:
        name = self.names[column]
        plain = NAMELESS if name == NAMELESS else vocabulary.plain(name)
        known = plain in vocabulary.BOOKKEEPING_NAMES or plain in vocabulary.WEIGHT_NAMES
        return _BOOKKEEPING * known * (0.5 if plain == "id" else 1)

    def explains(self, fine: _Candidate, coarse: _Candidate) -> bool:
        """Whether `coarse` is the same graph under other labels, or only an attribute of the vertices of `fine`."""
        a, b = self.columns(fine)
        vertices = len(a.labels | b.labels)
        if set(fine.pair) & set(coarse.pair):
            # Only one column is swapped for another, which must then rename it.
            renamed = likeness.determines(self.columns(coarse), (a, b)) and vertices <= len(a.values) / 2
            return renamed and likeness.determines((a, b), self.columns(coarse))
        both_named = min(fine.named, coarse.named) >= markers.MARKED
        vertices_recur = bool(a.labels & b.labels) and vertices <= 1.6 * len(a.values)
        return (both_named or vertices_recur) and likeness.determines((a, b), self.columns(coarse))

    def held_back(self, candidate: _Candidate, finalists: list[_Candidate]) -> _Candidate:
        """Countries share labels as well as their airports do, but the airports are the vertices."""
        theirs = self.columns(candidate)
        for other in finalists:
            a, b = self.columns(other)
            if set(other.pair) & set(candidate.pair) or candidate.named >= markers.PLAIN:
                continue
            # Where two tables are matched, their ids share nothing, and their attributes share much.
            describes_ids = self.are_ids(other) and not self.are_ids(candidate) and candidate.named >= markers.MARKED
            sides = ((a, theirs[0]), (b, theirs[1]))
            if describes_ids and all(likeness.determines([ids], [each], nearly=True) for ids, each in sides):
                return candidate._replace(
                    points=min(candidate.points, other.points + markers.MARKED - other.named) - _ATTRIBUTE
                )
            finer = bool(a.labels & b.labels) and other.named + _ATTRIBUTE > candidate.named
            if finer and self.explains(other, candidate) and not self.explains(candidate, other):
                if not self.may_respell(other, candidate):
                    return candidate._replace(points=candidate.points - _ATTRIBUTE)
                if not self.are_ids(candidate):  # Too close to the other to be read, but offered first.
                    return candidate._replace(points=other.points + _LEAD_IN_PLACE / 2)
        return candidate

    def may_respell(self, finer: _Candidate, coarse: _Candidate) -> bool:
        """Whether a pair may be finer only because it describes ids or codes, and spells a few in two ways."""

        def is_prose(candidate: _Candidate) -> bool:
            labels = [label for column in self.columns(candidate) for label in column.labels]
            return 2 * sum(" " in label for label in labels) > len(labels)

        describes = (self.are_ids(coarse) or (is_prose(finer) and not is_prose(coarse))) and not self.are_ids(finer)
        return describes and likeness.determines(self.columns(coarse), self.columns(finer), nearly=True)

    def are_ids(self, candidate: _Candidate) -> bool:
        fit = all(column.may_be_labels for column in self.columns(candidate))
        return fit and candidate.pair in self.named and all(markers.names_an_id(self.names[i]) for i in candidate.pair)
