"""Which reader a Python object needs."""

import inspect
import io
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cutsketch.base.errors import InputError, brief_repr
from cutsketch.readers.inputs import Input
from cutsketch.readers.objects.libraries import blaming, libraries_of
from cutsketch.readers.options import ReadOptions


def is_open_file(source: Any) -> bool:
    """Readers of tables and archives have a `read` too, but it takes no size, or gives no bytes."""
    if isinstance(source, io.IOBase):
        return True
    if libraries_of(source) & {"pandas", "pyarrow", "zipfile", "configparser"} or isinstance(source, type):
        return False
    if not callable(getattr(source, "read", None)) or hasattr(source, "columns"):
        return False
    try:
        inspect.signature(source.read).bind(1)
    except TypeError:
        return False
    except ValueError:  # A built-in method may not tell its arguments.
        pass
    return True


def open_object(source: Any, options: ReadOptions) -> Input:
    if isinstance(source, type):
        raise InputError(f"cannot read a graph from the class {source.__name__}: pass one of its objects")
    opened = _open_graph(source, options) or _open_table(source, options) or _open_iterable(source, options)
    if opened is None:
        raise InputError(
            f"cannot read a graph from a {type(source).__name__}: pass a path, pairs, an array, a table, "
            "a graph of NetworkX, igraph or rustworkx, or a SciPy sparse matrix"
        )
    return opened


def _open_graph(source: Any, options: ReadOptions) -> Input | None:
    from cutsketch.readers.objects import graphs, matrices

    libraries = libraries_of(source)
    if "networkx" in libraries and hasattr(source, "nodes"):
        return graphs.from_networkx(source, options)
    if "networkx" in libraries and type(source).__name__.endswith(("EdgeView", "EdgeDataView")):
        return graphs.from_edge_view(source, options)
    if "igraph" in libraries and hasattr(source, "vcount"):
        return graphs.from_igraph(source, options)
    if "rustworkx" in libraries and hasattr(source, "weighted_edge_list"):
        return graphs.from_rustworkx(source, options)
    if "scipy" in libraries and hasattr(source, "tocoo"):
        return matrices.from_scipy(source, options)
    return None


def _open_table(source: Any, options: ReadOptions) -> Input | None:
    libraries = libraries_of(source)
    if isinstance(source, np.ndarray):
        from cutsketch.readers.objects.rows import ArrayInput

        return ArrayInput(source if hasattr(source, "mask") else np.asarray(source), options)
    if "dask" in libraries:
        raise InputError(f"a Dask {type(source).__name__} is read only by a cluster: pass client=, or compute it first")
    if (kind := _kind_of_table(source)) == "pandas":
        from cutsketch.readers.objects.frames import from_frame

        return from_frame(source, options)
    if kind == "Arrow" or libraries & {"polars", "pyarrow"}:
        from cutsketch.readers.objects.tables import from_table

        return from_table(source, options)
    return None


def _open_iterable(source: Any, options: ReadOptions) -> Input | None:
    # The keys of a mapping, such as NetworkX's `G.nodes`, may only look like pairs.
    if isinstance(source, Mapping | bytes | bytearray | memoryview) or not hasattr(source, "__iter__"):
        return None
    try:
        rest = iter(source)
    except TypeError:
        return None
    if "pandas" in libraries_of(source) and hasattr(source, "read"):  # It parses a file as it goes.
        source = rest = _blamed(source)
    first = list(itertools.islice(rest, 1))
    if first and "dask" in libraries_of(first[0]):
        raise InputError(
            f"cannot read a graph from a {type(source).__name__} of Dask objects: join them into one DataFrame, "
            "with dask.dataframe.concat or from_delayed"
        )
    begun = itertools.chain(first, rest)
    if not first or (kind := _kind_of_table(first[0])) is None:
        from cutsketch.readers.objects.rows import IterableInput

        if first and not isinstance(first[0], Iterable):
            raise InputError(
                f"cannot read a graph from a {type(source).__name__}, row 1: expected 2 values, but found "
                f"{brief_repr(first[0])} of type {type(first[0]).__name__}"
            )
        if first and getattr(first[0], "_fields", ())[:1] == ("Index",):
            from cutsketch.readers.objects.frame_rows import from_itertuples

            return from_itertuples(source, begun, options)
        return IterableInput(source, begun, options)
    from cutsketch.readers.objects.frames import from_frames
    from cutsketch.readers.objects.tables import from_tables

    tables = _all_of_kind(kind, begun)
    held = isinstance(source, Sequence)  # Anything else may be a wrapper round a reader.
    return (from_frames if kind == "pandas" else from_tables)(list(tables) if held else tables, options)


def _kind_of_table(item: Any) -> str | None:
    if "pandas" not in libraries_of(item):
        return "Arrow" if hasattr(item, "__arrow_c_stream__") else None
    if hasattr(item, "iloc") and (item.ndim == 2 or _has_ends_in_its_index(item)):
        return "pandas"
    return None


def _has_ends_in_its_index(series: Any) -> bool:
    """Otherwise its values are the rows."""
    holds_rows = len(series) and isinstance(series.iloc[0], Iterable) and not isinstance(series.iloc[0], str | bytes)
    is_named = any(name is not None for name in series.index.names)
    return (is_named or series.index.nlevels == 2) and not holds_rows


def _all_of_kind(kind: str, items: Iterator[Any]) -> Iterator[Any]:
    for number, item in enumerate(items, 1):
        if _kind_of_table(item) != kind:
            raise InputError(f"the iterable starts with {kind} tables, but item {number} is a {type(item).__name__}")
        yield item


def _blamed(reader: Any) -> Iterator[Any]:
    with blaming(reader):
        yield from reader
