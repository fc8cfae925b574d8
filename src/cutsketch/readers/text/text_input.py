"""What all formats of text share: excerpts that are parsed on any thread, and places that are line numbers."""

import abc
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.jit import Array
from cutsketch.base.limits import MAX_LINE_BYTES
from cutsketch.readers.inputs import SHORT_BYTES, Chunk, Input, Share
from cutsketch.readers.text.bad_lines import BadLine, FalseStart, LinePlace, Skipped, SkipRecord, bad_line_of
from cutsketch.readers.text.excerpts import Excerpt, Line, Text, whole_lines
from cutsketch.readers.text.log_noise import is_log_noise, noise_cause, noise_in
from cutsketch.readers.text.sifting import Sifter, before_the_error
from cutsketch.updates.batch import Batch
from cutsketch.updates.labels.names import Declared, Place

_SKIP_ADVICE = "--skip-bad-lines goes on past such lines"


def why_set_aside(line: Line) -> str:
    if "\0" in line.text:
        return "this is not text; see --encoding"
    return noise_cause(line.text) if is_log_noise(line.text) else f"{line.text[:80]!r} is unlike the lines below"


def refusal_of(name: str, line: Line) -> InputError:
    return WrongRows(LinePlace(name, line.number), f"{why_set_aside(line)}; {_SKIP_ADVICE}")


