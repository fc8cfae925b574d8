"""How `verify` checks an answer that may come from a sample."""

import math
from typing import Any

from cutsketch.engine.verify.checks import Check

_ROUNDING = 1e-12  # Of a sum of weights.


class SampleCheck(Check):
    """The check of an answer that may come from a sample. Asked again, it is answered exactly."""

    @staticmethod
    def arguments_in(claim: dict[str, Any]) -> dict[str, Any]:
        return {name: claim[name] for name in ("property", "k") if name in claim} | {"sample_rate": 1}

    def enter_settings(self) -> None:
        epsilon, rate = self.claim.get("epsilon", 0.5), self.claim.get("sample_rate", 1)
        self.checker.expect(0 < epsilon < 1 and 0 < rate <= 1, "`epsilon` and `sample_rate` are between 0 and 1")

    @property
    def is_sampled(self) -> bool:
        """Whether it claims no more than a sample can show."""
        return bool(self.claim.get("guarantee") == "probabilistic" and self.claim.get("sample_rate", 1) < 1)


class EstimateCheck(SampleCheck):
    """The check of an estimate, against the true value."""

    def enter_witness(self) -> bool:
        claim, expect = self.claim, self.checker.expect
        self.enter_settings()
        expect(claim["low"] <= claim["estimate"] <= claim["high"], "the estimate is between `low` and `high`")
        expect(self.is_sampled or claim["sample_rate"] == 1, "an estimate from a sample is `probabilistic`")
        failure = claim["failure_probability"] if self.is_sampled else 0
        self.checker.compare("`confidence`", claim["confidence"], 1 - failure)
        return False

    def compare(self, fresh: dict[str, Any]) -> None:
        claim, truth = self.claim, fresh["estimate"]
        if not self.is_sampled:
            for key in ("estimate", "low", "high"):
                close = math.isclose(claim[key], truth, rel_tol=_ROUNDING)
                self.checker.compare(f"`{key}`", claim[key], claim[key] if close else truth)
        elif claim["low"] * (1 - _ROUNDING) <= truth <= claim["high"] * (1 + _ROUNDING):
            self.checker.proved.append(f"the true value, {truth}, is from {claim['low']} to {claim['high']}")
            self.checker.unproved.append(f"the estimate {claim['estimate']} itself, which comes from a sample")
        else:
            self.checker.differs("the value", f"from {claim['low']} to {claim['high']}", truth)

    def does_without(self, cause: str) -> bool:
        if self.is_sampled:
            self.checker.unproved.append(
                f"the estimate and its interval, since the true value is out of reach: {cause}"
            )
        return self.is_sampled
