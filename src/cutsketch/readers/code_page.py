"""Text whose encoding nobody names: UTF-8, or else cp1252, but never some of each."""

import contextlib
import re
from collections.abc import Iterable, Iterator

ENCODING_ADVICE = "name the file's encoding with --encoding (Windows often writes cp1252)"
ZERO_BYTE = "this is not text, since it holds a zero byte; see --format and --encoding"
_MIXED = (
    "UTF-8 is mixed with bytes that are not, so one name could be read as two; save the file in one encoding, "
    "or name it with --encoding"
)
_NOT_IN_CP1252 = b"\x81\x8d\x8f\x90\x9d"
# All but white space, Hive's separators, DOS's end of file, the escape and ASCII's own separators.
_CONTROLS = bytes([0, *range(4, 9), *range(14, 26)])
_UNFINISHED = re.compile(rb"[\xc2-\xf4][\x80-\xbf]{0,2}\Z")
_CONTINUING = bytes(range(0x80, 0xC0))
_UTF8_CHARACTER = re.compile(rb"[\xc2-\xf4](?:(?<=[\xc2-\xdf])|(?<=[\xe0-\xef])[\x80-\xbf]|[\x80-\xbf]{2})[\x80-\xbf]")
# In cp1252, a word's accented last letter and a closing quote or a dash are UTF-8 by chance. What they
# would mean there has no code in cp1252, so it cannot be another spelling of a name.
_BY_CHANCE = re.compile(rb"(?<=[A-Za-z])[\xc7-\xca\xcc-\xe1\xe3-\xf4][\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xbb]+")


class Undecodable(Exception):
    """All the bytes before the fault have been handed on, so the reader knows the line."""


class EncodingGuess:
    """The first bytes beyond ASCII decide, however late they come, and all the rest must agree."""

    def __init__(self, name: str, notices: list[str], delimiter: str | None) -> None:
        self._name, self._notices = name, notices
        self._refused = (_CONTROLS + _NOT_IN_CP1252).replace((delimiter or "").encode(), b"")
        self._is_utf8: bool | None = None

    def as_utf8(self, pieces: Iterable[bytes], whole: Iterable[bytes] = ()) -> Iterator[bytes]:
        """A share passes the `whole` of its file too, so that all shares decide alike."""
        for piece in _of_whole_characters(pieces):
            if piece.isascii():
                yield piece
                continue
            if self._is_utf8 is None:
                self._decide(next((each for each in _of_whole_characters(whole) if not each.isascii()), piece))
            at, cause = _utf8_fault(piece) if self._is_utf8 else self._cp1252_fault(piece)
            if sound := piece[:at]:
                yield sound if self._is_utf8 else sound.decode("cp1252").encode()
            if cause:
                raise Undecodable(ZERO_BYTE if b"\0" in piece else cause)

    def _decide(self, piece: bytes) -> None:
        at, cause = _utf8_fault(piece)
        self._is_utf8 = not cause or _first_utf8_character(piece[:at]) is not None
        if not self._is_utf8:
            self._notices.append(f"{self._name} is not UTF-8, so it is read as cp1252; if it is not, pass --encoding")

    def _cp1252_fault(self, piece: bytes) -> tuple[int, str]:
        faults = [(len(piece), "")]
        if (at := _first_utf8_character(piece)) is not None:
            faults.append((at, _MIXED))
        for byte in self._refused:
            if (at := piece.find(byte)) >= 0:
                faults.append((at, f"this is not text in UTF-8 or cp1252, given the byte 0x{byte:02x}; see --encoding"))
        return min(faults)


def _utf8_fault(piece: bytes) -> tuple[int, str]:
    """How many bytes are sound, and what is wrong with the next."""
    try:
        piece.decode()
    except UnicodeDecodeError as error:
        return error.start, f"at the byte 0x{piece[error.start]:02x}, {_MIXED}"
    return len(piece), ""


def _first_utf8_character(piece: bytes) -> int | None:
    if len(piece.translate(None, _CONTINUING)) == len(piece):  # Far quicker than the search.
        return None
    for match in _UTF8_CHARACTER.finditer(piece):
        chance = _BY_CHANCE.match(piece, match.start())
        with contextlib.suppress(UnicodeDecodeError):
            if match[0].decode() and not (chance and chance.end() >= match.end()):
                return match.start()
    return None


def _of_whole_characters(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """What may be the start of a UTF-8 character waits for the next piece."""
    held = b""
    for piece in pieces:
        piece = held + piece
        unfinished = _UNFINISHED.search(piece[-3:])
        held = unfinished[0] if unfinished else b""
        if ready := piece[: len(piece) - len(held)]:
            yield ready
    if held:
        yield held
