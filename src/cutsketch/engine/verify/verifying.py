"""A result checked against its input: by an audit of its witness, and by asking again for what that leaves open."""

import dataclasses
import datetime
import functools
import math
import re
import secrets
from collections.abc import Callable, Mapping, Sequence
from typing import Any, get_args

from cutsketch.base.errors import InputError, MemoryLimitError, UnknownVertex
from cutsketch.base.lazy import imported
from cutsketch.base.limits import MAX_CAPACITY, MAX_K
from cutsketch.base.memory.resources import Resources
from cutsketch.base.options import options_of
from cutsketch.base.settings import Method, check_repeats
from cutsketch.engine.answers.answer import Answer, facts_of, own_fields
from cutsketch.engine.arguments import Purpose
from cutsketch.engine.job import Job
from cutsketch.engine.question import Question, most_fitting
from cutsketch.engine.strategies.certificates import recover
from cutsketch.engine.verify.checks import Case, Check
from cutsketch.engine.verify.claims import ClaimChecker
from cutsketch.engine.verify.json_labels import with_tuple_labels
from cutsketch.output.plain import require_room_for_plain
from cutsketch.summaries.audit import Audit, Watchlist
from cutsketch.summaries.base import work_bytes
from cutsketch.summaries.labelled import LabelledCertificate

# An audit counts the vertices only while their dictionary is this small, or near the witness's size.
_SMALL_DICTIONARY = 1 << 18
_ISO_TIME = re.compile(r"(\d{4}-?\d\d-?\d\d)([T ][\d:.,]+ ?(Z|UTC|[-+][\d:]+)?)?", re.IGNORECASE)
_GOES_WITH = {
    "certificate": "--certificate goes with an answer that has a `cut`",
    "previous": "--previous goes with an answer of components that has `merged` and `split`",
}


def examine(
    questions: Sequence[type[Question]], claim: Any, held: int, source: Any, given: Mapping[str, Any]
) -> tuple[ClaimChecker, tuple[str, ...]]:
    """What was proved and refuted, and the notices. The result takes `held` bytes, and `given` is for `verify`."""
    kind = _question_of(questions, claim)
    claim, check_type, shared = with_tuple_labels(claim, kind.answer_type()), imported(kind.checked_by), dict(given)
    certificate, own = shared.pop("certificate"), {"previous": shared.pop("previous")}
    for name, advice in _GOES_WITH.items():
        if given[name] is not None and name not in check_type.takes:
            raise InputError(advice)
    check_repeats(repeats := shared.pop("repeats") or claim["repeats"])
    question = kind.of({**check_type.arguments_in(claim), **own, "repeats": repeats})
    # Under a seed that no result can have been fitted to.
    job = Job(source, {**shared, "seed": secrets.randbits(63)}, question.purpose)
    if job.saved:
        raise InputError(f"{job.saved[0]}: verify replays the stream itself, not a saved sketch")
    job.resources.claim_only(held)

    checker, question = ClaimChecker(Watchlist(job.resources)), question.prepared(job.resources)
    reader = None if certificate is None else functools.partial(_read_certificate, certificate, job.resources)
    check = check_type(Case(claim, kind.answer_type(), options_of(kind), job.repeats, checker, reader))
    foreign = claim.keys() & {key for other in questions for key in _keys_of(other)} - _keys_of(kind)
    checker.expect(not foreign, f"the result has no key of another question, but it has {', '.join(sorted(foreign))}")
    checker.expect(_describes_a_run(claim), "its method, passes, size, guarantee and failure probability fit together")
    checker.expect(_is_a_time(claim.get("time")), "its time is a number, ISO text or null")

    audit = _audit(job, check) if check.enter_witness() else None
    if check.asks_again(audit) or checker.refuted:  # A refutation should give the true value.
        _ask_again(job, check, lambda: question.ask(job), check.compare)
    elif audit is not None and audit.vertices is None:
        _ask_again(job, check, lambda: Answer(**recover(job, "edge", 1, lean=True)[0].facts()), lambda fresh: None)
    return checker, job.stream().notes().notices


