"""The names that are made from declarations. `make stubs` spells them out for editors, in `derived.pyi`."""

from cutsketch.api.keywords import GROUPS, keywords_type
from cutsketch.questions import certificate_questions

_KINDS = {"EdgeQuestions": "edge", "VertexQuestions": "vertex"}


def __getattr__(name: str) -> object:
    """A group of keywords, or the methods of one kind of sketch."""
    if name in GROUPS:
        return keywords_type(name)
    if name not in _KINDS:
        raise AttributeError(name)
    from cutsketch.api.questions import method_of

    questions = [each for each in certificate_questions() if each.any_kind or each.kind == _KINDS[name]]
    methods = {each.function_name(): method_of(each, name.replace("Questions", "Sketch")) for each in questions}
    return type(name, (), methods | {"__module__": __name__})
