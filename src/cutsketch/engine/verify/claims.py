"""What an answer claims, checked against an audit of the input."""

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.base.terminal import plural, printable
from cutsketch.summaries.audit import INSIDE, REMOVED, Audit, Watchlist

_SHOWN_ITEMS, _SHOWN_CHARACTERS = 6, 200


class ClaimChecker:
    """The verdicts on a result's claims. A witness goes to the watchlist at once, and is judged after the audit."""

    def __init__(self, watchlist: Watchlist) -> None:
        self.watchlist = watchlist
        self.proved: list[str] = []
        self.unproved: list[str] = []
        self.refuted: list[str] = []
        self.pending: list[Callable[[Audit], object]] = []

    def judge(self, holds: bool | np.bool_, claim: str, truth: str = "") -> None:
        """`truth` says what is so instead."""
        if self.expect(holds, claim, truth):
            self.proved.append(claim)

    def expect(self, holds: bool | np.bool_, claim: str, truth: str = "") -> bool:
        """For what is not worth reporting when it holds."""
        if not holds and (refutation := f"{claim}; in fact {truth}" if truth else claim) not in self.refuted:
            self.refuted.append(refutation)
        return bool(holds)

    def compare(self, what: str, claimed: Any, true: Any) -> None:
        """Lists are compared without their order."""
        if _unordered(claimed) == _unordered(true):
            return
        self.differs(what, _brief(claimed), _brief(true))
        if isinstance(claimed, list) and isinstance(true, list) and max(len(claimed), len(true)) > _SHOWN_ITEMS:
            ours, theirs = ({unordered_key(item): item for item in each} for each in (claimed, true))
            for key in sorted(ours.keys() ^ theirs.keys())[:1]:
                self.refuted[-1] += f" (only {'the result' if key in ours else 'the input'} has {(ours | theirs)[key]})"

    def compare_in_order(self, what: str, claimed: Any, true: list[Any]) -> None:
        """For a list in which each place has its meaning."""
        if not isinstance(claimed, list) or len(claimed) != len(true):
            self.differs(what, _brief(claimed), _brief(true))
            return
        for place, (ours, theirs) in enumerate(zip(claimed, true, strict=True)):
            if _typed(ours) != _typed(theirs):
                self.differs(f"{what}[{place}]", _brief(ours), _brief(theirs))
                return

    def differs(self, what: str, claimed: object, true: object) -> None:
        self.expect(False, f"{what} is {claimed}", f"it is {true}")

    def conclude(self, audit: Audit) -> None:
        missing = audit.labels.names(np.flatnonzero(~audit.seen[:-1])[:1])
        self.expect(not missing, "every vertex of the witness is in the input", f"it lacks {_brief(missing)[1:-1]}")
        for verdict in self.pending:
            verdict(audit)

    def smaller_side(self, cut: dict[str, Any], vertices: int) -> None:
        size, rest = len(cut["side"]), vertices - len(cut["side"]) - len(cut.get("separator", ()))
        self.expect(size <= rest, "the side is the smaller one", f"it has {plural(size, 'vertex')}, against {rest:,}")

    def edge_cut(self, cut: dict[str, Any], value: int, between: list[Any] | None = None) -> None:
        listed = cut.get("edges") or []
        side = self._side(cut["side"], between)
        u, v = self.watchlist.number([edge[0] for edge in listed]), self.watchlist.number([edge[1] for edge in listed])
        counts = np.array([count for _, _, count in listed])
        self.watchlist.watch(u, v, may_cross=True)
        self.compare("the sum of the cut's edges", value, sum(edge[2] for edge in listed))
        once = len({frozenset(pair) for pair in zip(u.tolist(), v.tolist(), strict=True)}) == len(listed)
        self.expect(
            once and (counts > 0).all() and (np.isin(u, side) & ~np.isin(v, side)).all(),
            "each listed edge leads from the side to the rest, and is listed once",
        )

        def verdict(audit: Audit) -> None:
            found = audit.counts(u, v)
            for i in np.flatnonzero(found != counts)[:1]:
                self.differs(f"the count of {_brief(listed[i][:2])}", counts[i], found[i])
            self.judge(
                (found == counts).all() and not audit.stray_edges,
                f"exactly the listed edges, {value} in all, leave the side",
                f"{found.sum()} of them {'does' if found.sum() == 1 else 'do'}, and {audit.stray_count} more",
            )

        self.pending.append(verdict)

    def separator(self, cut: dict[str, Any], value: int, between: list[Any] | None = None) -> None:
        side, removed = self._side(cut["side"], between), self.watchlist.number(cut["separator"], REMOVED)
        pair = self.watchlist.number(between or [])
        self.expect(
            len(np.unique(removed)) == len(removed) and not np.isin(removed, np.append(side, pair)).any(),
            "the separator is apart from what it separates",
        )
        self.watchlist.watch(pair[:1], pair[1:], may_cross=True)

        def verdict(audit: Audit) -> None:
            direct = int((audit.counts(pair[:1], pair[1:]) > 0).sum())
            self.compare("the connectivity that the separator accounts for", value, len(removed) + direct)
            self.judge(
                not audit.stray_edges,
                f"without the {plural(len(removed), 'vertex')} of the separator, no edge leaves the side",
                f"{audit.stray_count} {'does' if audit.stray_count == 1 else 'do'}",
            )

        self.pending.append(verdict)

    def cycle(self, vertices: list[Any], *, odd: bool) -> None:
        u = self.watchlist.number(vertices)
        v = np.roll(u, 1)
        self.watchlist.watch(u, v)
        self.expect(
            len(np.unique(u)) == len(u) > 1 and (len(u) % 2 == 1 or not odd),
            "the cycle is simple, and odd if it must be",
        )
        needed = 2 if len(u) == 2 else 1
        self.pending.append(lambda audit: self.judge((audit.counts(u, v) >= needed).all(), "the cycle is in the input"))

    def odd_degrees(self, vertices: list[Any], *, distinct: bool) -> None:
        """With `distinct`, a repeated pair may count once."""
        odd = np.unique(self.watchlist.number(vertices))
        if distinct:
            self.watchlist.watch_neighbours_of(odd)

        def verdict(audit: Audit) -> None:
            degrees = audit.degrees(odd)
            holds = len(vertices) == len(odd) > 2 and (degrees % 2).all()
            self.judge(holds, "three vertices have odd degree", f"their degrees are {degrees.tolist()}")

        self.pending.append(verdict)

    def _side(self, labels: list[Any], between: list[Any] | None) -> Array:
        side = self.watchlist.number(labels, INSIDE)
        self.expect(0 < len(np.unique(side)) == len(side), "the side has vertices, each once")
        if between:
            self.expect(np.isin(self.watchlist.number(between), side).sum() == 1, "the side has just one of the pair")
        self.pending.append(lambda audit: self.expect(audit.anything_outside, "some vertex is on the other side"))
        return side


def unordered_key(value: Any) -> str:
    return repr(_unordered(value))


def _typed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _typed(item) for key, item in value.items()}
    return list(map(_typed, value)) if isinstance(value, list) else (value, isinstance(value, bool))


def _unordered(value: Any) -> Any:
    """To Python, True is 1."""
    if isinstance(value, list):
        return sorted(map(_unordered, value), key=repr)
    return str(value) if isinstance(value, bool) else value


def _brief(value: Any) -> str:
    if isinstance(value, list) and len(value) > _SHOWN_ITEMS:
        return f"{_brief(value[:_SHOWN_ITEMS])[:-1]}, and {len(value) - _SHOWN_ITEMS:,} more]"
    return printable(json.dumps(value, ensure_ascii=False, default=repr))[:_SHOWN_CHARACTERS]
