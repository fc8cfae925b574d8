"""`components --previous`: what merged and split, from every kind of earlier table."""

import json
import random

import numpy as np
import pandas
import polars
import pyarrow
import pytest

import cutsketch as cs
from cutsketch.updates.labels.order import label_order

from support.families import inserts
from support.oracles import Graph

AWKWARD = [
    "=1",
    "'=1",
    "''=1",
    "+49",
    "-x",
    "@a",
    "'b",
    "#c",
    "007",
    "NA",
    "nan",
    "a,b",
    'q"',
    "l\nf",
    "t\tb",
    "é",
    "-1.5",
    '"',
    "---",
]
LABELS = {
    "integers": list(range(-9, 21)),
    "hashes": [x << 59 for x in range(30)],
    "awkward": [*AWKWARD, -5, 7, -(1 << 70), *"uvwxyz"],
    "tuples": [(x, "a") for x in range(15)] + list(range(9)),
}


def day(rng, labels):
    present = rng.sample(labels, len(labels) - 4)
    return [(x, x) for x in present] + [tuple(rng.sample(present, 2)) for _ in range(rng.randint(5, 16))]


def names(pairs):
    return {x: min(part, key=label_order) for part in Graph.of(inserts(pairs)).components() for x in part}


def gathered(ours, theirs):
    groups = {}
    for vertex in ours.keys() & theirs.keys():
        groups.setdefault(ours[vertex], set()).add(theirs[vertex])
    return {name: tuple(sorted(others, key=label_order)) for name, others in groups.items() if len(others) > 1}


def earlier_forms(answer, folder):
    yield from (answer, answer.to_pandas(), answer.to_arrow(), polars.from_arrow(answer.to_arrow()))
    for name in ("t.csv", "t.tsv", "t.parquet"):
        for no_guard in (False, True):
            answer.write(folder / name, no_guard=no_guard)
            yield folder / name


@pytest.mark.sampled(8)
@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("seed", range(12))
def test_merged_and_split(kind, seed, tmp_path):
    rng = random.Random(seed)
    monday, tuesday = day(rng, LABELS[kind]), day(rng, LABELS[kind])
    # A table has only the text of a tuple, so one that is gone would keep that text as its name.
    tuesday += [(x, x) for x in names(monday).values() if kind == "tuples"]
    before, now = names(monday), names(tuesday)
    for previous in earlier_forms(cs.components(monday), tmp_path):
        answer = cs.components(tuesday, previous=previous)
        assert (answer.merged, answer.split) == (gathered(now, before), gathered(before, now)), previous
        assert f"; {len(now.keys() - before.keys())} new vert" in str(answer)
        assert f"and {len(before.keys() - now.keys())} gone" in str(answer)
    result = json.loads(json.dumps(answer.to_dict()))
    verdict = cs.verify(result, tuesday, previous=previous)
    assert verdict.valid and not verdict.unproved and (kind == "tuples" or result == answer.to_dict())


@pytest.mark.parametrize("no_guard", [False, True])
def test_labels_with_an_apostrophe_of_their_own(no_guard, tmp_path):
    cs.components([("'+1", "'+1"), ("'+2", "'+2")]).write(path := tmp_path / "t.csv", no_guard=no_guard)
    assert cs.components([("'+1", "'+2")], previous=path).merged == {"'+1": ("'+1", "'+2")}


@pytest.mark.parametrize("name", ["t.csv", "t.parquet"])
def test_one_file_day_after_day(name, cli, write, tmp_path):
    table = tmp_path / name
    assert "merged" not in cli("components", write("1 2\n3 4\n5 6\n"), "-o", table, "--json").json
    again = ["-o", table, "--previous", table]
    result = cli("components", write("1 2\n2 3\n4 4\n7 8\n"), *again, "--json").json
    assert (result["merged"], result["split"]) == ({"1": [1, 3]}, {"3": [1, 4]})
    assert cli("components", write("1 2\n2 3\n3 4\n7 8\n"), *again).out.splitlines()[1:3] == [
        "Since the previous table: 1 merged and 0 split; 0 new vertices, and 0 gone.",
        "  1 merges 1, 4",
    ]
    followed = cli("components", write("1 2\n1 7\n1 9\n"), *again, "--every", 1, "--json").out.splitlines()
    assert [json.loads(line)["merged"] for line in followed] == [{}, {"1": [1, 7]}, {"1": [1, 7]}]


def test_verify_needs_the_table_for_what_merged(cli, write):
    graph, table = write("a b\nc c\n"), write("vertex,component\na,a\nb,b\nc,b\n", "t.csv")
    result = cli("components", graph, "--previous", table, "--json").json

    def verdict(change, *flags):
        return cli("verify", write(json.dumps(result | change), "r.json"), graph, "--json", *flags).json

    assert len(verdict({})["unproved"]) == 2 and not verdict({"components": 1})["valid"]
    assert verdict({}, "--previous", table)["unproved"] == []
    for change in (
        {"merged": {}},
        {"merged": {"a": ["a", "c"]}},
        {"split": {"b": ["a", "c"], "z": ["a"]}},
        {"split": []},
    ):
        assert not verdict(change, "--previous", table)["valid"], change
    with pytest.raises(cs.InputError, match="goes with an answer of components"):
        cs.verify(cs.bridges(graph), graph, previous=table)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "lacks the header vertex,component"),
        ("vertex,block\na,1\n", "the columns are 'vertex', 'block'"),
        ("vertex,component\na,a\nb,a\na,b\n", "line 4: the vertex 'a' is listed twice"),
        ("vertex,component\na,a\nb,\n", "line 3: the component is empty"),
        ("vertex,component\na,a\nb\n", "line 3: expected 2 fields"),
        ('vertex,component\na,"a\nb,b\n', "line 2: a quote is opened here and never closed"),
        (b"vertex,component\n\xff,\xc3\xa9\n", "line 2: .*mixed"),
        (b"PAR1\x15\0 and no more", "truncated or damaged"),
    ],
)
def test_a_bad_file_is_named(content, cause, write):
    with pytest.raises(cs.InputError, match=f"--previous.*t.csv.*{cause}"):
        cs.components([(1, 2)], previous=write(content, "t.csv"))


def test_other_bad_tables(cli, write, tmp_path):
    for previous, cause in (
        (7, "takes a path"),
        (cs.blocks([(1, 2)]), "takes a path"),
        (tmp_path / "missing.csv", "missing.csv"),
        (pandas.DataFrame({"vertex": [1, None], "component": [1, 1]}), "row 2: the vertex is empty"),
        (pyarrow.table({"vertex": [1, 2], "component": [1, None]}), "row 2: the component is empty"),
    ):
        with pytest.raises(cs.InputError, match=cause):
            cs.components([(1, 2)], previous=previous)
    assert cli("components", write("a b\n"), "--previous", "").code == 2


def test_a_table_of_another_graph_gets_a_notice(write):
    assert "no vertex of the" in cs.components([(1, 2)], previous=cs.components([(3, 4)])).notices[0]
    assert cs.components([(1, 2)], previous=write("vertex,component\n", "t.csv")).notices == ()


def test_a_large_table_is_counted_against_the_cap():
    ids = np.arange(200_000) * 7
    table = pyarrow.table({"vertex": ids, "component": ids // 14})
    with pytest.raises(cs.MemoryLimitError):
        cs.components([(0, 14)], previous=table, memory="2M")
    assert cs.components([(0, 7 * 199_999)], previous=table, memory="40M").merged == {0: (0, 99_999)}
