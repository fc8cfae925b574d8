"""One call's sources and arguments."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from cutsketch.base.errors import InputError, UnexpectedDeletion
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.remote.logins import check_one_origin
from cutsketch.base.resources import OverTheCap, Resources
from cutsketch.base.settings import Kind, Repeats, Settings, check_repeats, whole_number, yes_or_no
from cutsketch.drivers.arguments import SketchArguments
from cutsketch.drivers.local import LocalExecutor
from cutsketch.drivers.row_rules import Purpose, RowRules, refuse_for_saved
from cutsketch.drivers.sources import listed, sorted_out
from cutsketch.readers.detect import read_options
from cutsketch.readers.options import ReadArguments
from cutsketch.streams.repeat_check import RepeatCheck
from cutsketch.streams.row_filters import Threshold
from cutsketch.streams.stream import Stream
from cutsketch.summaries.findings import Findings
from cutsketch.updates.universe import Universe

Outcome = TypeVar("Outcome")

_ANY_NUMBER = 1 << 62
_PASSES_OF_A_QUESTION = 3  # As a rule, at most. Only a pass beyond those is spent on finding the end of a window.


class Job:
    """Its inputs are opened when they are first needed, and only once, since a pipe allows no more."""

    def __init__(
        self,
        source: Any,
        arguments: Mapping[str, Any],
        allowed: type = SketchArguments,
        *,
        live: bool = False,
        weights_matter: bool = False,
        weights_are_lengths: bool = False,
    ) -> None:
        if unknown := arguments.keys() - allowed.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        self.given: Mapping[str, Any] = {name: value for name, value in arguments.items() if value is not None}
        self.insert_only = yes_or_no("insert_only", self.given.get("insert_only"))  # The user's promise.
        self.resources = Resources(self.given.get("threads"), self.given.get("memory"))
        self.most_passes = whole_number("--passes", self.given.get("passes", _ANY_NUMBER), 1, _ANY_NUMBER)
        options = {name: self.given[name] for name in ReadArguments.__annotations__ if name in self.given}
        self.options = read_options(
            live=live, weights_matter=weights_matter, weights_are_lengths=weights_are_lengths, **options
        )
        check_one_origin([*listed(source), self.given.get("vertices")])
        self.saved, self.sources = sorted_out(source)
        self.client = self.given.get("client") if self.sources else None
        self.executor = _executor(self.client, self.resources)
        refuse_for_saved(self.options.rows, self.saved, self.sources)
        self.purpose = Purpose(adds_to_others=bool(self.saved), on_a_cluster=self.client is not None, followed=live)
        self._opened: Stream | None = None
        self._rules: RowRules | None = None
        self._spared_passes = 0
        self._threshold: Threshold | None = None
        self._repeats: Repeats = "auto"
        self._repeats_matter, self._counts_links = True, False

    @property
    def passes_left(self) -> int:
        return self.most_passes - self.executor.passes - self._spared_passes

    @property
    def can_read_again(self) -> bool:
        """Whether another pass could follow the next."""
        return self.stream().replayable and self.passes_left > 1

    def expect_one_question(self, repeats: Repeats, *, repeats_matter: bool = True) -> None:
        """Before the inputs are opened. Then a link log is whole, unless it is added to something."""
        check_repeats(repeats)
        self._repeats, self._repeats_matter = repeats, repeats_matter
        if not self.saved:
            self.purpose = self.purpose._replace(one_question=repeats)

    def expect_links(self) -> None:
        """The question is about single edges, so unless `repeats` is given a weight is no number of them."""
        self._counts_links = True

    def expect_columns(self, *, scored: bool = False, timed: bool = False) -> None:
        """Before the inputs are opened."""
        options = self.options
        self.options = dataclasses.replace(options, scored=options.scored or scored, timed=options.timed or timed)

    @contextlib.contextmanager
    def sparing(self, passes: int) -> Iterator[None]:
        """Leave that many for later work."""
        self._spared_passes = passes
        try:
            yield
        finally:
            self._spared_passes = 0

    @contextlib.contextmanager
    def reaching(self, threshold: Threshold) -> Iterator[None]:
        self._threshold = threshold
        try:
            yield
        finally:
            self._threshold = None

    def universe(self) -> Universe | None:
        return self.executor.universe(self.stream(), may_look=self.can_read_again)

    def counted(self, found: Findings) -> Findings:
        """The same findings, with the passes that have been made for them, and the time that they are for."""
        end = self._rules and self._rules.end
        time = end.shown() if end and not self.purpose.followed else found.time
        return dataclasses.replace(found, passes=max(self.executor.passes, 1), time=time)

    @property
    def rules(self) -> RowRules:
        if self._rules is None:
            # A cluster cannot hold a window's rows instead.
            spare = self.passes_left - (_PASSES_OF_A_QUESTION if self.client is None else 1)
            looker = self.executor if spare > 0 else None
            self._rules = RowRules(self._open(), self.purpose, self.resources, looker)
        return self._rules

    def stream(
        self, *, insert_only: bool = False, capacity_limit: int | None = MAX_COUNT, checks_repeats: bool = False
    ) -> Stream:
        """Deletions are refused under `insert_only`, and under the user's promise.

        `checks_repeats` is for an algorithm that can only count. That is right wherever no pair is repeated.
        """
        steps = self.rules.transforms(
            insert_only=insert_only or self.insert_only,
            capacity_limit=capacity_limit,
            counts_links=self._counts_links and self._repeats == "auto",
            threshold=self._threshold,
        )
        must_tell = self._repeats_matter and self._repeats == "auto"
        stream = dataclasses.replace(self._open().through(steps), compares_directions=must_tell)
        if checks_repeats and must_tell and not stream.counts_repeats:
            return stream.through([RepeatCheck(stream.signs)])
        return stream

    def _open(self) -> Stream:
        if self._opened is None:
            self._opened = self.executor.open(self.sources, self.options)
        return self._opened

    def spool_pipes(self) -> None:
        """Before any pass, where another may follow."""
        if not self.stream().replayable and self.passes_left > 1 and self._opened is not None:
            from cutsketch.readers.spooled import SpooledInput

            inputs = [each if each.replayable else SpooledInput(each) for each in self._opened.inputs]
            self._opened = dataclasses.replace(self._opened, inputs=inputs)

    def settings(self, kind: Kind, k: int | None, **defaults: Any) -> Settings:
        if k is None:
            raise InputError("-k is needed, unless the input is a saved sketch")
        names = [field.name for field in dataclasses.fields(Settings)]
        return Settings(kind, k, **(defaults | {name: self.given[name] for name in names if name in self.given}))

    def betting_on_insertions(self, work: Callable[[bool], Outcome], *, despite_operations: bool = False) -> Outcome:
        """Tell `work` that input which shows no deletions is insert-only, and start again if it deletes after all.

        A bet that could be lost needs a stream that can restart.
        """
        stream = self.stream()
        worth_a_bet = despite_operations or not stream.shows_deletions
        if not self.insert_only and (stream.cannot_delete or (self.can_read_again and worth_a_bet)):
            try:
                return work(True)
            except UnexpectedDeletion:
                if not (stream.replayable and self.passes_left):  # Its reader said that it cannot delete.
                    raise
            except OverTheCap:  # What allows for deletions can fall back on the filter, which does with less.
                if not (stream.shows_deletions and self.passes_left):
                    raise
        return work(self.insert_only)


def _executor(client: Any, resources: Resources) -> LocalExecutor:
    if client is None:
        return LocalExecutor(resources)
    from cutsketch.drivers.cluster.executor import ClusterExecutor

    return ClusterExecutor(client, resources)
