"""The components that failed vertices leave."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.base.options import Option, Written
from cutsketch.engine.question import CertificateQuestion, K

if TYPE_CHECKING:
    from cutsketch.updates.labels.names import Label


def _checked_labels(flag: str, given: Any) -> list[Any]:
    """One label stands for itself, not for its letters."""
    labels = [given] if isinstance(given, str) or not isinstance(given, Iterable) else [*given]
    if not all(isinstance(label, Hashable) for label in labels):
        raise InputError(f"the failed vertices must be labels, not {brief_repr(labels)}")
    return labels


@dataclass(frozen=True)
class ComponentsWithoutQuestion(CertificateQuestion):
    """The components that are left when some vertices fail.

    k must be more than their number. For a stream it is by default one more.

    >>> components_without([("a", "hub"), ("hub", "b")], ["hub"]).count
    2
    """

    command, noun = "vertex-connectivity", "component"
    answered_by = f"{__name__}.answer:components_without"
    watched_by = "cutsketch.questions.shared.part_counts:FreshCount"
    kind, writes, is_yes_or_no = "vertex", "output", True

    without: Annotated[
        "Iterable[Label]",
        Option("The components once these fail.", "A B ...", Written.LIST, _checked_labels, keyword="failed"),
    ]
    k: K = None

    @property
    def needed_k(self) -> int:
        return len(set(self.without)) + 1 if self.k is None else self.k
