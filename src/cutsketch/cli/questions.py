"""The commands that ask about a graph."""

import dataclasses
import importlib
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Argument, Option, Typer

import cutsketch
from cutsketch.base.errors import InputError
from cutsketch.cli import flags
from cutsketch.cli.declaring import taking
from cutsketch.cli.flags import CHECK, CLUSTER, NO_GUARD, OWN, PLOT, QUESTION, SUBGRAPH_QUESTION
from cutsketch.cli.run import Run
from cutsketch.questions.catalogue import (
    SUBGRAPH_QUESTIONS,
    ComponentsQuestion,
    SubgraphQuestion,
    most_fitting,
    own_arguments,
)

app = Typer()
estimate = Typer(help="Estimate from a sample of the vertices.", no_args_is_help=True)

_OUTPUTS = ("output", "certificate")


def _add_command(questions: list[type[SubgraphQuestion[Any]]]) -> None:
    """One command for the questions that share a name. The flags that are given choose among them."""
    own = {name: OWN[name] for name in sorted(set().union(*map(_own_flags, questions)), key=list(OWN).index)}
    writes = any(question.writes for question in questions)

    @app.command(questions[0].name, help=questions[0].__doc__)
    @taking(own | (NO_GUARD if writes else {}) | (CHECK if questions[0].is_yes_or_no else {}) | SUBGRAPH_QUESTION)
    def command(inputs: flags.Inputs, **shared: Any) -> None:
        values = {name: shared.pop(name) for name in own}
        # An empty name of an output asks for none. Any other empty value is a mistake, and is refused as one.
        given = {name: x for name, x in values.items() if x or (x not in (None, []) and name not in _OUTPUTS)}
        given |= {"sweep": ",".join(given["sweep"])} if "sweep" in given else {}
        chosen = most_fitting(questions, given)
        if given.keys() - _own_flags(chosen):
            choices = (
                ", ".join("-k" if name == "k" else f"--{name}" for name in _own_flags(each)) for each in questions
            )
            raise InputError(f"these flags do not go together: choose from {'; or from '.join(choices)}")
        path, previous = given.pop(chosen.writes or "", None), given.pop("previous", None)
        with Run(shared, [*inputs, path, previous], table=bool(path) and chosen.writes == "output") as run:
            _ask(run, inputs, chosen(**given), path, previous)


def _own_flags(question: type[SubgraphQuestion[Any]]) -> list[str]:
    return [*own_arguments(question), *filter(None, [question.writes])]


def _ask(run: Run, inputs: list[str], question: SubgraphQuestion[Any], path: str | None, previous: str | None) -> None:
    if path:
        from cutsketch.output.table_files import TABLE, check_table_path

        # Now, so that the memory cap counts it from the start.
        importlib.import_module("pyarrow.parquet" if check_table_path(path) == ".parquet" else "pyarrow.csv")
        run.check_outputs(inputs, (path, TABLE))
    else:
        run.check_outputs(inputs)
    for count, answer in enumerate(_answers(run, inputs, question, previous, writes=bool(path))):
        if not (run.follows and answer.updates):  # Only the end of a stream is judged.
            run.refuse_empty_input(answer, would_pass=question.holds(answer))
        if path:
            run.refuse_long_json(answer)
            table = answer.certificate if question.writes == "certificate" else answer
            # After the first answer, the file is this run's own.
            for notice in table.write(path, no_guard=run.no_guard, force=run.force or count > 0):
                run.notice(notice)
        # Under --on-change the last answer is no news, but its table, its picture and its verdict count.
        (run.take_note_of if run.on_change and answer.change is None else run.show)(answer)
    run.refuse_empty_input(answer, would_pass=question.holds(answer))
    run.conclude(question.holds(answer))


def _answers(
    run: Run, inputs: list[str], question: SubgraphQuestion[Any], previous: str | None, *, writes: bool
) -> Iterator[Any]:
    from cutsketch.drivers import recovering
    from cutsketch.drivers.job import Job

    arguments = dict(run.arguments)
    repeats, job = arguments.pop("repeats", "auto"), Job(inputs, arguments, live=run.follows)
    if previous is not None and isinstance(question, ComponentsQuestion):
        from cutsketch.drivers.previous import read_previous

        if previous == "-" and "-" in inputs:
            raise InputError("standard input cannot carry both the graph and --previous")
        question = dataclasses.replace(question, previous=read_previous(previous, job.resources))
    if not run.follows:
        yield recovering.ask(question, job, repeats)
        return
    from cutsketch.drivers.following import Following

    following = Following(question, job, repeats, run.every, on_change=run.on_change, tell=run.notice)
    if not run.on_change:
        yield from following.answers(with_subgraphs=writes and question.writes == "certificate")
        return
    for count, change in enumerate(following.changes()):
        if writes or run.as_json or run.plot or (run.check and not count):  # The first may be that of no input.
            yield following.answer(change)
        else:
            run.say(change.line)
    yield following.answer()


for _name in dict.fromkeys(question.name for question in SUBGRAPH_QUESTIONS):
    _add_command([question for question in SUBGRAPH_QUESTIONS if question.name == _name])


@app.command()
@taking(PLOT | QUESTION | CLUSTER)
def mincut(inputs: flags.Inputs, **shared: Any) -> None:
    """An exact minimum cut of any size."""
    with Run(shared, inputs) as run:
        run.check_outputs(inputs)
        run.show(cutsketch.minimum_cut(inputs, **run.arguments))


@estimate.command("components")
@taking(QUESTION | CLUSTER)
def estimate_components(
    inputs: flags.Inputs, epsilon: flags.Epsilon = 0.1, sample_rate: flags.SampleRate = None, **shared: Any
) -> None:
    """The number of components, within epsilon x n."""
    with Run(shared, inputs) as run:
        run.show(cutsketch.estimate_components(inputs, epsilon, sample_rate=sample_rate, **run.arguments))


@estimate.command("mst")
@taking(QUESTION | CLUSTER)
def estimate_mst(
    inputs: flags.Inputs,
    epsilon: flags.Epsilon = 0.1,
    sample_rate: flags.SampleRate = None,
    max_weight: Annotated[float | None, Option(metavar="W", help="The largest weight; it sets the rate.")] = None,
    min_weight: Annotated[float | None, Option(metavar="W", help="The least weight. [default: 1]")] = None,
    **shared: Any,
) -> None:
    """The weight of a minimum spanning tree, within a factor 1 + epsilon."""
    with Run(shared | {"sample_rate": sample_rate, "max_weight": max_weight, "min_weight": min_weight}, inputs) as run:
        run.show(cutsketch.estimate_mst(inputs, epsilon, **run.arguments))


@app.command("test")
@taking(CHECK | QUESTION | CLUSTER)
def property_test(
    property: Annotated[
        str,
        Argument(
            metavar="PROPERTY",
            help="connected, edge-connected, vertex-connected, acyclic, planar-bipartite or eulerian.",
        ),
    ],
    inputs: flags.Inputs,
    k: Annotated[int | None, Option("-k", metavar="K", help="For edge-connected and vertex-connected.")] = None,
    epsilon: flags.Epsilon = 0.1,
    sample_rate: flags.SampleRate = None,
    **shared: Any,
) -> None:
    """Is it far from having a property?"""
    with Run(shared | {"property": property, "k": k, "epsilon": epsilon, "sample_rate": sample_rate}, inputs) as run:
        answer = cutsketch.property_test(inputs, **run.arguments)
        run.refuse_empty_input(answer, would_pass=answer.accepted)
        run.show(answer)
        run.conclude(answer.accepted)
