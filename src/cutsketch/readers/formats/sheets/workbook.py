"""The cells of an xlsx workbook as text, through openpyxl, once the archive has been found safe and sound."""

import contextlib
import datetime
import itertools
import os
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_EXPANSION, MAX_SHEET_ROWS, MAX_SMALL_EXPANSION_BYTES
from cutsketch.readers.bytes.files import PIECE_BYTES, ByteSource

_OTHER_DOCUMENTS = {
    "mimetype": "an OpenDocument file, such as ods; save the sheet as xlsx or CSV",
    "xl/workbook.bin": "an xlsb workbook; save the sheet as xlsx or CSV",
    "word/document.xml": "a Word document; save its table as xlsx or CSV",
    "ppt/presentation.xml": "a PowerPoint presentation; save its table as xlsx or CSV",
}
_ROW_TAG = re.compile(rb"<(?:\w+:)?(?:sheetData\b|row\b[^<>]*)")
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'](\d+)""")
# Libraries that cannot calculate ask for that, and store 0.
_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


class SheetRow(NamedTuple):
    """The cells of one row as text, and what is wrong with any."""

    cells: list[str]
    faults: dict[int, str]  # By column: what is wrong with a cell that has no value.


class Workbook:
    """An open xlsx file."""

    def __init__(self, name: str, file: IO[bytes], stack: contextlib.ExitStack) -> None:
        self.name, self._file, self._stack = name, file, stack
        with zipfile.ZipFile(file) as archive:
            _check_archive(name, archive, file.seek(0, os.SEEK_END))
            books = (part for part in archive.namelist() if part.endswith("workbook.xml"))
            self._zeros_are_placeholders = any(any(_found_in(archive, part, _AWAITS_CALCULATION)) for part in books)
        self._book = self._load(data_only=False)
        self._computed: Any = None

    def titles(self, *, hidden_too: bool) -> list[str]:
        return [sheet.title for sheet in self._book.worksheets if hidden_too or sheet.sheet_state == "visible"]

    def rows(self, title: str) -> Iterator[SheetRow]:
        """Every row from the first, blank ones too."""
        computed = None  # openpyxl gives formulas or their values, so a sheet with formulas is read twice.
        for number, cells in enumerate(_cells(self._book, title)):
            if number >= MAX_SHEET_ROWS:
                raise InputError(f"{self.name}: a sheet has more than the limit of {MAX_SHEET_ROWS} rows")
            if computed is None and any(cell.data_type == "f" for cell in cells):
                self._computed = self._computed or self._load(data_only=True)
                computed = itertools.islice(_cells(self._computed, title), number, None)
            row = SheetRow([], {})
            for column, (cell, result) in enumerate(zip(cells, next(computed) if computed else cells, strict=True)):
                row.cells.append(_text(result.value))
                if result.data_type == "e":
                    row.faults[column] = f"the cell {cell.coordinate} holds the error {result.value}"
                elif cell.data_type == "f" and self._never_computed(result):
                    row.cells[-1] = f"={cell.coordinate}"
                    row.faults[column] = (
                        f"the cell {cell.coordinate} holds a formula with no stored value; "
                        "recalculate the workbook in a spreadsheet program, and save it"
                    )
            while row.cells and not row.cells[-1]:
                row.cells.pop()
            yield row

    def _never_computed(self, result: Any) -> bool:
        if result.value is None:
            return bool(result.data_type != "str")
        return self._zeros_are_placeholders and result.value == 0

    def _load(self, *, data_only: bool) -> Any:
        import openpyxl

        book = openpyxl.load_workbook(self._file, read_only=True, data_only=data_only, keep_links=False)
        self._stack.callback(book.close)
        return book


@contextlib.contextmanager
def opened_workbook(source: ByteSource) -> Iterator[Workbook]:
    with source.as_file() as file, contextlib.ExitStack() as stack, warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # Of styles and extensions that it drops.
        try:
            yield Workbook(source.name, file, stack)
        except InputError:
            raise
        except Exception as error:  # On a damaged part, openpyxl raises whatever its code runs into.
            raise _damaged(source.name, error) from error


def _damaged(name: str, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0][:200]
    return InputError(f"{name}: the xlsx workbook is truncated or damaged ({cause}); save the sheet again, or as CSV")


def _cells(book: Any, title: str) -> Iterator[Any]:
    sheet = book[title]
    sheet.reset_dimensions()  # openpyxl would stop where that record says, and programs write wrong ones.
    yield from sheet.iter_rows()


def _text(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).upper()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    # So that a row is one line, and errors can name it.
    return "" if value is None else re.sub(r"[\r\n]+", " ", str(value).strip())


def _check_archive(name: str, archive: zipfile.ZipFile, stored: int) -> None:
    names = set(archive.namelist())
    for telltale, what in _OTHER_DOCUMENTS.items():
        if telltale in names:
            raise InputError(f"{name} is {what}")
    if "[Content_Types].xml" not in names:
        raise InputError(f"{name} is a zip archive, and no xlsx workbook; unpack it first")
    # zipfile gives no more of a member than its stated size.
    size = sum(member.file_size for member in archive.infolist())
    if size > max(MAX_EXPANSION * stored, MAX_SMALL_EXPANSION_BYTES):
        raise InputError(
            f"{name}: the workbook expands to {size} bytes, past the limit of {MAX_EXPANSION} times its size"
        )
    for part in names:
        tags, row = _found_in(archive, part, _ROW_TAG), 0
        for tag in tags if next(tags, b"").endswith(b"sheetData") else ():
            before, row = row, int(number[1]) if (number := _ROW_NUMBER.search(tag)) else row + 1
            if row <= before:  # openpyxl would drop it without a word.
                raise ValueError(f"row {row} follows row {before}")


def _found_in(archive: zipfile.ZipFile, name: str, within_a_tag: re.Pattern[bytes]) -> Iterator[bytes]:
    with archive.open(name) as part:
        held = b""
        while piece := part.read(PIECE_BYTES):
            whole, mark, rest = (held + piece).rpartition(b"<")
            yield from within_a_tag.findall(whole)
            held = (mark + rest)[:PIECE_BYTES]
