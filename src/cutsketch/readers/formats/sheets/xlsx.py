"""The sheet of edges in a workbook, turned into CSV so that its titles, header and columns are found as there."""

import dataclasses
import functools
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from cutsketch.base.errors import InputError
from cutsketch.base.limits import MAX_EXPANSION, MAX_SMALL_EXPANSION_BYTES
from cutsketch.base.spool import Spool
from cutsketch.readers.bytes.files import PIECE_BYTES, ByteSource, Pieces
from cutsketch.readers.formats.edge_lists.edge_list import EdgeList
from cutsketch.readers.formats.edge_lists.opening import open_edge_list
from cutsketch.readers.formats.sheets.workbook import SheetRow, Workbook, opened_workbook
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.vocabulary import plain
from cutsketch.readers.options import ReadOptions
from cutsketch.readers.text.excerpts import Text
from cutsketch.readers.text.first_lines import open_by_lines
from cutsketch.readers.typed import HEAD_ROWS

OpenCsv: TypeAlias = Callable[[Text, ReadOptions], Input]

_TITLE_OF_EDGES = re.compile(r"(edge|link|arc|connection|relationship|interaction)s?(list|table)?")
_TITLE_OF_OTHERS = re.compile(r"(nodes?|vertices)(list|table)?|notes?|readme|about|info|metadata|legend|contents")
_NAME_OF_A_SOURCE = re.compile(r"source|src|from|origin|vertex1|node1")
_NEEDS_QUOTES = re.compile(r'[,"]|^[#%]')


def sheet_input(source: ByteSource, options: ReadOptions, open_csv: OpenCsv) -> Input:
    wanted = (options.format or "").partition(":")[2]
    options = dataclasses.replace(options, format="csv", delimiter=",", encoding=None, live=False)
    with opened_workbook(source) as book:
        titles = book.titles(hidden_too=bool(wanted))
        heads = {title: list(itertools.islice(book.rows(title), HEAD_ROWS)) for title in titles if not wanted}
        heads = {title: rows for title, rows in heads.items() if any(row.cells for row in rows)} or heads

        def holds_edges(title: str) -> bool:
            try:
                table = open_csv(Text(_SheetText(source, title, heads[title]), options), options)
            except InputError:
                return False
            return isinstance(table, EdgeList) and _look_like_ends(table, heads[title])

        title = _named_sheet(book, wanted) if wanted else _sheet_of_edges(book, list(heads), holds_edges)
        sheet = _SheetText(source, title, book.rows(title))
    table = _opened_without_faults(sheet, options, open_csv)
    if len(heads) > 1:
        table.note(f"{source.name}: only the sheet {title!r} is read; --format xlsx:SHEET chooses another")
    return table


def _unchosen(book: Workbook, cause: str) -> InputError:
    titles = ", ".join(map(repr, book.titles(hidden_too=True)[:30]))
    return InputError(f"{book.name}: {cause}; its sheets are {titles}. Choose one with --format xlsx:SHEET")


def _named_sheet(book: Workbook, wanted: str) -> str:
    for title in book.titles(hidden_too=True):
        if title.strip().lower() == wanted.strip().lower():
            return title
    raise _unchosen(book, f"there is no sheet {wanted!r}")


def _sheet_of_edges(book: Workbook, titles: list[str], holds_edges: Callable[[str], bool]) -> str:
    titles = [title for title in titles if not _TITLE_OF_OTHERS.fullmatch(plain(title))] or titles
    if len(titles) > 1:
        titles = [title for title in titles if _TITLE_OF_EDGES.fullmatch(plain(title)) or holds_edges(title)]
    if len(titles) != 1:
        raise _unchosen(book, "cannot tell which sheet holds the edges")
    return titles[0]


def _look_like_ends(table: EdgeList, rows: list[SheetRow]) -> bool:
    """Any two columns can be read as edges. Real ends are named so, or share many labels."""
    layout, margin = table.layout, min(map(_margin, filter(None, (row.cells for row in rows))), default=0)
    if layout.names and _NAME_OF_A_SOURCE.match(plain(layout.names[layout.source])):
        return True
    sources, targets = (
        {cell for row in rows[table.first_line - 1 :] for cell in row.cells[margin + end : margin + end + 1] if cell}
        for end in (layout.source, layout.target)
    )
    return 4 * len(sources & targets) >= max(len(sources), len(targets), 1)


