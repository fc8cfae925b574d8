"""The arguments that many calls share, and what a call reads its stream for."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from cutsketch.base.options import Option, Options, Written, options_of, switch
from cutsketch.base.settings import Method, Repeats
from cutsketch.readers.options import READING


@dataclass(frozen=True)
class _RunOptions:
    """How work is done. `Settings` and `Resources` check these."""

    method: Annotated[
        Method | None,
        Option("The cheapest way, tables from the first edge, or the paper's own algorithm.", "auto|sketch|paper"),
    ] = None
    seed: Annotated[
        int | None, Option("Of all hashing; by default 1. Sketches merge only with equal seeds.", "N", Written.INTEGER)
    ] = None
    failure_probability: Annotated[
        float | None, Option("What bounds are sized for. Each question has its own default.", "P", Written.NUMBER)
    ] = None
    insert_only: Annotated[bool, switch("A promise that nothing is deleted.")] = False
    passes: Annotated[
        int | None, Option("Read the input at most so many times; by default as often as pays.", "N", Written.INTEGER)
    ] = None
    threads: Annotated[int | None, Option("How many to use; by default every core.", "N", Written.INTEGER)] = None
    memory: Annotated[
        int | str | None,
        Option("A cap, such as 2G; by default the machine's.", "SIZE", in_python="It caps the work, not the process."),
    ] = None
    max_vertices: Annotated[
        int | None, Option("The n that `paper` is sized for. It limits nothing.", "N", Written.COUNT)
    ] = None
    client: Annotated[
        Any,
        Option(
            'Read on a Dask cluster: its address, or "local" to start one.',
            "ADDRESS",
            flag="--scheduler",
            in_python="Here, give a `distributed.Client`; the source may then be a Dask DataFrame, Series or Array.",
        ),
    ] = None


SHARED: Options = {**options_of(_RunOptions), **READING}


def shared_without(*names: str) -> Options:
    return {name: option for name, option in SHARED.items() if name not in names}


class Purpose(NamedTuple):
    """What a stream is read for. By default, for a sketch that others may be added to."""

    one_question: Repeats | None = None  # With how it reads repeats.
    repeats_matter: bool = True  # Parallel edges can change the answer.
    counts_links: bool = False  # It is about single edges, so unless `repeats` is given a weight is no number of them.
    weights_matter: bool = False  # Unused weights get a notice.
    weights_are_lengths: bool = False  # They are always read, and are no capacities.
    scored: bool = False
    timed: bool = False
    followed: bool = False  # Then its reader slides any window.
    adds_to_others: bool = False  # The sketch has updates already.
    on_a_cluster: bool = False
