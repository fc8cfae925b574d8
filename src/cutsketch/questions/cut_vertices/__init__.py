"""Cut vertices: the vertices that are single points of failure."""

from cutsketch.engine.question import CertificateQuestion


class CutVerticesQuestion(CertificateQuestion):
    """The vertices whose loss splits a component.

    >>> cut_vertices([("a", "b"), ("b", "c")]).cut_vertices
    ('b',)
    """

    command, noun = "cut-vertices", "cut vertex"
    answered_by = f"{__name__}.answer:cut_vertices"
    checked_by = "cutsketch.questions.shared.cut_checks:SingleFailureCheck"
    watched_by = "cutsketch.questions.shared.single_failure_detector:SingleFailureDetector"
    kind, fixed_k, lean = "vertex", 2, True
    writes, is_yes_or_no = "output", True
