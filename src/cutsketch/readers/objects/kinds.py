"""Which reader a Python object needs."""

from typing import Any

import numpy as np

from cutsketch.base.errors import InputError
from cutsketch.readers.inputs import Input
from cutsketch.readers.options import ReadOptions


def is_open_file(source: Any) -> bool:
    return hasattr(source, "read") and not hasattr(source, "columns")


def open_object(source: Any, options: ReadOptions) -> Input:
    from cutsketch.readers.objects.graphs import from_networkx, from_scipy
    from cutsketch.readers.objects.rows import ArrayInput, IterableInput

    packages = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "networkx" in packages and hasattr(source, "nodes"):
        return from_networkx(source, options)
    if "scipy" in packages and hasattr(source, "tocoo"):
        return from_scipy(source, options)
    if isinstance(source, np.ndarray):
        return ArrayInput(np.asarray(source), options)
    if "dask" in packages:
        raise InputError("a Dask DataFrame needs a cluster: pass it to sketch_on_cluster, with a client")
    if hasattr(source, "__arrow_c_stream__") or "pandas" in packages:
        from cutsketch.readers.objects.frames import ArrowInput, PandasInput, pandas_layout

        if "pandas" not in packages:
            return ArrowInput(source, options)
        if hasattr(source, "columns"):
            return PandasInput(source, pandas_layout(source, options))
    if isinstance(source, dict | bytes) or not hasattr(source, "__iter__"):
        raise InputError(
            f"cannot read a graph from a {type(source).__name__}: pass a path, pairs, an array, a table, "
            "a NetworkX graph or a SciPy sparse matrix"
        )
    return IterableInput(source, options)