def _question_of(questions: Sequence[type[Question]], claim: dict[str, Any]) -> type[Question]:
    if not (fitting := [question for question in questions if question.gave(claim)]):
        raise KeyError(claim["question"])
    question = most_fitting(fitting, claim)
    fields = {each.name: each.default for each in dataclasses.fields(question.answer_type())}
    answers = (name for name in own_fields(question.answer_type()) if name not in options_of(question))
    main_key = next((name for name in answers if fields[name] is dataclasses.MISSING), "question")
    if imported(question.checked_by).arguments_in is Check.arguments_in:
        assert options_of(question).keys() <= fields.keys(), "to be asked again, an answer must hold its arguments"
    if missing := {"vertices", "updates", main_key} - claim.keys():
        raise KeyError(min(missing))
    return question


def _keys_of(question: type[Question]) -> set[str]:
    return {*own_fields(question.answer_type()), *options_of(question)}


def _read_certificate(source: Any, resources: Resources) -> LabelledCertificate:
    own = Job(source, {"insert_only": True, "threads": resources.threads, "memory": resources.cap}, Purpose("count"))
    own.resources.claim_only(resources.claimed)
    found = recover(own, "edge", MAX_K)[0]
    # It is held while the watchlist numbers its edges, and its connectivity is found.
    resources.claim("certificate", found.labels.nbytes + 2 * found.edges.nbytes + work_bytes(found.n, found.edges.size))
    return found


def _describes_a_run(claim: dict[str, Any]) -> bool:
    """These keys tell how a result was found. No input can bear them out, but they can be impossible."""
    passes, nbytes, failure = claim.get("passes", 1), claim.get("sketch_bytes", 0), claim.get("failure_probability")
    is_a_chance = failure is not None and 0 <= failure <= 1
    fitting = {"exact": failure == 0, "verified": failure is None, "probabilistic": is_a_chance}
    return (
        claim.get("method", "auto") in get_args(Method)
        and (type(passes), type(nbytes)) == (int, int)
        and (passes > 0 and nbytes >= 0)
        and (not {"guarantee", "failure_probability"} <= claim.keys() or fitting.get(claim["guarantee"], False))
    )


def _is_a_time(time: Any) -> bool:
    """It tells when the question was asked, so it too can only be impossible."""
    if not isinstance(time, str):
        return time is None or type(time) is int or (type(time) is float and math.isfinite(time))
    try:
        return bool((match := _ISO_TIME.fullmatch(time)) and datetime.date.fromisoformat(match[1]))
    except ValueError:
        return False


def _audit(job: Job, check: Check) -> Audit:
    claim, checker = check.claim, check.checker
    job.spool_pipes()
    audit = Audit(checker.watchlist, job.repeats, max(_SMALL_DICTIONARY, 2 * checker.watchlist.labels.count))
    job.executor.run(audit, job.stream(capacity_limit=MAX_CAPACITY, checks_repeats=check.checks_repeats))
    checker.conclude(audit)
    checker.compare("`updates`", claim["updates"], audit.totals.updates)
    if audit.vertices is not None:
        checker.compare("`vertices`", claim["vertices"], audit.vertices)
    return audit


def _ask_again(job: Job, check: Check, ask: Callable[[], Answer], compare: Callable[[Any], None]) -> None:
    claim, checker = check.claim, check.checker
    if not job.passes_left:
        if checker.refuted:
            return
        raise InputError(f"checking this result takes one more pass than --passes {job.most_passes} allows")
    try:
        again = ask()
    except UnknownVertex as error:
        checker.expect(False, f"the question can be asked of this input ({error})")
    except MemoryLimitError as error:
        if not (checker.refuted or check.does_without(str(error))):
            raise
    except InputError:
        if not checker.refuted:  # Else the result may have asked what makes no sense.
            raise
    else:
        require_room_for_plain(facts_of(again))
        compare(with_tuple_labels(again.to_dict(), type(again)))
        checker.compare("`updates`", claim["updates"], again.updates)
        checker.compare("`vertices`", claim["vertices"], again.vertices)
        if not checker.refuted and not checker.unproved:
            checker.proved.append(f"what no witness shows comes out the same under a fresh seed ({again.guarantee})")
