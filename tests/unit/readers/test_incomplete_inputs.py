"""Inputs that lack edges or weights, and files that do not belong together."""

import shlex

import networkx as nx
import pytest

import cutsketch as cs

from support.graph_files import expected, graph_of, zipped

PATH = expected([(1, 2), (2, 3)])
XML_EDGES = '<edge source="1" target="2"/><edge source="2" target="3"/>'
COUNTED = {
    "snap.txt": "# Nodes: 3 Edges: {}\n1 2\n2 3\n",
    "out.konect": "% sym unweighted\n% {} 3 3\n1 2\n2 3\n",
    "g.col": "p edge 3 {}\ne 1 2\ne 2 3\n",
    "g.gr": "p sp 3 {}\na 1 2 1\na 2 3 1\n",
    "pace.gr": "p tw 3 {}\n1 2\n2 3\n",
    "g.mtx": "%%MatrixMarket matrix coordinate pattern general\n3 3 {}\n1 2\n2 3\n",
    "g.metis": "3 {}\n2\n1 3\n2\n",
    "g.net": "*Vertices 3\n*Edges {}\n1 2\n2 3\n",
    "g.gexf": f'<gexf><graph><edges count="{{}}">{XML_EDGES}</edges></graph></gexf>',
    "g.graphml": f'<graphml><graph parse.edges="{{}}">{XML_EDGES}</graph></graphml>',
}


@pytest.mark.parametrize("name", COUNTED)
def test_fewer_edges_than_a_header_counts(name, write, cli):
    for count in (3, 5) if name in ("g.col", "g.metis") else (3, 4, 5):
        refused = cli("components", write(COUNTED[name].format(count), name))
        assert refused.code == 2 and "truncated: it has 2 of" in " ".join(refused.err.split())
    for count in (1, 2, 4) if name in ("g.col", "g.metis") else (1, 2):  # These may count both directions.
        assert graph_of(path := write(COUNTED[name].format(count), name)) == PATH
        assert "warning" not in cli("components", path).err


def test_what_is_no_truncation(write):
    assert graph_of(write("% 2024 01 31\n1 2\n2 3\n")) == PATH
    assert graph_of(write("# Nodes: 3 Edges: 3\n1 2\n2 3\n3\n"), skip_bad_lines=True) == PATH


WRITERS = {
    "object": None,
    "gml": nx.write_gml,
    "graphml": nx.write_graphml,
    "edgelist": nx.write_edgelist,
    "adjlist": nx.write_multiline_adjlist,
}


@pytest.fixture(params=WRITERS)
def path_with(request, tmp_path):
    """A path whose edges have these attributes."""

    def make(*attributes):
        graph = nx.Graph([(f"v{i}", f"v{i + 1}", each) for i, each in enumerate(attributes)])
        if WRITERS[request.param] is None:
            return graph
        WRITERS[request.param](graph, path := tmp_path / f"g.{request.param}")
        return path

    return make


def test_a_missing_weight_is_refused(path_with):
    with pytest.raises(cs.InputError, match="has no 'weight'"):
        cs.minimum_cut(path_with({"weight": 5}, {}, {"weight": 7}), weighted=True)
    with pytest.raises(cs.InputError, match="weight"):
        cs.minimum_cut(path_with({}, {}), weighted=True)


@pytest.mark.parametrize("name", ["km", "length", "distance", "cost"])
def test_a_length_is_no_capacity_and_no_score_unless_it_is_named(name, path_with):
    source = path_with({name: 5}, {name: 7})
    for ask in (lambda: cs.minimum_cut(source, weighted=True), lambda: cs.components(source, min_score=6)):
        with pytest.raises(cs.InputError, match=f"'{name}'"):
            ask()
    assert cs.minimum_cut(source, weight_column=name).value == 5


def test_each_question_takes_its_own_attribute(path_with):
    source = path_with({"length": 5, "capacity": 2}, {"length": 7, "capacity": 3})
    assert (cs.minimum_cut(source, weighted=True).value, cs.estimate_mst(source).estimate) == (2, 12)
    with pytest.raises(cs.InputError, match="'cost'"):
        cs.estimate_mst(path_with({"length": 5, "cost": 2}))


