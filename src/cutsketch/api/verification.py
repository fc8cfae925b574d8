"""Whether an answer is true of an input."""

import json
from dataclasses import dataclass
from typing import Any, Unpack

from cutsketch.api.derived import Arguments
from cutsketch.api.keywords import with_shared_arguments
from cutsketch.base.errors import CutsketchError, InputError
from cutsketch.base.limits import MAX_JSON_DEPTH
from cutsketch.base.memory.resources import Resources
from cutsketch.base.remote.urls import shown_path
from cutsketch.base.settings import Repeats
from cutsketch.engine.answers.answer import Answer, Record
from cutsketch.engine.verify import verifying
from cutsketch.questions import all_questions
from cutsketch.readers.bytes.files import ByteSource, is_path

_BYTES_A_CHARACTER = 32  # Of a result, as Python objects and while it is compared.


@dataclass(frozen=True, repr=False)
class Verification(Record):
    """What `verify` found. `print` shows it for a person.

    Attributes:
        valid: that nothing was refuted.
        proved: the claims that the input bears out, as sentences.
        unproved: those that only a sample stands behind: an estimate, or that a graph is not far from a property.
            Also what merged and split, if the earlier table is not given.
        refuted: those that are false, each with what is true instead.
        notices: plain facts of how the input was read.
    """

    valid: bool
    proved: tuple[str, ...]
    unproved: tuple[str, ...]
    refuted: tuple[str, ...]
    notices: tuple[str, ...]

    def __str__(self) -> str:
        groups = (("false", self.refuted), ("proved", self.proved), ("not proved", self.unproved))
        lines = [f"  {title}: {claim}" for title, claims in groups for claim in claims]
        verdict = "false" if not self.valid else "not refuted, but it is unproved" if self.unproved else "valid"
        return "\n".join([f"The result is {verdict}.", *lines])


@with_shared_arguments
def verify(
    result: Any,
    source: Any,
    *,
    certificate: Any = None,
    previous: Any = None,
    repeats: Repeats | None = None,
    **arguments: Unpack[Arguments],
) -> Verification:
    """Read a source again, and check an answer against it.

    A cut, a separator, a cycle and a certificate are checked exactly, in memory near their own size. What they
    cannot show, such as that a cut is the least, is computed again under a fresh seed. The result's `question`
    decides what is checked, and one that also has the answer of another question is refuted.

    >>> from cutsketch import edge_connectivity
    >>> path = [("a", "b"), ("b", "c")]
    >>> verify(edge_connectivity(path, k=2), path).valid
    True

    Args:
        result: an answer, its `to_dict()`, or the path of its JSON.
        certificate: a `Subgraph` or its file, which shows that no cut is smaller. An answer brings its own.
        previous: the table that an answer of `components` was compared with. Without it, `merged` and `split`
            stay unproved.
        repeats: "auto", "count" or "once"; by default as in the result.

    Returns:
        A `Verification`: whether it is `valid`, and what was `proved`, left `unproved` and `refuted`.

    Raises:
        InputError: the source or an argument is wrong, or the result is not an answer.
        MemoryLimitError: the work would pass `memory`.
        Undecided: a sketch could not be decoded. That is rare; try another `seed`.
    """
    if isinstance(result, Answer):
        certificate = getattr(result, "certificate", None) if certificate is None else certificate
        result = result.to_dict()
    claim, held = _load(result, Resources(1, arguments.get("memory"))) if is_path(result) else (result, 0)
    _refuse_deep_nesting(claim)
    if unknown := arguments.keys() - Arguments.__annotations__.keys():  # Below, it would be blamed on the result.
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    given = {**arguments, "certificate": certificate, "previous": previous, "repeats": repeats}
    try:
        checker, notices = verifying.examine(all_questions(), claim, held, source, given)
    except CutsketchError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise InputError(
            f"the result is not the JSON of a cutsketch answer ({type(error).__name__}: {error})"
        ) from None
    return Verification(
        not checker.refuted, tuple(checker.proved), tuple(checker.unproved), tuple(checker.refuted), notices
    )


def _refuse_deep_nesting(claim: Any) -> None:
    level = [claim]
    for _ in range(MAX_JSON_DEPTH + 1):
        containers = {id(each): each for each in level if isinstance(each, dict | list)}.values()
        level = [item for each in containers for item in (each.values() if isinstance(each, dict) else each)]
    if containers:
        raise InputError(f"the result is not the JSON of an answer: it has over {MAX_JSON_DEPTH} levels")


def _load(path: Any, resources: Resources) -> tuple[Any, int]:
    """The result, and the memory that it takes."""
    text = bytearray()
    for piece in ByteSource(path).open():  # A small compressed file can hold any amount.
        resources.require(_BYTES_A_CHARACTER * (len(text) + len(piece)), ": the result alone takes that much")
        text += piece
    try:
        return json.loads(text), _BYTES_A_CHARACTER * len(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{shown_path(path)} is not one JSON object, as --json writes ({error})") from None
