"""Which of the files in a folder or an archive are tables, by their names. Paths are relative, with slashes."""

import posixpath
import re
import shlex
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from cutsketch.base.errors import InputError
from cutsketch.readers.bytes.files import without_compression

_MOST_NAMES_SHOWN = 12
_MARKER = re.compile(r"_SUCCESS|_(common_)?metadata|_temporary|_(started|committed)_\w+|_spark_metadata|[^=]*\.crc")
_COMMIT_LOG = re.compile(r"_(started|committed)_\w+")
_LITTER = re.compile(r"__MACOSX|lost\+found|Thumbs\.db|desktop\.ini|~\$.*|.*_\$folder\$|\..*", re.DOTALL)
_NOTE = re.compile(
    r"read_?me(\W.*)?|(.*[\W_])?read_?me([\W_][^.]*)?(\.txt)?"
    r"|(licen[cs]e|copying|copyright|notice|changelog|manifest|(md5|sha\d*|check)sums?)([-_][^.]*)?(\.txt)?"
    r"|(notes?|about|description|info)(\.txt)?|authors|citation|changes|version|makefile"
    r"|.*\.(md|rst|html?|pdf|docx?|rtf|tex|bib|cff|png|jpe?g|gif|svg|py|ipynb|r|m|sh|ya?ml|toml|md5|sha\d+)"
)
_SIDE_TABLE = re.compile(r"\.(nodes|types|graph_idx|(node|link|edge|graph)_(labels|attrs))")
_DOCUMENTS = (".gml", ".graphml", ".gexf", ".paj")  # Each is a whole graph, which a text of the same name describes.
_MATRIX_SIDE = re.compile(r"(coord|b|x|guess|nodename|nodevalue|rowname|colname|zeros)\.(mtx|txt)")
# As Spark, Hadoop, Dask, DuckDB, Hive, Arrow and Polars name the files of one table.
_PART = re.compile(r"part[-_.]?([mr]-)?\d|data_\d+\.|\d{6}_\d|\d{8}\.parquet|[0-9a-f]{32}(-\d+)?\.")
_TEXT = re.compile(r"(\.(csv|tsv|txt|jsonl?)|\d)$")
_SERIAL = re.compile(r"[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}|\d+")
_VERSIONED = {
    "a Delta": re.compile(r"(^|/)_delta_log(/|$)"),
    "an Iceberg": re.compile(r"(^|/)metadata/[^/]*\.metadata\.json(\.gz)?$"),
    "a Spark streaming": re.compile(r"(^|/)_spark_metadata(/|$)"),
    "a Hudi": re.compile(r"(^|/)\.hoodie(/|$)"),
    "a transactional Hive": re.compile(r"(^|/)(base_0\d{6}|(delete_)?delta_\d{7}_\d{7}(_\d+)?)(_v\d+)?(/|$)"),
}


class Selection(NamedTuple):
    """The files that are tables, and those that are not."""

    tables: list[str]  # In natural order.
    passed_over: list[str]  # Without markers and litter, which nobody would miss.


def choose(where: str, paths: Collection[str]) -> Selection:
    refuse_versioned(where, paths)
    visible = sorted((path for path in paths if not is_hidden(path)), key=natural_order)
    tables = [path for path in visible if not is_note(path)]
    sides = _side_files(tables)
    tables = [path for path in tables if path not in sides]
    return Selection(tables, passed_over(paths, tables))


def without_empty(found: Selection, has_no_bytes: Callable[[str], bool]) -> Selection:
    """Such a file has no format. Hadoop writes them for tasks with no rows, so parts of text go unremarked."""
    kept = [path for path in found.tables if not has_no_bytes(path)] or found.tables[:1]
    others = [path for path in set(found.tables).difference(kept) if not (is_part(path) and _TEXT.search(path))]
    return Selection(kept, passed_over([*found.passed_over, *others], ()))


def passed_over(paths: Iterable[str], tables: Iterable[str]) -> list[str]:
    others = set(paths).difference(tables)
    missed = (path for path in others if not any(is_marker(n) or _LITTER.fullmatch(n) for n in path.split("/")))
    return sorted(missed, key=natural_order)


def refuse_versioned(where: str, paths: Collection[str], relation: str = "is") -> None:
    for kind, sign in _VERSIONED.items():
        if any(map(sign.search, paths)):
            raise InputError(
                f"{where}: this {relation} {kind} table, whose folder also keeps rows that were deleted or replaced; "
                "export its current rows as Parquet, or pass them from Python"
            )


