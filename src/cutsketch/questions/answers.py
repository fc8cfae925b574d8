"""What all answers share."""

import dataclasses
import inspect
import reprlib
from dataclasses import dataclass, field
from typing import Any, TypeVar

from cutsketch.base.resources import format_size
from cutsketch.base.settings import Guarantee, Repeats
from cutsketch.base.terminal import plural, printable
from cutsketch.questions.network import SmallGraph
from cutsketch.updates.names import Label

# The metadata of a field that the JSON has only when it is not None.
OPTIONAL = {"optional": True}

SomeRecord = TypeVar("SomeRecord", bound="Record")


class Record:
    """A frozen dataclass whose shown fields are the keys of its JSON."""

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain values, as the command line's `--json` prints them.

        Returns:
            A new dictionary that `json.dumps` takes, with lists for tuples. Subgraphs are left out.
        """
        return {name: _plain(value) for name, value in shown_fields(self)}

    def __repr__(self) -> str:
        parts = (
            f"{name}={value!r}" if isinstance(value, Record) else f"{name}={reprlib.repr(value)}"
            for name, value in shown_fields(self)
        )
        return f"{type(self).__name__}({', '.join(parts)})"


def shown_fields(record: Record) -> list[tuple[str, Any]]:
    """The question comes first, then its own fields, then those that every answer has."""
    shown = [
        (each.name, getattr(record, each.name))
        for each in dataclasses.fields(record)  # type: ignore[arg-type]
        if each.repr and not (each.metadata == OPTIONAL and getattr(record, each.name) is None)
    ]
    return sorted(shown, key=lambda item: item[0] != "question" and item[0] in Answer.__annotations__)


def _plain(value: Any) -> Any:
    if isinstance(value, Record):
        return value.to_dict()
    if isinstance(value, dict):  # The keys of JSON are text.
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value] if value and isinstance(value[0], tuple | Record) else list(value)
    return value


def with_inherited_attributes(record: type[SomeRecord]) -> type[SomeRecord]:
    """Continue the `Attributes:` that end a docstring with those of its bases, so that `help` shows them all."""
    own = inspect.cleandoc(record.__doc__ or "")
    inherited = inspect.cleandoc(record.__mro__[1].__doc__ or "").partition("Attributes:")[2]
    record.__doc__ = own + ("" if "Attributes:" in own else "\n\nAttributes:") + inherited
    return record


@dataclass(frozen=True, repr=False)
class Cause(Record):
    """The last update before an answer of `watch`; or, where the end of a window changed it, that deletion.

    Attributes:
        op: "insert" or "delete".
        edge: the labels of its ends, in the order of its row.
    """

    op: str
    edge: tuple[Label, Label]


@dataclass(frozen=True, kw_only=True, repr=False)
class Answer(Record):
    """What every question returns. It is frozen, `print` shows it for a person, and `to_dict` gives its JSON.

    Attributes:
        question: the command that asks this question.
        cause: from `watch`, the `Cause` that this answer came after; otherwise None.
        change: from `watch`, a line that tells when, what is now different, and why; otherwise None.
        vertices: the number of vertices.
        updates: the number of insertions and deletions that were read.
        skipped_lines: under `skip_bad_lines`, how many lines were skipped; otherwise None, and no key of the JSON.
        passes: how many times the input was read. A sketch has read its input once.
        method: "auto", "sketch" or "paper".
        repeats: how repeated pairs were asked to be read: "auto", "count" or "once".
        sketch_bytes: the size of what was kept of the input.
        notices: plain facts of how the input was read, as sentences.
        guarantee: "exact"; "verified" if edges came out of a sketch and fingerprints checked them; or
            "probabilistic" if the answer can be wrong.
        failure_probability: 0 if exact, None if verified, and otherwise a bound on being wrong.
        time: the moment that the answer is for, as a number or as ISO text like the input's times; or None.
    """

    question: str = ""
    cause: Cause | None = field(default=None, metadata=OPTIONAL)
    change: str | None = field(default=None, metadata=OPTIONAL)
    vertices: int
    updates: int
    skipped_lines: int | None = field(default=None, metadata=OPTIONAL)
    passes: int = 1
    method: str
    repeats: Repeats
    sketch_bytes: int
    notices: tuple[str, ...]
    guarantee: Guarantee
    failure_probability: float | None
    time: int | float | str | None = None
    _by_capacity: bool = field(default=False, repr=False, compare=False)
    _has_edges: bool = field(default=True, repr=False, compare=False)
    _network: SmallGraph | None = field(default=None, repr=False, compare=False)
    _inputs: tuple[str, ...] = field(default=(), repr=False, compare=False)  # The paths and URLs that were read.

    def __str__(self) -> str:
        """The last line of every answer. Each kind puts its own lines above it."""
        trust = (
            self.guarantee
            if self.guarantee != "probabilistic"
            else f"wrong with probability at most {self.failure_probability:.2g}"
        )
        read = plural(self.updates, "update") + f" in {self.passes} passes" * (self.passes > 1)
        when = "" if self.time is None else f"As of {printable(str(self.time))}: "
        return f"{when}{plural(self.vertices, 'vertex')}, {read}, {format_size(self.sketch_bytes)} kept; {trust}."


def small_network(answer: Answer) -> SmallGraph | None:
    return answer._network


def is_by_capacity(answer: Answer) -> bool:
    """Then the size of a cut is no number of failures."""
    return answer._by_capacity


def has_edges(answer: Answer) -> bool:
    return answer._has_edges


def inputs_of(answer: Answer) -> tuple[str, ...]:
    return answer._inputs


def above_footer(answer: Answer, *lines: str) -> str:
    return "\n".join([*lines, Answer.__str__(answer)])
