"""The case of each seed: one of the project's own samples, damaged, and what a user would do with it."""

import bz2
import contextlib
import functools
import gzip
import io
import itertools
import json
import lzma
import random
import struct
import zlib

import numpy as np
import pyarrow
import pyarrow.parquet

import cutsketch as cs
from cutsketch.storage import sketch_file

from support import TESTS, graph_files, mutations

TESTS = TESTS
LIMITS = {"memory": "64M", "threads": 1}
# Two cliques and a bridge, on the vertices 1 to 8.
EDGES = [*itertools.combinations((1, 2, 3, 4), 2), (4, 5), *itertools.combinations((5, 6, 7, 8), 2)]
UPDATES = [("+", u, v) for u, v in [(1, 8), *EDGES]] + [("-", 8, 1)]
NEIGHBOURS = {x: [u + v - x for u, v in EDGES if x in (u, v)] for x in range(1, 9)}
NAMES = [None, "ann", "bo", "chloé", "d d", 5, 2**70, "007", "東京"]

COMPRESSIONS = {
    ".gz": functools.partial(gzip.compress, mtime=0),
    ".bz2": bz2.compress,
    ".xz": functools.partial(lzma.compress, preset=0),
    ".zst": functools.partial(pyarrow.compress, codec="zstd", asbytes=True),
}
READ_OPTIONS = [
    {"weighted": True},
    {"header": True},
    {"header": False},
    {"comments": False},
    {"skip_rows": 1},
    {"skip_rows": 40},
    {"source_column": 2, "target_column": 1},
    {"source_column": "source", "target_column": "target"},
    {"op_column": 1, "delete_value": "-"},
    {"op_column": "none"},
    {"weight_column": 3},
    {"vertices": 12},
    {"insert_only": True},
    {"method": "sketch"},
    {"passes": 1},
    {"repeats": "once"},
    *({"delimiter": each} for each in (",", "tab", "space", "#", "1")),
    *({"encoding": each} for each in ("cp1252", "utf-16", "utf-7", "shift_jis")),
    *({"format": each} for each in ("edges", "csv", "tsv", "jsonl", "parquet", "mtx", "metis", "dimacs", "binary")),
    *({"format": each} for each in ("json", "gml", "graphml", "gexf", "pajek", "sif", "adjlist", "xlsx")),
]
QUESTIONS = {
    "components": cs.components,
    "bridges": cs.bridges,
    "edge connectivity": functools.partial(cs.edge_connectivity, k=2),
    "edge connectivity of a pair": functools.partial(cs.edge_connectivity, k=2, between=(1, 8)),
    "edge components": functools.partial(cs.edge_components, k=2),
    "cut vertices": cs.cut_vertices,
    "vertex connectivity": functools.partial(cs.vertex_connectivity, k=2),
    "components without": functools.partial(cs.components_without, failed=[4]),
    "minimum cut": cs.minimum_cut,
    "estimated components": cs.estimate_components,
    "estimated tree": cs.estimate_mst,
    "acyclic": functools.partial(cs.property_test, property="acyclic"),
    "eulerian": functools.partial(cs.property_test, property="eulerian"),
}


def case(seed, folder):
    """The sample's name, and the call that uses it."""
    rng = random.Random(seed)
    family = rng.choices([_input, _vertices, _sketch, _messages, _result], [10, 1, 6, 2, 2])[0]
    name, call = family(rng, folder)
    return f"{family.__name__[1:]}: {name}", call


def _lines(form, rows, head=""):
    return (head + "".join(form.format(*row) + "\n" for row in rows)).encode()


def _parquet(columns, **options):
    pyarrow.parquet.write_table(pyarrow.table(columns), file := io.BytesIO(), **options)
    return file.getvalue()


