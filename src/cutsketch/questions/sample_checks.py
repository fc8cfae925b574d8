"""What is checked of an estimate and of a property test. Asked again, both are answered exactly."""

import math
from typing import Any

from cutsketch.questions import reasons
from cutsketch.questions.checks import Check
from cutsketch.summaries.audit import Audit
from cutsketch.updates.repeats import Reading

_KINDS_OF_WITNESS = {
    "connected": ("component",),
    "edge-connected": ("component", "cut"),
    "vertex-connected": ("component", "separator"),
    "acyclic": ("cycle",),
    "planar-bipartite": ("cycle",),
    "eulerian": ("component", "odd-degrees"),
}
_KEYS_OF_WITNESS = {
    "component": {"side"},
    "cut": {"side", "edges"},
    "separator": {"side", "separator"},
    "cycle": {"vertices"},
    "odd-degrees": {"vertices"},
}
_ROUNDING = 1e-12  # Of a sum of weights.


class _SampleCheck(Check):
    def enter_settings(self) -> None:
        epsilon, rate = self.claim.get("epsilon", 0.5), self.claim.get("sample_rate", 1)
        self.ledger.expect(0 < epsilon < 1 and 0 < rate <= 1, "`epsilon` and `sample_rate` are between 0 and 1")

    @property
    def is_sampled(self) -> bool:
        """Whether it claims no more than a sample can show."""
        return bool(self.claim.get("guarantee") == "probabilistic" and self.claim.get("sample_rate", 1) < 1)


class EstimateCheck(_SampleCheck):
    def enter_witness(self) -> bool:
        claim, expect = self.claim, self.ledger.expect
        self.enter_settings()
        expect(claim["low"] <= claim["estimate"] <= claim["high"], "the estimate is between `low` and `high`")
        expect(self.is_sampled or claim["sample_rate"] == 1, "an estimate from a sample is `probabilistic`")
        failure = claim["failure_probability"] if self.is_sampled else 0
        self.ledger.compare("`confidence`", claim["confidence"], 1 - failure)
        return False

    def compare(self, fresh: dict[str, Any]) -> None:
        claim, truth = self.claim, fresh["estimate"]
        if not self.is_sampled:
            for key in ("estimate", "low", "high"):
                close = math.isclose(claim[key], truth, rel_tol=_ROUNDING)
                self.ledger.compare(f"`{key}`", claim[key], claim[key] if close else truth)
        elif claim["low"] * (1 - _ROUNDING) <= truth <= claim["high"] * (1 + _ROUNDING):
            self.ledger.proved.append(f"the true value, {truth}, is from {claim['low']} to {claim['high']}")
            self.ledger.unproved.append(f"the estimate {claim['estimate']} itself, which comes from a sample")
        else:
            self.ledger.differs("the value", f"from {claim['low']} to {claim['high']}", truth)

    def does_without(self, cause: str) -> bool:
        if self.is_sampled:
            self.ledger.unproved.append(f"the estimate and its interval, since the true value is out of reach: {cause}")
        return self.is_sampled


class PropertyCheck(_SampleCheck):
    def enter_witness(self) -> bool:
        claim, expect = self.claim, self.ledger.expect
        name, k, witness = claim["property"], claim["k"], claim["witness"]
        self.enter_settings()
        takes_k = name.endswith("-connected")
        expect(type(k) is int and k > 0 if takes_k else k is None, f"the test {name} has {'a' if takes_k else 'no'} k")
        expect(type(claim["accepted"]) is bool, "`accepted` is true or false")
        if witness is not None:
            fits = witness["kind"] in _KINDS_OF_WITNESS[name] and not claim["accepted"]
            fits = fits and witness.keys() - {"kind"} == _KEYS_OF_WITNESS[witness["kind"]]
            if expect(fits, "the witness speaks for the verdict") and self._can_be_audited:
                self._enter(witness, k or 1)
        return not self.ledger.refuted

    def asks_again(self, audit: Audit | None) -> bool:
        claim = self.claim
        if audit is None:
            return True
        if claim["accepted"]:
            if self.is_sampled:
                self.ledger.compare("`reason`", claim.get("reason", reasons.ACCEPTED), reasons.ACCEPTED)
                self.ledger.unproved.append("that the graph is not far from the property, which only a sample showed")
            return not self.is_sampled
        if self._can_be_audited and claim.get("reason") in (None, self._reason_of(claim["witness"])):
            return False
        if claim["property"] == "acyclic" and audit.reading is Reading.ONCE:
            return True  # An audit counts repeats. That can show too few distinct edges, but not too many.
        edges = audit.tally.edges(self.case.repeats)
        counted = reasons.of_the_count(claim["property"], claim["k"] or 1, claim["vertices"], edges)
        if claim["witness"] is None and counted is not None and reasons.in_todays_words(claim.get("reason")) == counted:
            self.ledger.proved.append(counted)
            return False
        return True

    def compare(self, fresh: dict[str, Any]) -> None:
        claim, reason, witness = self.claim, self.claim.get("reason"), self.claim["witness"]
        if claim["accepted"] and self.is_sampled:
            return
        self.ledger.compare("`accepted`", claim["accepted"], fresh["accepted"])
        if witness is None and self.is_sampled and reasons.is_a_guess(claim["property"], reason or ""):
            self.ledger.unproved.append(f"the estimate that {reason}")
        elif witness is None or reason != self._reason_of(witness):
            self.ledger.compare("`reason`", reasons.in_todays_words(reason) or fresh["reason"], fresh["reason"])
            if witness is None:
                self.ledger.compare("`witness`", None, fresh["witness"])
        if witness is not None and not self._can_be_audited:
            self.ledger.unproved.append("the witness itself, since some of its vertices have no name")

    @property
    def _can_be_audited(self) -> bool:
        if (witness := self.claim["witness"]) is None:
            return False
        named = [*witness.get("separator", ()), *witness.get("vertices", ())]
        return None not in named + [edge[1] for edge in witness.get("edges", ())]

    def _enter(self, witness: dict[str, Any], k: int) -> None:
        if witness["kind"] == "cycle":
            self.ledger.cycle(witness["vertices"], odd=self.claim["property"] != "acyclic")
        elif witness["kind"] == "odd-degrees":
            self.ledger.odd_degrees(witness["vertices"], distinct=self.case.repeats != "count")
        else:
            self.ledger.expect(_size_of(witness) < k, f"the witness, of size {_size_of(witness)}, is smaller than {k}")
            (self.ledger.separator if "separator" in witness else self.ledger.edge_cut)(witness, _size_of(witness))

    def _reason_of(self, witness: dict[str, Any]) -> str:
        return reasons.of_a_witness(witness["kind"], _size_of(witness), odd=self.claim["property"] != "acyclic")


def _size_of(witness: dict[str, Any]) -> int:
    return len(witness.get("separator", ())) + sum(int(edge[2]) for edge in witness.get("edges", ()))
