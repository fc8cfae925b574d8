"""The commands that make, combine and check files."""

import functools
import json
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import cutsketch
from cutsketch.base.errors import InputError
from cutsketch.base.options import options_of
from cutsketch.base.remote.urls import shown_path
from cutsketch.base.terminal import plural, printable
from cutsketch.cli.declaring import count_option, taking
from cutsketch.cli.flags import FORCE, JSON, RESOURCES, Inputs, only
from cutsketch.cli.run import Run, files_of, tell
from cutsketch.engine.arguments import shared_without
from cutsketch.engine.question import Question
from cutsketch.readers.options import READING

if TYPE_CHECKING:
    from cutsketch.summaries.state import State

_K = Annotated[int | None, Option("-k", metavar="K", help="Survive any K - 1 failures. A saved sketch has its own.")]
_Output = Annotated[str, Option("-o", "--output", metavar="FILE", help="Where to save the sketch.")]
_Kind = Annotated[str | None, Option(metavar="edge|vertex", help="Which failures to sketch for. [default: edge]")]


@taking({**FORCE, **JSON, **shared_without("passes")})
def sketch(inputs: Inputs, output: _Output, k: _K = None, kind: _Kind = None, **shared: Any) -> None:
    """Save a sketch, to merge or to ask later."""
    from cutsketch.engine.job import Job
    from cutsketch.engine.strategies import one_pass
    from cutsketch.engine.strategies.refusals import naming_a_cap_that_will_do

    with Run(shared, [*inputs, output]) as run:
        _check_sketch_output(run, inputs, output)
        job = Job(inputs, run.arguments)
        with naming_a_cap_that_will_do(job):
            state = one_pass.begin(job, kind or "edge", k, any_kind=kind is None)  # type: ignore[arg-type]
        if k not in (None, state.settings.k):
            raise InputError(f"{job.saved[0]}: its k is {state.settings.k}, so the result cannot have k = {k}")
        with naming_a_cap_that_will_do(job, functools.partial(one_pass.most_bytes, state.settings)):
            state = one_pass.fill(job, state)
            for notice in state.notes.notices:
                run.notice(notice)
            _save(run, state, output)


@taking(FORCE | JSON | RESOURCES)
def merge(
    sketches: Annotated[list[str], Argument(metavar="SKETCH...", help="Saved sketches to add.")],
    output: _Output,
    minus: Annotated[list[str] | None, Option(metavar="SKETCH", help="Subtract this one; may be repeated.")] = None,
    **shared: Any,
) -> None:
    """Add and subtract saved sketches."""
    from cutsketch.base.memory.resources import Resources
    from cutsketch.storage.sketch_file import add_saved, load, merge_saved

    inputs = [*sketches, *(minus or [])]
    run = Run(shared, [*inputs, output])
    added, subtracted = files_of(sketches), files_of(minus or [])
    _check_sketch_output(run, inputs, output)
    with run, _naming_enough([*added, *subtracted], run):
        total = load(added[0], Resources(**run.arguments))
        add_saved(total, added[1:])
        for path in subtracted:
            merge_saved(total, path, -1)
        _save(run, total, output)


@taking(JSON | RESOURCES)
def info(file: Annotated[str, Argument(metavar="FILE", help="A saved sketch.")], **shared: Any) -> None:
    """Check a saved sketch, and show its settings."""
    with Run(shared) as run, _naming_enough([file], run):
        facts = cutsketch.load(file, **run.arguments).info()
        print(json.dumps(facts) if run.as_json else "\n".join(f"{name}: {value}" for name, value in facts.items()))


@taking(JSON | only("failure_probability", "max_vertices", "memory"))
def plan(
    vertices: Annotated[int, count_option("N", "The number of vertices.")],
    edges: Annotated[int, count_option("M", "The most edges that exist at one time.")],
    k: Annotated[int, Option("-k", metavar="K", help="Survive any K - 1 failures.")] = 1,
    kind: _Kind = None,
    question: Annotated[str | None, Option(metavar="NAME", help="The command, which gives the kind and k.")] = None,
    **shared: Any,
) -> None:
    """Predict the memory and the passes of each method."""
    with Run(shared | {"kind": kind, "question": question}) as run:
        run.show(cutsketch.plan(vertices, edges, k, **run.arguments))


