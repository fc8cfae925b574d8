"""What is checked of each kind of result, and how: by an audit of its witness, by asking again, or by both."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.settings import Repeats
from cutsketch.base.terminal import shown
from cutsketch.questions.changes import Earlier
from cutsketch.questions.claims import Ledger, unordered_key
from cutsketch.summaries.audit import Audit
from cutsketch.summaries.findings import Findings

_CHANGES = ("merged", "split")


class Case(NamedTuple):
    """A result under examination."""

    claim: dict[str, Any]
    repeats: Repeats
    certificate: Callable[[], Findings] | None  # Called only by a check that needs it.
    ledger: Ledger
    previous: Earlier | None = None


class Check:
    """For an answer with no witness: the question is asked again, and each of its keys must come out the same."""

    takes_a_certificate: ClassVar[bool] = False
    takes_previous: ClassVar[bool] = False

    def __init__(self, case: Case, keys: tuple[str, ...]) -> None:
        if case.certificate and not self.takes_a_certificate:
            raise InputError("--certificate goes with an answer of edge-connectivity, vertex-connectivity or mincut")
        if case.previous is not None and not (self.takes_previous and case.claim.keys() & set(_CHANGES)):
            raise InputError("--previous goes with an answer of components that has `merged` and `split`")
        self.case, self.claim, self.ledger, self.keys = case, case.claim, case.ledger, keys

    def enter_witness(self) -> bool:
        """Enter what the result claims in the ledger. Say whether that calls for an audit of the input."""
        return False

    def asks_again(self, audit: Audit | None) -> bool:
        """Whether any claim is still open."""
        return True

    def compare(self, fresh: dict[str, Any]) -> None:
        for key in filter(self.claim.__contains__, self.keys):
            if key == "cuts_off":
                self._compare_cuts_off(fresh)
            elif key in ("size_counts", "sweep"):
                self.ledger.compare_in_order(f"`{key}`", self.claim[key], fresh[key])
            else:
                self.ledger.compare(f"`{key}`", self.claim[key], fresh.get(key))

    def _compare_cuts_off(self, fresh: dict[str, Any]) -> None:
        """Each goes with the failure in its place, and those may be listed in any order."""
        listed = self.keys[0]
        if not self.ledger.refuted:
            true = dict(zip(map(unordered_key, fresh[listed]), fresh["cuts_off"], strict=True))
            in_its_order = [true.get(unordered_key(failure)) for failure in self.claim[listed]]
            self.ledger.compare_in_order("`cuts_off`", self.claim["cuts_off"], in_its_order)

    def does_without(self, cause: str) -> bool:
        """Asking again would pass a limit. Say whether the result may stay unproved."""
        return False


class ComponentsCheck(Check):
    """What merged and split can be checked only against the earlier table."""

    takes_previous = True

    def __init__(self, case: Case, keys: tuple[str, ...]) -> None:
        super().__init__(case, tuple(key for key in keys if key not in _CHANGES))

    def compare(self, fresh: dict[str, Any]) -> None:
        super().compare(fresh)
        if self.case.previous is None and self.claim.keys() & set(_CHANGES) and not self.ledger.refuted:
            self.ledger.proved.append(f"the components come out the same under a fresh seed ({fresh['guarantee']})")
        for key in filter(self.claim.__contains__, _CHANGES):
            if not self.ledger.expect(isinstance(self.claim[key], dict), f"`{key}` is an object"):
                continue
            if key not in fresh:
                self.ledger.unproved.append(f"`{key}`, which only the earlier table can show: give it with --previous")
                continue
            claimed = {str(name): others for name, others in self.claim[key].items()}
            for name in claimed | fresh[key]:
                if not self.ledger.refuted:  # One is enough to show.
                    self.ledger.compare(f"`{key}` of {shown(name)}", claimed.get(name), fresh[key].get(name))


class _CutCheck(Check):
    """The cut bounds a value from above. A certificate bounds it from below, or else the question is asked again."""

    takes_a_certificate = True
    by_vertices: ClassVar[bool] = False

    def enter_bounds(self, value: int) -> bool:
        cut, between, certificate = self.claim.get("cut"), self.claim.get("between"), self.case.certificate
        if cut is not None:
            keys = {"side", "separator" if self.by_vertices else "edges"}
            if self.ledger.expect(cut.keys() == keys, "the cut is of the kind that the question asks for"):
                (self.ledger.separator if self.by_vertices else self.ledger.edge_cut)(cut, value, between)
                self.ledger.smaller_side(cut, self.claim["vertices"])
        if certificate:
            self.ledger.certificate(certificate(), value, between, by_vertices=self.by_vertices)
        return cut is not None or certificate is not None

    def is_bounded(self, value: int, *, needs_a_cut: bool) -> bool:
        return (self.claim.get("cut") is not None or not needs_a_cut) and (not value or bool(self.case.certificate))

    def compare(self, fresh: dict[str, Any]) -> None:
        super().compare(fresh)
        if "cut" in self.claim and self.claim["cut"] is None and fresh["cut"] is not None:
            self.ledger.compare("`cut`", None, fresh["cut"])


class EdgeConnectivityCheck(_CutCheck):
    def enter_witness(self) -> bool:
        claim, yes = self.claim, self.claim["k_connected"]
        consistent = type(claim["k"]) is int and (
            (claim["connectivity"] is None and claim.get("cut") is None)
            if yes is True
            else (yes is False and type(self._value) is int and 0 <= self._value < claim["k"])
        )
        agreement = "k, k_connected, connectivity and cut agree with each other"
        return self.ledger.expect(consistent, agreement) and self.enter_bounds(self._value)

    def asks_again(self, audit: Audit | None) -> bool:
        return audit is None or not self.is_bounded(self._value, needs_a_cut=not self.claim["k_connected"])

    @property
    def _value(self) -> Any:
        return self.claim["k"] if self.claim["k_connected"] else self.claim["connectivity"]


class VertexConnectivityCheck(EdgeConnectivityCheck):
    by_vertices = True


class MinimumCutCheck(_CutCheck):
    def enter_witness(self) -> bool:
        value = self.claim["value"]
        return self.ledger.expect(type(value) is int and value >= 0, "`value` is a count") and self.enter_bounds(value)

    def asks_again(self, audit: Audit | None) -> bool:
        return audit is None or not self.is_bounded(self.claim["value"], needs_a_cut=True)

    def compare(self, fresh: dict[str, Any]) -> None:
        # A cut that passed the audit exists, even if by its small chance the fresh run missed it.
        audited = self.claim.get("cut") is not None and not self.ledger.refuted
        super().compare(fresh | {"value": min(fresh["value"], self.claim["value"])} if audited else fresh)
