"""The tables of one folder, wildcard or archive: whether they are parts of one graph, and what to say of them."""

import os
from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.readers.bytes.files import without_compression
from cutsketch.readers.containers import choice
from cutsketch.readers.inputs import Input
from cutsketch.readers.layout.ends import markers
from cutsketch.readers.layout.layout import NO_ROWS, Layout
from cutsketch.readers.text.text_input import TextInput


class Gathering:
    """The tables of one source. A wildcard says which are meant; elsewhere their names or their headers must."""

    def __init__(self, name: str, found: choice.Selection, *, by_wildcard: bool) -> None:
        self._name, self._found, self._by_wildcard = name, found, by_wildcard
        self._is_a_series = choice.are_a_series(found.tables)
        self._opened: list[tuple[str, Input]] = []
        kinds = {os.path.splitext(without_compression(path))[1] for path in found.tables}
        if len(kinds) > 1 and (error := self.likelier_error()):
            raise error

    def likelier_error(self) -> InputError | None:
        """Where a file that cannot be read may simply be no part of the graph."""
        return None if self._by_wildcard or self._is_a_series else choice.several_tables(self._name, self._found.tables)

    def add(self, path: str, inputs: list[Input]) -> None:
        self._opened += [(path, each) for each in inputs]

    def conclude(self) -> list[Input]:
        """Refuse unlike tables, and return the empty parts, which need no reading."""
        several = len(self._opened) > 1
        filled = [(path, each) for path, each in self._opened if not (several and _is_empty(each))] or self._opened[:1]
        first = filled[0][1]
        if len({path for path, _ in filled}) > 1 and not self._by_wildcard:
            self._check_alike(filled)
        found = self._found
        if found.passed_over or (several and not all(map(choice.is_part, found.tables))):
            read = f"{choice.shown(found.tables)} as one graph" if len(found.tables) > 1 else found.tables[0]
            others = f"; passed over {choice.shown(found.passed_over)}" if found.passed_over else ""
            first.note(f"{self._name}: reading {read}{others}")
        kept = {id(each) for _, each in filled}
        return [each for _, each in self._opened if id(each) not in kept]

    def _check_alike(self, filled: list[tuple[str, Input]]) -> None:
        first_path, first = filled[0]
        unlike = next((path for path, each in filled if _ends(each) != _ends(first)), None)
        if self._is_a_series:
            # What declares its vertices is a whole graph, unless it is called a part.
            apart = any(each.declared is not None and not choice.is_part(path) for path, each in filled)
        else:
            apart = not _header(first) or any(_header(each) != _header(first) for _, each in filled)
        if apart:
            raise choice.several_tables(self._name, self._found.tables)
        if unlike:
            raise InputError(
                f"{self._name}: {first_path} and {unlike} do not have their ends in the same columns; name one "
                "file, or choose the columns of all with --source and --target, and --header or --no-header"
            )


def refuse_unlike_tables(inputs: list[Input]) -> None:
    """Tables of one stream may differ, as an inventory and a log do, where each plainly holds edges.

    Any other may be a table of vertices or an earlier output, so it must have its ends where the rest have theirs.
    """
    by_shape = {(_layout(each).shape, frozenset(_ends(each))): each for each in reversed(inputs)}
    tables = [each for each in reversed(by_shape.values()) if _layout(each) is not NO_ROWS and each.declared is None]
    tables = [each for each in tables if len(tables) > 1 and not _is_empty(each)]
    for table in (each for each in tables if not _plainly_holds_edges(each)):
        if other := next((each for each in tables if not _have_like_ends(table, each)), None):
            source, target = _layout(table).source + 1, _layout(table).target + 1
            raise InputError(
                f"{table.name} and {other.name} are unlike tables: the ends would be {_shown_ends(table)} in one, and "
                f"{_shown_ends(other)} in the other. Leave out what holds no edges, or give the ends the same names, "
                f"or pass --source {source} --target {target} if those are the ends in all"
            )


def _plainly_holds_edges(table: Input) -> bool:
    layout = _layout(table)
    if table.has_operations or layout.names is None:
        return table.has_operations or layout.width == 2
    ends = [layout.names[end] for end in (layout.source, layout.target) if end < len(layout.names)]
    return markers.best_named(ends, markers.MARKED) is not None


def _have_like_ends(first: Input, second: Input) -> bool:
    if _header(first) and _header(second):
        return _ends(first) == _ends(second)
    # Only the first part of a table may have its header.
    is_cut_up = type(first) is type(second) and _layout(first).width == _layout(second).width
    return _places(first) == _places(second) and (is_cut_up or not _header(first))


def _shown_ends(table: Input) -> str:
    layout = _layout(table)
    return f"{layout.describe(layout.source)} and {layout.describe(layout.target)}"


def _layout(part: Input) -> Layout:
    return getattr(part, "layout", NO_ROWS)


def _is_empty(part: Input) -> bool:
    if part.declared is not None:
        return False
    if isinstance(part, TextInput):
        return part.text.whole and next(part.excerpts(), None) is None
    return getattr(part, "layout", None) is NO_ROWS and not part.size


def _header(part: Input) -> set[str]:
    return set(_layout(part).names or ())


def _ends(part: Input) -> set[Any]:
    """By name, or else by place."""
    layout = _layout(part)
    ends = (layout.source, layout.target)
    if names := layout.names:
        # The columns of a partition come after those of the header.
        named = {names[end].lower() if end < len(names) else f"partition {end - len(names)}" for end in ends}
        if all(named):
            return named
    return _places(part)


def _places(part: Input) -> set[Any]:
    """Of the ends. A column of operations does not count, since a part may do without."""
    layout = _layout(part)
    return {end - (layout.op is not None and layout.op < end) for end in (layout.source, layout.target)}
