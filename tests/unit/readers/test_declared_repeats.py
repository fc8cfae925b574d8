"""What each format and each library's graph declares of a pair that it lists twice."""

import json

import igraph
import networkx as nx
import pytest
import rustworkx as rx

from cutsketch.readers.detect import open_input
from cutsketch.readers.options import read_options
from cutsketch.readers.spooled import SpooledInput
from cutsketch.updates.repeats import Repeat

SAME, PARALLEL, UNKNOWN = Repeat.SAME, Repeat.PARALLEL, Repeat.UNKNOWN
TWICE = [(0, 1), (0, 1), (1, 2)]
KINDS = {nx.Graph: SAME, nx.DiGraph: SAME, nx.MultiGraph: PARALLEL, nx.MultiDiGraph: PARALLEL | SAME}


def repeat_of(source):
    return open_input(source, read_options()).repeat


def rustworkx_graph(kind, edges, **arguments):
    graph = kind(**arguments)
    graph.extend_from_edge_list(edges)
    return graph


@pytest.mark.parametrize("kind", KINDS)
def test_networkx_with_its_views_and_its_json(kind, write):
    graph = kind(TWICE)
    documents = [nx.node_link_data(graph, edges="links"), nx.adjacency_data(graph), nx.cytoscape_data(graph)]
    paths = [write(json.dumps(document), f"{i}.json") for i, document in enumerate(documents)]
    for source in (graph, graph.edges, graph.edges(), graph.edges(data=True), *paths):
        assert repeat_of(source) == KINDS[kind], source


@pytest.mark.parametrize(
    ("source", "repeat"),
    [
        (igraph.Graph(TWICE), PARALLEL),
        (igraph.Graph([(0, 1), (1, 0)], directed=True), SAME),
        (igraph.Graph(TWICE, directed=True), PARALLEL | SAME),
        (rustworkx_graph(rx.PyGraph, TWICE), PARALLEL),
        (rustworkx_graph(rx.PyGraph, TWICE, multigraph=False), SAME),
        (rustworkx_graph(rx.PyDiGraph, [(0, 1), (1, 0)]), SAME),
        (rustworkx_graph(rx.PyDiGraph, TWICE), PARALLEL | SAME),
        (nx.to_scipy_sparse_array(nx.DiGraph([(0, 1), (1, 0), (1, 2)])), SAME),
        (nx.to_pandas_adjacency(nx.DiGraph(["ab", "ba", "bc"])), SAME),
        (TWICE, UNKNOWN),
    ],
)
def test_other_objects(source, repeat):
    assert repeat_of(source) == repeat


@pytest.mark.parametrize(
    ("writer", "kind", "repeat"),
    [
        (nx.write_gml, nx.Graph, UNKNOWN),
        (nx.write_gml, nx.DiGraph, SAME),
        (nx.write_gml, nx.MultiGraph, PARALLEL),
        (nx.write_gml, nx.MultiDiGraph, PARALLEL | SAME),
        (nx.write_graphml, nx.Graph, PARALLEL),
        (nx.write_graphml, nx.DiGraph, SAME),
        (nx.write_graphml, nx.MultiGraph, PARALLEL),
        (nx.write_gexf, nx.DiGraph, SAME),
        (nx.write_gexf, nx.MultiGraph, PARALLEL),
        (nx.write_pajek, nx.DiGraph, SAME),
        (nx.write_pajek, nx.MultiGraph, UNKNOWN),
    ],
)
def test_documents_that_networkx_writes(writer, kind, repeat, tmp_path):
    writer(kind(TWICE), path := tmp_path / "graph")
    assert repeat_of(path) == repeat


def graphml(*edges):
    body = "".join(f"<edge {edge}/>" for edge in edges)
    return f"<graphml><graph>{body}</graph></graphml>"


def node_link(*links, **others):
    return json.dumps({"nodes": [{"id": "a"}, {"id": "b"}], "edges": links, **others})


AB, BA, LINK = 'source="a" target="b"', 'source="b" target="a"', {"source": "a", "target": "b"}
FILES = {
    "one id twice.graphml": (graphml(f'id="e" {AB}', f'id="e" {BA}'), UNKNOWN),
    "some ids.graphml": (graphml(f'id="e" {AB}', BA), UNKNOWN),
    "an arc.graphml": (graphml(f'id="e" {AB} directed="true"', f'id="f" {BA}'), SAME),
    "ids.gml": ('graph [ edge [ source 1 target 2 id "e" ] edge [ source 1 target 2 id "f" ] ]', PARALLEL),
    "simple.gml": ("graph [ multigraph 0 edge [ source 1 target 2 ] ]", SAME),
    "an attribute.gml": ("graph [ stats [ directed 1 ] edge [ source 1 target 2 ] ]", UNKNOWN),
    "d3.json": (node_link(LINK, LINK), UNKNOWN),
    "an attribute.json": (node_link(LINK, LINK, graph={"multigraph": True}), UNKNOWN),
    "ids.json": (node_link(LINK | {"id": 0}, LINK | {"id": 1}), PARALLEL),
    "graphology.json": (node_link(LINK, options={"type": "undirected", "multi": True}), PARALLEL),
    "no nodes.json": (json.dumps({"edges": [LINK], "directed": True}), SAME),
    "no arcs.net": ("*Vertices 2\n*Arcs\n*Edges\n1 2\n", UNKNOWN),
    "both.net": ("*Vertices 2\n*Arcs\n2 1\n*Edges\n1 2\n", SAME | UNKNOWN),
    "g.adjlist": ("a b c\nb a\n", SAME),
    "g.sif": ("a pp b\na pp b\n", UNKNOWN),
    "arcs.gr": ("p sp 2 1\na 1 2 7\n", SAME),
    "edges.col": ("p edge 2 1\ne 1 2\n", UNKNOWN),
    "g.mtx": ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n", SAME),
    "out.arcs": ("% asym positive\n1 2\n", SAME),
    "out.simple": ("% sym unweighted\n1 2\n", SAME),
    "out.contacts": ("% sym positive\n1 2\n", UNKNOWN),
    "g.metis": ("2 1\n2\n1\n", SAME),
}


@pytest.mark.parametrize("name", FILES)
def test_files(name, write):
    content, repeat = FILES[name]
    opened = open_input(write(content, name), read_options())
    assert opened.repeat == SpooledInput(opened).repeat == repeat
    assert not any("repeat" in notice for notice in opened.notices)
