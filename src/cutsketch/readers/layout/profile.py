"""What the first values of one column look like."""

import collections
import enum
import functools
import itertools
import re
from collections.abc import Sequence

from cutsketch.readers.layout import vocabulary

_INTEGER = re.compile(r"([-+]?[0-9]{1,30})(\.0*)?")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,30})")
_TRUTH_VALUES = frozenset(("true", "false", "yes", "no"))
# 1995 to 2039, in seconds or a finer unit, and days written as 20240131.
_EPOCHS = (
    *(range(8 * 10**8 * unit, 22 * 10**8 * unit) for unit in (1, 10**3, 10**6, 10**9)),
    range(19000101, 20400101),
)
_YEARS = range(1800, 2100)
_MOST_CATEGORIES = 12
_MOST_FORMS_COMPARED = 200


class Holds(enum.Enum):
    """The kind of values in a column."""

    INTEGERS = enum.auto()
    TEXT = enum.auto()
    FRACTIONS = enum.auto()
    TIMES = enum.auto()
    NO_LABELS = enum.auto()  # Mostly nothing, or truth values, arrows or nested values.


class Profile:
    """What the first values of one column look like."""

    def __init__(self, values: Sequence[str]) -> None:
        """`values` are trimmed text, one for each row."""
        missing = {value for value in set(values) if value.lower() in vocabulary.MISSING}
        present = set(values) - missing
        self.holds = _what_is_held(present)
        if 2 * sum(value in ("", "-") for value in values) > len(values):
            self.holds = Holds.NO_LABELS
        if self.holds is Holds.INTEGERS and any("." in value for value in present):
            values = [value if value in missing else value.partition(".")[0] for value in values]
        self.values = values
        self.counts = collections.Counter(value for value in values if value not in missing)
        self.labels = self.counts.keys()

    @property
    def is_numeric(self) -> bool:
        return self.holds in (Holds.INTEGERS, Holds.FRACTIONS)

    @property
    def may_be_labels(self) -> bool:
        return self.holds in (Holds.INTEGERS, Holds.TEXT)

    @functools.cached_property
    def numbers(self) -> list[int]:
        """The integer in each row that has one, also behind a common prefix as in `e1`, `e2`; or else none."""
        present = [value for value in self.values if value in self.counts]
        if self.holds is Holds.INTEGERS:
            return list(map(int, present))
        matches = list(itertools.takewhile(bool, map(_NUMBERED.fullmatch, present)))
        alike = len(matches) == len(present) and len({match[1] for match in matches if match}) == 1
        return [int(match[2]) for match in matches if match] if alike else []

    @functools.cached_property
    def _steps(self) -> list[int]:
        return [after - before for before, after in itertools.pairwise(self.numbers)]

    @property
    def counts_rows(self) -> bool:
        return set(self._steps) == {1}

    @property
    def has_even_steps(self) -> bool:
        return len(set(self._steps)) == 1

    @functools.cached_property
    def rises(self) -> bool:
        """Or falls, but for a few stragglers, as a log's times do."""
        ups, downs = [step for step in self._steps if step > 0], [-step for step in self._steps if step < 0]
        back, forth = sorted((ups, downs), key=len)
        starts_again = len(back) > 1 and 2 * sum(back) > sum(forth)  # As the sorted targets of each source do.
        return 20 * len(back) < len(back) + len(forth) and not starts_again

    @property
    def may_be_sorted_sources(self) -> bool:
        """Most integers of a range, each several times in a row. A coarse time looks the same."""
        span = max(self.numbers, default=0) - min(self.numbers, default=0)
        return self.rises and 1.5 * len(self.labels) <= len(self.values) and span <= 4 * len(self.labels)

    @property
    def is_unique(self) -> bool:
        return len(self.labels) == len(self.values)

    @property
    def is_a_handful(self) -> bool:
        """Few values, and enough rows to show that there are no more."""
        return len(self.labels) <= min(_MOST_CATEGORIES, len(self.values) / 2)

    @functools.cached_property
    def could_be_clock_times(self) -> bool:
        if self.holds is not Holds.INTEGERS:
            return False
        return any(min(self.numbers) in epoch and max(self.numbers) in epoch for epoch in _EPOCHS)

    @property
    def could_be_years(self) -> bool:
        return self.holds is Holds.INTEGERS and min(self.numbers) in _YEARS and max(self.numbers) in _YEARS

    @functools.cached_property
    def forms(self) -> dict[str, float]:
        """The share of each form among the labels."""
        some = list(itertools.islice(self.labels, _MOST_FORMS_COMPARED))
        return {form: count / len(some) for form, count in collections.Counter(map(form_of, some)).items()}


def form_of(text: str) -> str:
    """`ENSG0012` has the form `A9`, and `ann@a.org` the form `a@a.a`."""
    classes = ("9" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else c for c in text[:40])
    return "".join(kind for kind, _ in itertools.groupby(classes))


def _what_is_held(values: set[str]) -> Holds:
    if not values:
        return Holds.TEXT  # Such as the airports NAN and NULL.
    if all(map(_INTEGER.fullmatch, values)):
        return Holds.INTEGERS
    if all(map(vocabulary.is_number, values)):
        # R writes the id 100000 as 1e+05.
        return Holds.TEXT if all(_INTEGER.fullmatch(value) or "e+" in value for value in values) else Holds.FRACTIONS
    if all(map(vocabulary.is_time, values)):
        return Holds.TIMES
    unfit = _TRUTH_VALUES | vocabulary.ARROWS | {"[]"}
    return Holds.NO_LABELS if all(value.lower() in unfit or value[0] == "{" for value in values) else Holds.TEXT
