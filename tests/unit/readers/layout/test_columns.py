"""The ends of edges among other columns: the right graph, or a refusal that offers flags, and never another graph."""

import collections
import io
import itertools
import json
import random

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cutsketch as cs
from cutsketch.readers.detect import open_input
from cutsketch.readers.options import read_options

from support import decoys
from support.column_text import lines, offered
from support.graph_reading import expected, graph_of

CONTACTS = "0 CONN 1 2 up / 5 CONN 2 3 up / 9 CONN 1 2 down"
TRAFFIC = (
    "<ZONES> 2\t\t\t / <OLD>~\tTail\tHead\tCap / <END>\t\t\t / ~\tinit_node\tterm_node\tcap / \t1\t7\t90 / \t2\t7\t90"
)
# Each file, with its vertices and components.
READ_WITHOUT_A_WORD = {
    "match_weight,match_probability,unique_id_l,unique_id_r / 5.1,0.97,1,2 / 7.3,0.99,2,3": (3, 1),
    "name,bus0,bus1 / 1,1,2 / 2,3,4 / 3,5,6": (6, 3),
    "km,from_stop,to_stop / 4,1,2 / 5,3,4": (4, 2),
    "circuit,siteA,siteB / c1,riga,oslo / c2,oslo,bern": (3, 1),
    "id_l,id_r / x@a.org,y@a.org": (2, 1),
    "left,right / 1,2 / 2,3": (3, 1),
    "V1,V2,V3 / ann,bo,red / bo,cy,red": (3, 1),
    "1700000000 r1 r2 up / 1700000001 r2 r3 up": (3, 1),
    "source,target,note / a,b,- / b,c,-": (3, 1),
    "\t1\t2 / 2\t3 / \t4\t5": (5, 2),
    "\t1 2 / \t2 3": (3, 1),
    "\tsource,target / \ta,b / \tb,c": (3, 1),
    "% asym dynamic / 1 2 +1 1000 / 2 3 +1 1001 / 2 3 -1 1002": (3, 2),
    "% sym unweighted / % 2 5 5 / 1 2 / 2 3": (5, 3),
    "a b {'weight': 2, 'kind': 'x'} / b c {}": (3, 1),
    "# time src dst / 5 1 2 / 6 3 4": (4, 2),
    "l_id,v_id_1,v_id_2,path / 9,1,2,'LINE(1 2,3 4,5 6)' / 8,2,3,'LINE(1 2,3 4)'": (3, 1),
    "u v / ann bo / bo cy": (3, 1),
    "1 2 / 3 4": (4, 2),
    "1 2 0.5 / 2 3 0.25": (3, 1),
    "1 3 3 / 2 3 1 / 3 1 2": (3, 1),
}


@pytest.mark.parametrize("text", READ_WITHOUT_A_WORD)
def test_clear_evidence_needs_no_flag_and_gets_no_notice(text, write):
    answer = cs.components(write(lines(text)))
    assert (answer.vertices, answer.count, answer.notices) == (*READ_WITHOUT_A_WORD[text], ())


@pytest.mark.parametrize(
    ("text", "sizes", "notice"),
    [
        (TRAFFIC, (3, 1), "skipped the title"),
        ("from,to,length / -,-,km / a,b,5 / b,c,7", (3, 1), "skipped the row of units"),
        ("from,to,length / a,b,5 / b,c,7 / Total,,12", (3, 1), "totals were skipped"),
        ("from,to,length / a,b,5 / b,c,7 / ,,12", (3, 1), "totals were skipped"),
    ],
)
def test_a_reading_that_may_not_be_the_meant_one_says_so(text, sizes, notice, write):
    answer = cs.components(write(lines(text)))
    assert (answer.vertices, answer.count) == sizes and notice in " ".join(answer.notices)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(0, 0) (0, 1) / (0, 1) (1, 1)", "inside brackets"),
        ("0 1 0 0 / 1 0 0 0 / 0 0 0 1 / 0 0 1 0", "adjacency matrix"),
        (",a,b,c / a,0,2,0 / b,2,0,5 / c,0,5,0", "adjacency matrix"),
        (":START_ID(Actor),:END_ID(Movie) / 1,2 / 2,1", "two sets"),
        ("% bip unweighted / 1 2 / 2 1", "bipartite"),
        ("host-a,host-b / db,cache / cache,lb", "--header or --no-header"),
    ],
)
def test_tables_that_are_no_list_of_edges_are_refused(text, message, write):
    with pytest.raises(cs.InputError, match=message):
        cs.components(write(lines(text)))


