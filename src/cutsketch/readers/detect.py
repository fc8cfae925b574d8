"""Which reader a source needs."""

import dataclasses
from typing import Any, cast

from cutsketch.readers import format_table
from cutsketch.readers.byte_start import ByteStart
from cutsketch.readers.bytes.files import ByteSource, is_path
from cutsketch.readers.format_table import ByteFormat, TextFormat
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.dialect.screening import mostly_json_lines
from cutsketch.readers.objects.kinds import is_open_file, open_object
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import HEAD_BYTES, Line, Text, marked_encoding
from cutsketch.readers.text.log_noise import is_log_noise

_TELLING_LINES = 2000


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
    format = format_table.named_format(options.format) if options.format else format_table.of_bytes(start)
    if options.skip_bad_lines and not options.format and _may_rest_on_a_bad_line(format, source, start, options):
        format = None
    if isinstance(format, ByteFormat):
        has_lines = format.name == "json"  # It may turn out to be JSON Lines.
        options = options if has_lines else dataclasses.replace(options, skip_bad_lines=False)
        return cast(Input, format.open(source, options))
    return open_text(Text(source, options), format, options)


def _may_rest_on_a_bad_line(format: object, source: ByteSource, start: ByteStart, options: ReadOptions) -> bool:
    """Whether the lines below the first should have a say in the format."""
    if format is format_table.named_format("json"):
        from cutsketch.readers.formats.json_graphs.records import has_records_below, is_json_lines

        return is_json_lines(source, options.skip_rows) or has_records_below(source)
    if format is not format_table.NOT_TEXT:
        return False
    lines = start.head[:HEAD_BYTES].decode(errors="surrogateescape").split("\n")[:-1]
    return 2 * sum(line.replace("\t", " ").strip().isprintable() for line in lines) > len(lines)


def _format_of(text: Text, lines: list[Line]) -> TextFormat:
    first = [line.text for line in lines]
    # Only the first lines tell a format, so only they need be looked at.
    first[:_TELLING_LINES] = [line for line in first[:_TELLING_LINES] if not is_log_noise(line) and "\0" not in line]
    if text.skips_bad_lines and mostly_json_lines(first):
        return cast(TextFormat, format_table.named_format("jsonl"))
    format = format_table.of_text(first, text.source.extension)
    if text.skips_bad_lines and format.name == "jsonl" and text.source.extension not in format.extensions:
        return format_table.of_text([], text.source.extension)  # Only a bad first line spoke for it.
    return format


def open_text(text: Text, named: TextFormat | None, options: ReadOptions) -> Input:
    for lines in text.heads():
        format = named or _format_of(text, lines)
        if (opened := format.open(text, lines, options)) is not None:
            return cast(Input, opened)
    raise AssertionError("a format declined a whole text; this is a bug in cutsketch")
