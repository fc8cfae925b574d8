"""Edge lists that start as words between tabs, and may turn out to be TSV."""

import dataclasses
import re

from cutsketch.base.errors import InputError
from cutsketch.readers.formats.edge_lists.edge_list import WrongWidth
from cutsketch.readers.formats.edge_lists.quotes import OpenQuotes
from cutsketch.readers.formats.edge_lists.spaced import SpacedList
from cutsketch.readers.layout.dialect.sniff import Dialect
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.updates.batch import Batch


class TabbedList(SpacedList):
    """Lines with tabs between plain words, as in SNAP's files, where a space sometimes stands in for one.

    A later excerpt whose names hold spaces or quotes is read as TSV.
    """

    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        super().__init__(text, lines, dialect, options)
        self._as_tsv = text, lines[:0], dataclasses.replace(dialect, delimiter="\t"), options
        self._quotes = OpenQuotes("\t", '"', self.width, may_span=False) if self.skips else None

    def on_single_lines(self, data: bytes) -> tuple[bytes, dict[int, str]]:
        return self._quotes.on_single_lines(data) if self._quotes else (data, {})

    def parse(self, excerpt: Excerpt) -> Batch:
        try:
            if not re.search(rb'(^|[\t\n])"', excerpt.data if b'"' in excerpt.data else b""):
                return super().parse(excerpt)
        except WrongWidth:
            pass
        from cutsketch.readers.formats.edge_lists.delimited import DelimitedList

        tsv = DelimitedList(*self._as_tsv)
        tsv.share_marks(self.late_marks)
        if tsv.whole_records(excerpt.data) < len(excerpt.data):
            raise InputError(
                f"{self.name}: a quoted name spans lines, from line {excerpt.first_line} on; pass --format tsv"
            )
        batch = tsv.parse(excerpt)
        for notice in tsv.notices:
            self.note(notice)
        return batch
