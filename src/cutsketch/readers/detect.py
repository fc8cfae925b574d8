"""Which reader a source needs."""

from typing import Any

from cutsketch.readers import format_table
from cutsketch.readers.files import ByteSource, is_path
from cutsketch.readers.format_table import ByteFormat, ByteStart, TextFormat
from cutsketch.readers.inputs import Input
from cutsketch.readers.objects.kinds import is_open_file, open_object
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.row_options import RowArguments, row_options
from cutsketch.readers.text import Text, marked_encoding


def read_options(format: str | None = None, **others: Any) -> ReadOptions:
    """A user's arguments for reading, checked."""
    rows = row_options(**{name: others.pop(name, None) for name in RowArguments.__annotations__})
    return ReadOptions(
        rows=rows,
        format=None if format is None else format_table.named(format).name,
        format_as_given=str(format).lower(),
        **others,
    )


def open_input(source: Any, options: ReadOptions) -> Input:
    if isinstance(source, Input):
        return source
    if is_path(source) or is_open_file(source):
        return open_file(ByteSource(source, live=options.live), options)
    return open_object(source, options)


def open_file(source: ByteSource, options: ReadOptions, head: bytes | None = None) -> Input:
    """`head` saves a second look, if the caller has had one."""
    head = source.head() if head is None else head
    start = ByteStart(head, source.size, source.extension, bool(options.encoding or marked_encoding(head)))
    format = format_table.named(options.format) if options.format else format_table.of_bytes(start)
    if isinstance(format, ByteFormat):
        return format.open(source, options)
    return _open_text(Text(source, options), format, options)


def _open_text(text: Text, named: TextFormat | None, options: ReadOptions) -> Input:
    for lines in text.heads():
        format = named or format_table.of_text([line.text for line in lines], text.source.extension)
        if (opened := format.open(text, lines, options)) is not None:
            return opened
    raise AssertionError("a format declined a whole text; this is a bug in cutsketch")