@functools.cache
def _texts():
    weighted = [(u, v, u + v) for u, v in EDGES]
    named = [(op, NAMES[u], NAMES[v]) for op, u, v in UPDATES]
    with_weights = ([" ".join(f"{y} {x + y}" for y in row)] for x, row in NEIGHBOURS.items())
    return {path.name: path.read_bytes() for path in sorted((TESTS.parent / "examples").glob("*.log"))} | {
        "plain.txt": _lines("{} {}", EDGES),
        "signed.txt": _lines("{} {} {}", UPDATES),
        "weighted.txt": _lines("{} {} {}", weighted, "% sym positive\n% 13 8 8\n"),
        "snap.txt": _lines("{}\t{}", EDGES, "# Nodes: 8 Edges: 13\n# FromNodeId\tToNodeId\n"),
        # Its end is past the lines that decide the layout.
        "long.txt": _lines("{:<150} {}", EDGES * 40) + b"- 4 5\n",
        "weighted.csv": _lines("{},{},{}", weighted, "source,target,weight\n"),
        "quoted.csv": _lines('"{1}";"{2}";{0};"a\nb"\r', named, "sep=;\r\nfrom;to;op;note\r\n"),
        "guarded.csv": _lines("'-{},'={}", EDGES, "'source,'target\n"),
        "names.tsv": _lines("{}\t{}\t{}", named, "Links\naction\tsrc\tdst\n"),
        "objects.jsonl": _lines('{{"source": {}, "target": {}, "weight": {}, "at": {{"a": [1]}}}}', weighted),
        "names.jsonl": _lines('{{"op": "{}", "u": "{}", "v": "{}"}}', named),
        "arrays.jsonl": _lines("[{}, {}, {}]", weighted),
        "real.mtx": _lines("{1} {0} {2}.0", weighted, "%%MatrixMarket matrix coordinate real symmetric\n%\n8 8 13\n"),
        "pattern.mtx": _lines("{} {}", EDGES, "%%MatrixMarket matrix coordinate pattern general\n8 8 13\n"),
        "plain.graph": _lines("{}", ([" ".join(map(str, row))] for row in NEIGHBOURS.values()), "% note\n8 13\n"),
        "weighted.graph": _lines("1 {}", with_weights, "8 13 011 1\n"),
        "edges.col": _lines("e {} {}", EDGES, "c note\np edge 8 13\n"),
        "roads.gr": _lines("a {} {} {}", weighted, "p sp 8 13\n"),
        "pace.gr": _lines("{} {}", EDGES, "p tw 8 13\n"),
        "flow.max": _lines("a {} {} {}", weighted, "p max 8 13\nn 1 s\nn 8 t\n"),
        **_documents(weighted),
    }


def _documents(weighted):
    nodes = [(x, NAMES[x]) for x in NEIGHBOURS]
    links = [{"source": u, "target": v, "weight": weight} for u, v, weight in weighted]
    graphml = (
        '<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE graphml [<!ENTITY one "1">]>\n<graphml>\n'
        '<key id="w" for="edge" attr.name="weight"><default>&one;</default></key>\n<graph>\n'
    )
    return {
        "zoo.gml": _lines('node [ id {} label "{}" graphics [ x 1.0 ] ]', nodes, 'Creator "x"\ngraph [\n')
        + _lines("edge [\nsource {}\ntarget {}\nvalue {}\n]", weighted)
        + b"]\n",
        "keys.graphml": _lines('<node id="{}"><data key="label">{}</data></node>', nodes, graphml)
        + _lines('<edge source="{}" target="{}"><data key="w">{}</data></edge>', weighted)
        + b"</graph>\n</graphml>\n",
        "gephi.gexf": _lines('<node id="{}" label="{}"/>', nodes, '<gexf version="1.3">\n<graph>\n<nodes>\n')
        + _lines('<edge source="{}" target="{}" weight="{}"/>', weighted, "</nodes>\n<edges>\n")
        + b"</edges>\n</graph>\n</gexf>\n",
        "links.json": json.dumps({"nodes": [{"id": x, "label": y} for x, y in nodes], "links": links}).encode(),
        "objects.json": json.dumps(links, indent=1).encode(),
        "arrays.json": json.dumps({"edges": weighted}).encode(),
        "pairs.net": _lines('{} "{}"', nodes, "*Vertices 8\n") + _lines("{} {} {}", weighted, "*Edges\n"),
        "matrix.net": _lines(
            "{} " * 8, ([int(x in row) for x in NEIGHBOURS] for row in NEIGHBOURS.values()), "*Vertices 8\n*Matrix\n"
        ),
        "names.sif": _lines("{}\tpp\t{}", ((NAMES[u], NAMES[v]) for u, v in EDGES)),
        "lists.adjlist": _lines("{} {}", ((x, " ".join(map(str, row))) for x, row in NEIGHBOURS.items())),
        "long.adjlist": _lines("{} 1\n{} {{'weight': {}}}", weighted),
    }


@functools.cache
def _workbook_parts():
    edges = [("source", "target", "weight"), *((NAMES[u], v, u + v) for u, v in EDGES)]
    parts = graph_files.parts_of(graph_files.workbook(Edges=edges, Notes=[("sum", "=1+1")]))
    return parts | {"docProps/core.xml": b"<coreProperties/>"}  # It held the time of writing.


def _damaged(rng, name, data):
    if name.endswith(".xlsx") and rng.random() < 0.8:  # Inside a part, where no checksum stops it.
        parts = _workbook_parts()
        part = rng.choice(["xl/worksheets/sheet1.xml", rng.choice(sorted(parts))])
        return graph_files.zipped(parts | {part: mutations.of_text(rng, parts[part])})
    if name.endswith(".json") and rng.random() < 0.5:
        return json.dumps(mutations.repeatedly(rng, mutations.of_json, json.loads(data))).encode()
    return mutations.repeatedly(rng, mutations.of_text if name in _texts() else mutations.of_bytes, data)


