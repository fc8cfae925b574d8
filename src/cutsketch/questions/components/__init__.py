"""The connected components: at one score or at several, and beside those of an earlier day."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self

from cutsketch.base.options import Option, Written
from cutsketch.engine.arguments import Purpose
from cutsketch.engine.question import CertificateQuestion
from cutsketch.questions.components.thresholds import checked_thresholds

if TYPE_CHECKING:
    from cutsketch.base.memory.resources import Resources
    from cutsketch.engine.job import Job
    from cutsketch.summaries.labelled import LabelledCertificate


@dataclass(frozen=True)
class ComponentsQuestion(CertificateQuestion):
    """The connected components.

    A file takes O(n) words, and with deletions usually two passes. A pipe takes one, in O(n log degree) words.

    >>> components([("a", "b"), ("c", "d")]).connected("a", "d")
    False
    """

    command, noun = "components", "component"
    answered_by = f"{__name__}.answer:components"
    checked_by = f"{__name__}.check:ComponentsCheck"
    watched_by = "cutsketch.questions.shared.part_counts:part_count"
    kind, fixed_k, any_kind, lean = "edge", 1, True, True
    writes, is_yes_or_no = "output", True

    _: KW_ONLY
    sweep: Annotated[
        tuple[float, ...] | None,
        Option(
            "Least scores, at each of which the components are found too.",
            "X,Y,...",
            Written.REPEATED,
            checked_thresholds,
            takes="Iterable[float] | None",
            from_text=",".join,
            needs_the_rows=True,
        ),
    ] = None
    previous: Annotated[
        Any,
        Option(
            "Say what merged and split since this earlier table.",
            "TABLE",
            Written.PATH,
            in_python="It may be an answer, or an Arrow, Polars or pandas table with `vertex` and `component`.",
        ),
    ] = None

    @property
    def purpose(self) -> Purpose:
        return super().purpose._replace(scored=self.sweep is not None)

    def prepared(self, resources: "Resources") -> Self:
        if self.previous is None:
            return self
        from cutsketch.questions.components.previous import read_previous

        return dataclasses.replace(self, previous=read_previous(self.previous, resources))

    def certificate(self, job: "Job") -> tuple["LabelledCertificate", int]:
        if self.sweep is None:
            return super().certificate(job)
        from cutsketch.questions.components.sweeping import swept

        return swept(job, self.sweep), 1
