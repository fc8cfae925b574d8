"""What people would otherwise run: peers.py NAME FILE."""

import sys


def _records(path):
    import numpy as np

    vertices = int(np.fromfile(path, "<u4", 1)[0])
    return vertices, np.fromfile(path, [("delete", "u1"), ("u", "<u4"), ("v", "<u4")], offset=12)


def _final_graph(path):
    import numpy as np
    from scipy.sparse import coo_array

    n, records = _records(path)
    counts = 1 - 2 * records["delete"].view(np.int8)
    low, high = (pick(records["u"], records["v"]).view(np.int32) for pick in (np.minimum, np.maximum))
    del records
    graph = coo_array((counts, (low, high)), shape=(n, n)).tocsr()
    graph.eliminate_zeros()
    return graph


def numpy_scipy(path):
    from scipy.sparse.csgraph import connected_components

    return connected_components(_final_graph(path), directed=False)[0]


def arrow_scipy(path):
    import numpy as np
    from pyarrow import csv, int32
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    options = csv.ReadOptions(column_names=["u", "v"]), csv.ParseOptions(delimiter=" ")
    table = csv.read_csv(path, *options, csv.ConvertOptions(column_types={"u": int32(), "v": int32()}))
    u, v = table["u"].to_numpy(), table["v"].to_numpy()
    n = max(u.max(), v.max()) + 1
    return connected_components(coo_array((np.ones(len(u), np.int8), (u, v)), shape=(n, n)), directed=False)[0]


def parquet_scipy(path):
    """Arrow's dictionary numbers the ids."""
    import numpy as np
    from pyarrow import chunked_array, parquet
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    table = parquet.read_table(path, columns=["source", "target"])
    ends = chunked_array(table["source"].chunks + table["target"].chunks).dictionary_encode()
    n, (u, v) = len(ends.chunks[-1].dictionary), np.split(np.concatenate([each.indices for each in ends.chunks]), 2)
    del table, ends
    return connected_components(coo_array((np.ones(len(u), np.int8), (u, v)), shape=(n, n)), directed=False)[0]


def viecut(path):
    from chszlablib import Decomposition, Graph

    graph = _final_graph(path)
    graph = (graph + graph.T).tocsr()
    return Decomposition.mincut(Graph.from_csr(graph.indptr, graph.indices), algorithm="exact").cut_value


def networkx(path):
    import networkx

    return networkx.node_connectivity(networkx.read_edgelist(path, nodetype=int))


def read(path):
    buffer, total = bytearray(1 << 20), 0
    with open(path, "rb", buffering=0) as file:
        while size := file.readinto(buffer):
            total += size
    return total


if __name__ == "__main__":
    print("answer", globals()[sys.argv[1]](sys.argv[2]))
