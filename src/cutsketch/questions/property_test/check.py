"""How `verify` checks a property test."""

from typing import Any

from cutsketch.questions.property_test import reasons
from cutsketch.questions.shared.sample_checks import SampleCheck
from cutsketch.summaries.audit import Audit
from cutsketch.updates.repeats import RepeatRule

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


class PropertyCheck(SampleCheck):
    """The check of a verdict, and of its witness and its reason."""

    checks_repeats = True

    def enter_witness(self) -> bool:
        claim, expect = self.claim, self.checker.expect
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
        return not self.checker.refuted

    def asks_again(self, audit: Audit | None) -> bool:
        claim = self.claim
        if audit is None:
            return True
        if claim["accepted"]:
            if self.is_sampled:
                self.checker.compare("`reason`", claim.get("reason", reasons.ACCEPTED), reasons.ACCEPTED)
                self.checker.unproved.append("that the graph is not far from the property, which only a sample showed")
            return not self.is_sampled
        if self._can_be_audited and claim.get("reason") in (None, self._reason_of(claim["witness"])):
            return False
        if claim["property"] == "acyclic" and audit.repeat_rule is RepeatRule.ONCE:
            return True  # An audit counts repeats. That can show too few distinct edges, but not too many.
        edges = audit.totals.edges(self.case.repeats)
        counted = reasons.of_the_count(claim["property"], claim["k"] or 1, claim["vertices"], edges)
        if claim["witness"] is None and counted is not None and reasons.in_todays_words(claim.get("reason")) == counted:
            self.checker.proved.append(counted)
            return False
        return True

    def compare(self, fresh: dict[str, Any]) -> None:
        claim, reason, witness = self.claim, self.claim.get("reason"), self.claim["witness"]
        if claim["accepted"] and self.is_sampled:
            return
        self.checker.compare("`accepted`", claim["accepted"], fresh["accepted"])
        if witness is None and self.is_sampled and reasons.is_a_guess(claim["property"], reason or ""):
            self.checker.unproved.append(f"the estimate that {reason}")
        elif witness is None or reason != self._reason_of(witness):
            self.checker.compare("`reason`", reasons.in_todays_words(reason) or fresh["reason"], fresh["reason"])
            if witness is None:
                self.checker.compare("`witness`", None, fresh["witness"])
        if witness is not None and not self._can_be_audited:
            self.checker.unproved.append("the witness itself, since some of its vertices have no name")

    @property
    def _can_be_audited(self) -> bool:
        if (witness := self.claim["witness"]) is None:
            return False
        named = [*witness.get("separator", ()), *witness.get("vertices", ())]
        return None not in named + [edge[1] for edge in witness.get("edges", ())]

    def _enter(self, witness: dict[str, Any], k: int) -> None:
        if witness["kind"] == "cycle":
            self.checker.cycle(witness["vertices"], odd=self.claim["property"] != "acyclic")
        elif witness["kind"] == "odd-degrees":
            self.checker.odd_degrees(witness["vertices"], distinct=self.case.repeats != "count")
        else:
            self.checker.expect(_size_of(witness) < k, f"the witness, of size {_size_of(witness)}, is smaller than {k}")
            (self.checker.separator if "separator" in witness else self.checker.edge_cut)(witness, _size_of(witness))

    def _reason_of(self, witness: dict[str, Any]) -> str:
        return reasons.of_a_witness(witness["kind"], _size_of(witness), odd=self.claim["property"] != "acyclic")


def _size_of(witness: dict[str, Any]) -> int:
    return len(witness.get("separator", ())) + sum(int(edge[2]) for edge in witness.get("edges", ()))
