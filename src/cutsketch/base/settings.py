"""What is fixed when a sketch is made."""

import contextlib
import numbers
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_K, MAX_VERTICES
from cutsketch.base.urls import shown_path

Kind: TypeAlias = Literal["edge", "vertex"]
Method: TypeAlias = Literal["auto", "sketch", "paper"]
Repeats: TypeAlias = Literal["auto", "count", "once"]
Guarantee: TypeAlias = Literal["exact", "verified", "probabilistic"]

DEFAULT_SEED = 1
DEFAULT_FAILURE_PROBABILITY = 1e-6
DEFAULT_MAX_VERTICES = 1 << 20


@dataclass(frozen=True)
class Settings:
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
        return self.insert_only and self.method == "auto"

    @property
    def counts_edges(self) -> bool:
        """Whether its answers can depend on parallel edges."""
        return self.kind == "edge" and self.k > 1

    def asked_k(self, k: int | None) -> int:
        """The k of a question: by default the sketch's own, and never more."""
        k = self.k if k is None else whole_number("k", k, 1, 1 << 62)
        if k > self.k:
            raise InputError(f"this question needs k = {k}, but the sketch was made with k = {self.k}")
        return k

    def check_merge(self, other: "Settings") -> None:
        names = ["kind", "k", "seed", "method", "insert_only"]
        if self.method == "paper" or (self.kind == "vertex" and not self.deterministic):
            names += ["failure_probability", "max_vertices"]
        for name in names:
            if (ours := getattr(self, name)) != (theirs := getattr(other, name)):
                raise InputError(f"the sketches do not merge: {name} is {ours!r} in one and {theirs!r} in the other")


def brief_repr(value: Any) -> str:
    """A wrong argument, short enough for a message."""
    try:
        return f"{shown_path(value) if isinstance(value, str) else value!r:.80}"
    except (ValueError, RecursionError):  # Python writes no integer of thousands of digits, nor a list that deep.
        return f"a huge {type(value).__name__}"


def check_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {brief_repr(value)}")


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number, at least {least} and at most {most}, not {brief_repr(value)}")
    return int(value)


def fraction(name: str, value: Any, *, allow_one: bool = False) -> float:
    # Compared before it is converted, which could overflow.
    fits = isinstance(value, numbers.Real) and value <= 1 and not value < 0
    if not fits or not (0 < float(value) < 1 or (allow_one and value == 1)):
        raise InputError(f"{name} must be above 0 and {'at most' if allow_one else 'below'} 1, not {brief_repr(value)}")
    return float(value)


def yes_or_no(name: str, value: Any) -> bool:
    """NumPy's booleans count too. Text does not, since "no" would mean yes."""
    with contextlib.suppress(TypeError):  # What has no hash is none of them.
        if value in {True, False, None}:
            return bool(value)
    raise InputError(f"{name} must be True or False, not {brief_repr(value)}")


def check_repeats(repeats: Repeats) -> None:
    check_choice("--repeats", repeats, ("auto", "count", "once"))
