"""Bridges: the edges that are single points of failure."""

from cutsketch.engine.question import CertificateQuestion


class BridgesQuestion(CertificateQuestion):
    """The edges whose loss splits a component.

    A file takes O(n) words, and with deletions usually two passes. A pipe takes one, in O(n log degree) words.

    >>> bridges([("a", "b"), ("a", "b"), ("b", "c")], repeats="count").bridges
    (('b', 'c'),)
    """

    command, noun = "bridges", "bridge"
    answered_by = f"{__name__}.answer:bridges"
    checked_by = "cutsketch.questions.shared.cut_checks:SingleFailureCheck"
    watched_by = "cutsketch.questions.shared.single_failure_detector:SingleFailureDetector"
    kind, fixed_k, lean, counts_links = "edge", 2, True, True
    writes, is_yes_or_no = "output", True
