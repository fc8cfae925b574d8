"""What a question declares. Its command, its function, `verify`, `watch` and `plan` are all made from that.

`--help` imports every declaration, so each only names its code, as `package.module:name`.
"""

import typing
from collections.abc import Collection, Iterable, Mapping
from dataclasses import KW_ONLY, MISSING, dataclass
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, TypeVar

from cutsketch.base.errors import InputError
from cutsketch.base.lazy import imported
from cutsketch.base.options import Option, Options, Written, checked_arguments, options_of
from cutsketch.base.settings import Kind, Repeats
from cutsketch.engine.arguments import SHARED, Purpose, shared_without

if TYPE_CHECKING:
    from cutsketch.base.memory.resources import Resources
    from cutsketch.engine.answers.answer import Answer
    from cutsketch.engine.job import Job
    from cutsketch.summaries.labelled import LabelledCertificate

SomeQuestion = TypeVar("SomeQuestion", bound="Question")

K = Annotated[int | None, Option("Survive any K - 1 failures. A sketch has its own.", "K", Written.INTEGER, flag="-k")]


@dataclass(frozen=True)
class Question:
    """A thing to ask of a graph. Its docstring is its help. Its fields are its arguments, which its answer repeats."""

    command: ClassVar[str]  # Its first word is the `question` of the JSON.
    answered_by: ClassVar[str]  # A function of a `Job` and of its own arguments, annotated with its kind of `Answer`.
    checked_by: ClassVar[str] = "cutsketch.engine.verify.checks:Check"  # That one asks again and compares.
    group_help: ClassVar[str] = ""  # Of the first word of a command of two.
    shared: ClassVar[Options] = shared_without("max_vertices")
    writes: ClassVar[Literal["output", "certificate"] | None] = None  # The flag of the table that it can write.
    is_yes_or_no: ClassVar[bool] = False  # Then it takes --check.

    _: KW_ONLY
    repeats: Annotated[
        Repeats, Option("Whether a repeated pair is parallel edges. By default the input tells.", "auto|count|once")
    ] = "auto"

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From those of a user's arguments that are its own."""
        options = options_of(cls)
        if missing := [each.flag for name, each in options.items() if each.default is MISSING and name not in given]:
            raise InputError(f"{cls.command} needs {missing[0]}")
        return cls(**checked_arguments(options, given))

    @classmethod
    def function_name(cls) -> str:
        """That of its package."""
        return cls.__module__.rpartition(".")[2]

    @classmethod
    def answer_type(cls) -> "type[Answer]":
        return typing.get_type_hints(imported(cls.answered_by))["return"]  # type: ignore[no-any-return]

    @classmethod
    def gave(cls, result: Mapping[str, Any]) -> bool:
        return bool(result["question"] == cls.command)

    @property
    def own_arguments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "repeats"}

    @property
    def purpose(self) -> Purpose:
        return Purpose(self.repeats)

    def prepared(self, resources: "Resources") -> Self:
        """With any further inputs that it names read."""
        return self

    def asked_of(self, source: Any, arguments: Mapping[str, Any]) -> "Answer":
        from cutsketch.engine.job import Job

        job = Job(source, arguments, self.purpose, self.shared)
        return self.prepared(job.resources).ask(job)

    def ask(self, job: "Job") -> "Answer":
        return imported(self.answered_by)(job, **self.own_arguments)  # type: ignore[no-any-return]


class CertificateQuestion(Question):
    """A question that any subgraph with the same cuts below k can answer. So a sketch can, and it can be watched.

    Its function is given that `LabelledCertificate` in the place of a job.
    """

    kind: ClassVar[Kind]  # Whether those are cuts of edges or of vertices.
    fixed_k: ClassVar[int | None] = None  # Unless k is an argument.
    any_kind: ClassVar[bool] = False  # A sketch of the other kind will do.
    lean: ClassVar[bool] = False  # Its answer takes a few words a vertex, and no adjacency arrays.
    counts_links: ClassVar[bool] = False  # To it a capacity is no second edge.
    noun: ClassVar[str] = ""  # What it counts or lists.
    # It makes a `ChangeDetector` from the kind, k and the noun. That one asks again and compares.
    watched_by: ClassVar[str] = "cutsketch.engine.watch.detectors:AskingAgain"
    shared = SHARED

    @property
    def needed_k(self) -> int | None:
        """None for that of the saved sketch."""
        return getattr(self, "k", self.fixed_k)

    @property
    def purpose(self) -> Purpose:
        return Purpose(self.repeats, self.kind == "edge" and self.needed_k != 1, self.counts_links)

    def ask(self, job: "Job") -> "Answer":
        from cutsketch.engine.lookups import locating_bad_pairs

        with locating_bad_pairs(job):
            found, k = self.certificate(job)
            found.labels.resources.claim_only(found.labels.nbytes)  # The summary is gone.
            return self.answer(found, k)

    def certificate(self, job: "Job") -> tuple["LabelledCertificate", int]:
        from cutsketch.engine.strategies.certificates import recover

        return recover(job, self.kind, self.needed_k, any_kind=self.any_kind, lean=self.lean)

    def answer(self, found: "LabelledCertificate", k: int) -> "Answer":
        arguments = self.own_arguments if self.fixed_k else self.own_arguments | {"k": k}
        return imported(self.answered_by)(found, **arguments)  # type: ignore[no-any-return]


def most_fitting(questions: Iterable[type[SomeQuestion]], arguments: Collection[str]) -> type[SomeQuestion]:
    """Of questions that share a command, the first that takes most of these arguments."""
    return max(questions, key=lambda question: len(options_of(question).keys() & arguments))
