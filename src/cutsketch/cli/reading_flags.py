"""The flags that say how an input is read, and which of its rows count."""

from cutsketch.cli.declaring import Flags, flag, switch
from cutsketch.readers.format_table import format_names

_ROWS: Flags = {
    "min_score": flag(float | None, "X", "Keep the rows with a score of at least X. Their vertices all stay."),
    "max_score": flag(float | None, "X", "Keep those with a score of at most X."),
    "score_column": flag(str | None, "COLUMN", "The column of scores.", "--score"),
    "since": flag(str | None, "TIME", "Keep the rows from this time on: a number, or ISO 8601."),
    "until": flag(str | None, "TIME", "Keep the rows up to this time, or to the end of this day."),
    "window": flag(str | None, "DURATION", "Only the last rows are edges: seconds, or as in 15m, 6h or 7d."),
    "time_column": flag(str | None, "COLUMN", "The column of times, or none.", "--time"),
    "time_unit": flag(str | None, "s|ms|us|ns|date", "Of times that are numbers. [default: their digits tell]"),
    "events": flag(str | None, "auto|count|latest", "Whether every row counts, or a pair's latest row decides."),
    "without_edge": flag(list[str] | None, "A B", "As if this pair had failed; may be repeated."),
}
READING: Flags = _ROWS | {
    "source_column": flag(str | None, "COLUMN", "One end, by name or number from 1.", "--source"),
    "target_column": flag(str | None, "COLUMN", "The other end.", "--target"),
    "op_column": flag(str | None, "COLUMN", "The column of operations, or `none`.", "--op"),
    "delete_value": flag(list[str] | None, "VALUE", "A value of --op that deletes; may be repeated. Others insert."),
    "weight_column": flag(str | None, "COLUMN", "The column of weights; implies --weighted.", "--weight"),
    "weighted": switch("--weighted", "Use the file's own weights."),
    "vertices": flag(str | None, "N|FILE", "Declare the vertices 0 to N - 1, or those listed."),
    "format": flag(str | None, "NAME", f"{', '.join(format_names()[:-1])} or {format_names()[-1]}."),
    "delimiter": flag(str | None, "CHARACTER", "What parts the columns."),
    "encoding": flag(str | None, "NAME", "Such as shift_jis. [default: utf-8, else cp1252]"),
    "header": flag(bool | None, None, "Whether the first row names the columns.", "--header/--no-header"),
    "skip_rows": flag(int | None, "N", "Skip the first N lines."),
    "skip_bad_lines": switch("--skip-bad-lines", "Report and count lines that are no update, and go on."),
    "comments": flag(bool | None, None, "Whether # and % start a comment line.", "--comments/--no-comments"),
    "exact_labels": switch(
        "--exact-labels", "Labels that only look alike are different vertices, and Total is one too."
    ),
}
