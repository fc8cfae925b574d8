"""A result checked against its input: by an audit of its witness, and by asking again for what that leaves open."""

import dataclasses
import datetime
import math
import re
import secrets
from collections.abc import Mapping
from typing import Any, get_args

from cutsketch.base.errors import InputError, MemoryLimitError, UnknownVertex
from cutsketch.base.limits import MAX_CAPACITY, MAX_K
from cutsketch.base.settings import Method, Repeats, check_choice
from cutsketch.drivers import recovering, sampling, two_pass
from cutsketch.drivers.arguments import Arguments
from cutsketch.drivers.job import Job
from cutsketch.drivers.previous import read_previous
from cutsketch.output.plain import require_room_for_plain
from cutsketch.questions.answers import Answer, facts_of
from cutsketch.questions.catalogue import (
    QUESTIONS,
    ComponentsQuestion,
    EstimateQuestion,
    MinimumCutQuestion,
    Question,
    SubgraphQuestion,
    most_fitting,
    own_arguments,
)
from cutsketch.questions.checks import Case, Check
from cutsketch.questions.claims import Ledger
from cutsketch.questions.json_labels import with_tuple_labels
from cutsketch.questions.properties import PROPERTIES_OF_LINKS, Trial
from cutsketch.questions.testers import TESTERS
from cutsketch.summaries.audit import Audit, Watchlist
from cutsketch.summaries.base import work_bytes
from cutsketch.summaries.findings import Findings

# An audit counts the vertices only while their dictionary is this small, or near the witness's size.
_SMALL_DICTIONARY = 1 << 18
_EXACT_EPSILON = 0.5  # Any will do, since nothing is sampled.
_ISO_TIME = re.compile(r"(\d{4}-?\d\d-?\d\d)([T ][\d:.,]+ ?(Z|UTC|[-+][\d:]+)?)?", re.IGNORECASE)


def fresh_job(source: Any, arguments: Mapping[str, Any], claim: Any) -> Job:
    """Under a seed that no result can have been fitted to."""
    weighted = {"weighted": True} if isinstance(claim, dict) and claim.get("quantity") == "mst" else {}
    job = Job(
        source, {**arguments, **weighted, "seed": secrets.randbits(63)}, Arguments, weights_are_lengths=bool(weighted)
    )
    if job.saved:
        raise InputError(f"{job.saved[0]}: verify replays the stream itself, not a saved sketch")
    return job


def examine(
    job: Job, claim: dict[str, Any], certificate: Any, previous: Any, repeats: Repeats | None
) -> tuple[Ledger, tuple[str, ...]]:
    """What was proved and refuted, and the notices."""

    def read_certificate() -> Findings:
        own = Job(certificate, {"insert_only": True, "threads": job.resources.threads, "memory": job.resources.cap})
        own.resources.claim_only(job.resources.claimed)
        found = recovering.recover(own, "edge", MAX_K, "count")[0]
        # It is held while the watchlist numbers its edges, and its connectivity is found.
        job.resources.claim(
            "certificate", found.labels.nbytes + 2 * found.edges.nbytes + work_bytes(found.n, found.edges.size)
        )
        return found

    claim = with_tuple_labels(claim)
    ledger, question = Ledger(Watchlist(job.resources)), _question_of(claim)
    reader, earlier = None if certificate is None else read_certificate, read_previous(previous, job.resources)
    case = Case(claim, repeats or claim["repeats"], reader, ledger, earlier)
    job.expect_one_question(case.repeats)
    if claim.get("property") in PROPERTIES_OF_LINKS:
        job.expect_links()
    foreign = claim.keys() & {key for other in QUESTIONS for key in _keys_of(other)} - _keys_of(question)
    ledger.expect(not foreign, f"the result has no key of another question, but it has {', '.join(sorted(foreign))}")
    ledger.expect(_describes_a_run(claim), "its method, passes, size, guarantee and failure probability fit together")
    ledger.expect(_is_a_time(claim.get("time")), "its time is a number, ISO text or null")

    check = question.check_type()(case, question.keys)
    audit = _audit(job, case) if check.enter_witness() else None
    if check.asks_again(audit) or ledger.refuted:  # A refutation should give the true value.
        _ask_again(job, check, question)
    elif audit is not None and audit.vertices is None:
        _ask_again(job, Check(case._replace(certificate=None), ()), ComponentsQuestion)
    return ledger, job.stream().report().notices


