"""The names and first rows of a table, while its columns are given their roles."""

import functools
import re
from collections.abc import Sequence

from cutsketch.base.errors import InputError
from cutsketch.readers.layout import vocabulary
from cutsketch.readers.layout.ends.markers import ColumnPair
from cutsketch.readers.layout.layout import NAMELESS, describe
from cutsketch.readers.layout.profile import Profile
from cutsketch.readers.options import ReadOptions

MOST_PROFILED_COLUMNS = 64
_FEWEST_ROWS_OF_A_PART = 500  # Every reader shows more rows than this, if there are more.
_ONLY_NUMBERED = re.compile(r"(v|x|c|f|col|column|field|unnamed)?\d+")
# The twelve columns of PAF, in which genome aligners list overlaps. It has no header.
_PAF_ROW = re.compile(r"\S+( \d+){3} [-+] \S+( \d+){6}")
_PAF_NAMES = ("query", *[NAMELESS] * 3, "strand", "target")


class Head:
    """The names and first rows of a table. The columns that it stores come first, and then those of its partition."""

    def __init__(
        self,
        where: str,
        header: list[str] | None,
        rows: list[list[str]],
        options: ReadOptions,
        hints: Sequence[str],
        *,
        spaced: bool = False,
        ragged: bool = False,
    ) -> None:
        self.where, self.header, self.stored_rows, self.options = where, header, rows, options
        self.spaced, self.ragged = spaced, ragged
        self.stored = len(header or rows[0])
        partition = {name: value for name, value in options.partition if name not in (header or ())}
        self.constants = dict(enumerate(partition.values(), self.stored))
        self.rows = [[*row, *partition.values()] for row in rows] if partition else rows
        self.width = self.stored + len(partition)
        self.names = [*(header or hints or [NAMELESS] * self.stored), *partition]
        # Only a real header may give a column a role other than that of an end.
        self.plains = [*map(vocabulary.plain, header)] if header else [NAMELESS] * self.stored
        self.plains += map(vocabulary.plain, partition)
        if not header and self.stored >= 12 and all(_PAF_ROW.fullmatch(" ".join(row[:12])) for row in rows):
            self.names[: len(_PAF_NAMES)] = self.plains[: len(_PAF_NAMES)] = _PAF_NAMES
        self.values = [{row[i].lower() for row in self.rows} for i in range(self.width)]
        self.profile = functools.cache(functools.partial(_profile_of, self.rows))  # No cycle keeps the rows alive.
        self.notices: list[str] = []
        self._taken: set[int] = set()

    @property
    def may_go_on(self) -> bool:
        """Whether the input may have rows beyond these."""
        return self.options.live or len(self.rows) >= _FEWEST_ROWS_OF_A_PART

    def is_named(self, column: int) -> bool:
        """A name such as `V3` says no more than none."""
        return self.plains[column] not in ("", NAMELESS) and not _ONLY_NUMBERED.fullmatch(self.plains[column])

    def free(self) -> list[int]:
        return [i for i in range(self.width) if i not in self._taken]

    def take(self, column: int | None) -> int | None:
        if column is not None:
            self._taken.add(column)
        return column

    def take_given(self, flag: str, wanted: str | int | None) -> int | None:
        """The column that the user named, if any."""
        if wanted is None:
            return None
        column = self.find(flag, wanted)
        if column in self._taken:
            raise self.error(f"{flag} {wanted} names a column that already has another use")
        return self.take(column)

    def find(self, flag: str, wanted: str | int) -> int:
        loosely = str(wanted).strip().lstrip("#%").lower()
        matches = [i for i, name in enumerate(self.names) if name == wanted]
        matches = matches or [i for i, name in enumerate(self.names) if name.lstrip("#%").lower() == loosely]
        if re.fullmatch(r"[0-9]{1,100}", str(wanted)):
            matches = [int(wanted) - 1] if 1 <= int(wanted) <= self.width else matches
        if len(matches) != 1:
            shown = ", ".join(repr(name) for name in self.names[:30] if name != NAMELESS)
            there = f"the columns are {shown}" if shown else "there is no header"
            raise self.error(f"{flag} {wanted} names no single column: {there}; numbers run from 1 to {self.width}")
        return matches[0]

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")

    def note(self, fact: str) -> None:
        self.notices.append(f"{self.where}: {fact}")

    def describe(self, column: int) -> str:
        return describe(self.names, column)

    def shown(self, column: int) -> str:
        """Its name, or else its first value."""
        has_a_name = self.names[column] not in ("", NAMELESS)
        return (self.names[column] if has_a_name or not self.rows else self.rows[0][column])[:30]

    def offer(self, pairs: list[ColumnPair]) -> str:
        """Flags to paste, each with what it would read."""
        flags = (f"--source {a + 1} --target {b + 1} ({self.shown(a)} - {self.shown(b)})" for a, b in pairs)
        return f"pass {' or '.join(flags)}"


def _profile_of(rows: list[list[str]], column: int) -> Profile:
    return Profile([row[column] for row in rows])