class TextInput(Input):
    """An input whose updates are on the lines from `first_line` on."""

    def __init__(
        self,
        text: Text,
        first_line: int,
        *,
        declared: Declared | None = None,
        has_operations: bool = False,
        may_delete_late: bool = False,
        notices: Iterable[str] = (),
    ) -> None:
        super().__init__(
            text.name,
            path=text.source.path,
            size=text.source.size,
            replayable=text.source.replayable,
            declared=declared,
            has_operations=has_operations,
            may_delete_late=may_delete_late,
            notices=notices,
            skips=SkipRecord(text.name) if text.skips_bad_lines else None,
        )
        self.text, self.first_line = text, first_line
        self._above, self._false_start = Skipped(), FalseStart()

    @property
    def notices(self) -> list[str]:
        return [*self.text.notices, *super().notices]

    @abc.abstractmethod
    def parse(self, excerpt: Excerpt) -> Batch: ...

    def whole_records(self, data: bytes) -> int:
        """How much of some bytes can be parsed without what follows."""
        return whole_lines(data)

    @property
    def noise_would_parse(self) -> bool:
        """Whether a line such as `-- MARK --` must be looked for, since it could pass for an update."""
        return False

    @property
    def layout_is_certain(self) -> bool:
        """Whether the first lines showed more than junk could."""
        return self.has_operations

    def on_single_lines(self, data: bytes) -> tuple[bytes, dict[int, str]]:
        """Where bad lines are skipped: the same records with one line each, and the lines that leave one open."""
        return data, {}

    def take_back(self, set_aside: Sequence[Line], *, nothing_else_above: bool) -> None:
        """Account for the lines that had no say in the layout. Those above a header or a title are never parsed."""
        above = [line for line in set_aside if line.number < self.first_line]
        if above and nothing_else_above:
            self.first_line = above[0].number
        elif above and self.skips is None:
            raise refusal_of(self.name, above[0])
        elif self.skips:
            self._above = Skipped.of([BadLine(line.number, why_set_aside(line)) for line in above])
            self.skips = SkipRecord(self.name, self._above)

    def excerpts(self, span: range | None = None) -> Iterator[Excerpt]:
        starts_the_file = span is None or span.start == 0
        for excerpt in self.text.excerpts(self.first_line if starts_the_file else 1, self.whole_records, span):
            self.done = self.text.source.done
            yield excerpt

    def chunks(self) -> Iterator[Chunk]:
        if self.skips is None and self.text.followed and self.size <= SHORT_BYTES:
            return self._chunks_up_to_an_error()
        return self._chunks_within(None, self.skips)

    def place(self, excerpt: Excerpt, offsets: Array) -> Place:
        """Name the lines at these offsets from the excerpt's first."""
        start = excerpt._replace(data=b"")  # The place may outlive the bytes.
        return lambda row: LinePlace(self.name, self.text.line_number(start, offsets[row]))

    def split(self, shares: int) -> list[Input]:
        if not self.text.splittable:
            return [self]
        with self.text.source.as_file() as file:
            for _ in range(self.first_line):
                file.readline(MAX_LINE_BYTES)
            bounds, body = {0, self.size}, file.tell()
            for share in range(1, shares):
                file.seek(max(body, self.size * share // shares))
                if file.readline(MAX_LINE_BYTES).endswith(b"\n"):
                    bounds.add(file.tell())
        spans = itertools.starmap(range, itertools.pairwise(sorted(bounds)))
        return list(map(self._share, spans)) or [self]

    def _share(self, span: range) -> Share:
        skips = SkipRecord(self.name, None if span.start else self._above) if self.skips else None
        return Share(self, functools.partial(self._chunks_within, span, skips), span, skips)

    def _chunks_within(self, span: range | None, skips: SkipRecord | None) -> Iterator[Chunk]:
        if skips is None:
            yield from (functools.partial(self._load, excerpt) for excerpt in self.excerpts(span))
            return
        for index, excerpt in enumerate(self.excerpts(span)):
            yield functools.partial(self._load_good_lines, excerpt, index, skips)

    def _chunks_up_to_an_error(self) -> Iterator[Chunk]:
        """Whoever follows the input gets the updates above a bad line before its error."""
        for excerpt in self.excerpts():
            failure: InputError | None = None
            batch: Batch | None
            try:
                batch = self._load(excerpt)
            except InputError as error:
                batch, failure = before_the_error(excerpt, self._load, error)
            if batch is not None:
                yield functools.partial(_as_it_is, batch)
            if failure is not None:
                raise failure

    def _load(self, excerpt: Excerpt) -> Batch:
        self.text.check(excerpt)
        if self.noise_would_parse:
            self._refuse_noise(excerpt)
        try:
            return self.parse(excerpt)
        except WrongRows as error:
            self._refuse_noise(excerpt, named_by=error)
            raise

    def _refuse_noise(self, excerpt: Excerpt, named_by: InputError | None = None) -> None:
        """With `named_by`, only to put a plainer cause in the place of that error's."""
        for offset, text in noise_in(excerpt.data)[:1]:
            number = self.text.line_number(excerpt, offset)
            if named_by is None or ((named := bad_line_of(named_by)) and named.number == number):
                raise refusal_of(self.name, Line(number, text)) from None

    def _load_good_lines(self, excerpt: Excerpt, index: int, skips: SkipRecord) -> Batch:
        data, known = self.on_single_lines(excerpt.data)
        excerpt = excerpt._replace(data=data)
        known |= self.text.lines_that_are_not_text(data)
        known |= {offset: noise_cause(line) for offset, line in noise_in(data)}
        if known:
            sifter = self._sifter(excerpt, known)
        else:
            try:
                batch = self.parse(excerpt)
            except InputError as error:
                # An error that outlived this block would form a cycle with the frame, and keep the excerpt alive.
                sifter = self._sifter(excerpt, known)
                sifter.blank(error)
            else:
                skips.add(index, Skipped())
                self._judge_the_start(batch, [])
                return batch
        batch = sifter.good_lines()
        skips.add(index, sifter.skipped(with_causes=skips.wants_causes))
        self._judge_the_start(batch, sifter.refused_lines())
        return batch

    def _sifter(self, excerpt: Excerpt, known: dict[int, str]) -> Sifter:
        return Sifter(Excerpt(excerpt.data, self.text.line_number(excerpt, 0)), self.parse, known)

    def _judge_the_start(self, batch: Batch, misfits: Iterable[bytes]) -> None:
        if self.text.source.live and not self.layout_is_certain:
            self._false_start.check(batch, misfits)


def _as_it_is(batch: Batch) -> Batch:
    return batch
