"""An excerpt that does not parse, parted into its good lines and its bad ones. The parser is the only judge."""

import itertools
from collections.abc import Callable, Iterator, Mapping

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.readers.text.bad_lines import MOST_NAMED, BadLine, LinePlace, Skipped, bad_line_of
from cutsketch.readers.text.excerpts import Excerpt
from cutsketch.updates.batch import Batch

Parser = Callable[[Excerpt], Batch]

# Some errors name only one line. After a few of those, short stretches are tried apart, to keep the time linear.
_TRIES_OF_THE_WHOLE, _STRETCH_LINES = 4, 128


class Sifter:
    """A sorter of good lines from bad. A bad one is blanked, to keep the numbers. `known` has causes by offset."""

    def __init__(self, excerpt: Excerpt, parse: Parser, known: Mapping[int, str]) -> None:
        self._first_line, self._parse = excerpt.first_line, parse
        self._as_read = excerpt.data.split(b"\n")[:-1]
        self._lines, self._causes = list(self._as_read), dict(known)
        self._known = set(known)
        for offset in known:
            self._lines[offset] = b""

    def good_lines(self) -> Batch:
        whole = range(len(self._lines))
        for tries in itertools.count(1):
            if (batch := self._attempt(whole)) is not None:
                break
            for start in whole[::_STRETCH_LINES] if tries % _TRIES_OF_THE_WHOLE == 0 else ():
                while self._attempt(whole[start : start + _STRETCH_LINES]) is None:
                    pass
        assert batch is not None
        return batch

    def skipped(self, *, with_causes: bool) -> Skipped:
        offsets = sorted(self._causes)[: MOST_NAMED * with_causes]
        return Skipped(len(self._causes), tuple(BadLine(self._first_line + i, self._cause(i)) for i in offsets))

    def refused_lines(self) -> Iterator[bytes]:
        """Those that only the parser found wrong."""
        return (self._as_read[offset] for offset in self._causes if offset not in self._known)

    def blank(self, error: InputError) -> None:
        """Take out the lines that an error names, or raise it if it is about no line."""
        if (named := bad_line_of(error)) is None or named.number - self._first_line in self._causes:
            raise error
        others = error.others if isinstance(error, WrongRows) else ()
        for number, cause in (*(BadLine(each.number, "") for each in others if isinstance(each, LinePlace)), named):
            self._lines[number - self._first_line], self._causes[number - self._first_line] = b"", cause

    def _attempt(self, offsets: range) -> Batch | None:
        data = b"\n".join([*self._lines[offsets.start : offsets.stop], b""])
        try:
            return self._parse(Excerpt(data, self._first_line + offsets.start))
        except InputError as error:
            self.blank(error)
        return None

    def _cause(self, offset: int) -> str:
        """A line that went with others is parsed once more, alone."""
        try:
            if not self._causes[offset]:
                self._parse(Excerpt(self._as_read[offset] + b"\n", self._first_line + offset))
        except InputError as error:
            if named := bad_line_of(error):
                return named.cause
        return self._causes[offset] or "it does not fit the other lines"


def before_the_error(excerpt: Excerpt, parse: Parser, error: InputError) -> tuple[Batch | None, InputError]:
    """The updates above the first bad line, and the error of that line. `error` may be of a later one."""
    lines = excerpt.data.split(b"\n")[:-1]
    while (named := bad_line_of(error)) and 0 < named.number - excerpt.first_line < len(lines):
        del lines[named.number - excerpt.first_line :]
        try:
            return parse(excerpt._replace(data=b"\n".join([*lines, b""]))), error
        except InputError as earlier:
            error = earlier
    return None, error
