"""How each format is opened. No reader is imported until a file needs it."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from cutsketch.base.errors import InputError

if TYPE_CHECKING:
    from cutsketch.readers.files import ByteSource
    from cutsketch.readers.inputs import Input
    from cutsketch.readers.options import ReadOptions
    from cutsketch.readers.text import Line, Text
    from cutsketch.readers.text_input import TextInput


def open_edge_list(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.first_lines import open_past_junk
    from cutsketch.readers.layout.screening import misfit_lines
    from cutsketch.readers.own_tables import own_table

    if lines and options.header is not False and (own := own_table(lines[0].text)):
        options = dataclasses.replace(options, delimiter=options.delimiter or own.delimiter, header=True)

    def misfits(sound: list[Line]) -> set[int]:
        waits = text.source.live and not text.whole
        return misfit_lines(text, sound, options, more_may_come=waits) if options.skip_bad_lines else set()

    return open_past_junk(text, lines, options, misfits, _edge_list)


def _edge_list(text: Text, lines: list[Line], options: ReadOptions) -> TextInput | None:
    from cutsketch.readers.formats.attributed import AttributedList, weights_are_attributes
    from cutsketch.readers.formats.spaced import SpacedList
    from cutsketch.readers.formats.tabbed import TabbedList
    from cutsketch.readers.layout.sniff import sniff

    dialect = sniff(text, lines, options)
    if not (dialect.body.rows or text.whole):
        return None
    if dialect.delimiter is None:
        if weights_are_attributes(lines, dialect, options):
            return AttributedList(text, lines, dialect, options)
        return (TabbedList if dialect.tabbed else SpacedList)(text, lines, dialect, options)
    from cutsketch.readers.formats.delimited import DelimitedList

    return DelimitedList(text, lines, dialect, options)


def open_json_lines(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.first_lines import open_past_junk
    from cutsketch.readers.formats.jsonl import unreadable_lines

    def misfits(sound: list[Line]) -> set[int]:
        if not (options.skip_bad_lines or options.live):
            return set()
        unreadable = unreadable_lines(sound, options)
        first = next((line.number for line in sound if line.text.strip()), None)
        # A followed input is read up to its first bad line, unless it starts with one.
        return unreadable if options.skip_bad_lines or first not in unreadable else set()

    return open_past_junk(text, lines, options, misfits, _json_lines)


def _json_lines(text: Text, lines: list[Line], options: ReadOptions) -> TextInput | None:
    from cutsketch.readers.formats.jsonl import JsonLines

    return JsonLines(text, lines, options) if text.whole or any(line.text.strip() for line in lines) else None


def open_matrix_market(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    from cutsketch.readers.formats.matrix_market import MatrixMarket

    return MatrixMarket(text, options)


def open_metis(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.formats.metis import Metis, is_a_list_of_pairs

    if options.format is None and text.source.extension == ".graph" and is_a_list_of_pairs(lines):
        return open_edge_list(text, lines, options)
    return Metis(text, options)


def open_dimacs(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    from cutsketch.readers.formats.dimacs import Dimacs

    return Dimacs(text, options)


def open_parquet(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.parquet import ParquetFile

    return ParquetFile(source, options)


def open_binary(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.binary import BinaryStream

    return BinaryStream(source, options)


def open_json(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.json_graphs.records import is_json_lines
    from cutsketch.readers.text import Text

    if is_json_lines(source, options.skip_rows):
        return _by_lines(open_json_lines, Text(source, options), options)
    from cutsketch.readers.formats.json_graphs.contents import json_input

    options = dataclasses.replace(options, skip_bad_lines=False)
    return json_input(Text(source, options), options)


def open_gml(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.documents.document import Document
    from cutsketch.readers.formats.documents.gml import parse_gml
    from cutsketch.readers.text import Text

    return Document(Text(source, options), options, parse_gml)


def open_xml(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.documents.document import Document
    from cutsketch.readers.formats.documents.xml_graphs import declared_encoding, parse_xml
    from cutsketch.readers.text import Text

    encoding = options.encoding or declared_encoding(source.open().look(256))
    try:
        reading = dataclasses.replace(options, encoding=encoding)
    except InputError:
        raise InputError(f"{source.name} declares the unknown encoding {encoding!r}; see --encoding") from None
    return Document(Text(source, reading), options, parse_xml)


def open_pajek(text: Text, lines: list[Line], options: ReadOptions) -> Input:
    from cutsketch.readers.formats.documents.document import Document
    from cutsketch.readers.formats.documents.pajek import parse_pajek

    return Document(text, options, parse_pajek)


def open_sif(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.formats.documents.document import Document
    from cutsketch.readers.formats.documents.sif import parse_sif

    if options.format is None and options.chosen_columns:  # Then the user takes it for a table.
        return open_edge_list(text, lines, options)
    return Document(text, options, parse_sif)


def open_adjacency_list(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    from cutsketch.readers.formats.documents.adjacency_list import is_a_table, parse_adjacency_list
    from cutsketch.readers.formats.documents.document import Document

    if options.format is None and is_a_table([line.text for line in lines], options):
        return open_edge_list(text, lines, options)
    return Document(text, options, parse_adjacency_list)


def open_xlsx(source: ByteSource, options: ReadOptions) -> Input:
    from cutsketch.readers.formats.sheets.xlsx import sheet_input

    return sheet_input(source, options, functools.partial(_by_lines, open_edge_list))


def _by_lines(
    open_format: Callable[[Text, list[Line], ReadOptions], Input | None], text: Text, options: ReadOptions
) -> Input:
    return next(filter(None, (open_format(text, lines, options) for lines in text.heads())))
