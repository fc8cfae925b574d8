"""Pictures of answers."""

import os

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.engine.answers.answer import Answer, view_of
from cutsketch.output.plot.canvas import PICTURE, check_plot_path
from cutsketch.output.plot.drawing import picture_of
from cutsketch.storage.overwriting import check_output


def draw(answer: Answer, path: str | os.PathLike[str], *, force: bool = False) -> None:
    """Draw an answer: up to 300 vertices the network with its weak point marked, and beyond that discs to scale.

    Components, classes and blocks come with the distribution of their sizes. A sweep is drawn as its curve.

    Args:
        answer: what a question returned. One with nothing to show is drawn as a single disc.
        path: a .png, .svg or .pdf file. It appears whole or not at all.
        force: replace a file that is no picture of cutsketch's.

    Raises:
        InputError: the extension is another; the file is an input, needs `force` or cannot be written; or matplotlib
            is not installed.
        MemoryLimitError: the picture would pass the `memory` that the question was asked with.
    """
    check_plot_path(path)
    if not isinstance(answer, Answer):
        raise InputError(f"only the answer of a question can be drawn, not {brief_repr(answer)}")
    view = view_of(answer)
    check_output(path, PICTURE, view.inputs, force=force)
    picture_of(view).save(path)
