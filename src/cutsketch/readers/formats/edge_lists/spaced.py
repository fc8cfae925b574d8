"""Edge lists whose columns are parted by any run of spaces and tabs."""

import numpy as np

from cutsketch.base.jit import Array
from cutsketch.readers.formats.edge_lists.edge_list import EdgeList
from cutsketch.readers.layout.dialect.sniff import Dialect
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.records import assemble
from cutsketch.readers.text.bad_lines import places_of
from cutsketch.readers.text.excerpts import Excerpt, Line, Text
from cutsketch.readers.text.lines import Lines, split_lines
from cutsketch.updates.batch import Batch

_HASH, _PERCENT, _BRACE, _PLUS, _MINUS = b"#%{+-"
_IN_BANNERS = tuple(b"#%=*-!")


class SpacedList(EdgeList):
    """Lines such as `u v`, `+ u v` and `u v 1082040961`."""

    def __init__(self, text: Text, lines: list[Line], dialect: Dialect, options: ReadOptions) -> None:
        super().__init__(text, lines, dialect, options)
        self.ragged, self.tabbed = dialect.body.ragged, dialect.tabbed

    @property
    def noise_would_parse(self) -> bool:
        return (self.width > 2 or self.ragged or self.tabbed) and super().noise_would_parse

    def parse(self, excerpt: Excerpt) -> Batch:
        return self.parse_with_offsets(excerpt)[0]

    def parse_with_offsets(self, excerpt: Excerpt) -> tuple[Batch, Array]:
        """The updates, and the line of each within the excerpt."""
        lines = split_lines(excerpt.data)
        initials = lines.initials()
        skipped = initials == 0
        if self.comments:
            comments = (initials == _HASH) | (initials == _PERCENT)
            if comments.any():
                skipped |= self._true_comments(excerpt, lines, comments)
        if skipped.any():
            lines, initials = lines.where(~skipped), initials[~skipped]

        deleted = None
        if self.signs_optional and (signed := (initials == _PLUS) | (initials == _MINUS)).any():
            signs = lines.column(0)
            signed &= signs.lengths == 1
            deleted = signed & (initials == _MINUS)
            lines = lines._replace(first=lines.first + signed, count=lines.count - signed)
        self._check_widths(excerpt, lines)
        if (headers := self.repeated_headers(lines.column)) is not None:
            lines, deleted = lines.where(~headers), None if deleted is None else deleted[~headers]

        batch = assemble(self.layout, lines.column, self.place(excerpt, lines.offset))
        self.late_marks.see_edges(excerpt.data, batch)
        if deleted is not None:
            batch.deltas[deleted] = -1
        return batch, lines.offset

    def _true_comments(self, excerpt: Excerpt, lines: Lines, marked: Array) -> Array:
        """A marked line has an edge's shape if a name follows the mark at once, and it has the width of one."""
        rows = np.flatnonzero(marked)
        some = lines.where(marked)
        marks = some.column(0)
        has_the_width = (some.count == self.width) | (some.initials(self.width) == _BRACE)
        second = marks.data.take(marks.starts + 1, mode="clip")
        shaped = rows[(marks.lengths > 1) & has_the_width & ~np.isin(second, _IN_BANNERS)]
        if self.marked_names:
            marked[shaped] = False
        elif shaped.size:
            self.note_doubtful_comment(excerpt, int(lines.offset[shaped[0]]))
        return marked

    def _check_widths(self, excerpt: Excerpt, lines: Lines) -> None:
        wrong: Array = lines.count <= self.layout.used[-1] if self.ragged else lines.count != self.width
        if wrong.any():
            # What follows the last column may be a comment, or NetworkX's dictionary of attributes.
            wrong &= ~np.isin(lines.initials(self.width), (_HASH, _BRACE))
        if wrong.any():
            row, place = int(wrong.argmax()), self.place(excerpt, lines.offset)
            raise self.wrong_width(place(row), lines.count[row], lines.text(row), places_of(wrong, place))
