"""Whether a JSON file is one document, or has a record on each line."""

import dataclasses

from cutsketch.readers.bytes.files import ByteSource
from cutsketch.readers.formats.json_graphs.records import is_json_lines
from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Text
from cutsketch.readers.text.first_lines import open_by_lines


def open_json(source: ByteSource, options: ReadOptions) -> Input:
    if is_json_lines(source, options.skip_rows):
        from cutsketch.readers.formats.jsonl import open_json_lines

        return open_by_lines(open_json_lines, Text(source, options), options)
    from cutsketch.readers.formats.json_graphs.contents import json_input

    options = dataclasses.replace(options, skip_bad_lines=False)
    return json_input(Text(source, options), options)
