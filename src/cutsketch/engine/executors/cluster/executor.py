"""A pass, run on a Dask cluster.

What only a whole input can show, such as a wrong count in its header, is judged here from the shares' receipts.
"""

import dataclasses
from collections.abc import Sequence
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.memory.resources import Resources
from cutsketch.base.terminal import plural
from cutsketch.engine import progress
from cutsketch.engine.executors.cluster.attempts import Attempt
from cutsketch.engine.executors.cluster.dispatch import Dispatcher
from cutsketch.engine.executors.cluster.shares import Assignment, assignments, pickled
from cutsketch.engine.executors.cluster.worker import FailedShare, PassOrders, Receipt
from cutsketch.engine.executors.local import LocalExecutor
from cutsketch.readers.objects.libraries import libraries_of
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import OpenQuote
from cutsketch.streams.input_totals import InputTotals
from cutsketch.streams.stream import Stream
from cutsketch.updates.passes import MergingPass, Pass, Result

_FRUITLESS_ATTEMPTS = 5


class ClusterExecutor(LocalExecutor):
    """What runs a pass on the workers of a cluster."""

    def __init__(self, client: Any, resources: Resources) -> None:
        super().__init__(resources)
        self._dispatcher = Dispatcher(client)
        self._unsplit: set[int] = set()  # The positions of inputs whose shares would end inside a record.
        self._lasting: tuple[object, Any] | None = None  # With its future.

    def open(self, sources: Sequence[Any], options: ReadOptions) -> Stream:
        """A Dask collection is a source too."""
        if libraries_of(sources[0]) & {"dask", "dask_expr"}:
            from cutsketch.engine.executors.cluster.dask_collections import DaskCollection

            self._dispatcher.check_versions()
            sources = [DaskCollection(self._dispatcher, sources[0], options)]
        stream = super().open(sources, options)
        if pipes := [each.name for each in stream.inputs if not each.replayable]:
            raise InputError(
                f"{pipes[0]} can be read only once, so workers cannot share it; "
                "save it to a file that they can all read"
            )
        return stream

    def run(self, work: Pass[Any, Result], stream: Stream) -> Result:
        assert isinstance(work, MergingPass)
        self._dispatcher.check_versions()
        # Declared vertices and notices stay here.
        options = dataclasses.replace(stream.options, vertices=None)
        template = Stream([], options, [each.for_shares() for each in stream.transforms])
        template = dataclasses.replace(
            template, compares_directions=stream.compares_directions and not stream.signs.is_complete
        )
        self.count_a_pass()
        work.declare(stream.declared())
        orders = self._dispatcher.held(pickled(PassOrders(work.recipe(), template, len(stream.inputs) > 1)))
        while isinstance(outcome := self._merge_all(work, self._assignments(stream), orders), FailedShare):
            if not isinstance(outcome.error, OpenQuote) or outcome.split <= self._unsplit:
                raise outcome.error
            self._unsplit |= outcome.split
        updates = _finish_inputs(stream, outcome)
        progress.tell(f"working on the {plural(updates, 'update')} of pass {self.passes}")
        return work.finish(stream.notes())  # type: ignore[no-any-return]

    def _assignments(self, stream: Stream) -> list[Assignment]:
        if own := getattr(stream.inputs[0], "assignments", None):
            return list(own())
        return assignments(stream.inputs, len(self._dispatcher.workers()), self._unsplit)

    def _merge_all(
        self, work: MergingPass[Any, Any], shares: list[Assignment], orders: Any
    ) -> list[Receipt] | FailedShare:
        """Each share exactly once. A failure is returned only while nothing has been merged."""
        missing, receipts, fruitless = dict(enumerate(shares)), _Receipts(len(shares), self.passes), 0
        while before := len(missing):
            with Attempt(self._dispatcher, orders, self._sent_once(work.lasting())) as attempt:
                if failure := attempt.read(missing, receipts.add):
                    if before < len(shares):
                        raise failure.error
                    return failure
                for package in attempt.packages(in_a_tree=work.merges_in_a_tree):
                    if package.shares <= missing.keys():
                        work.merge(package.opened())
                        missing = {index: share for index, share in missing.items() if index not in package.shares}
            fruitless = fruitless + 1 if len(missing) == before else 0
            if fruitless == _FRUITLESS_ATTEMPTS:
                raise InputError(
                    f"{fruitless} times in a row the workers were lost or paused before they could send what they had "
                    "read; give them more memory or a longer life"
                )
        return receipts.in_order()

    def _sent_once(self, lasting: object) -> Any:
        if self._lasting is None or self._lasting[0] is not lasting:
            self._lasting = lasting, self._dispatcher.held(pickled(lasting))
        return self._lasting[1]


class _Receipts:
    """One receipt for each share, however often it is read. They drive the progress bar."""

    def __init__(self, shares: int, pass_number: int) -> None:
        self._shares, self._pass_number = shares, pass_number
        self._by_share, self._updates = dict[int, Receipt](), 0

    def add(self, index: int, receipt: Receipt) -> None:
        if index not in self._by_share:
            self._updates += sum(counted.totals.updates for counted in receipt.counts)
        self._by_share[index] = receipt
        doing = f"pass {self._pass_number}: {plural(self._updates, 'update')}"
        progress.tell(doing, len(self._by_share) / self._shares)

    def in_order(self) -> list[Receipt]:
        return [self._by_share[index] for index in range(self._shares)]


def _finish_inputs(stream: Stream, receipts: list[Receipt]) -> int:
    """Leave the inputs with the notices that one machine would give, and return the number of updates."""
    input_totals = InputTotals(stream)
    for receipt in receipts:
        for counted in receipt.counts:
            input_totals.add(counted)
        for position, notice in receipt.notices:
            stream.inputs[position].note(notice)
    for i, transform in enumerate(stream.transforms):
        transform.hear([receipt.seen[i] for receipt in receipts])
    input_totals.finish(unchecked=set().union(*(receipt.split for receipt in receipts)))
    return input_totals.updates