def test_a_bipartite_konect_graph_is_refused_under_that_format_too(write):
    with pytest.raises(cs.InputError, match="bipartite"):
        cs.components(write(lines("% bip unweighted / 1 2 / 2 1")), format="konect")


def test_a_matrix_in_a_frame_is_not_read_as_its_first_two_columns():
    with pytest.raises(cs.InputError, match="matrix"):
        cs.components(pd.DataFrame(np.array([[0, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]])))


@pytest.mark.parametrize(("text", "ends"), [("20 1 2 / 40 2 3 / 60 3 1", (2, 3)), (CONTACTS, (3, 4))])
def test_a_time_in_front_is_never_taken_for_an_end(text, ends, write):
    path = write(lines(text))
    try:
        assert graph_of(path) == graph_of(path, source_column=ends[0], target_column=ends[1])
    except cs.InputError as error:
        assert offered(error)[0] == ends


def test_the_relation_of_a_triple_is_passed_over(write):
    triples = [(f"/m/{x:x}q", f"/film/{'abcdefghijklmnopq'[x % 17]}", f"/m/{7 * x % 300:x}q") for x in range(1, 200)]
    text = "".join("\t".join(triple) + "\n" for triple in triples)
    assert graph_of(write(text)) == expected([(head, tail) for head, _, tail in triples])


def test_a_flag_may_leave_out_the_mark_of_a_commented_header(write):
    path = write(lines("#node1\tscore\tnode2 / a\t5\tb"))
    assert graph_of(path, source_column="node1", target_column="node2") == graph_of(path) == expected([("a", "b")])
    spaced = write(lines("#ego score alter / a 5 b"))
    assert graph_of(spaced, source_column="ego", target_column="alter") == expected([("a", "b")])


def test_weights_come_from_networkx_attributes(write):
    path = write(lines("a b {'weight': 2, 'kind': 'x'} / b c {'kind': 'weight: 9', 'weight': 5} / a c {'weight': 4}"))
    assert cs.minimum_cut(path, weighted=True).value == 6
    with pytest.raises(cs.InputError, match="can name one of 'weight', 'kind'"):
        cs.minimum_cut(path, weight_column="wieght")


def test_unused_weights_get_a_notice_only_where_they_would_change_the_answer(write):
    path = write(lines("source,target,capacity / a,b,5 / b,c,7"))
    assert "a number of edges; --weight 3 would add up" in cs.minimum_cut(path).notices[0]
    assert not cs.components(path).notices and not cs.minimum_cut(path, weighted=True).notices


def _as_parquet(table):
    stored = io.BytesIO()
    pq.write_table(pa.table(dict(zip(table.names, map(list, zip(*table.rows, strict=True)), strict=True))), stored)
    return io.BytesIO(stored.getvalue())


def _as_json_lines(table):
    rows = (dict(zip(table.names, row, strict=True)) for row in table.rows)
    return io.BytesIO("".join(json.dumps(row, default=str) + "\n" for row in rows).encode())


def _forms(table, seed):
    """As text, and by turns in one other form."""
    yield lambda: io.BytesIO(table.text.encode())
    if table.names is None:
        yield lambda: table.rows
    else:
        others = (_as_parquet, _as_json_lines, lambda table: pd.DataFrame(table.rows, columns=table.names))
        yield lambda: others[seed % len(others)](table)


# Seeds where a row number, a time or a rating looks much like an end, or an edge like a header.
HARD = [2354, 3093, 3675, 4271, 5221, 7790, 10582, 13099]


