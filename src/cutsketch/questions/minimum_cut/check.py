"""How `verify` checks a minimum cut."""

from typing import Any

from cutsketch.questions.shared.cut_checks import CutCheck
from cutsketch.summaries.audit import Audit


class MinimumCutCheck(CutCheck):
    """The check of a minimum cut."""

    def enter_witness(self) -> bool:
        value = self.claim["value"]
        return self.checker.expect(type(value) is int and value >= 0, "`value` is a count") and self.enter_bounds(value)

    def asks_again(self, audit: Audit | None) -> bool:
        return audit is None or not self.is_bounded(self.claim["value"], needs_a_cut=True)

    def compare(self, fresh: dict[str, Any]) -> None:
        # A cut that passed the audit exists, even if by its small chance the fresh run missed it.
        audited = self.claim.get("cut") is not None and not self.checker.refuted
        super().compare(fresh | {"value": min(fresh["value"], self.claim["value"])} if audited else fresh)
