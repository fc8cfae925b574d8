"""A byte source as UTF-8 text, in excerpts of whole lines."""

import codecs
import collections
import contextlib
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cutsketch.base.errors import InputError, WrongRows
from cutsketch.base.limits import MAX_LINE_BYTES, MAX_PREAMBLE_BYTES, MAX_PREAMBLE_LINES
from cutsketch.readers.bytes.files import PIECE_BYTES, ByteSource, Pieces, gathered
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.bad_lines import LinePlace
from cutsketch.readers.text.code_page import ENCODING_ADVICE, ZERO_BYTE, EncodingGuess, Undecodable
from cutsketch.updates.labels.names import byte_view

HEAD_BYTES = 1 << 16
# Of a long preamble. Its start may tell the format, and its end name the columns.
_FIRST_LINES_KEPT, _LAST_LINES_KEPT = 100, 20
_COMMENT_OR_BLANK = re.compile(r"\s*(?:[#%]|$)|c(?: |$)")
_PLAIN_COMMENT = re.compile(rb"^[#%]+ .*", re.MULTILINE)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_TOO_LONG = f"the line is longer than the limit of {MAX_LINE_BYTES} bytes"
# Where bad lines are skipped, these stand for what cannot be handed on. Their zero byte makes them bad lines.
_LONG_LINE, _UNDECODED = b"\0\1", b"\0\2"
_STAND_INS = {_LONG_LINE: _TOO_LONG, _UNDECODED: f"some bytes are not text in this encoding; {ENCODING_ADVICE}"}


class OpenQuote(InputError):
    """The error for a quote that is never closed. At the end of a share, it may be closed in the next."""


class Line(NamedTuple):
    """One line of text, with its number."""

    number: int
    text: str


class Excerpt(NamedTuple):
    """Whole lines, the last of them ended too."""

    data: bytes
    first_line: int
    counted_from: int = 0  # The byte of the file at which line 1 starts. A share does not know the lines before it.


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that UTF-16's alternating zeros betray."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[0:32:2], head[1:32:2]
    if len(even) > 1 and b"\0\0" not in head[:32] and head[:32].count(0) > len(even) // 2:
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    return None


def count_lines(data: bytes | memoryview) -> int:
    return int(np.count_nonzero(byte_view(data) == ord("\n")))


def whole_lines(data: bytes) -> int:
    """How much of some bytes is whole lines."""
    return data.rfind(b"\n") + 1


def _from_line(excerpt: Excerpt, line: int) -> tuple[bytes, int]:
    """The rest from a line on, or from the last if the bytes end before it, and that line's number."""
    rest, number = io.BytesIO(excerpt.data), min(line, excerpt.first_line + excerpt.data.count(b"\n"))
    for _ in range(number - excerpt.first_line):
        rest.readline()
    return rest.read(), number


def _taken_from(pieces: collections.deque[bytes]) -> Iterator[bytes]:
    while pieces:
        yield pieces.popleft()


def _fault(data: bytes) -> tuple[int, str]:
    """Where some bytes stop being text, and why; or no cause."""
    if (at := data.find(b"\0")) >= 0:
        return at, _STAND_INS.get(data[at : at + 2], ZERO_BYTE)
    try:
        data.decode()
    except UnicodeDecodeError as error:
        return error.start, f"the byte 0x{data[error.start]:02x} is not UTF-8; {ENCODING_ADVICE}"
    return len(data), ""