@pytest.mark.long
@pytest.mark.parametrize(
    ("make", "seeds"), [(decoys.among_decoys, [*range(160), *HARD]), (decoys.ends_first, [*range(60), 4231])]
)
def test_one_graph_among_other_columns_is_read_rightly_or_refused(make, seeds):
    outcomes = collections.Counter()
    for seed in seeds:
        table = make(seed)
        for source in _forms(table, seed):
            try:
                assert graph_of(source()) == expected(table.pairs), f"seed {seed}: {table.about}"
                outcomes["read"] += 1
            except cs.InputError as error:
                ends = {end + 1 for end in table.ends}
                source_column, target_column = next(pair for pair in offered(error) if set(pair) == ends)
                chosen = graph_of(source(), source_column=source_column, target_column=target_column)
                assert chosen == expected(table.pairs), f"seed {seed}: {table.about}"
                outcomes["refused"] += 1
    assert outcomes["read"] > 10 * outcomes["refused"]


def _with_attributes(header, row_of):
    rng = random.Random(1)
    rows = (row_of(rng, *(f"N{x}" for x in rng.sample(range(60), 2))) for _ in range(150))
    return header + "\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("header", "row_of", "ends"),
    [
        ("source,tf,target", lambda rng, u, v: (rng.choice(("pubmed", "intact")), u, v), (2, 3)),
        ("tf,target,source", lambda rng, u, v: (u, v, rng.choice(("pubmed", "intact"))), (1, 2)),
        ("user,friend,from,to", lambda rng, u, v: (u, v, rng.randint(1990, 2010), rng.randint(2000, 2020)), (1, 2)),
        ("switch,peer,src_if,dst_if", lambda rng, u, v: (u, v, *rng.sample(("ge", "xe", "et", "lo"), 2)), (1, 2)),
        ("switch,src_if,peer,dst_if", lambda rng, u, v: (u, rng.choice("pqr"), v, rng.choice("pqr")), (1, 3)),
        ("a,b,from,to", lambda rng, u, v: (u[1:], v[1:], rng.randint(1990, 2010), rng.randint(2000, 2020)), (1, 2)),
        ("airport1,airport2,origin,destination", lambda rng, u, v: (u, v, f"C{u[-1]}", f"C{v[-1]}"), (1, 2)),
    ],
)
def test_names_of_ends_above_other_things_are_not_trusted(header, row_of, ends, write):
    with pytest.raises(cs.InputError) as refusal:
        cs.components(write(_with_attributes(header, row_of)))
    assert offered(refusal.value)[0] == ends


def test_a_few_named_vertices_are_read_beside_columns_with_more_values(write):
    text = _with_attributes("clerk,approver,source,target", lambda rng, u, v: (u, v, *rng.sample("abcde", 2)))
    assert cs.components(write(text)).vertices == 5


def test_two_categories_do_not_overrule_the_first_columns(write):
    with pytest.raises(cs.InputError) as refusal:
        cs.components(write(lines("1 2 z x / 1 3 x z / 2 4 x y / 2 5 x y")))
    assert (1, 2) in offered(refusal.value)


def test_two_pairs_of_names_that_are_as_good_are_both_offered(write):
    text = _with_attributes(
        "km,bus0,bus1,site0,site1", lambda rng, u, v: (0.5, u, v, *(f"N{x}" for x in rng.sample(range(60), 2)))
    )
    with pytest.raises(cs.InputError) as refusal:
        cs.components(write(text))
    assert set(offered(refusal.value)[:2]) == {(2, 3), (4, 5)}


def test_values_alone_do_not_overrule_two_kinds_of_vertex(write):
    text = _with_attributes("a,b,c", lambda rng, u, v: (u, f"item-{rng.randrange(60)}", v)).partition("\n")[2]
    with pytest.raises(cs.InputError) as refusal:
        cs.components(write(text))
    assert set(offered(refusal.value)[:2]) == {(1, 2), (1, 3)}


def test_the_ids_of_matched_tables_are_the_ends_and_not_their_attributes(write):
    def row_of(rng, u, v):
        return f"town{int(u[1:]) % 30}", f"town{(int(v[1:]) + 7) % 30}", u, f"r-{v[1:]}"

    path = write(_with_attributes("town_l,town_r,id_l,id_r", row_of))
    assert graph_of(path) == graph_of(path, source_column="id_l", target_column="id_r")