@taking({**JSON, **options_of(Question), **only("passes"), **RESOURCES, **READING})
def verify(
    result: Annotated[str, Argument(metavar="RESULT.json", help="What --json printed.")],
    inputs: Annotated[list[str], Argument(metavar="INPUT...", help="Files, or - for standard input.")],
    certificate: Annotated[str | None, Option(metavar="FILE", help="What --certificate wrote.")] = None,
    previous: Annotated[str | None, Option(metavar="TABLE", help="What the result was compared with.")] = None,
    **shared: Any,
) -> None:
    """Replay the input against a result's witness."""
    with Run(shared | {"check": True}, [result, *inputs, certificate, previous]) as run:
        verdict = cutsketch.verify(result, inputs, certificate=certificate, previous=previous, **run.arguments)
        run.show(verdict)
        run.conclude(verdict.valid)


@taking(FORCE | only("memory"))
def generate(
    name: Annotated[
        str,
        Argument(
            metavar="NAME",
            help="planted, regular, islands, dense13, dense15, sparse18, cut14, social18, social22 or dedup24.",
        ),
    ],
    file: Annotated[
        str | None,
        Argument(
            metavar="[FILE]",
            help="Binary if it ends in .bin, else text; Parquet for dedup24. [default: standard output]",
        ),
    ] = None,
    output: Annotated[str | None, Option("-o", "--output", metavar="FILE", help="The same as FILE.")] = None,
    vertices: Annotated[int | None, count_option("N", "The number of vertices.")] = None,
    degree: Annotated[int | None, count_option("D", "The degree, within a half if there are two.")] = None,
    cut: Annotated[int | None, count_option("C", "The edges between the halves.")] = None,
    churn: Annotated[float | None, Option(metavar="SHARE", help="Extra edges that are inserted and deleted.")] = None,
    seed: Annotated[int, Option(metavar="N", help="Another seed gives another stream.")] = 1,
    **shared: Any,
) -> None:
    """Write an example stream."""
    from cutsketch.base.atomic import atomic_file
    from cutsketch.base.memory.resources import Resources
    from cutsketch.storage.examples import generate as pieces_of
    from cutsketch.storage.overwriting import matching_the_old

    path, sizes = output or file or "-", {"vertices": vertices, "degree": degree, "cut": cut, "churn": churn}
    with Run(shared) as run:
        pieces = pieces_of(name, path, seed, Resources(**run.arguments), **sizes)
    if path == "-":
        sys.stdout.buffer.writelines(pieces)
        return
    with atomic_file(path) as out:
        out.writelines(pieces if run.force else matching_the_old(path, pieces))


def compile_kernels() -> None:
    """Fill the kernel cache, for an image or a worker."""
    from cutsketch.base.jit.kernel_cache import cache_root
    from cutsketch.cli.warmup import warm_up

    if (root := cache_root()) is None:
        raise InputError(
            "there is no folder that compiled kernels can be kept in and that you alone can write; set NUMBA_CACHE_DIR"
        )
    for part in warm_up():
        tell(f"compiling for {part}")
    print(f"The kernels are in {printable(str(root))}.")


def _check_sketch_output(run: Run, inputs: list[str], output: str) -> None:
    """A saved sketch that is named itself may be brought up to date."""
    from cutsketch.storage.sketch_file import SKETCH, is_saved_sketch

    run.check_outputs([each for each in inputs if not is_saved_sketch(each)], (output, SKETCH))


def _naming_enough(sketches: list[str], run: Run) -> AbstractContextManager[None]:
    from cutsketch.engine.job import Job
    from cutsketch.engine.strategies.refusals import naming_a_cap_that_will_do

    return naming_a_cap_that_will_do(Job(sketches, run.arguments))


def _save(run: Run, state: "State", path: str) -> None:
    from cutsketch.base.memory.resources import format_size
    from cutsketch.storage import sketch_file

    sketch_file.save(state, path)
    run.hide_progress()
    facts = sketch_file.describe(state)
    counts = f"{plural(facts['vertices'], 'vertex')}, {plural(facts['updates'], 'update')}"
    sizes = f"k = {facts['k']}, {counts}, {format_size(facts['sketch_bytes'])}"
    run.say(json.dumps(facts) if run.as_json else f"Saved {printable(shown_path(path))}: {sizes}.")


COMMANDS: dict[str, Callable[..., None]] = {
    **{command.__name__: command for command in (sketch, merge, info, plan, verify, generate)},
    "compile": compile_kernels,
}
