"""Names that start with # or %, where the first lines showed none, so that lines like them pass for comments."""

import re
from collections.abc import Callable

from cutsketch.readers.layout.dialect.comments import comment_or_edge
from cutsketch.readers.text.bad_lines import MisreadColumns
from cutsketch.updates.batch import Batch


class LateMarks:
    """A watch for names that start like comments. With one, and a comment shaped like an edge, a text is refused."""

    def __init__(self, name: str, delimiter: str | None, first_row: int) -> None:
        self._name, self._first_row = name, first_row
        gap = re.escape(delimiter or " \t").encode()
        self._two_marks = re.compile(rb"^[ \t]*[#%%]\w[^%b\n]*[%b] *[#%%]\w" % (gap, gap), re.MULTILINE)
        self._comment_line, self._has_such_names = 0, False

    def see_comment(self, data: bytes, line_number: Callable[[], int]) -> None:
        """Of an excerpt's first comment that has the shape of an edge."""
        self._comment_line = self._comment_line or line_number()
        if self._two_marks.search(data):
            self._has_such_names = True

    def see_edges(self, data: bytes, batch: Batch) -> None:
        if not self._has_such_names and (b"#" in data or b"%" in data):
            texts = (end.text for end in (batch.sources, batch.targets) if end.text is not None)
            if any(len(text.starting_with(b"#%")) for text in texts):
                self._has_such_names = True
        if self._has_such_names and self._comment_line:
            first_row = min(self._first_row, self._comment_line)
            raise MisreadColumns(str(comment_or_edge(self._name, self._comment_line, first_row)))