def _margin(cells: list[str]) -> int:
    return next(column for column, cell in enumerate(cells) if cell)


def _opened_without_faults(sheet: "_SheetText", options: ReadOptions, open_csv: OpenCsv) -> Input:
    """A cell without a value does no harm in a column that a header shows to be of no use."""
    faults = sheet.faults()
    try:
        table = open_csv(Text(sheet, options), options)
    except InputError:
        if not faults:
            raise
        raise InputError(next(iter(faults.values()))) from None
    layout = table.layout if isinstance(table, EdgeList) else None
    for column, fault in faults.items():
        if not (layout and layout.names) or column in (layout.source, layout.target, layout.op, layout.weight):
            raise InputError(fault)
        table.note(f"{fault} (its column is not used)")
    return table


class _SheetCopy:
    """A sheet's rows on disk, since their width is known only at the end."""

    def __init__(self, name: str, rows: Iterable[SheetRow], most_characters: int) -> None:
        self.blocks, self.faults = Spool[list[list[str]]](name), dict[int, str]()
        self.margin, self.width, self.characters = 1 << 20, 2, 0
        block, held, filled = [], 0, 0
        for number, (cells, faults) in enumerate(rows, 1):
            for column, fault in faults.items():
                self.faults.setdefault(column, f"{name}, row {number}: {fault}")
            if cells:
                self.margin, self.width = min(self.margin, _margin(cells)), max(self.width, len(cells))
            block.append(cells)
            size = sum(map(len, cells))
            held = held + size + 8 * len(cells) + 8
            filled = filled + bool(cells)
            self.characters = self.characters + size
            # One long string may be shared by every cell, and one far cell widens every row.
            if self.characters + filled * self.width > most_characters:
                raise InputError(f"{name}: the sheet expands past the limit of {MAX_EXPANSION} times the file's size")
            if held > PIECE_BYTES // 4:
                self.blocks.append(block)
                block, held = [], 0
        self.blocks.append(block)
        self.characters += filled * self.width

    def lines(self) -> Iterator[str]:
        for cells in itertools.chain.from_iterable(self.blocks):
            fields = [_quoted(cell) for cell in cells[self.margin :]]
            if len(fields) == 1 and cells[-1].startswith("# "):
                fields = [cells[-1].replace('"', "'")]  # A comment.
            yield ",".join(fields) + "," * (self.width - len(cells) if cells else 0) + "\n"


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


class _SheetText(ByteSource):
    """A sheet as CSV. Line n is row n, and the columns start at the first that holds anything."""

    def __init__(self, book: ByteSource, title: str, rows: Iterable[SheetRow]) -> None:
        super().__init__(io.BytesIO())
        self._book, self._title, self.name = book, title, f"{book.name}, sheet {title!r}"
        self._sheet: _SheetCopy | None = self._copied(rows)
        self.path, self.replayable, self.size = book.path, book.replayable, self._sheet.characters

    def __getstate__(self) -> dict[str, Any]:
        """A temporary file cannot travel, so a worker reads the workbook again."""
        return vars(self) | {"_sheet": None}

    @property
    def extension(self) -> str:
        return ".csv"

    @property
    def seekable(self) -> bool:
        return False

    def faults(self) -> dict[int, str]:
        """The first cell without a value in each column."""
        sheet = self._held()
        return {column - sheet.margin: fault for column, fault in sheet.faults.items()}

    def open(self) -> Pieces:
        return Pieces(self._pieces())

    def _pieces(self) -> Iterator[bytes]:
        piece, self.done = bytearray(), 0
        for line in self._held().lines():
            piece += line.encode(errors="backslashreplace")
            if len(piece) >= PIECE_BYTES:
                self.done += len(piece)
                yield bytes(piece)
                piece.clear()
        yield bytes(piece)

    def _held(self) -> _SheetCopy:
        if self._sheet is None:
            with opened_workbook(self._book) as book:
                self._sheet = self._copied(book.rows(self._title))
        return self._sheet

    def _copied(self, rows: Iterable[SheetRow]) -> _SheetCopy:
        stored = self._book.size or self._book.done
        return _SheetCopy(self.name, rows, max(MAX_EXPANSION * stored, MAX_SMALL_EXPANSION_BYTES))


def open_xlsx(source: ByteSource, options: ReadOptions) -> Input:
    return sheet_input(source, options, functools.partial(open_by_lines, open_edge_list))