def refuse_unfinished(root: str, paths: Collection[str]) -> None:
    """Where the markers of Spark or Hadoop show that a folder's files may not be its table."""
    for names in (path.split("/") for path in paths if "_" in path):
        for depth, name in enumerate(names):
            if _COMMIT_LOG.fullmatch(name):
                cause = f"has {name}, so its writer keeps a list of the live files, and others may be dead"
            elif name == "_temporary" and "/".join([*names[:depth], "_SUCCESS"]) not in paths:
                cause = "has _temporary but no _SUCCESS, so its writer has not finished and parts may be missing"
            else:
                continue
            folder = posixpath.join(root, "/".join(names[:depth]), "")
            pattern = shlex.quote(folder + "[!_]*")
            raise InputError(f"{folder or './'} {cause}; to read all the files that are there, pass {pattern}")


def is_marker(name: str) -> bool:
    """What Spark and its kin write beside the data."""
    return _MARKER.fullmatch(name) is not None


def is_hidden(path: str) -> bool:
    return any(
        is_marker(name) or _LITTER.fullmatch(name) or (name.startswith("_") and "=" not in name)
        for name in path.split("/")
    )


def is_note(path: str) -> bool:
    name = without_compression(posixpath.basename(path))
    return _NOTE.fullmatch(name) is not None and not name.startswith("out.")  # KONECT's ends in any word.


def is_part(path: str) -> bool:
    return _PART.match(posixpath.basename(path).lower()) is not None


def are_a_series(paths: Iterable[str]) -> bool:
    """Whether the paths differ only in numbers and in the values of partitions."""
    shapes: dict[str, set[str]] = {}
    for path in paths:
        folder, name = posixpath.split(without_compression(path))
        shapes.setdefault(folder, set()).add(_shape(name))
    names = set().union(*shapes.values())
    if all("=" in folder and len(own) == 1 for folder, own in shapes.items()):  # Then the folders name the parts.
        names = {posixpath.splitext(name)[1] for name in names}
    return len(names) == len({_SERIAL.sub("#", re.sub("=[^/]*", "=", folder)) for folder in shapes}) == 1


def natural_order(path: str) -> list[tuple[list[str | int], str]]:
    """part-2 comes before part-10."""
    return [
        ([int(run) if i % 2 else run for i, run in enumerate(re.split(r"([0-9]{1,99})", name))], name)
        for name in path.split("/")
    ]


def shown(paths: Sequence[str]) -> str:
    more = len(paths) - _MOST_NAMES_SHOWN
    return ", ".join(paths[:_MOST_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def no_table(where: str, others: Sequence[str]) -> InputError:
    return InputError(f"{where}: there is no table in it" + (f", only {shown(others)}" if others else ""))


def several_tables(where: str, paths: Sequence[str], *, by_path: bool = True) -> InputError:
    """`by_path` says that one of them can be named as `where/path`."""
    folders = list(dict.fromkeys(re.sub(r"/[^/]*(=.*)?$", "", path) if is_part(path) else path for path in paths))
    paths = folders if len(folders) > 1 else paths
    likeliest = next((path for path in paths if re.search("edge|link", posixpath.basename(path).lower())), paths[0])
    advice = f"name one, such as {shlex.quote(posixpath.join(where, likeliest))}, or several with a wildcard"
    if not by_path:
        advice = f"save the archive, and name one as {shlex.quote(f'ARCHIVE/{likeliest}')}"
    return InputError(f"{where} holds several files that could be the graph: {shown(paths)}; {advice}")


def _shape(name: str) -> str:
    if is_part(name):
        return "part" + "".join(re.findall(r"\.[a-z]+$", name))
    return _SERIAL.sub("#", name)


def _side_files(paths: Sequence[str]) -> set[str]:
    """What KONECT, SuiteSparse and Network Repository put beside a graph: labels, coordinates and the like."""
    present, sides = set(paths), set()
    folders_with_out = {posixpath.dirname(path) for path in paths if posixpath.basename(path).startswith("out.")}
    for path in paths:
        folder, name = posixpath.split(path)
        stem, extension = posixpath.splitext(path)
        if folder in folders_with_out and name.startswith(("meta.", "ent.", "rel.")):
            sides.add(path)
        if _SIDE_TABLE.fullmatch(extension) and present & {f"{stem}.edges", f"{stem}.mtx"}:
            sides.add(path)
        if extension == ".txt" and any(stem + each in present for each in _DOCUMENTS):
            sides.add(path)
        for cut in re.finditer("_", name) if extension in (".mtx", ".txt") else ():
            matrix, rest = name[: cut.start()], name[cut.end() :]
            named_as_the_folder = matrix == posixpath.basename(folder)
            if posixpath.join(folder, f"{matrix}.mtx") in present and (
                named_as_the_folder or _MATRIX_SIDE.fullmatch(rest)
            ):
                sides.add(path)
    return sides
