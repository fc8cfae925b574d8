"""The commands that make, combine and check files."""

import functools
import json
import sys
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option, Typer

import cutsketch
from cutsketch.base.errors import InputError
from cutsketch.base.terminal import plural, printable
from cutsketch.base.urls import shown_path
from cutsketch.cli import flags
from cutsketch.cli.declaring import count_option, taking
from cutsketch.cli.flags import FORCE, JSON, METHOD, PASSES, REPEATS, RESOURCES, SKETCHING, only
from cutsketch.cli.reading_flags import READING
from cutsketch.cli.run import Run, files_of, tell

if TYPE_CHECKING:
    from cutsketch.summaries.state import State

app = Typer()


@app.command()
@taking(FORCE | JSON | METHOD | RESOURCES | READING | SKETCHING)
def sketch(
    inputs: flags.Inputs,
    output: flags.SketchOutput,
    k: flags.K = None,
    kind: flags.Kind = None,
    **shared: Any,
) -> None:
    """Save a sketch, to merge or to ask later."""
    from cutsketch.drivers import one_pass
    from cutsketch.drivers.job import Job
    from cutsketch.drivers.sizing import naming_enough, naming_enough_for_saved

    with Run(shared, [*inputs, output]) as run:
        _check_sketch_output(run, inputs, output)
        job = Job(inputs, run.arguments)
        with naming_enough_for_saved(job):
            state = one_pass.begin(job, kind or "edge", k, any_kind=kind is None)  # type: ignore[arg-type]
        if k not in (None, state.settings.k):
            raise InputError(f"{job.saved[0]}: its k is {state.settings.k}, so the result cannot have k = {k}")
        with naming_enough(job, functools.partial(one_pass.ceiling, state.settings)):
            state = one_pass.fill(job, state)
            for notice in state.report.notices:
                run.notice(notice)
            _save(run, state, output)


@app.command()
@taking(FORCE | JSON | RESOURCES)
def merge(
    sketches: Annotated[list[str], Argument(metavar="SKETCH...", help="Saved sketches to add.")],
    output: flags.SketchOutput,
    minus: Annotated[list[str] | None, Option(metavar="SKETCH", help="Subtract this one; may be repeated.")] = None,
    **shared: Any,
) -> None:
    """Add and subtract saved sketches."""
    from cutsketch.base.resources import Resources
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


@app.command()
@taking(JSON | RESOURCES)
def info(file: Annotated[str, Argument(metavar="FILE", help="A saved sketch.")], **shared: Any) -> None:
    """Check a saved sketch, and show its settings."""
    with Run(shared) as run, _naming_enough([file], run):
        facts = cutsketch.load(file, **run.arguments).info()
        print(json.dumps(facts) if run.as_json else "\n".join(f"{name}: {value}" for name, value in facts.items()))


@app.command()
@taking(JSON | only("failure_probability", "max_vertices", "memory"))
def plan(
    vertices: Annotated[int, count_option("N", "The number of vertices.")],
    edges: Annotated[int, count_option("M", "The most edges that exist at one time.")],
    k: Annotated[int, Option("-k", metavar="K", help="Survive any K - 1 failures.")] = 1,
    kind: flags.Kind = None,
    **shared: Any,
) -> None:
    """Predict the memory and the passes of each method."""
    with Run(shared | {"kind": kind}) as run:
        run.show(cutsketch.plan(vertices, edges, k, **run.arguments))


@app.command()
@taking(JSON | REPEATS | PASSES | RESOURCES | READING)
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


@app.command()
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
    from cutsketch.base.resources import Resources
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


@app.command("compile")
def compile_kernels() -> None:
    """Fill the kernel cache, for an image or a worker."""
    from cutsketch.api.rehearsal import rehearse
    from cutsketch.base.kernel_cache import cache_root

    if (root := cache_root()) is None:
        raise InputError(
            "there is no folder that compiled kernels can be kept in and that you alone can write; set NUMBA_CACHE_DIR"
        )
    for part in rehearse():
        tell(f"compiling for {part}")
    print(f"The kernels are in {printable(str(root))}.")


def _check_sketch_output(run: Run, inputs: list[str], output: str) -> None:
    """A saved sketch that is named itself may be brought up to date."""
    from cutsketch.storage.sketch_file import SKETCH, is_saved_sketch

    run.check_outputs([each for each in inputs if not is_saved_sketch(each)], (output, SKETCH))


def _naming_enough(sketches: list[str], run: Run) -> AbstractContextManager[None]:
    from cutsketch.drivers.job import Job
    from cutsketch.drivers.sizing import naming_enough_for_saved

    return naming_enough_for_saved(Job(sketches, run.arguments))


def _save(run: Run, state: "State", path: str) -> None:
    from cutsketch.base.resources import format_size
    from cutsketch.storage import sketch_file

    sketch_file.save(state, path)
    run.hide_progress()
    facts = sketch_file.describe(state)
    counts = f"{plural(facts['vertices'], 'vertex')}, {plural(facts['updates'], 'update')}"
    sizes = f"k = {facts['k']}, {counts}, {format_size(facts['sketch_bytes'])}"
    run.say(json.dumps(facts) if run.as_json else f"Saved {printable(shown_path(path))}: {sizes}.")
