"""Blocks, or biconnected components."""

from cutsketch.engine.question import CertificateQuestion


class BlocksQuestion(CertificateQuestion):
    """The pieces that no single vertex failure splits.

    >>> blocks([("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]).groups()
    {1: ['a', 'b', 'c'], 2: ['c', 'd']}
    """

    command, noun = "blocks", "block"
    answered_by = f"{__name__}.answer:blocks"
    watched_by = "cutsketch.questions.shared.part_counts:part_count"
    kind, fixed_k, lean = "vertex", 2, True
    writes, is_yes_or_no = "output", True
