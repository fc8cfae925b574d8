"""One graph in folders and archives."""

import gzip

from support.graph_reading import expected
from support.packing import parquet

PAIRS = [(1, 2), (2, 3), (4, 5)]
TEXT, GRAPH = "1 2\n2 3\n4 5\n", expected(PAIRS)
MATRIX = "%%MatrixMarket matrix coordinate pattern general\n5 5 3\n" + TEXT
UUID = "0a1b2c3d-1111-2222-3333-abcdefabcdef"
SPARK = {
    f"part-00000-{UUID}-c000.snappy.parquet": parquet(PAIRS[:2]),
    f"part-00001-{UUID}-c000.snappy.parquet": parquet([]),
    f"part-00002-{UUID}-c000.snappy.parquet": parquet(PAIRS[2:]),
    f".part-00000-{UUID}-c000.snappy.parquet.crc": b"crc\0",
    "_SUCCESS": "",
    "_metadata": b"PAR1",
    "_temporary/0/part-00009.parquet": parquet([(8, 9)]),
}
ONE_GRAPH = {
    "spark": SPARK,
    "spark text": {"part-00000": "", "part-00001": "1 2\n2 3\n", "part-00002.gz": gzip.compress(b"4 5\n")},
    "headers": {"part-0.csv": "src,dst\n", "part-1.csv": "src,dst\n1,2\n2,3\n", "part-2.csv": "dst,src\n5,4\n"},
    "nested": {"out/2024/part-0.csv": "1,2\n2,3\n", "out/2025/part-0.csv": "4,5\n", "LICENSE": "Free to use"},
    "konect": {"x/README.x": "A b", "x/ent.x.name": "a\nb\n", "x/meta.x": "name: x", "x/out.x": "% sym\n" + TEXT},
    "network repository": {"x.edges": TEXT, "x.node_labels": "1 7\n", "readme.html": "<html>"},
    "suitesparse": {"x/x.mtx": MATRIX, "x/x_coord.mtx": "%%", "x/x_pubyear.mtx": "%%", "x/x_nodename.txt": "a"},
    "described": {
        "g.txt": "The file g.gml holds the network.",
        "g.gml": "graph [\n" + "".join(f"edge [ source {u} target {v} ]\n" for u, v in PAIRS) + "]\n",
    },
    "from a mac": {"g.csv.gz": gzip.compress(TEXT.encode()), "__MACOSX/._g.csv.gz": b"\0\5", ".DS_Store": b"\0"},
    "by extension": {"g.graph": "5 3\n2\n1 3\n2\n5\n4\n", "g.png": b"\x89PNG"},
}
