"""The flags that say how an input is read, and which of its rows count."""

from cutsketch.cli.declaring import Flags, flag, switch
from cutsketch.readers.format_table import format_names

READING: Flags = {
    "source_column": flag(str | None, "COLUMN", "One end, by name or number from 1.", "--source"),
    "target_column": flag(str | None, "COLUMN", "The other end.", "--target"),
    "op_column": flag(str | None, "COLUMN", "The column of operations, or `none`.", "--op"),
    "delete_value": flag(str | None, "VALUE", "The value of --op that deletes; all others insert."),
    "weight_column": flag(str | None, "COLUMN", "The column of weights; implies --weighted.", "--weight"),
    "weighted": switch("--weighted", "Use the file's own weights."),
    "vertices": flag(str | None, "N|FILE", "Declare the vertices 0 to N - 1, or those listed."),
    "format": flag(str | None, "NAME", f"{', '.join(format_names()[:-1])} or {format_names()[-1]}."),
    "delimiter": flag(str | None, "CHARACTER", "What parts the columns."),
    "encoding": flag(str | None, "NAME", "Such as shift_jis. [default: utf-8, else cp1252]"),
    "header": flag(bool | None, None, "Whether the first row names the columns.", "--header/--no-header"),
    "skip_rows": flag(int | None, "N", "Skip the first N lines."),
    "comments": flag(bool | None, None, "Whether # and % start a comment line.", "--comments/--no-comments"),
}
