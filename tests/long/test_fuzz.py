"""A brief run of the fuzzer, and proof that it would notice each kind of fault."""

import collections
import ctypes
import os
import time

import numpy as np

from cutsketch.base.settings import Settings

from support import fuzz

BRIEF_RUN = 1200


def test_every_mutant_is_answered_or_refused():
    outcomes = list(fuzz.fuzz(0, BRIEF_RUN))
    assert [outcome.seed for outcome in outcomes] == list(range(BRIEF_RUN))
    findings = [str(outcome) for outcome in outcomes if outcome.verdict not in fuzz.FINE]
    assert not findings, "\n".join(findings)

    # Damage that is always refused, or never, would test little.
    families = collections.defaultdict(list)
    for outcome in outcomes:
        families[outcome.sample.partition(":")[0]].append(outcome.verdict == "answered")
    assert families.keys() == {"input", "vertices", "sketch", "messages", "result"}
    for family, answered in families.items():
        assert 0.1 < np.mean(answered) < 0.9, family


def case(seed, folder):
    """Planted faults, which the fuzzer's child takes from this module."""
    return [
        ("a wild pointer", lambda: ctypes.string_at(0)),
        ("a quiet exit", lambda: os._exit(0)),
        ("a long sleep", lambda: time.sleep(600)),
        ("a raw exception", lambda: {}["key"]),
        ("too much memory", lambda: np.empty(fuzz.ADDRESS_SPACE, np.uint8)),
        ("a wrong argument", lambda: Settings("edge", 0)),
        ("nothing wrong", lambda: None),
    ][seed]


def test_the_fuzzer_names_each_planted_fault_and_goes_on():
    outcomes = list(fuzz.fuzz(0, 7, cases="long.test_fuzz", seconds=2))
    assert [outcome[:3] for outcome in outcomes] == [
        (0, "a wild pointer", "crashed"),
        (1, "a quiet exit", "crashed"),
        (2, "a long sleep", "hung"),
        (3, "a raw exception", "raised"),
        (4, "too much memory", "raised"),
        (5, "a wrong argument", "refused"),
        (6, "nothing wrong", "answered"),
    ]
    assert "KeyError" in outcomes[3].detail and "MemoryError" in outcomes[4].detail