def test_times_in_pajek_are_left_out_only_on_request(write):
    path = write("*Vertices 3\n*Edges\n1 2 1 [1-2]\n2 3 1 [3-*]\n", "g.net")
    with pytest.raises(cs.InputError, match="line 3: .*--format pajek"):
        cs.components(path)
    assert graph_of(path, format="pajek") == PATH


def test_an_interaction_of_sif_is_not_read_as_one_node(write):
    with pytest.raises(cs.InputError, match="line 2: 'b pp c' looks like an interaction"):
        cs.components(write("a\tpp\tb\nb pp c\n", "g.sif"))
    with pytest.raises(cs.InputError, match="line 1: .*--delimiter comma"):
        cs.components(path := write("1,pp,2\n2,pp,3\n", "g.sif"))
    assert graph_of(path, delimiter="comma") == PATH
    lone = cs.components(write("a\tpp\tb\nheat shock protein\n", "g.sif"))
    assert (lone.vertices, lone.notices) == (3, ())


@pytest.mark.parametrize("other", ["id,size\n1,70\n2,80\n", "vertex,component\n1,0\n2,0\n", "7.5,1,Ash\n8.5,2,Elm\n"])
def test_unlike_tables_are_refused_however_they_are_named(other, write, tmp_path):
    paths = [write("src,dst\n1,2\n2,3\n", "t1.csv"), write(other, "t2.csv")]
    for source in (paths, paths[::-1], tmp_path / "*.csv", tmp_path):
        with pytest.raises(cs.InputError, match="unlike tables|same columns"):
            cs.components(source)


def test_the_flags_for_unlike_tables(write, cli):
    paths = [write("src,dst\n1,2\n", "a.csv"), write("caller,callee\n2,3\n", "b.csv")]
    assert "--source 1 --target 2" in " ".join(cli("components", *paths).err.split())
    assert graph_of(paths, source_column=1, target_column=2) == PATH


@pytest.mark.parametrize(
    ("inventory", "other"),
    [
        ("from,to,km\n1,2,5\n1,3,8\n", "time,event,from,to\n1,up,2,3\n2,down,1,3\n"),
        ("1 2\n1 3\n", "time,event,from,to\n1,up,2,3\n2,down,1,3\n"),
        ("src,dst\n1,2\n", "to,from\n3,2\n"),
        ("caller,callee\n1,2\n", "callee,caller\n3,2\n"),
        ("caller,callee\n1,2\n", "2,3\n"),
        ("2 1 0.5\n", "2 3\n"),
    ],
)
def test_tables_that_plainly_hold_edges_are_read_together(inventory, other, write, tmp_path):
    paths = [write(inventory, "a.txt"), write(other, "b.txt")]
    assert graph_of(paths) == graph_of(tmp_path / "*.txt") == PATH


@pytest.mark.parametrize("parts", [["part-0", "part-1"], ["day=1/part-0", "day=2/part-0"]])
def test_a_folder_whose_writer_has_not_finished(parts, tmp_path, write):
    files = dict(zip([*parts, "_temporary/0/part-2"], ["1 2\n", "2 3\n", "8 9\n"], strict=True))
    for name, content in files.items():
        (tmp_path / "out" / name).parent.mkdir(parents=True, exist_ok=True)
        write(content, f"out/{name}")
    root, archive = tmp_path / "out", write(zipped(files), "out.zip")
    for source in (root, root / "*", sorted(root.iterdir()), tmp_path / "ou?", archive):
        with pytest.raises(cs.InputError, match="_temporary but no _SUCCESS") as refusal:
            cs.components(source)
        assert graph_of(shlex.split(str(refusal.value).partition(", pass ")[2])) == PATH
    write("", "out/_SUCCESS")
    assert graph_of(root) == graph_of(root / "*") == graph_of(sorted(root.iterdir())) == PATH
