"""What is fixed when a sketch is made."""

import dataclasses
import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

from cutsketch.base.errors import InputError, check_choice, fraction, whole_number, yes_or_no
from cutsketch.base.limits import MAX_K, MAX_VERTICES

Kind: TypeAlias = Literal["edge", "vertex"]
Method: TypeAlias = Literal["auto", "sketch", "paper"]
Repeats: TypeAlias = Literal["auto", "count", "once"]
Guarantee: TypeAlias = Literal["exact", "verified", "probabilistic"]

DEFAULT_SEED = 1
DEFAULT_FAILURE_PROBABILITY = 1e-6
DEFAULT_MAX_VERTICES = 1 << 20


@dataclass(frozen=True)
class Settings:
    """What is fixed when a sketch is made. Two sketches merge only if these agree."""

    kind: Kind
    k: int
    seed: int = DEFAULT_SEED
    method: Method = "auto"
    failure_probability: float = DEFAULT_FAILURE_PROBABILITY
    max_vertices: int = DEFAULT_MAX_VERTICES  # The n in the papers' bounds. It limits nothing.
    insert_only: bool = False

    def __post_init__(self) -> None:
        check_choice("--kind", self.kind, ("edge", "vertex"))
        check_choice("--method", self.method, ("auto", "sketch", "paper"))
        checked = {
            "k": whole_number("k", self.k, 1, MAX_K),
            "seed": whole_number("--seed", self.seed, -(1 << 63), (1 << 64) - 1),
            "max_vertices": whole_number("--max-vertices", self.max_vertices, 1, MAX_VERTICES),
            "failure_probability": fraction("--failure-probability", self.failure_probability),
            "insert_only": yes_or_no("insert_only", self.insert_only),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @property
    def deterministic(self) -> bool:
        """Whether it keeps forests. For vertices those are the paper's own algorithm."""
        return self.insert_only and (self.method == "auto" or (self.method, self.kind) == ("paper", "vertex"))

    @property
    def is_sized_by_proof(self) -> bool:
        """Whether `failure_probability` and `max_vertices` decide its size."""
        return self.method == "paper" and not self.deterministic

    @property
    def counts_edges(self) -> bool:
        """Whether its answers can depend on parallel edges."""
        return self.kind == "edge" and self.k > 1

    def for_at_least(self, vertices: int) -> "Settings":
        return dataclasses.replace(self, max_vertices=min(max(self.max_vertices, vertices), MAX_VERTICES))

    def asked_k(self, k: int | None) -> int:
        """The k of a question: by default the sketch's own, and never more."""
        k = self.k if k is None else whole_number("k", k, 1, 1 << 62)
        if k > self.k:
            raise InputError(f"this question needs k = {k}, but the sketch was made with k = {self.k}")
        return k

    def check_merge(self, other: "Settings") -> None:
        names = ["kind", "k", "seed", "method", "insert_only"]
        if self.is_sized_by_proof:
            names += ["failure_probability", "max_vertices"]
        for name in names:
            if (ours := getattr(self, name)) != (theirs := getattr(other, name)):
                raise InputError(f"the sketches do not merge: {name} is {ours!r} in one and {theirs!r} in the other")


def check_repeats(repeats: Repeats) -> None:
    check_choice("--repeats", repeats, ("auto", "count", "once"))


def count_written(text: str) -> int | None:
    """The whole number that is written here, plainly or as in 1e6 and 2.5e9."""
    if match := re.fullmatch(r"(\d{1,30})(?:\.(\d{0,30}))?[eE]\+?(\d\d?)", text):
        fraction = match[2] or ""
        count, left = divmod(int(match[1] + fraction) * 10 ** int(match[3]), 10 ** len(fraction))
        return None if left else int(count)
    try:
        return int(text)
    except ValueError:
        return None
