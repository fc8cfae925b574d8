"""What is checked of a result: its witness by an audit, and the rest by asking again."""

from collections.abc import Callable, Collection
from typing import Any, ClassVar, NamedTuple

from cutsketch.base.settings import Repeats
from cutsketch.engine.answers.answer import Answer, own_fields
from cutsketch.engine.verify.claims import ClaimChecker
from cutsketch.engine.verify.json_labels import lists_labels
from cutsketch.summaries.audit import Audit
from cutsketch.summaries.labelled import LabelledCertificate


class Case(NamedTuple):
    """A result under examination."""

    claim: dict[str, Any]
    answer_type: type[Answer]
    arguments: Collection[str]  # The names of those of its question.
    repeats: Repeats
    checker: ClaimChecker
    certificate: Callable[[], LabelledCertificate] | None  # Called only by a check that needs it.


class Check:
    """The check of an answer with no witness: the question is asked again, and its own keys must come out the same."""

    takes: ClassVar[tuple[str, ...]] = ()  # Which of "certificate" and "previous" `verify` may be given.
    own_ways: ClassVar[tuple[str, ...]] = ()  # The keys that a subclass judges, since right answers can differ in them.
    checks_repeats: ClassVar[bool] = False  # Its audit must know whether any pair is repeated.

    def __init__(self, case: Case) -> None:
        self.case, self.claim, self.checker = case, case.claim, case.checker

    @staticmethod
    def arguments_in(claim: dict[str, Any]) -> dict[str, Any]:
        """Those with which the question is asked again. By default they are keys of its JSON."""
        return claim

    def enter_witness(self) -> bool:
        """Tell the checker what the result claims. Say whether that calls for an audit of the input."""
        return False

    def asks_again(self, audit: Audit | None) -> bool:
        """Whether any claim is still open."""
        return True

    def compare(self, fresh: dict[str, Any]) -> None:
        """Labels may be listed in any order."""
        for key in own_fields(self.case.answer_type):
            if key not in self.claim or key in self.own_ways or key in self.case.arguments:
                continue
            if isinstance(fresh.get(key), list) and not lists_labels(self.case.answer_type, key):
                self.checker.compare_in_order(f"`{key}`", self.claim[key], fresh[key])
            else:
                self.checker.compare(f"`{key}`", self.claim[key], fresh.get(key))

    def does_without(self, cause: str) -> bool:
        """Asking again would pass a limit. Say whether the result may stay unproved."""
        return False
