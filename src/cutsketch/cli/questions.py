"""The command of each question, made from its declaration."""

import importlib
from collections.abc import Callable, Iterator
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.options import Option, Written, options_of
from cutsketch.cli.declaring import taking
from cutsketch.cli.flags import CHECK, EVERY, JSON, NO_GUARD, PLOT, TABLES, Inputs
from cutsketch.cli.run import Run
from cutsketch.engine.question import CertificateQuestion, Question, most_fitting


def command_for(questions: list[type[Question]]) -> Callable[..., None]:
    """For the questions that share one. The flags that are given choose among them."""
    first, own = questions[0], {name: each for question in questions for name, each in _own_flags(question).items()}
    flags = {**own, **(NO_GUARD if first.writes else {}), **(CHECK if first.is_yes_or_no else {}), **PLOT}
    flags |= {**(EVERY if issubclass(first, CertificateQuestion) else {}), **JSON, **first.shared}

    def command(inputs: Inputs, **shared: Any) -> None:
        given = {name: shared.pop(name) for name in own if name in shared}
        given = {name: value for name, value in given.items() if value or name not in TABLES}  # An empty name is none.
        chosen = most_fitting(questions, given)
        if given.keys() - _own_flags(chosen):
            apart = (
                [flag.flag.split()[-1] for name, flag in _own_flags(each).items() if name != "repeats"]
                for each in questions
            )
            choices = map(", ".join, apart)
            raise InputError(f"these flags do not go together: choose from {'; or from '.join(choices)}")
        path = given.pop(chosen.writes or "", None)
        read = {own[name].flag: value for name, value in given.items() if own[name].written is Written.PATH}
        if "-" in inputs and (piped := [flag for flag, value in read.items() if value == "-"]):
            raise InputError(f"standard input cannot carry both the graph and {piped[0]}")
        with Run(shared, [*inputs, path, *read.values()], table=bool(path) and chosen.writes == "output") as run:
            _ask(run, inputs, chosen.of(given), path)

    command.__doc__ = (first.__doc__ or "").partition("\n")[0]
    return taking(flags)(command)


def _own_flags(question: type[Question]) -> dict[str, Option]:
    return {**options_of(question), **({question.writes: TABLES[question.writes]} if question.writes else {})}


def _ask(run: Run, inputs: list[str], question: Question, path: str | None) -> None:
    from cutsketch.engine.answers.answer import is_all_clear

    if path:
        from cutsketch.output.table_files import TABLE, check_table_path

        # Now, so that the memory cap counts it from the start.
        importlib.import_module("pyarrow.parquet" if check_table_path(path) == ".parquet" else "pyarrow.csv")
        run.check_outputs(inputs, (path, TABLE))
    else:
        run.check_outputs(inputs)
    for count, answer in enumerate(_answers(run, inputs, question, writes=bool(path))):
        if not (run.follows and answer.updates):  # Only the end of a stream is judged.
            run.refuse_empty_input(answer)
        if path:
            run.refuse_long_json(answer)
            table = answer.certificate if question.writes == "certificate" else answer
            # After the first answer, the file is this run's own.
            for notice in table.write(path, no_guard=run.no_guard, force=run.force or count > 0):
                run.notice(notice)
        # Under --on-change the last answer is no news, but its table, its picture and its verdict count.
        (run.take_note_of if run.on_change and answer.change is None else run.show)(answer)
    run.refuse_empty_input(answer)
    run.conclude(is_all_clear(answer))


def _answers(run: Run, inputs: list[str], question: Question, *, writes: bool) -> Iterator[Any]:
    if not (run.follows and isinstance(question, CertificateQuestion)):
        yield question.asked_of(inputs, run.arguments)
        return
    from cutsketch.engine.watch.watching import Watch

    watch = Watch(question, inputs, run.arguments, run.every, on_change=run.on_change, tell=run.notice)
    if not run.on_change:
        yield from watch.answers(with_subgraphs=writes and question.writes == "certificate")
        return
    for count, change in enumerate(watch.changes()):
        if writes or run.as_json or run.plot or (run.check and not count):  # The first may be that of no input.
            yield watch.answer(change)
        else:
            run.say(change.line)
    yield watch.answer()
