"""How `verify` checks a cut, and a list of single failures."""

from typing import Any, ClassVar

from cutsketch.base.errors import UnknownVertex
from cutsketch.engine.verify.checks import Check
from cutsketch.engine.verify.claims import unordered_key
from cutsketch.questions.edge_connectivity.answer import edge_connectivity
from cutsketch.questions.vertex_connectivity.answer import vertex_connectivity
from cutsketch.summaries.audit import Audit
from cutsketch.summaries.labelled import LabelledCertificate


class CutCheck(Check):
    """The check of a least cut. The cut bounds it from above, and a certificate or a fresh answer from below."""

    takes, own_ways = ("certificate",), ("cut",)
    by_vertices: ClassVar[bool] = False

    def enter_bounds(self, value: int) -> bool:
        cut, between, certificate = self.claim.get("cut"), self.claim.get("between"), self.case.certificate
        if cut is not None:
            keys = {"side", "separator" if self.by_vertices else "edges"}
            if self.checker.expect(cut.keys() == keys, "the cut is of the kind that the question asks for"):
                (self.checker.separator if self.by_vertices else self.checker.edge_cut)(cut, value, between)
                self.checker.smaller_side(cut, self.claim["vertices"])
        if certificate:
            self._enter_certificate(certificate(), value, between)
        return cut is not None or certificate is not None

    def _enter_certificate(self, found: LabelledCertificate, value: int, between: Any) -> None:
        """The certificate bounds the connectivity from below."""
        edges = found.edges.renumbered(self.checker.watchlist.labels.add(found.labels.column()))
        self.checker.watchlist.watch(edges.u, edges.v)
        if value:
            ask = vertex_connectivity if self.by_vertices else edge_connectivity
            try:
                least = ask(found, value, between and tuple(between)).connectivity
            except UnknownVertex:
                least = 0
            self.checker.judge(least is None, f"the certificate's connectivity is at least {value}", f"it is {least}")

        def verdict(audit: Audit) -> None:
            self.checker.judge(
                (audit.counts(edges.u, edges.v) >= edges.weight).all(), "the certificate is a subgraph of the input"
            )
            self.checker.judge(audit.vertices == found.n, "the certificate spans every vertex", f"it has {found.n}")

        self.checker.pending.append(verdict)

    def is_bounded(self, value: int, *, needs_a_cut: bool) -> bool:
        return (self.claim.get("cut") is not None or not needs_a_cut) and (not value or bool(self.case.certificate))

    def compare(self, fresh: dict[str, Any]) -> None:
        super().compare(fresh)
        if "cut" in self.claim and self.claim["cut"] is None and fresh["cut"] is not None:
            self.checker.compare("`cut`", None, fresh["cut"])


class EdgeConnectivityCheck(CutCheck):
    """The check of a connectivity, which a "yes" bounds only from below."""

    def enter_witness(self) -> bool:
        claim, yes = self.claim, self.claim["k_connected"]
        consistent = type(claim["k"]) is int and (
            (claim["connectivity"] is None and claim.get("cut") is None)
            if yes is True
            else (yes is False and type(self._value) is int and 0 <= self._value < claim["k"])
        )
        agreement = "k, k_connected, connectivity and cut agree with each other"
        return self.checker.expect(consistent, agreement) and self.enter_bounds(self._value)

    def asks_again(self, audit: Audit | None) -> bool:
        return audit is None or not self.is_bounded(self._value, needs_a_cut=not self.claim["k_connected"])

    @property
    def _value(self) -> Any:
        return self.claim["k"] if self.claim["k_connected"] else self.claim["connectivity"]


class VertexConnectivityCheck(EdgeConnectivityCheck):
    """The same, with a separator for a cut."""

    by_vertices = True


class SingleFailureCheck(Check):
    """The check of failures, which may be listed in any order, each with its `cuts_off` in the same place."""

    own_ways = ("cuts_off",)

    def compare(self, fresh: dict[str, Any]) -> None:
        super().compare(fresh)
        listed = self.claim["question"].replace("-", "_")
        if "cuts_off" in self.claim and not self.checker.refuted:
            true = dict(zip(map(unordered_key, fresh[listed]), fresh["cuts_off"], strict=True))
            in_its_order = [true.get(unordered_key(failure)) for failure in self.claim[listed]]
            self.checker.compare_in_order("`cuts_off`", self.claim["cuts_off"], in_its_order)
