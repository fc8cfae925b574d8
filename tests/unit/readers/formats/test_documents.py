"""GML, GraphML, GEXF, JSON, Pajek, SIF and adjacency lists: the graph that was written, or the cause."""

import gzip
import io
import json
import pickle
import random

import igraph
import networkx as nx
import pytest

import cutsketch as cs
from cutsketch.readers.bytes import files
from cutsketch.readers.detect import open_input
from cutsketch.readers.formats.documents import document
from cutsketch.readers.options import read_options
from cutsketch.readers.text import excerpts

from support.graph_files import expected, graph_of

AWKWARD_NAMES = ["Zoë", "New York", "A&B <c>", "東京", "x]y", "#7"]


def random_graph(seed, names=AWKWARD_NAMES):
    """With parallel edges, weights, and a vertex that no edge touches."""
    rng, graph = random.Random(seed), nx.MultiGraph()
    names = [*names, *(f"v{i}" for i in range(8))]
    graph.add_nodes_from(rng.sample([*names, "lone"], len(names) + 1))
    pairs = [rng.sample(names, 2) for _ in range(25)]
    graph.add_weighted_edges_from((u, v, rng.randint(1, 9)) for u, v in pairs + pairs[:3])
    return graph


def as_json(convert, **arguments):
    return lambda graph, path: path.write_text(json.dumps(convert(graph), **arguments), encoding="utf-8")


def by_igraph(method, attribute):
    def write(graph, path):
        names = list(graph)
        copy = igraph.Graph(len(names), [(names.index(u), names.index(v)) for u, v in graph.edges()])
        copy.vs[attribute], copy.es["weight"] = names, [weight for *_, weight in graph.edges(data="weight")]
        getattr(copy, method)(str(path))

    return write


