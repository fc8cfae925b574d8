"""A page with a title and a caption, measured in inches, and the colours on it."""

import math
import os
import textwrap
import warnings
from typing import Any, BinaryIO

from cutsketch.base.atomic import atomic_file
from cutsketch.base.errors import InputError
from cutsketch.base.remote.urls import shown_path
from cutsketch.storage.overwriting import OutputKind

SMALL, LARGE, WEAK, INK, FAINT, PLAIN = "#f3c98b", "#a8c8e4", "#c0392b", "#1f2933", "#9aa5b1", "#e9edf1"
LINE = "#2f6690"
PALETTE = (LARGE, SMALL, "#b5d9b0", "#d5c1e8", "#f2e8a0", "#a9ded9", "#e8c4cf", "#d3c7b4")
WIDTH = 10.0

_FORMATS = {"png": "Software", "svg": "Creator", "pdf": "Creator"}  # With the key of the metadata that has the mark.
_MARK = "Drawn by cutsketch"
# As matplotlib starts them. A document that only contains a picture may have its mark too.
_STARTS = (b"\x89PNG", b'<?xml version="1.0" encoding="utf-8" standalone="no"?>', b"%PDF-1.4\n%\xac\xdc \xab\xba")
_MARK_WITHIN_BYTES = 1 << 20  # Of the start; in a PDF, of the end.
_DPI, _MOST_PIXELS = 110, 16_000_000
_PIXEL_BYTES = 4
_TITLE_POINTS, _CAPTION_POINTS = 13, 9.5
_POINTS_AN_INCH = 72
_LETTER_WIDTH, _LINE_HEIGHT = 0.64, 1.3  # In font sizes.
_PADDING = 0.35


def check_plot_path(path: str | os.PathLike[str]) -> str:
    """Refuse before the work, not after it."""
    format = os.path.splitext(shown_path(path))[1].lower().lstrip(".")
    if format not in _FORMATS:
        raise InputError(f"cannot draw {shown_path(path)}: pictures are written as .png, .svg or .pdf")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError('--plot needs matplotlib: pip install ".[plot]" in the checkout') from None
    return format


def _is_own_picture(file: BinaryIO) -> bool:
    if not (part := file.read(_MARK_WITHIN_BYTES)).startswith(_STARTS):
        return False
    if part.startswith(b"%PDF"):
        file.seek(max(file.seek(0, os.SEEK_END) - _MARK_WITHIN_BYTES, 0))
        part = file.read()
    return _MARK.encode() in part


PICTURE = OutputKind(_is_own_picture, "it is not marked as a picture of cutsketch's")


class Canvas:
    """A page. `height` is that of the room between the title and the caption, whose lower left corner is (0, 0)."""

    def __init__(self, width: float, height: float, title: str, caption: str = "") -> None:
        from matplotlib.figure import Figure

        zoom = max(math.sqrt(width / WIDTH), 1)  # A large page is seen from further away.
        title, top = _wrapped(title, zoom * _TITLE_POINTS, width)
        caption, self._bottom = _wrapped(caption, zoom * _CAPTION_POINTS, width)
        self._size = width, self._bottom + height + top
        self._figure = Figure(self._size, dpi=min(_DPI, int(math.sqrt(_MOST_PIXELS / math.prod(self._size)))))
        self.page: Any = self._figure.add_axes(
            (0, 0, 1, 1), xlim=(0, width), ylim=(-self._bottom, height + top), autoscale_on=False
        )
        self.page.axis("off")
        self.text(width / 2, height + top / 2, title, fontsize=zoom * _TITLE_POINTS, weight="bold")
        self.text(width / 2, -self._bottom / 2, caption, fontsize=zoom * _CAPTION_POINTS)

    @property
    def nbytes(self) -> int:
        """What its pixels will take."""
        return int(_PIXEL_BYTES * math.prod(self._size) * self._figure.dpi**2)

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        plain = {"ha": "center", "va": "center", "color": INK, "parse_math": False, "zorder": 5}
        self.page.text(x, y, text, **plain | style)

    def chart(self, x: float, y: float, width: float, height: float) -> Any:
        """Axes. Their ticks and titles lie outside this rectangle."""
        across, up = self._size
        axes = self._figure.add_axes((x / across, (y + self._bottom) / up, width / across, height / up))
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(FAINT)
        axes.tick_params(which="both", color=FAINT, labelcolor=INK, labelsize=9)
        axes.grid(axis="y", color=PLAIN)
        axes.set_axisbelow(True)
        return axes

    def save(self, path: str | os.PathLike[str]) -> None:
        format = check_plot_path(path)
        with atomic_file(path) as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self._figure.savefig(file, format=format, metadata={_FORMATS[format]: _MARK})


def text_size(text: str, points: float) -> tuple[float, float]:
    """Its width and height, in inches."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    font, lines = FontProperties(size=points), text.split("\n")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        width = max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in lines)
    return width / _POINTS_AN_INCH, len(lines) * _LINE_HEIGHT * points / _POINTS_AN_INCH


def _wrapped(text: str, points: float, width: float) -> tuple[str, float]:
    """With the height that it takes."""
    letters = int((width - _PADDING) * _POINTS_AN_INCH / (_LETTER_WIDTH * points))
    lines = [line for paragraph in text.splitlines() for line in textwrap.wrap(paragraph, letters)]
    return "\n".join(lines), (_PADDING if lines else 0.1) + len(lines) * _LINE_HEIGHT * points / _POINTS_AN_INCH
