"""A list of updates, opened by those of its first lines that can be trusted."""

import contextlib
from collections.abc import Callable

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.layout import NO_ROWS
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.log_noise import is_log_noise
from cutsketch.readers.text.text_input import TextInput, refusal_of

# Fewer lines of a live pipe that show no layout may all be junk, so more are waited for.
_LINES_TO_BELIEVE = 4


def open_past_junk(
    text: Text,
    lines: list[Line],
    options: ReadOptions,
    misfits: Callable[[list[Line]], set[int]],
    open_lines: Callable[[Text, list[Line], ReadOptions], TextInput | None],
) -> TextInput | None:
    """None asks for more lines. `misfits` gives the numbers of further lines to set aside."""
    junk = {line.number for line in lines if "\0" in line.text or is_log_noise(line.text)}
    sound = [line for line in lines if line.number not in junk] if junk else lines
    may_wait = options.skip_bad_lines and text.source.live and not text.whole
    may_wait = may_wait and sum(_is_content(line, options) for line in sound) < _LINES_TO_BELIEVE
    try:
        junk |= misfits(sound)
        kept = [line for line in sound if line.number not in junk] if junk else lines
        if may_wait and _refuses_them_all(open_lines(text, kept, options), kept, options):
            return None
        opened = open_lines(text, kept, options)
    except InputError:
        if may_wait:
            return None
        raise
    set_aside = [line for line in lines if line.number in junk] if junk else []
    if opened is None and set_aside and not options.skip_bad_lines:
        raise refusal_of(text.name, set_aside[0])
    if opened is not None and set_aside:
        # A header may look like a comment, and then only the layout shows it.
        named = getattr(opened, "layout", NO_ROWS).names is not None
        above = (
            line.text.strip() if named else _is_content(line, options)
            for line in kept
            if line.number < opened.first_line
        )
        opened.take_back(set_aside, nothing_else_above=not any(above))
    return opened


def _refuses_them_all(tested: TextInput | None, lines: list[Line], options: ReadOptions) -> bool:
    """A layout that cannot read the lines that it was taken from would skip all that follow."""
    rows = [line for line in lines if tested and line.number >= tested.first_line and _is_content(line, options)]
    for line in rows:
        assert tested is not None
        with contextlib.suppress(InputError):
            tested.parse(Excerpt(line.text.encode(errors="replace") + b"\n", line.number))
            return False
    return bool(rows)


def _is_content(line: Line, options: ReadOptions) -> bool:
    return bool(line.text.strip()) and not (options.comments and line.text.lstrip().startswith(("#", "%")))


def open_by_lines(
    open_format: Callable[[Text, list[Line], ReadOptions], Input | None], text: Text, options: ReadOptions
) -> Input:
    return next(filter(None, (open_format(text, lines, options) for lines in text.heads())))
