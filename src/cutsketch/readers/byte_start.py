"""The start of a file, by which its format is told."""

from typing import NamedTuple

_START_BYTES = 1 << 16
_HEADER_BYTES = 12  # Of a binary stream.
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\v\f\r\x1a\x1b\x1c\x1d\x1e\x1f\x01"))  # The last ones part fields.


class ByteStart(NamedTuple):
    """The first bytes of a file, and what else is known before it is read."""

    head: bytes  # Decompressed.
    size: int  # Of the whole file as it is stored; 0 for a pipe.
    extension: str
    encoded: bool  # The user or the bytes name an encoding of text.

    @property
    def text(self) -> str:
        """Enough to tell markup by, which is ASCII in any encoding."""
        head = self.head[:_START_BYTES].replace(b"\0", b"") if self.encoded else self.head[:_START_BYTES]
        return head.lstrip(b"\xef\xbb\xbf\xfe\xff").decode("latin-1").lstrip()


def is_not_text(start: ByteStart) -> bool:
    """A stray zero byte further into a text is left to its reader, which can name the line."""
    head = start.head[:512]
    controls = len(head) - len(head.translate(None, _CONTROLS))
    return not start.encoded and (b"\0" in head[:_HEADER_BYTES] or controls > max(len(head) // 32, 4))