@functools.cache
def _binaries():
    ops, us, vs = zip(*UPDATES, strict=True)
    records = b"".join(struct.pack("<BII", op == "-", u - 1, v - 1) for op, u, v in UPDATES)
    names = {"from": [str(NAMES[u]) for u in us], "to": [str(NAMES[v]) for v in vs], "op": ops}
    typed = {
        "u": pyarrow.array(names["from"]).dictionary_encode(),
        "v": pyarrow.array(vs, pyarrow.float32()),
        "at": pyarrow.array(us, pyarrow.timestamp("s")),
        "tags": [[u] for u in us],
        "cost": pyarrow.array(vs).cast(pyarrow.decimal128(22, 2)),
    }
    return {
        "stream.bin": struct.pack("<IQ", 8, len(UPDATES)) + records,
        "numbers.parquet": _parquet({"source": us, "target": vs, "weight": vs}, row_group_size=8),
        "names.parquet": _parquet(names, compression="none", use_dictionary=False, store_schema=False),
        "typed.parquet": _parquet(typed, compression="none"),
        "book.xlsx": graph_files.zipped(_workbook_parts()),
    }


def _stored(rng, folder, name, data):
    """Perhaps re-encoded or compressed, and then perhaps damaged again."""
    if rng.random() < 0.1 and name not in _binaries():
        data = data.decode(errors="replace").encode(rng.choice(("utf-16", "utf-16-be", "utf-8-sig", "utf-32")))
        data = mutations.of_bytes(rng, data) if rng.random() < 0.3 else data
    if rng.random() < 0.15:
        ending = rng.choice(list(COMPRESSIONS))
        name, data = name + ending, COMPRESSIONS[ending](data)
        data = mutations.of_bytes(rng, data) if rng.random() < 0.5 else data
    (folder / name).write_bytes(data)
    return folder / name


def _show(answer):
    return str(answer), repr(answer), json.dumps(answer.to_dict())


def _input(rng, folder):
    name, data = rng.choice([*_texts().items(), *_binaries().items(), *_binaries().items()])
    path = _stored(rng, folder, name, _damaged(rng, name, data))
    options = {
        key: value for each in rng.sample(READ_OPTIONS, rng.choice((0, 0, 0, 1, 2))) for key, value in each.items()
    }
    question = rng.choice(["components", rng.choice(list(QUESTIONS))])
    way = rng.choices(["by path", "as an open file", "as a text file", "followed"], [10, 5, 1, 2])[0]

    def call():
        with path.open(encoding="utf-8") if way == "as a text file" else path.open("rb") as file:
            if way == "followed":
                reading = {key: options[key] for key in options.keys() - {"insert_only", "method", "passes", "repeats"}}
                list((sketch := cs.EdgeSketch(**LIMITS)).follow(file, 100, **reading))
                _show(sketch.components())
            else:
                _show(QUESTIONS[question](path if way == "by path" else file, **options, **LIMITS))

    return f"{path.name} {way}, {question}, {options}", call


def _vertices(rng, folder):
    data = rng.choice([_lines("{}", zip(range(12))), _lines('"{}",{}', zip(NAMES, range(9), strict=True), "id,rank\n")])
    path = _stored(rng, folder, "vertices.csv", mutations.repeatedly(rng, mutations.of_text, data))
    return path.name, lambda: _show(cs.components(EDGES, vertices=path, **LIMITS))


def opened(data):
    """The header and the arrays of a sound sketch or message."""
    (length,) = struct.unpack_from("<I", data, 12)
    header, arrays, at = json.loads(data[24 : 24 + length]), {}, 28 + length
    for name, kind, count in header.pop("arrays"):
        arrays[name] = np.frombuffer(data, kind, count, at)
        at += arrays[name].nbytes
    return header, arrays


def packed(header, arrays):
    return b"".join(sketch_file.pack(header, {name: [array] for name, array in arrays.items()}))


def with_header(data, change):
    """The same file with other text for a header, and with lengths and checksums that fit."""
    (length,) = struct.unpack_from("<I", data, 12)
    text, body = change(data[24 : 24 + length]), data[28 + length : -4]
    start = data[:12] + struct.pack("<IQ", len(text), 32 + len(text) + len(body)) + text
    return start + struct.pack("<I", zlib.crc32(start)) + body + struct.pack("<I", zlib.crc32(start + body))