WRITERS = {
    "NetworkX GML": nx.write_gml,
    "NetworkX GraphML": nx.write_graphml,
    "NetworkX GEXF": nx.write_gexf,
    "NetworkX Pajek": nx.write_pajek,
    "node-link": as_json(nx.node_link_data),
    "node-link, indented": as_json(lambda graph: nx.node_link_data(graph, edges="links"), indent=1, sort_keys=True),
    "adjacency JSON": as_json(nx.adjacency_data, ensure_ascii=False),
    "Cytoscape": as_json(nx.cytoscape_data),
    "igraph GML": by_igraph("write_gml", "label"),
    "igraph GraphML": by_igraph("write_graphml", "name"),
    "igraph Pajek": by_igraph("write_pajek", "name"),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_what_libraries_write_is_known_by_its_content(writer, tmp_path):
    for seed in range(3):
        WRITERS[writer](graph := random_graph(seed), path := tmp_path / "download")
        assert graph_of(path) == expected(list(graph.edges()), graph)
        assert graph_of(path, weighted=True) == expected(list(graph.edges(data="weight")), graph)


@pytest.mark.parametrize("writer", WRITERS)
def test_pipes_compression_and_small_pieces_change_nothing(writer, tmp_path, write, monkeypatch):
    WRITERS[writer](graph := random_graph(7), path := tmp_path / "download")
    data, truth = path.read_bytes(), expected(list(graph.edges()), graph)
    assert graph_of(io.BytesIO(data)) == graph_of(write(gzip.compress(data), "g.gz")) == truth
    monkeypatch.setattr(document, "CHUNK_UPDATES", 5)
    for size in (2, 7, 61):
        monkeypatch.setattr(files, "PIECE_BYTES", size)
        monkeypatch.setattr(excerpts, "PIECE_BYTES", size)
        assert graph_of(path) == truth


@pytest.mark.parametrize("writer", [writer for writer in WRITERS if "Pajek" not in writer])
def test_a_truncated_document_is_refused(writer, tmp_path, write):
    WRITERS[writer](random_graph(1), path := tmp_path / "download")
    data = path.read_bytes().rstrip()
    for end in (len(data) // 2, 3 * len(data) // 4, len(data) - 1):
        with pytest.raises(cs.InputError):
            cs.components(write(data[:end]))


@pytest.mark.parametrize("writer", ["NetworkX GML", "NetworkX GraphML", "node-link"])
def test_a_document_can_be_sent_to_a_worker(writer, tmp_path):
    WRITERS[writer](graph := random_graph(2), path := tmp_path / "download")
    copy = pickle.loads(pickle.dumps(open_input(path, read_options())))
    assert graph_of(copy) == expected(list(graph.edges()), graph)


@pytest.mark.parametrize("writer", [nx.write_adjlist, nx.write_multiline_adjlist])
def test_adjacency_lists_of_networkx(writer, tmp_path):
    writer(graph := random_graph(3, ["Zoë"]), path := tmp_path / "g.adjlist")
    assert graph_of(path) == expected(list(graph.edges()), graph)
    if writer is nx.write_multiline_adjlist:
        assert graph_of(path, weighted=True) == expected(list(graph.edges(data="weight")), graph)


def gml(body):
    return f"graph [\n{body}\n]\n"


def graphml(body, before="", keys=""):
    return f'<?xml version="1.0"?>{before}<graphml xmlns:y="urn:y">{keys}<graph>{body}</graph></graphml>'


def gexf(edges, attributes=""):
    nodes = "".join(f'<node id="{i}" label="{label}"/>' for i, label in enumerate("abcd"))
    return f'<gexf version="1.3"><graph>{attributes}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>'


def drawn(node, label):
    shape = f"<y:ShapeNode><y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel></y:ShapeNode>"
    return f'<node id="{node}"><data key="d6">{shape}</data></node>'


GML_NODES = 'node [ id 0 label "a" ] node [ id 1 label "b" ] node [ id 2 label "c" ] node [ id 3 label "d" ]\n'
GML_EDGES = "edge [ source 0 target 1 ] edge [ source 1 target 2 ]\n"
PAJEK_NODES = '*Vertices 4\n1 "a" 0.1 0.2\n2 "b"\n3 c\n4 "d" ic Red\n'
JSON_NODES = [{"id": name} for name in "abcd"]
# Each is the path a - b - c, and d alone.
SAME_GRAPH = {
    "gephi.gml": 'Creator "Gephi"\ngraph\n[\n' + (GML_NODES + GML_EDGES).replace(" [ ", "\n[\n") + "]",
    "edges first.gml": "# note\n" + gml(GML_EDGES + GML_NODES),
    "yed.gml": gml(
        GML_NODES.replace('label "a"', 'graphics [ fill "#FFCC00" ] LabelGraphics [ text "a" ]')
        + 'node [ id 4 label "box" isGroup 1 ]'
        + GML_EDGES
    ),
    "yed.graphml": graphml(
        f'<node id="g" yfiles.foldertype="group"><graph>{drawn("g::0", "a")}{drawn("g::1", "b")}</graph></node>'
        f'{drawn("n2", "c")}{drawn("n3", "d")}<edge source="g::0" target="g::1"/><edge source="g::1" target="n2"/>'
    ),
    "entities.graphml": graphml(
        '<node id="&first;"/><node id="b"/><node id="c"/><node id="d"/>'
        '<edge source="a" target="b"/><edge source="b" target="c"/>',
        '<!DOCTYPE graphml [<!ENTITY first "a">]>',
    ),
    "gephi.gexf": gexf('<edge source="0" target="1"/><edge source="1" target="2"/>'),
    "d3.json": json.dumps(
        {"nodes": [{"name": x} for x in "abcd"], "links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}
    ),
    "vis.json": json.dumps({"edges": [{"from": "a", "to": "b"}, {"from": "b", "to": "c"}], "nodes": JSON_NODES}),
    "keyed.json": json.dumps({"graph": {"nodes": {x: {} for x in "abcd"}, "edges": [["a", "b"], ["b", "c"]]}}),
    "nan.json": json.dumps({"nodes": JSON_NODES, "links": [["a", "b", float("nan")], ["b", "c", 1]]}),
    "arcs.net": PAJEK_NODES + "*Arcs\n1 2 1 c Blue\n*Edges\n2 3\n",
    "lists.net": "% note\n" + PAJEK_NODES + "*Edgeslist\n2 1 3\n",
    "matrix.net": PAJEK_NODES + "*Matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
    "returns.net": (PAJEK_NODES + "*Edges\n1 2\n2 3\n").replace("\n", "\n\r"),
    "project.paj": f"*Network x\n{PAJEK_NODES}*Edges\n1 2\n2 3\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n",
    "spaces.sif": "b pp a c\nd\n",
    "tabs.sif": "a\tbinds to\tb\nb\tpd\tc\nd\n",
    "header.sif": "source\tinteraction\ttarget\na\tpp\tb\nb\tpp\tc\nd\n",
    "once.adjlist": "# note\na b\nb c\nc\nd\n",
    "twice.adj": "a: b\nb: a, c\nc: b\nd:\n",
}


@pytest.mark.parametrize("name", SAME_GRAPH)
def test_forms_of_one_graph(name, write):
    truth = expected(["ab", "bc"], "d")
    assert graph_of(write(SAME_GRAPH[name], name)) == truth
    assert graph_of(write(SAME_GRAPH[name].encode("utf-16"), name)) == truth


@pytest.mark.parametrize(
    "content",
    [
        '[["a", "b"], ["b", "c"]]',
        '[\n["a", "b"],\n["b", "c"]\n]',
        '[{"id": 1, "source": "a", "target": "b"}, {"id": 2, "source": "b", "target": "c"}]',
        '{"name": "x", "edges": [{"u": "a", "v": "b"}, {"u": "b", "v": "c"}]}',
        '{"columns": ["source", "target"], "index": [0, 1], "data": [["a", "b"], ["b", "c"]]}',
        json.dumps([{"op": op, "u": u, "v": v} for op, u, v in ("+ab", "+ac", "+bc", "-ca")]),
        '["a", "b"]\n["b", "c"]\n',
        '[["km", "source", "target"], [5, "a", "b"], [7, "b", "c"]]',
        '["source", "target"]\n["a", "b"]\n["b", "c"]\n',
        '{"source": "a", "target": "b"}\n{"source": "b", "target": "c"}\n',
    ],
)
def test_arrays_of_edges_and_json_lines(content, write):
    assert graph_of(write(content, "g.json")) == expected(["ab", "bc"])


def test_the_relation_of_a_sif_file_is_no_vertex(write):
    assert graph_of(write("a pp b\nc pp d\n", "s.sif")) == expected(["ab", "cd"])


def test_repeated_labels_give_way_to_ids_and_repeated_edges_are_kept(write, cli):
    path = write(gml(GML_NODES.replace('"c"', '"a"') + GML_EDGES + 'edge [ source 1 target 0 id "e2" ]'), "zoo.gml")
    assert graph_of(path) == expected([(0, 1), (0, 1), (1, 2)], [3])
    assert "the label 'a' is repeated" in cli("components", path).err
    assert [len(cs.bridges(path, repeats=each).bridges) for each in ("count", "once")] == [1, 2]
    assert "--repeats" in cli("bridges", path).err  # Only one of the two has an id.


def test_two_mode_matrices_of_pajek(write):
    truth = expected([(1, 3), (2, 3), (2, 4)], [5])
    assert graph_of(write("*Vertices 5 2\n*Matrix\n1 0 0\n1 1 0\n", "g.net")) == truth


def test_weights_by_name_and_by_default(write):
    keys = '<key id="k" for="edge" attr.name="speed"><default>4</default></key>'
    body = '<edge source="a" target="b"><data key="k">2</data></edge><edge source="b" target="c"/>'
    path = write(graphml(body, keys=keys))
    assert graph_of(path, weight_column="speed") == expected([("a", "b", 2), ("b", "c", 4)])
    for arguments in ({"weighted": True}, {"weight_column": "sped"}):
        with pytest.raises(cs.InputError, match=r"no edge has .*'speed'"):
            cs.minimum_cut(path, **arguments)
    path = write(gexf('<edge source="0" target="1" weight="3.0"/><edge source="1" target="2"/>'))
    assert graph_of(path, weighted=True) == expected([("a", "b", 3), ("b", "c", 1)], "d")
    path = write(gml(GML_NODES + GML_EDGES.replace("target 1", "target 1 weight 2")))
    with pytest.raises(cs.InputError, match="no 'weight', unlike others"):
        cs.minimum_cut(path, weighted=True)


def test_a_dynamic_gexf_is_read_only_on_request(write):
    path = write(gexf('<edge source="0" target="1" start="1" end="2"/>'))
    with pytest.raises(cs.InputError, match=r"dynamic.*--format gexf"):
        cs.components(path)
    assert graph_of(path, format="gexf") == expected(["ab"], "cd")


NESTED_ENTITIES = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
REFUSED = {
    "stranger.gml": (gml(GML_NODES + "edge [ source 0 target 9 ]"), "line 3: the edge names '9'"),
    "twins.gml": (gml(GML_NODES + "node [ id 0 ]"), "a second node has the id '0'"),
    "half.gml": (gml(GML_NODES + "edge [ source 0 ]"), "has no target"),
    "two.gml": (2 * gml(GML_NODES), "a second graph"),
    "deep.gml": (gml("a [ " * 2000), "nested deeper"),
    "hyper.graphml": (graphml("<hyperedge/>"), "hyperedge"),
    "deep.graphml": (graphml("<a>" * 2000), "nested deeper"),
    "laughs.graphml": (
        graphml('<node id="&e9;"/>', f"<!DOCTYPE graphml [{NESTED_ENTITIES}]>"),
        "limit on input amplif",
    ),
    "other.xml": ('<?xml version="1.0"?><osm/>', "root 'osm'"),
    "page.gml": ("<!DOCTYPE html>\n<html><body>a b</body></html>", "web page"),
    "stranger.json": (json.dumps({"nodes": JSON_NODES, "links": [["a", "z"]]}), "names 'z'"),
    "two lists.json": ('{"a": [[1, 2]], "b": [[2, 3]]}', "one list of edges"),
    "deep.json": ('{"edges": ' + "[" * 5000, "nested deeper"),
    "huge.json": (f"[[1, {'9' * 5000}]]", "1000 digits"),
    "beyond.net": (PAJEK_NODES + "*Edges\n1 5\n", "line 7: '5' is not a vertex from 1 to 4"),
    "short.net": (PAJEK_NODES + "*Matrix\n0 1 0 0\n", "truncated"),
    "g.lgl": ("# a\nb 2\nc 3\n# d\ne 2\n", "LGL"),
    "pairs.sif": ("a b\nb c\n", "--format edges"),
    "matrix.adj": ("0 1 0 0\n1 0 0 0\n0 0 0 1\n0 0 1 0\n", "adjacency matrix"),
    "weights.adj": ("a b 0.5\nb c 1.5\n", "with weights"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_their_cause(name, write):
    content, cause = REFUSED[name]
    with pytest.raises(cs.InputError, match=cause):
        cs.components(write(content, name))


def test_nothing_outside_the_file_is_read(write):
    label, dtd = write("outside", "label.txt").as_uri(), write('<!ENTITY e "outside">', "names.dtd").as_uri()
    for doctype in (f'[<!ENTITY e SYSTEM "{label}">]', f'SYSTEM "{dtd}"', f'[<!ENTITY % p SYSTEM "{dtd}"> %p;]'):
        with pytest.raises(cs.InputError, match="never read"):
            cs.components(write(graphml('<node id="a&e;"/>', f"<!DOCTYPE graphml {doctype}>")))
    assert graph_of(write(graphml('<edge source="a" target="b"/>', f'<!DOCTYPE graphml SYSTEM "{dtd}">'))) == expected(
        ["ab"]
    )


def test_a_declared_encoding_is_used(write):
    content = graphml('<edge source="Łódź" target="b"/>').replace("?>", ' encoding="ISO-8859-2"?>')
    assert graph_of(write(content.encode("iso-8859-2"))) == expected([("Łódź", "b")])


@pytest.mark.parametrize("name", ["gephi.gml", "gephi.gexf", "arcs.net"])
def test_flags_for_columns_are_not_ignored(name, write):
    with pytest.raises(cs.InputError, match="no columns"):
        cs.components(write(SAME_GRAPH[name], name), source_column=1, target_column=2)


def test_links_that_name_some_numbered_ids_are_not_positions(write):
    document = {"nodes": [{"id": 1}, {"id": 2}, {"id": 5}], "links": [{"source": 0, "target": 2}]}
    with pytest.raises(cs.InputError, match="names '0'"):
        cs.components(write(json.dumps(document), "g.json"))