def _without_long_lines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Each is replaced by a stand-in, and is never held whole."""
    held, size = list[bytes](), 0
    for piece in pieces:
        end = max(piece.rfind(b"\n"), piece.rfind(b"\r", piece.rfind(b"\n") + 1)) + 1
        rest_of_line = re.split(rb"[\r\n]", piece, maxsplit=1)[0] if size + len(piece) > MAX_LINE_BYTES else b""
        if size + len(rest_of_line) > MAX_LINE_BYTES:
            held = [_LONG_LINE]
            size = MAX_LINE_BYTES + 1
            piece = piece[len(rest_of_line) :]
            end = end - len(rest_of_line)
        if end > 0:
            yield b"".join([*held, piece[:end]])
            held, size, piece = [], 0, piece[end:]
        held.append(piece)
        size += len(piece)
    if size:
        yield b"".join(held)


class Text:
    """A byte source, read as text."""

    def __init__(self, source: ByteSource, options: ReadOptions) -> None:
        self.source, self.name, self.skip_rows = source, source.name, options.skip_rows
        self.followed, self.skips_bad_lines = options.live, options.skip_bad_lines
        self._has_comments = options.comments
        raw = source.open()
        start = raw.look(1 if source.live else 32)
        named = "utf-8" if start.startswith(codecs.BOM_UTF8) else marked_encoding(start) or options.encoding
        self.encoding = named or "utf-8"
        self.notices: list[str] = []  # Reading adds to them.
        # A few bytes of junk must not choose the code page.
        self._guess = (
            None if named or self.skips_bad_lines else EncodingGuess(self.name, self.notices, options.delimiter)
        )
        self._bare_returns, self._lines_before = False, {0: 0}
        pieces = Pieces(self._as_utf8(raw))
        head = self._look(pieces, 1 if source.live else HEAD_BYTES)
        self._bare_returns = b"\n" not in head and b"\r" in head[:-1]
        if self._bare_returns:
            pieces.replace_head(head.replace(b"\r", b"\n"))
        self._pipe = None if source.replayable else pieces
        self.whole = False  # Whether the last of `heads` reached the end.

    @property
    def splittable(self) -> bool:
        return self.source.seekable and self.encoding == "utf-8" and not self._bare_returns

    def heads(self) -> Iterator[list[Line]]:
        """Ever longer starts of the text, without the rows that the user skips, or the middle of a long preamble."""
        pieces, lines, passed = self._open(), list[Line](), collections.deque[bytes]()
        if self._pipe:  # It cannot be opened again.
            self._pipe = Pieces(itertools.chain(_taken_from(passed), pieces))
        number, preamble_bytes, size = 1, 0, 1 if self.source.live else HEAD_BYTES
        while True:
            head = self._look(pieces, size + (not self.source.live), number)
            self.whole = pieces.ended
            block = head if self.whole or self.source.live else head[:size]
            unfinished = 0 if self.whole else len(block) - whole_lines(block)
            self.check_length(unfinished, number + block.count(b"\n"))
            block = block[: len(block) - unfinished]
            texts = self._head_text(Excerpt(block, number)).removesuffix("\n").split("\n") if block else []
            lines += [Line(n, text.strip("\r\ufeff")) for n, text in enumerate(texts, number) if n > self.skip_rows]
            yield lines
            if self.whole:
                return
            number, preamble_bytes = number + len(texts), preamble_bytes + len(block) * bool(lines)
            if len(lines) >= MAX_PREAMBLE_LINES or preamble_bytes >= MAX_PREAMBLE_BYTES:
                raise InputError(
                    f"{self.name}: no edge is found up to line {number - 1}, and no more is held to "
                    "look for one; pass --skip-rows if only comments and blank lines come first"
                )
            pieces.replace_head(head[len(block) :])
            if len(lines) > _FIRST_LINES_KEPT + _LAST_LINES_KEPT and self._has_comments:
                middle = slice(_FIRST_LINES_KEPT, -_LAST_LINES_KEPT)
                lines[middle] = [line for line in lines[middle] if not _COMMENT_OR_BLANK.match(line.text)]
                block = _PLAIN_COMMENT.sub(b"", block)
            if self._pipe and block:
                passed.append(block if lines else b"\n" * len(texts))
            size = unfinished + (1 if self.source.live else max(HEAD_BYTES, unfinished))

    def first_line(self) -> str:
        return next((lines[0].text.strip() for lines in self.heads() if lines), "")

    def excerpts(self, first_line: int, cut: Callable[[bytes], int], span: range | None) -> Iterator[Excerpt]:
        """Read from a line on. `cut` says how much of some bytes is whole records."""
        pieces = iter(self._open() if span is None else self._within(span))
        line, held, size, enough = 1, list[bytes](), 0, 1 if self.source.live else PIECE_BYTES // 2
        piece: bytes | None = b""
        while piece is not None:
            try:
                piece = next(pieces, None)
            except Undecodable as error:
                raise self._refusal(Excerpt(b"".join(held), line, span.start if span else 0), str(error)) from None
            held.append(piece or b"")
            size += len(held[-1])
            if piece is not None and size < enough:
                continue
            data = b"".join(held)
            if piece is None and data and not data.endswith(b"\n"):
                data += b"\n"
            if line < first_line:
                data, line = _from_line(Excerpt(data, line), first_line)
            if data.find(b"\n", 0, MAX_LINE_BYTES + 1) < 0:
                self.check_length(len(data), line, span.start if span else 0)
            end = cut(data) if line >= first_line else 0
            ends_the_file = piece is None and (span is None or span.stop >= self.source.size)
            if ends_the_file and self.skips_bad_lines and line >= first_line:
                end = len(data)  # The reader finds the quote that is still open.
            if end:
                yield Excerpt(data[:end], line, span.start if span else 0)
                line += count_lines(memoryview(data)[:end])
            held, size = [data[end:]], len(data) - end
            if size > MAX_LINE_BYTES or (piece is None and size):
                raise OpenQuote(f"{self.name}, line {line}: a quote is opened here and never closed")

    def line_number(self, excerpt: Excerpt, offset: int) -> int:
        """The number in the whole file of an excerpt's line. A share reads all that comes before it, once."""
        if (start := excerpt.counted_from) not in self._lines_before:
            self._lines_before[start] = sum(map(count_lines, self.source.read_range(0, start)))
        return self._lines_before[start] + excerpt.first_line + offset

    def check(self, excerpt: Excerpt) -> None:
        """As `decode`, for a reader that parses the bytes."""
        if b"\0" in excerpt.data or not (self._guess or excerpt.data.isascii()):
            self.decode(excerpt)

    def decode(self, excerpt: Excerpt) -> str:
        """Refuse what is not text. It would pass for names."""
        with contextlib.suppress(UnicodeDecodeError):
            if b"\0" not in excerpt.data:
                return excerpt.data.decode()
        at, cause = _fault(excerpt.data)
        raise self._refusal(excerpt._replace(data=excerpt.data[:at]), cause)

    def lines_that_are_not_text(self, data: bytes) -> dict[int, str]:
        """What is wrong with each, by its offset."""
        if b"\0" not in data and (data.isascii() or not _fault(data)[1]):
            return {}
        return {offset: cause for offset, line in enumerate(data.split(b"\n")) if (cause := _fault(line)[1])}

    def check_length(self, length: int, line: int, counted_from: int = 0) -> None:
        if length > MAX_LINE_BYTES:
            raise self._refusal(Excerpt(b"", line, counted_from), _TOO_LONG)

    def _refusal(self, before: Excerpt, cause: str) -> InputError:
        return WrongRows(LinePlace(self.name, self.line_number(before, count_lines(before.data))), cause)

    def _head_text(self, block: Excerpt) -> str:
        """Where the text is read past a fault or up to it, what is not text shows as a zero byte."""
        data = block.data
        if self.skips_bad_lines or (self.followed and b"\n" in data[: _fault(data)[0]].lstrip()):
            return re.sub("[\udc80-\udcff]", "\0", data.decode(errors="surrogateescape"))
        return self.decode(block)

    def _look(self, pieces: Pieces, size: int, first_line: int = 1) -> bytes:
        try:
            return pieces.look(size)
        except Undecodable as error:
            raise self._refusal(Excerpt(pieces.head, first_line), str(error)) from None

    def _within(self, span: range) -> Iterator[bytes]:
        pieces = self.source.read_range(span.start, span.stop)
        if self.skips_bad_lines:
            return _without_long_lines(pieces)
        return self._guess.as_utf8(pieces, whole=self.source.read_range(0)) if self._guess else pieces

    def _open(self) -> Pieces:
        return self._pipe or Pieces(self._as_utf8(self.source.open()))

    def _as_utf8(self, raw: Pieces) -> Iterator[bytes]:
        if raw.look(1 if self.source.live else 3).startswith(codecs.BOM_UTF8):
            raw.replace_head(raw.head.removeprefix(codecs.BOM_UTF8))
            self.encoding, self._guess = "utf-8", None
        pieces: Iterable[bytes] = raw
        if self._guess:  # A pipe's short pieces would show too little of a code page.
            pieces = self._guess.as_utf8(raw if self.source.live else gathered(raw))
        pieces = pieces if self.encoding == "utf-8" else self._transcode(raw)
        for piece in _without_long_lines(pieces) if self.skips_bad_lines else pieces:
            yield piece.replace(b"\r", b"\n") if self._bare_returns else piece

    def _transcode(self, raw: Iterable[bytes]) -> Iterator[bytes]:
        decoder, line = codecs.getincrementaldecoder(self.encoding)("replace" if self.skips_bad_lines else "strict"), 1
        try:
            for piece in itertools.chain(raw, [b""]):
                text = decoder.decode(piece, final=not piece)
                line += text.count("\n")
                yield text.encode().replace("\ufffd".encode(), _UNDECODED) if self.skips_bad_lines else text.encode()
        except UnicodeError as error:
            raise InputError(
                f"{self.name}, line {line} or later: this is not {self.encoding}; {ENCODING_ADVICE}"
            ) from error