def _forged(rng, data):
    """Most of the damage is signed with new checksums, which would otherwise stop it all."""
    chance = rng.random()
    if chance < 0.05:
        return mutations.of_bytes(rng, data)
    if chance < 0.1:
        return with_header(data, lambda text: mutations.of_text(rng, text))
    if chance < 0.2:
        return with_header(data, lambda text: json.dumps(mutations.of_json(rng, json.loads(text))).encode())
    header, arrays = opened(data)
    if chance < 0.4:
        key = rng.choice([key for key in header if key != "hash"])
        return packed(header | {key: mutations.of_json(rng, header[key])}, arrays)
    # The paper's sketch has a hundred layers, which must not crowd out the other arrays.
    for _ in range(rng.choice((1, 1, 2, 3))):
        ending = rng.choice(sorted({name.rpartition(".")[2] for name in arrays}))
        name = rng.choice([name for name in arrays if name.endswith(ending)][:3])
        arrays[name] = mutations.of_array(rng, arrays[name])
    return packed(header, arrays)


@functools.cache
def _saved(kind, method, shape):
    settings = {"insert_only": True} if method == "insert-only" else {"method": method, "max_vertices": 8}
    k = 1 if (kind, method) == (cs.VertexSketch, "paper") else 2
    sketch, other = (kind(k, failure_probability=0.1, threads=1, **settings) for _ in range(2))
    sketch.update(*zip(*([(NAMES[u], NAMES[v]) for u, v in EDGES] if shape == "named" else EDGES), strict=True))
    if shape == "merged":  # With a hub, whose list is folded.
        other.update([1] * (size := 500 if method == "auto" else 2), range(7, 7 + size))
        sketch.merge(other).insert(2, 7)
    return sketch.to_bytes()


def _sketch(rng, folder):
    if rng.random() < 0.3:
        fixture = rng.choice(sorted((TESTS / "fixtures").glob("*.cutsketch")))
        name, sound = fixture.name, fixture.read_bytes()
    else:
        kind, shape = rng.choice((cs.EdgeSketch, cs.VertexSketch)), rng.choice(("plain", "named", "merged"))
        method = rng.choice(("auto", "auto", "sketch", "paper", "insert-only"))
        name, sound = f"{kind.kind} {method} {shape}", _saved(kind, method, shape)
    (path := folder / "saved.cutsketch").write_bytes(_forged(rng, sound))
    question = rng.choice(list(QUESTIONS))

    def call():
        sketch, other = cs.load(path, **LIMITS), cs.from_bytes(sound, **LIMITS)
        by_edges = sketch.kind == "edge"
        uses = [
            lambda: json.dumps(sketch.info()),
            lambda: _show(sketch.edge_connectivity() if by_edges else sketch.vertex_connectivity()),
            lambda: _show(sketch.bridges() if by_edges else sketch.cut_vertices()),
            lambda: _show(QUESTIONS[question](path, **LIMITS)),
            lambda: _show((other + sketch).components()),
            lambda: _show((sketch - other).components()),
            lambda: _show((sketch + sketch).components()),
            lambda: sketch.update([1, "new", "ann"], [2, 1, 99]),
            lambda: sketch.save(path),
        ]
        for use in uses:
            with contextlib.suppress(cs.CutsketchError):
                use()
        _show(cs.load(path, **LIMITS).components())

    return name, call


@functools.cache
def _sent(method):
    settings = {"k": 2, "method": method, "max_vertices": 8, "failure_probability": 0.1}
    return [cs.vertex_message(NAMES[x], [NAMES[y] for y in row], **settings) for x, row in NEIGHBOURS.items()]


def _messages(rng, folder):
    method = rng.choice(("auto", "auto", "sketch", "paper"))
    messages, alike = list(_sent(method)), rng.random()
    # The same damage to all of them gets past their comparison.
    for i in range(len(messages)) if rng.random() < 0.3 else [rng.randrange(len(messages))]:
        messages[i] = _forged(random.Random(alike), messages[i])
    return method, lambda: _show(cs.referee(messages))


@functools.cache
def _answer(question):
    return QUESTIONS[question]([(u, v, 1) for u, v in EDGES], **LIMITS)


def _result(rng, folder):
    question = rng.choice(list(QUESTIONS))
    result, certificate = _answer(question).to_dict(), getattr(_answer(question), "certificate", None)
    if rng.random() < 0.2:
        data = mutations.of_text(rng, json.dumps(result).encode())
    else:
        data = json.dumps(mutations.repeatedly(rng, mutations.of_json, result)).encode()
    path, source = _stored(rng, folder, "result.json", data), [(u, v, 1) for u, v in EDGES]
    certificate = rng.choice((certificate, None))
    return question, lambda: _show(cs.verify(path, source, certificate=certificate, **LIMITS))
