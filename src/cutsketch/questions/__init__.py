"""The registry of questions. Each is a package, named as its function, and one line here, in the order of `--help`."""

from cutsketch.base.errors import check_choice
from cutsketch.base.lazy import imported
from cutsketch.engine.question import CertificateQuestion, Question

_REGISTRY = (
    "components:ComponentsQuestion",
    "bridges:BridgesQuestion",
    "edge_connectivity:EdgeConnectivityQuestion",
    "edge_components:EdgeComponentsQuestion",
    "cut_vertices:CutVerticesQuestion",
    "blocks:BlocksQuestion",
    "vertex_connectivity:VertexConnectivityQuestion",
    "components_without:ComponentsWithoutQuestion",
    "minimum_cut:MinimumCutQuestion",
    "estimate_components:ComponentsEstimateQuestion",
    "estimate_mst:SpanningTreeEstimateQuestion",
    "property_test:PropertyQuestion",
)


def all_questions() -> list[type[Question]]:
    return [imported(f"{__name__}.{line}") for line in _REGISTRY]


def certificate_questions(command: str | None = None) -> list[type[CertificateQuestion]]:
    """All of them, or those of a command that a user has named."""
    questions = [question for question in all_questions() if issubclass(question, CertificateQuestion)]
    if command is None:
        return questions
    command = command.replace("_", "-") if isinstance(command, str) else command
    check_choice("the question", command, tuple({each.command: None for each in questions}))
    return [question for question in questions if question.command == command]
