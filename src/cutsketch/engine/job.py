"""One call's sources and arguments."""

import contextlib
import dataclasses
from collections.abc import Iterator, Mapping
from typing import Any

from cutsketch.base.errors import InputError, whole_number, yes_or_no
from cutsketch.base.limits import MAX_COUNT
from cutsketch.base.memory.resources import Resources
from cutsketch.base.options import Options
from cutsketch.base.remote.logins import check_one_origin
from cutsketch.base.settings import Kind, Method, Repeats, Settings
from cutsketch.engine.arguments import SHARED, Purpose
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.engine.row_rules import RowRules, refuse_for_saved
from cutsketch.engine.sources import listed, sorted_out
from cutsketch.readers.options import READING, ReadOptions, read_options
from cutsketch.streams.repeat_check import RepeatCheck
from cutsketch.streams.row_filters import Threshold
from cutsketch.streams.stream import Stream
from cutsketch.summaries.labelled import LabelledCertificate
from cutsketch.updates.all_vertices import AllVertices

_ANY_NUMBER = 1 << 62
_PASSES_OF_A_QUESTION = 3  # As a rule, at most. Only a pass beyond those is spent on finding the end of a window.


class Job:
    """One call's sources, arguments and purpose. Its inputs are opened when first needed, and only once."""

    def __init__(
        self, source: Any, arguments: Mapping[str, Any], purpose: Purpose | None = None, allowed: Options = SHARED
    ) -> None:
        if unknown := arguments.keys() - allowed.keys():
            raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
        purpose = purpose or Purpose()
        self.given: Mapping[str, Any] = {name: value for name, value in arguments.items() if value is not None}
        self.method: Method = self.given.get("method", "auto")
        self.repeats: Repeats = purpose.one_question or "auto"
        self.insert_only = yes_or_no("insert_only", self.given.get("insert_only"))  # The user's promise.
        self.resources = Resources(self.given.get("threads"), self.given.get("memory"))
        self.most_passes = whole_number("--passes", self.given.get("passes", _ANY_NUMBER), 1, _ANY_NUMBER)
        self.options = options_for_purpose(purpose, {name: self.given.get(name) for name in READING})
        check_one_origin([*listed(source), self.given.get("vertices")])
        self.saved, self.sources = sorted_out(source)
        self.client = self.given.get("client") if self.sources else None
        self.executor = _executor(self.client, self.resources)
        refuse_for_saved(self.options.rows, self.saved, self.sources)
        self.purpose = purpose._replace(
            one_question=None if self.saved else purpose.one_question,  # A link log that is added to them is not whole.
            adds_to_others=bool(self.saved),
            on_a_cluster=self.client is not None,
        )
        self._opened: Stream | None = None
        self._rules: RowRules | None = None
        self._spared_passes = 0
        self._threshold: Threshold | None = None

    @property
    def passes_left(self) -> int:
        return self.most_passes - self.executor.passes - self._spared_passes

    @property
    def can_read_again(self) -> bool:
        """Whether another pass could follow the next."""
        return self.stream().replayable and self.passes_left > 1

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

    def all_vertices(self) -> AllVertices | None:
        return self.executor.all_vertices(self.stream(), may_look=self.can_read_again)

    def counted(self, found: LabelledCertificate) -> LabelledCertificate:
        """The same certificate, with the passes that have been made for them, and the time that they are for."""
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
            counts_links=self.purpose.counts_links and self.repeats == "auto",
            threshold=self._threshold,
        )
        must_tell = self.purpose.repeats_matter and self.repeats == "auto"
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


def options_for_purpose(purpose: Purpose, arguments: Mapping[str, Any]) -> ReadOptions:
    return read_options(
        **{**arguments, "weighted": purpose.weights_are_lengths or arguments.get("weighted")},
        live=purpose.followed,
        scored=purpose.scored,
        timed=purpose.timed,
        weights_matter=purpose.weights_matter,
        weights_are_lengths=purpose.weights_are_lengths,
    )


def _executor(client: Any, resources: Resources) -> LocalExecutor:
    if client is None:
        return LocalExecutor(resources)
    from cutsketch.engine.executors.cluster.executor import ClusterExecutor

    return ClusterExecutor(client, resources)
