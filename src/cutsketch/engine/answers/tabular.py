"""What has a table: it can be written, or handed to Arrow or pandas."""

import abc
import os
from typing import TYPE_CHECKING

from cutsketch.output.frames import as_arrow, as_pandas
from cutsketch.output.table_files import write_table
from cutsketch.output.tables import LabelTable
from cutsketch.output.view import View

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped]
    import pyarrow


class Tabular(abc.ABC):
    """What has a table. The docstring of each subclass names its columns."""

    def write(self, path: str | os.PathLike[str], *, no_guard: bool = False, force: bool = False) -> tuple[str, ...]:
        """Write the table, as the command line's `-o` does.

        Args:
            path: Parquet or TSV by its extension, and otherwise CSV. The file appears whole or not at all.
            no_guard: write labels to CSV as they are. By default one that a spreadsheet would run gets a '.
            force: replace a file that is no table of cutsketch's, or replace rows by those of an empty graph.

        Returns:
            Notices, as sentences: one if any label got that guard.

        Raises:
            InputError: the file is an input, needs `force` or cannot be written, or its extension names another format.
            MemoryLimitError: sorting the labels would pass the `memory` that the question was asked with.
        """
        return write_table(path, self._view(), guard=not no_guard, force=force)

    def to_arrow(self) -> "pyarrow.Table":
        """The table that `write` writes, for Arrow, Polars or DuckDB. No label gets a guard.

        Returns:
            Labels are int64 if all of the graph's are integers, or uint64 if they need that. Otherwise all are
            strings, since a column has one type: 7 becomes "7", which cutsketch reads as the same vertex.

        Raises:
            InputError: a tuple and a text would become the same string.
            MemoryLimitError: the table would pass the `memory` that the question was asked with.
        """
        return as_arrow(self._view())

    def to_pandas(self) -> "pandas.DataFrame":
        """The table that `write` writes, for pandas. No label gets a guard.

        Returns:
            Every label keeps its type. A column of both integers and text, or of tuples, holds Python objects.

        Raises:
            ImportError: pandas is not installed.
            MemoryLimitError: the table would pass the `memory` that the question was asked with.
        """
        return as_pandas(self._view())

    @abc.abstractmethod
    def _view(self) -> View: ...

    @abc.abstractmethod
    def _table(self) -> LabelTable: ...
