"""Whether the one number that a graph gives for each edge is its score or its weight, and by which names."""

from typing import NamedTuple

from cutsketch.readers.options import ReadOptions

_SCORE_NAMES = ("score", "similarity", "match_probability")


class NumberRole(NamedTuple):
    noun: str
    preferred: tuple[str, ...]  # These attributes come before any that is named like a weight.

    @classmethod
    def of(cls, options: ReadOptions) -> "NumberRole":
        return cls("score", _SCORE_NAMES) if options.scored and not options.weighted else cls("weight", ())
