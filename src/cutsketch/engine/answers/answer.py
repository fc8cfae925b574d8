"""What all answers share."""

import dataclasses
import inspect
import reprlib
import types
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeVar, cast, dataclass_transform

from cutsketch.base.settings import Guarantee, Repeats
from cutsketch.output.plain import as_plain
from cutsketch.output.tables import LazyGroups, LazyRows
from cutsketch.output.text import as_text
from cutsketch.output.view import Figure, SmallGraph, Trend, View, Wording
from cutsketch.summaries.theorems import PaperRun
from cutsketch.updates.labels.names import Label

# The metadata of a field that the JSON has only when it is not None.
OPTIONAL = {"optional": True}

SomeRecord = TypeVar("SomeRecord", bound="Record")


class Record:
    """A frozen dataclass whose shown fields are the keys of its JSON. One that holds a `LazyRows` reads as a tuple."""

    def to_dict(self) -> dict[str, Any]:
        """The attributes as plain values, as the command line's `--json` prints them.

        Returns:
            A new dictionary that `json.dumps` takes, with lists for tuples. Subgraphs are left out.
        """
        plain: dict[str, Any] = as_plain(facts_of(self))
        return plain

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={_brief(value)}' for name, value in _shown(self))})"

    if not TYPE_CHECKING:  # A checker would take any name for an attribute.

        def __getattribute__(self, name: str) -> object:
            value = object.__getattribute__(self, name)
            return value.objects if isinstance(value, LazyRows) else value


def held(record: SomeRecord) -> SomeRecord:
    """Its fields as they are held. A long list can then be measured and sliced, without making all its objects."""
    return cast(SomeRecord, types.SimpleNamespace(**vars(record)))


def amended(record: SomeRecord, **changes: Any) -> SomeRecord:
    """As `dataclasses.replace`, which would make the objects of every listing."""
    listings = {name: value for name, value in vars(record).items() if isinstance(value, LazyRows)}
    return dataclasses.replace(record, **listings | changes)  # type: ignore[type-var]


def facts_of(record: Record) -> dict[str, Any]:
    return {name: _as_facts(value) for name, value in _shown(record)}


def _as_facts(value: Any) -> Any:
    if isinstance(value, tuple) and value and isinstance(value[0], Record):
        return tuple(map(facts_of, value))
    return facts_of(value) if isinstance(value, Record) else value


def _shown(record: Record) -> list[tuple[str, Any]]:
    """The question comes first, then its own fields, then those that every answer has."""
    values = vars(record)
    shown = [
        (each.name, values[each.name])
        for each in dataclasses.fields(record)  # type: ignore[arg-type]
        if each.repr and not (each.metadata == OPTIONAL and values[each.name] is None)
    ]
    return sorted(shown, key=lambda item: item[0] != "question" and item[0] in Answer.__annotations__)


def _brief(value: Any) -> str:
    if isinstance(value, LazyRows):
        value = value.objects if isinstance(value, LazyGroups) else value[: reprlib.aRepr.maxtuple + 1]
    return repr(value) if isinstance(value, Record) else reprlib.repr(value)


@dataclass(frozen=True, repr=False)
class Cause(Record):
    """The last update before an answer of `watch`; or, where the end of a window changed it, that deletion.

    Attributes:
        op: "insert" or "delete".
        edge: the labels of its ends, in the order of its row.
    """

    op: str
    edge: tuple[Label, Label]


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(field,))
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
        paper: under "paper", a dictionary of its `theorem` with that `bound` and `bound_bytes`, its `repetitions` or
            `samples`, and its `pass_bytes`; otherwise None, and no key of the JSON.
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
    paper: PaperRun | None = field(default=None, hash=False, metadata=OPTIONAL)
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

    def __init_subclass__(cls) -> None:
        """Each is a dataclass too. The `Attributes:` that end its docstring go on with those of its base."""
        own = inspect.cleandoc(cls.__doc__ or "")
        inherited = inspect.cleandoc(cls.__mro__[1].__doc__ or "").partition("Attributes:")[2]
        cls.__doc__ = own + ("" if "Attributes:" in own else "\n\nAttributes:") + inherited
        dataclass(frozen=True, kw_only=True, repr=False)(cls)

    def __str__(self) -> str:
        return as_text(self._view())

    def _view(self) -> View:
        """Each kind of answer gives the parts below, and `Tabular` ones a table too."""
        table = getattr(self, "_table", None)
        return View(facts_of(self), self._wording, table, self._figure, self._trend, self._network, self._inputs)

    def _wording(self) -> Wording:
        raise NotImplementedError

    def _is_all_clear(self) -> bool:
        """For `--check`: that nothing is, or would be, split."""
        return True

    def _figure(self) -> Figure:
        return Figure()

    def _trend(self) -> Trend:
        return Trend({"vertices": self.vertices})


def view_of(answer: Answer) -> View:
    return answer._view()


def own_fields(kind: type[Answer]) -> list[str]:
    """The keys of its JSON, without those that every answer has."""
    return [each.name for each in dataclasses.fields(kind) if each.repr and each.name not in Answer.__annotations__]


def is_all_clear(answer: Answer) -> bool:
    return answer._is_all_clear()


def is_by_capacity(answer: Answer) -> bool:
    """Then the size of a cut is no number of failures."""
    return answer._by_capacity


def has_edges(answer: Answer) -> bool:
    return answer._has_edges
