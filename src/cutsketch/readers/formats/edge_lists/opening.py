"""Which kind of edge list a text is."""

import dataclasses

from cutsketch.readers.formats.edge_lists.attributed import AttributedList, weights_are_attributes
from cutsketch.readers.formats.edge_lists.spaced import SpacedList
from cutsketch.readers.formats.edge_lists.tabbed import TabbedList
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.dialect.screening import misfit_lines
from cutsketch.readers.layout.dialect.sniff import sniff
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.own_tables import own_table
from cutsketch.readers.text.excerpts import Line, Text
from cutsketch.readers.text.first_lines import open_past_junk
from cutsketch.readers.text.text_input import TextInput


def open_edge_list(text: Text, lines: list[Line], options: ReadOptions) -> Input | None:
    if lines and options.header is not False and (own := own_table(lines[0].text)):
        options = dataclasses.replace(options, delimiter=options.delimiter or own.delimiter, header=True)

    def misfits(sound: list[Line]) -> set[int]:
        waits = text.source.live and not text.whole
        return misfit_lines(text, sound, options, more_may_come=waits) if options.skip_bad_lines else set()

    return open_past_junk(text, lines, options, misfits, _edge_list)


def _edge_list(text: Text, lines: list[Line], options: ReadOptions) -> TextInput | None:
    dialect = sniff(text, lines, options)
    if not (dialect.body.rows or text.whole):
        return None
    if dialect.delimiter is None:
        if weights_are_attributes(lines, dialect, options):
            return AttributedList(text, lines, dialect, options)
        return (TabbedList if dialect.tabbed else SpacedList)(text, lines, dialect, options)
    from cutsketch.readers.formats.edge_lists.delimited import DelimitedList

    return DelimitedList(text, lines, dialect, options)
