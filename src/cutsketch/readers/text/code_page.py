"""Text whose encoding nobody names: UTF-8, or else one of Windows' code pages, but never some of each."""

import contextlib
import re
from collections.abc import Iterable, Iterator

from cutsketch.base.limits import MAX_LINE_BYTES

ENCODING_ADVICE = "name the file's encoding with --encoding (Windows often writes cp1252)"
ZERO_BYTE = "this is not text, since it holds a zero byte; see --format and --encoding"
_MIXED = (
    "UTF-8 is mixed with bytes that are not, so one name could be read as two; save the file in one encoding, "
    "or name it with --encoding"
)
_WESTERN = "cp1252"
_CODE_PAGES = (*(f"cp{number}" for number in (874, 932, 949, *range(1250, 1258))), "gb18030", "big5")
# On a few Western names chardet's ranking is close to chance, so another code page must lead by this much.
_CLEAR_LEAD = 0.02
_WORD_BEYOND_ASCII = re.compile(rb"(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff]*")
# All but white space, Hive's separators, DOS's end of file, the escape and ASCII's own separators.
_CONTROLS = bytes([0, *range(4, 9), *range(14, 26)])
_MAY_BE_PART_OF_A_CHARACTER = bytes(range(0x30, 0x100))
_CONTINUING = bytes(range(0x80, 0xC0))
_UTF8_RUN = re.compile(rb"[\xc2-\xf4](?<![\x80-\xff].)[\x80-\xbf][\x80-\xff]*")
# In a code page, two or three accented letters of a word may be UTF-8 by chance. There they would be one letter
# of another script in a Latin word.
_BY_CHANCE = re.compile(rb"(?<=[A-Za-z])[\xc7-\xca\xcc-\xe1\xe3-\xf4][\x80-\xbf]+(?![\x80-\xff])")


class Undecodable(Exception):
    """The error for bytes that are no text. All those before it have been handed on, so the reader knows the line."""


class EncodingGuess:
    """A guess at an encoding. The first piece with bytes beyond ASCII decides, and all the rest must agree."""

    def __init__(self, name: str, notices: list[str], delimiter: str | None) -> None:
        self._name, self._notices = name, notices
        self._controls = _CONTROLS.replace((delimiter or "").encode(), b"")
        self._encoding = ""

    def as_utf8(self, pieces: Iterable[bytes], whole: Iterable[bytes] = ()) -> Iterator[bytes]:
        """A share passes the `whole` of its file too, so that all shares decide alike."""
        for piece in _of_whole_characters(pieces):
            if piece.isascii():
                yield piece
                continue
            if not self._encoding:
                self._decide(next((each for each in _of_whole_characters(whole) if not each.isascii()), piece))
            sound, cause = _utf8_start(piece) if self._encoding == "utf-8" else self._decoded_start(piece)
            if sound:
                yield sound
            if cause:
                raise Undecodable(ZERO_BYTE if b"\0" in piece else cause)

    def _decide(self, piece: bytes) -> None:
        sound, cause = _utf8_start(piece)
        if not cause or _first_utf8_word(piece, before=len(sound)) is not None:
            self._encoding = "utf-8"
        else:
            self._encoding = _code_page_of(piece)
            self._notices.append(f"{self._name} is not UTF-8, and is read as with --encoding {self._encoding}")

    def _decoded_start(self, piece: bytes) -> tuple[bytes, str]:
        """As much as is text in the code page, in UTF-8, and what is wrong with the next byte."""
        wrong = [at for byte in self._controls if (at := piece.find(byte)) >= 0]
        try:
            text = piece.decode(self._encoding)
        except UnicodeDecodeError as error:
            wrong.append(error.start)
        end, cause = min(wrong, default=len(piece)), ""
        if (word := _first_utf8_word(piece, before=len(piece))) is not None:
            end, cause = min(word, end), _MIXED
        elif wrong:
            cause = f"this is not text in UTF-8 or {self._encoding}, given the byte 0x{piece[end]:02x}; see --encoding"
        if cause:
            text = piece[:end].decode(self._encoding, "ignore")
        return text.encode(), cause


def _code_page_of(piece: bytes) -> str:
    import chardet

    sample = b"\n".join(dict.fromkeys(_WORD_BEYOND_ASCII.findall(piece)))
    ranking = chardet.detect_all(sample, ignore_threshold=True, include_encodings=_CODE_PAGES, compat_names=False)
    confidence = {each["encoding"] or _WESTERN: each["confidence"] for each in ranking}
    confidence[_WESTERN] = confidence.get(_WESTERN, 0) + _CLEAR_LEAD
    return max(confidence, key=confidence.__getitem__)


def _utf8_start(piece: bytes) -> tuple[bytes, str]:
    """As much as is UTF-8, and what is wrong with the next byte."""
    try:
        piece.decode()
    except UnicodeDecodeError as error:
        return piece[: error.start], f"at the byte 0x{piece[error.start]:02x}, {_MIXED}"
    return piece, ""


def _first_utf8_word(piece: bytes, before: int) -> int | None:
    """Where a whole run of bytes beyond ASCII is UTF-8."""
    if len(piece.translate(None, _CONTINUING)) == len(piece):  # Far quicker than the search.
        return None
    for run in _UTF8_RUN.finditer(piece):
        if run.start() > before:
            break
        with contextlib.suppress(UnicodeDecodeError):
            if run[0].decode() and not _BY_CHANCE.match(piece, run.start()):
                return run.start()
    return None


def _of_whole_characters(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """A last word with bytes beyond ASCII waits for the next piece."""
    held = b""
    for piece in pieces:
        piece, held = held + piece, b""
        if not piece.isascii():
            ready = piece.rstrip(_MAY_BE_PART_OF_A_CHARACTER)
            if not piece[len(ready) :].isascii() and len(piece) - len(ready) <= MAX_LINE_BYTES:
                piece, held = ready, piece[len(ready) :]
        if piece:
            yield piece
    if held:
        yield held
