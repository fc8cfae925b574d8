"""The table of roles: what a column can mean. A role that `reads` its cells needs no more than its line here.

Its column can then be named for any table, and its values go with their rows in `Batch.values`, under its name.
"""

from dataclasses import dataclass
from typing import Annotated

from cutsketch.base.lazy import lazily
from cutsketch.base.options import Option, Written, options_of


def _role(flag: str, help: str, reads: str = "") -> Option:
    reader = lazily(f"cutsketch.readers.values.{reads}") if reads else None
    return Option(help, "COLUMN", Written.COLUMN, flag=flag, reads=reader)


ColumnName = str | int | None


@dataclass(frozen=True)
class ChosenColumns:
    """The column that the user has named for each role, if any."""

    source_column: Annotated[ColumnName, _role("--source", "One end of each edge, by name or number from 1.")] = None
    target_column: Annotated[ColumnName, _role("--target", "The other end.")] = None
    op_column: Annotated[ColumnName, _role("--op", 'The column that says which rows delete, or "none".')] = None
    time_column: Annotated[ColumnName, _role("--time", 'The column of times, or "none" for the order of rows.')] = None
    weight_column: Annotated[
        ColumnName, _role("--weight", "The column or attribute of weights; implies `weighted`.", "numbers:numbers_of")
    ] = None
    score_column: Annotated[ColumnName, _role("--score", "The column or attribute of scores.", "numbers:scores_of")] = (
        None
    )

    def column_for(self, role: str) -> ColumnName:
        column: ColumnName = getattr(self, f"{role}_column")
        return column

    @property
    def chosen_columns(self) -> list[str | int]:
        return [column for role in ROLES if (column := self.column_for(role)) is not None and column != "none"]


ROLES = {name.removesuffix("_column"): option for name, option in options_of(ChosenColumns).items()}
VALUE_READERS = {role: option.reads for role, option in ROLES.items() if option.reads}
# Weights and scores are also looked for, and graphs have them too. Any other role is read only from a named column.
NAMED_ROLES = [role for role in VALUE_READERS if role not in ("weight", "score")]
