"""The scripts that turn pairs of text ids into a table of clusters: table_peers.py NAME ARGUMENT....

Each numbers the ids, calls SciPy, and gives `vertex,component` unsorted, with a number for each component.
"""

import os
import sys
import time

ENDS = ["unique_id_l", "unique_id_r"]


def _components(n, u, v):
    import numpy as np
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    return connected_components(coo_array((np.ones(len(u), np.int8), (u, v)), shape=(n, n)), directed=False)


def _encoded(table):
    """The distinct ids of an Arrow table, and both ends as positions among them."""
    import numpy as np
    from pyarrow import chunked_array

    ends = chunked_array([chunk for name in ENDS for chunk in table[name].chunks]).dictionary_encode()
    return ends.chunks[-1].dictionary, *np.split(np.concatenate([each.indices for each in ends.chunks]), 2)


def arrow_scipy(path, output):
    import pyarrow
    from pyarrow import csv, parquet

    if path.endswith(".csv"):
        ids, u, v = _encoded(csv.read_csv(path, convert_options=csv.ConvertOptions(include_columns=ENDS)))
    else:
        ids, u, v = _encoded(parquet.read_table(path, columns=ENDS))
    count, component = _components(len(ids), u, v)
    clusters = pyarrow.table({"vertex": ids, "component": component})
    if output.endswith(".csv"):
        csv.write_csv(clusters, output)
    else:  # With the options that make cutsketch's writer quick.
        parquet.write_table(clusters, output, use_dictionary=False, compression="zstd", compression_level=-3)
    return count


def duckdb_scipy(path, output):
    import duckdb
    import numpy as np

    duckdb.sql(f"create table pairs as select unique_id_l as l, unique_id_r as r from '{path}'")
    duckdb.sql(
        "create table ids as select id, (row_number() over () - 1)::int as number "
        "from (select l as id from pairs union select r from pairs)"
    )
    n = duckdb.sql("select count(*) from ids").fetchall()[0][0]
    ends = duckdb.sql("select a.number as u, b.number as v from pairs join ids a on l = a.id join ids b on r = b.id")
    u, v = ends.fetchnumpy().values()
    duckdb.sql("drop table pairs")
    count, component = _components(n, u, v)
    duckdb.register("parts", {"number": np.arange(n, dtype=np.int32), "component": component})
    duckdb.sql(f"copy (select id as vertex, component from ids join parts using (number)) to '{output}'")
    return count


def _pandas_scipy(frame):
    import numpy as np
    import pandas

    numbers, ids = pandas.factorize(pandas.concat([frame[name] for name in ENDS], ignore_index=True))
    return pandas.DataFrame({"vertex": ids, "component": _components(len(ids), *np.split(numbers, 2))[1]})


def _polars_scipy(frame):
    import polars

    ids = polars.concat([frame[name] for name in ENDS]).unique().to_frame("vertex").with_row_index("u")
    ends = frame.lazy().select(ENDS).join(ids.lazy(), left_on=ENDS[0], right_on="vertex")
    ends = ends.join(ids.lazy().rename({"u": "v"}), left_on=ENDS[1], right_on="vertex").select("u", "v").collect()
    return ids.select("vertex", component=_components(len(ids), ends["u"].to_numpy(), ends["v"].to_numpy())[1])


def in_memory(library, who, path):
    """From a frame to a frame, by cutsketch, Arrow or the library itself. Imports are timed, but loading is not."""
    if library == "polars":
        import polars

        frame = polars.read_parquet(path, columns=ENDS)
    else:
        import pandas

        frame = pandas.read_parquet(path, columns=ENDS)
        frame = frame.astype(object) if library == "pandas-objects" else frame
    start = time.perf_counter()
    if who == "cutsketch":
        import cutsketch

        answer = cutsketch.components(frame)
        table = polars.from_arrow(answer.to_arrow()) if library == "polars" else answer.to_pandas()
    elif who == "Arrow":
        import pyarrow

        ids, u, v = _encoded(frame.to_arrow() if library == "polars" else pyarrow.table(frame))
        clusters = pyarrow.table({"vertex": ids, "component": _components(len(ids), u, v)[1]})
        table = polars.from_arrow(clusters) if library == "polars" else clusters.to_pandas()
    else:
        table = (_polars_scipy if library == "polars" else _pandas_scipy)(frame)
    print("seconds", time.perf_counter() - start)
    return len(table["component"].unique())


def decode(path):
    """Only the two ends of a Parquet file, a row group at a time on each core."""
    from concurrent.futures import ThreadPoolExecutor

    from pyarrow import parquet

    def rows_of(group):
        with parquet.ParquetFile(path) as file:
            return sum(map(len, file.iter_batches(row_groups=[group], columns=ENDS, use_threads=False)))

    start = time.perf_counter()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        rows = sum(pool.map(rows_of, range(parquet.read_metadata(path).num_row_groups)))
    print("seconds", time.perf_counter() - start)
    return rows


if __name__ == "__main__":
    print("answer", globals()[sys.argv[1]](*sys.argv[2:]))
