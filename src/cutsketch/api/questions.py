"""Each question as a function, and as a method of the sketches that can answer it."""

import dataclasses
import functools
import inspect
import typing
from collections.abc import Callable, Mapping
from inspect import Parameter
from typing import Any, Unpack

from cutsketch.api.holder import ask_a_sketch
from cutsketch.api.keywords import GROUPS, keywords_type, with_shared_arguments
from cutsketch.base.options import Options, options_of
from cutsketch.engine.answers.answer import own_fields
from cutsketch.engine.question import CertificateQuestion, Question
from cutsketch.questions import all_questions

_ERRORS = """
Raises:
    InputError: the input or an argument is wrong, or a pair is deleted more often than it is inserted.
    MemoryLimitError: the work would pass `memory`.
    Undecided: a sketch could not be decoded. That is rare; read the input again with another `seed`."""


@functools.cache
def function_of(question: type[Question]) -> Callable[..., Any]:
    group = next(name for name, options in GROUPS.items() if options.keys() == question.shared.keys())
    first = Parameter("source", Parameter.POSITIONAL_OR_KEYWORD, annotation=Any)
    shared = Parameter("arguments", Parameter.VAR_KEYWORD, annotation=Unpack[keywords_type(group)])

    def call(own: dict[str, Any], source: Any, arguments: Mapping[str, Any] = {}) -> Any:
        return question.of(own).asked_of(source, arguments)

    return _described(question, call, first, options_of(question), shared)


def method_of(question: type[CertificateQuestion], owner: str) -> Callable[..., Any]:
    options = {name: option for name, option in options_of(question).items() if not option.needs_the_rows}

    def call(own: dict[str, Any], self: Any) -> Any:
        return ask_a_sketch(self, question.of(own if own.get("k") is not None else own | {"k": self.k}))

    method = _described(question, call, Parameter("self", Parameter.POSITIONAL_OR_KEYWORD), options)
    method.__qualname__ = f"{owner}.{method.__name__}"  # Pickle finds it by that.
    return method


def public_classes() -> dict[str, type]:
    """The answers, and the records that their fields hold."""
    answers = [question.answer_type() for question in all_questions()]
    held = (kind for answer in answers for field in dataclasses.fields(answer) for kind in typing.get_args(field.type))
    records = (each for kind in held for each in (kind, *typing.get_args(kind)) if dataclasses.is_dataclass(each))
    return {kind.__name__: kind for kind in (*answers, *records) if isinstance(kind, type)}


def _described(
    question: type[Question], call: Callable[..., Any], first: Parameter, options: Options, *shared: Parameter
) -> Callable[..., Any]:
    """A function with a signature and a docstring. It gives `call` the question's own arguments first."""
    by_keyword_only = {field.name for field in dataclasses.fields(question) if field.kw_only}
    own = [
        Parameter(
            option.keyword,
            Parameter.KEYWORD_ONLY if name in by_keyword_only else Parameter.POSITIONAL_OR_KEYWORD,
            default=Parameter.empty if option.default is dataclasses.MISSING else option.default,
            annotation=option.takes,
        )
        for name, option in options.items()
    ]
    own.sort(key=lambda parameter: (parameter.kind, parameter.name == "repeats"))
    answer, signature = question.answer_type(), inspect.Signature([first, *own, *shared])

    def function(*arguments: Any, **keywords: Any) -> Any:
        given = signature.bind(*arguments, **keywords).arguments
        return call({name: given.pop(each.keyword) for name, each in options.items() if each.keyword in given}, **given)

    about = inspect.cleandoc(question.__doc__ or "")
    returns = f"Returns:\n    `{answer.__name__}`, with {', '.join(f'`{name}`' for name in own_fields(answer))}.\n"
    vars(function)["__signature__"] = signature.replace(return_annotation=answer)
    function.__name__ = function.__qualname__ = question.function_name()
    function.__module__, function.__annotations__ = "cutsketch", {"return": answer}
    function.__doc__ = f"{about if shared else about.splitlines()[0]}\n\nArgs:\n\n{returns}{_ERRORS}"
    return with_shared_arguments(function, {option.keyword: option for option in options.values()})
