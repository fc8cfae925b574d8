"""What several questions declare alike. `--help` imports this, so it imports no code that answers."""

import functools
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from cutsketch.base.errors import fraction
from cutsketch.base.options import Option, Written
from cutsketch.engine.question import CertificateQuestion, K, Question

if TYPE_CHECKING:
    from cutsketch.updates.labels.names import Pair

Epsilon = Annotated[float, Option("The accuracy, between 0 and 1.", "E", Written.NUMBER, fraction)]
SampleRate = Annotated[
    float | None,
    Option(
        "Sample this share of the vertices, and not the one that `epsilon` asks for.",
        "P",
        Written.NUMBER,
        functools.partial(fraction, allow_one=True),
    ),
]


@dataclass(frozen=True)
class EstimateQuestion(Question):
    """A number that a sample of the vertices tells. The second word of its command is the `quantity` of its JSON."""

    checked_by = "cutsketch.questions.shared.sample_checks:EstimateCheck"
    group_help = "Estimate from a sample of the vertices."

    epsilon: Epsilon = 0.1
    _: KW_ONLY
    sample_rate: SampleRate = None

    @classmethod
    def gave(cls, result: Mapping[str, Any]) -> bool:
        return f"{result['question']} {result.get('quantity')}" == cls.command


@dataclass(frozen=True)
class ConnectivityQuestion(CertificateQuestion):
    """Whether a graph, or one pair, survives any k - 1 failures."""

    writes, is_yes_or_no = "certificate", True
    watched_by = "cutsketch.questions.shared.connectivity_detector:ConnectivityDetector"

    k: K = None
    _: KW_ONLY
    between: Annotated["Pair | None", Option("Two labels, to ask about that pair alone.", "S T", Written.PAIR)] = None
