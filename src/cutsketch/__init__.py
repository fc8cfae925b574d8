"""Find where a huge, changing graph would break, from a small linear sketch of its edge stream.

Only the names here are public: these, and the function and the answer of each question. They are imported on first
use, so that the command line starts fast.
"""

from typing import TYPE_CHECKING

from cutsketch.base.lazy import imported

__version__ = "1.1.0"

_MODULES = {
    "api.messages": "RefereeAnswer referee vertex_message",
    "api.planning": "MethodPlan Plan plan",
    "api.pictures": "draw",
    "api.verification": "Verification verify",
    "api.watching": "watch",
    "base.errors": "CutsketchError InputError MemoryLimitError Undecided",
    "engine.answers.answer": "Answer Cause",
    "engine.answers.subgraph": "Subgraph",
    "sketches": "EdgeSketch VertexSketch from_bytes load sketch_on_cluster",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

if TYPE_CHECKING:
    from cutsketch.api.derived import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        from cutsketch.questions import all_questions

        questions = {question.function_name(): question for question in all_questions()}
        if name in _HOMES:
            found = imported(f"cutsketch.{_HOMES[name]}:{name}")
        elif name in questions:
            found = imported("cutsketch.api.questions:function_of")(questions[name])
        elif name == "__all__":
            found = sorted({*_HOMES, *questions, *imported("cutsketch.api.questions:public_classes")()})
        elif not (name[:1].isupper() and (found := imported("cutsketch.api.questions:public_classes")().get(name))):
            raise AttributeError(f"module 'cutsketch' has no attribute {name!r}")
        return globals().setdefault(name, found)

    def __dir__() -> list[str]:
        return [*__getattr__("__all__"), "__version__"]
