"""One call's sources and arguments."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from cutsketch.base.errors import InputError, UnexpectedDeletion
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.resources import Resources
from cutsketch.base.settings import Kind, Repeats, Settings, check_repeats, whole_number, yes_or_no
from cutsketch.drivers.arguments import SketchArguments
from cutsketch.drivers.local import LocalExecutor
from cutsketch.drivers.sources import sorted_out
from cutsketch.readers.detect import read_options
from cutsketch.readers.options import ReadArguments
from cutsketch.streams.stream import Stream
from cutsketch.streams.transforms import transforms_for
from cutsketch.summaries.findings import Findings
from cutsketch.updates.universe import Universe

Outcome = TypeVar("Outcome")

_ANY_NUMBER = 1 << 62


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
    ) -> None:
        if unknown := arguments.keys() - allowed.__annotations__.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        self.given: Mapping[str, Any] = {name: value for name, value in arguments.items() if value is not None}
        self.insert_only = yes_or_no("insert_only", self.given.get("insert_only"))  # The user's promise.
        self.resources = Resources(self.given.get("threads"), self.given.get("memory"))
        self.most_passes = whole_number("--passes", self.given.get("passes", _ANY_NUMBER), 1, _ANY_NUMBER)
        self.executor = LocalExecutor(self.resources)
        options = {name: self.given[name] for name in ReadArguments.__annotations__ if name in self.given}
        self.options = read_options(live=live, weights_matter=weights_matter, **options)
        self.saved, self.sources = sorted_out(source)
        self.client = self.given.get("client") if self.sources else None
        self._opened: Stream | None = None

    @property
    def passes_left(self) -> int:
        return self.most_passes - self.executor.passes

    @property
    def can_read_again(self) -> bool:
        """Whether another pass could follow the next."""
        return self.stream().replayable and self.passes_left > 1

    def expect_one_question(self, repeats: Repeats) -> None:
        check_repeats(repeats)

    def universe(self) -> Universe | None:
        return self.executor.universe(self.stream(), may_look=self.can_read_again)

    def counted(self, found: Findings) -> Findings:
        """The same findings, with the passes that have been made for them."""
        return dataclasses.replace(found, passes=max(self.executor.passes, 1))

    def stream(self, *, insert_only: bool = False, capacity_limit: int | None = MAX_COUNT) -> Stream:
        """Deletions are refused under `insert_only`, and under the user's promise."""
        if self._opened is None:
            self._opened = Stream.open(self.sources, self.options)
        insert_only |= self.insert_only
        return self._opened.through(transforms_for(insert_only=insert_only, capacity_limit=capacity_limit))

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

    def betting_on_insertions(self, work: Callable[[bool], Outcome]) -> Outcome:
        """Tell `work` that input which shows no deletions is insert-only, and start again if it deletes after all.

        A bet that could be lost needs a stream that can restart.
        """
        stream = self.stream()
        if not self.insert_only and (stream.cannot_delete or (self.can_read_again and not stream.shows_deletions)):
            try:
                return work(True)
            except UnexpectedDeletion:
                if not (stream.replayable and self.passes_left):  # Its reader said that it cannot delete.
                    raise
        return work(self.insert_only)