def test_short_lists_of_integers_with_weights_keep_their_first_columns():
    outcomes = collections.Counter()
    for seed in range(400):
        rng = random.Random(seed)
        m, top = rng.choice((6, 10, 15, 25)), rng.choice((1, 3, 10, 100))
        rows = [(*rng.sample(range(2, m), 2), rng.randint(1, top)) for _ in range(m)]
        source = io.StringIO("".join("{} {} {}\n".format(*row) for row in (sorted(rows) if seed % 2 else rows)))
        try:
            assert graph_of(source) == expected([row[:2] for row in rows]), seed
            outcomes["read"] += 1
        except cs.InputError:
            outcomes["refused"] += 1
    assert outcomes["refused"] <= 12


def test_rows_of_python_may_start_with_a_header():
    rows = [["km", "source", "target"], [5, "a", "b"], [6, "b", "c"]]
    assert graph_of(rows) == graph_of(iter(rows)) == expected([("a", "b"), ("b", "c")])
    assert cs.verify(cs.minimum_cut(rows), rows).valid
    flow = [("source", "target"), ("target", "sink")]
    assert graph_of(flow) == expected(flow) and graph_of(flow[:1], header=False) == expected(flow[:1])


def test_delimited_rows_of_several_widths_are_read_once_the_ends_are_named(write):
    pipes, valves = [(x, x + 1) for x in range(40)], [(x, x + 2) for x in range(60)]
    path = write("".join([*(f'P,{u},{v},9.5,"a,b"\n' for u, v in pipes), *(f"V,{u},{v}\n" for u, v in valves)]))
    with pytest.raises(cs.InputError, match="some rows have 5 fields and some 3"):
        cs.components(path)
    assert graph_of(path, source_column=2, target_column=3) == expected(pipes + valves)


@pytest.mark.parametrize("key", ["id", "sku"])
def test_a_description_that_is_spelled_in_two_ways_never_becomes_the_end(key, write):
    pairs = [(1, 2), (1, 3), (2, 3), (4, 5), (4, 6), (5, 6), (2, 5), (7, 8), (7, 9)]
    rows = [f"A-{u},A-{v},kettle no {u},kettle no {v}{'!' * (u == 7 or u + v == 3)}" for u, v in pairs]
    path = write("\n".join([f"{key}_l,{key}_r,title_l,title_r", *rows]), "matches.csv")
    if key == "id":
        assert cs.components(path).groups().keys() == {"A-1", "A-7"}
    else:
        with pytest.raises(cs.InputError) as refusal:
            cs.components(path)
        assert offered(refusal.value)[:2] == [(1, 2), (3, 4)]


@pytest.mark.parametrize("front", ["", "+ ", "up ", "2026-03-02T06:00 up "])
def test_quoted_names_among_spaces_stay_whole_in_any_column(write, front):
    pairs = [('"oslo 1"', '"riga 1"'), ('"riga 1"', '"bonn 2"'), ('"bonn 2"', "bern")]
    found = cs.bridges(write("".join(f"{front}{u} {v}\n" for u, v in pairs)))
    assert set(map(frozenset, found.bridges)) == {frozenset(end.strip('"') for end in pair) for pair in pairs}


@pytest.mark.long
@pytest.mark.parametrize("make", [decoys.among_decoys, decoys.ends_first])
def test_the_rules_read_nearly_all_tables_and_misread_none(make):
    """Only the layout is chosen, so that many can be tried."""
    refused = 0
    for table in map(make, range(500)):
        right = list(map(set, table.pairs))
        try:
            layout = open_input(io.BytesIO(table.text.encode()), read_options()).layout
            choices = [(layout.source + 1, layout.target + 1)]
        except cs.InputError as error:
            refused, choices = refused + 1, offered(error)
        assert any([{row[u - 1], row[v - 1]} for row in table.rows] == right for u, v in choices), table.about
    assert refused <= 500 // 50