def _question_of(claim: dict[str, Any]) -> type[Question]:
    if not (named := [question for question in QUESTIONS if question.name == claim["question"]]):
        raise KeyError(claim["question"])
    question = most_fitting(named, claim)
    if missing := {"vertices", "updates", question.keys[0]} - claim.keys():
        raise KeyError(min(missing))
    if "property" in _keys_of(question):
        check_choice("the property", claim["property"], tuple(TESTERS))
    return question


def _keys_of(question: type[Question]) -> set[str]:
    return {*question.keys, *question.other_keys, *own_arguments(question)}


def _describes_a_run(claim: dict[str, Any]) -> bool:
    """These keys tell how a result was found. No input can bear them out, but they can be impossible."""
    passes, nbytes, failure = claim.get("passes", 1), claim.get("sketch_bytes", 0), claim.get("failure_probability")
    fitting = {
        "exact": failure == 0,
        "verified": failure is None,
        "probabilistic": failure is not None and 0 <= failure <= 1,
    }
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


def _audit(job: Job, case: Case) -> Audit:
    claim, repeats, ledger = case.claim, case.repeats, case.ledger
    job.spool_pipes()
    audit = Audit(ledger.watchlist, repeats, max(_SMALL_DICTIONARY, 2 * ledger.watchlist.labels.count))
    job.executor.run(audit, job.stream(capacity_limit=MAX_CAPACITY, checks_repeats=claim["question"] == "test"))
    ledger.conclude(audit)
    ledger.compare("`updates`", claim["updates"], audit.tally.updates)
    if audit.vertices is not None:
        ledger.compare("`vertices`", claim["vertices"], audit.vertices)
    return audit


def _ask_again(job: Job, check: Check, question: type[Question]) -> None:
    claim, ledger = check.claim, check.ledger
    if not job.passes_left:
        if ledger.refuted:
            return
        raise InputError(f"checking this result takes one more pass than --passes {job.most_passes} allows")
    try:
        again = _exactly(job, question, check.case)
    except UnknownVertex as error:
        ledger.expect(False, f"the question can be asked of this input ({error})")
    except MemoryLimitError as error:
        if not (ledger.refuted or check.does_without(str(error))):
            raise
    except InputError:
        if not ledger.refuted:  # Else the result may have asked what makes no sense.
            raise
    else:
        require_room_for_plain(facts_of(again))
        check.compare(with_tuple_labels(again.to_dict()))
        ledger.compare("`updates`", claim["updates"], again.updates)
        ledger.compare("`vertices`", claim["vertices"], again.vertices)
        if not ledger.refuted and not ledger.unproved:
            ledger.proved.append(f"what no witness shows comes out the same under a fresh seed ({again.guarantee})")


def _exactly(job: Job, question: type[Question], case: Case) -> Answer:
    claim, repeats = case.claim, case.repeats
    if issubclass(question, SubgraphQuestion):
        asked = question.asked_in(claim)
        if isinstance(asked, ComponentsQuestion):
            asked = dataclasses.replace(asked, previous=case.previous)
        answer: Answer = recovering.ask(asked, job, repeats)
        return answer
    if question is MinimumCutQuestion:
        return two_pass.minimum_cut(job, repeats)
    if question is not EstimateQuestion:
        return sampling.test_property(job, Trial(claim["property"], claim["k"], _EXACT_EPSILON), 1, repeats)
    check_choice("the quantity", claim["quantity"], ("components", "mst"))
    if claim["quantity"] == "mst":
        return sampling.estimate_mst(job, _EXACT_EPSILON, None, None, 1, repeats)
    return sampling.estimate_components(job, _EXACT_EPSILON, 1, repeats)