@pytest.mark.parametrize("vertices", [30, 1000, 10**6])
@pytest.mark.parametrize("heaviest", [1, 5, 100, 1000])
def test_a_weight_never_takes_the_place_of_sorted_sources_or_of_a_second_kind(vertices, heaviest):
    rng = random.Random(vertices + heaviest)
    by_source = [(1 + i // 5, rng.randint(1, vertices)) for i in range(min(5 * vertices, 2000))]
    two_sided = [(rng.randint(1, vertices), vertices + rng.randint(1, vertices // 5)) for _ in by_source]
    for pairs in (by_source, two_sided):
        try:
            layout = open_input([(*pair, rng.randint(1, heaviest)) for pair in pairs], read_options()).layout
            assert (layout.source, layout.target) == (0, 1)
        except cs.InputError as error:
            assert (1, 2) in offered(error) and heaviest / vertices > 0.1


def test_two_categories_do_not_overrule_the_ends_of_a_large_graph():
    rng = random.Random(1)
    rows = [(2 * rng.randrange(10**9), 2 * rng.randrange(10**9) + 1, *rng.sample("pqrs", 2)) for _ in range(500)]
    with pytest.raises(cs.InputError) as refusal:
        cs.components(rows)
    assert (1, 2) in offered(refusal.value)


@pytest.mark.parametrize(
    ("text", "options", "ends"),
    [
        ("id,name,manager_id / 1,ann,3 / 2,bob,3 / 3,cy,4 / 5,di,4", {}, (1, 3)),
        ("employee_id,dept_id,manager_id / 1,1,3 / 2,1,3 / 3,2,4 / 5,2,4", {}, (1, 3)),
        ("tweet,user,likes / 1234567890123456789,783214,12 / 1334567890123456789,6253282,7", {}, (1, 2)),
        (
            "client_ip,client_port,server_ip,server_port / 10.0.0.1,4001,9.9.9.9,80 / 10.0.0.2,4777,8.8.8.8,443",
            {},
            (1, 3),
        ),
        ("0 CONN 14 9 up / 0 CONN 14 1 up / 0 CONN 14 29 up", {}, (3, 4)),
        ("9f3a,101,202 / 7c1b,303,404 / e5d2,505,606", {}, (2, 3)),
        ("person,company,from,to / ann,acme,1999,2004 / bo,initech,2001,2010", {}, (1, 2)),
        ("caller,callee,start,end / 7,8,100,160 / 8,9,130,170", {}, (1, 2)),
        ("3 101 102 / 1 102 103 / 2 103 101", {"weighted": True}, (2, 3)),
        ("95,101,102 / 60,102,103 / 88,103,104 / 91,104,105", {"min_score": 0}, (2, 3)),
        ("1,1,2 / 2,1,3 / 3,2,3 / 4,3,4 / 5,2,4", {"source_column": 2}, (2, 3)),
        ("1,1,2 / 2,1,3 / 3,2,3 / 4,3,4 / 5,2,4", {"target_column": 3}, (2, 3)),
    ],
)
def test_columns_that_only_come_first_or_are_left_over_are_not_misread(text, options, ends, write):
    try:
        layout = open_input(write(lines(text)), read_options(**options)).layout
        assert {layout.source + 1, layout.target + 1} == set(ends)
    except cs.InputError as error:
        assert set(ends) in map(set, offered(error))


def test_textbook_graphs_and_ratings_by_user_are_read():
    rng = random.Random(1)
    dijkstra = "0 1 4,0 7 8,1 2 8,1 7 11,2 3 7,2 8 2,2 5 4,3 4 9,3 5 14,4 5 10,5 6 2,6 7 1,6 8 6,7 8 7"
    for rows in (
        [row.split() for row in dijkstra.split(",")],
        [(u, v, rng.randint(1, 9)) for u, v in itertools.combinations(range(100), 2)],
        [(user, film, rng.randint(1, 5)) for user in range(1, 9) for film in sorted(rng.sample(range(3900), 200))],
    ):
        layout = open_input(rows, read_options()).layout
        assert (layout.source, layout.target) == (0, 1)
