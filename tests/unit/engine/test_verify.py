"""`verify` accepts true results and rejects tampered ones."""

import copy
import json

import pytest

import cutsketch as cs

from support.families import random_stream, signed_rows, two_knots, write_stream

KNOTS = [*two_knots(6, 0), (0, 6, 1), (0, 7, 1), (1, 8, 1), (1, 8, -1), (5, "leaf", 2), (4, "leaf", 1)]


@pytest.mark.long
def test_every_true_answer_is_valid():
    for seed in range(25):
        rows = signed_rows(random_stream(seed, 12))
        for repeats in ("count", "once"):
            answers = [
                ask(rows, repeats=repeats) for ask in (cs.components, cs.bridges, cs.cut_vertices, cs.minimum_cut)
            ]
            answers += [cs.edge_components(rows, 3, repeats=repeats), cs.components_without(rows, [0])]
            for ask in (cs.edge_connectivity, cs.vertex_connectivity):
                answers += [ask(rows, 3, between=pair, repeats=repeats) for pair in (None, (0, 1))]
            for answer in answers:
                for result in (answer, answer.to_dict()):
                    verdict = cs.verify(result, rows)
                    assert verdict.valid and verdict.proved and not verdict.unproved, (answer, verdict)


def tampered(result, change):
    result = copy.deepcopy(result)
    change(result)
    return result


def drop_an_edge(result):
    result["cut"]["edges"].pop()
    result["connectivity"] -= 1


def list_an_edge_twice(result):
    result["cut"]["edges"][1] = result["cut"]["edges"][0]


def claim_the_deleted_edge(result):
    result["cut"]["edges"][0] = [8, 1, 1]


@pytest.mark.parametrize(
    "change",
    [
        drop_an_edge,
        lambda result: result.update(question="vertex-connectivity"),
        list_an_edge_twice,
        claim_the_deleted_edge,
        lambda result: result.update(connectivity=1),
        lambda result: result.update(k=2),
        lambda result: result.update(k_connected=True),
        lambda result: result.update(k_connected=True, connectivity=None, cut=None),
        lambda result: result.update(updates=5),
        lambda result: result.update(vertices=5),
        lambda result: result["cut"]["side"].pop(),
        lambda result: result["cut"]["side"].append("ghost"),
        lambda result: result.update(connectivity=0, cut={"side": [*range(12), "leaf"], "edges": []}),
        lambda result: result.update(connectivity=0, cut={"side": [], "edges": []}),
    ],
)
def test_a_tampered_cut_is_rejected(change):
    rows = signed_rows(KNOTS)
    assert not cs.verify(tampered(cs.edge_connectivity(rows, 3).to_dict(), change), rows).valid


@pytest.mark.parametrize(
    ("ask", "change"),
    [
        (lambda rows: cs.vertex_connectivity(rows, 2), lambda result: result["cut"].update(separator=[1])),
        (lambda rows: cs.vertex_connectivity(rows, 2), lambda result: result.update(connectivity=0)),
        (cs.minimum_cut, lambda result: result.update(value=1)),
        (cs.minimum_cut, lambda result: result.update(value=0, cut=None)),
        (cs.components, lambda result: result.update(components=2)),
        (cs.bridges, lambda result: result["bridges"].append([0, 6])),
        (cs.cut_vertices, lambda result: result["cut_vertices"].clear()),
        (
            lambda rows: cs.property_test(rows, "planar-bipartite"),
            lambda result: result["witness"].update(vertices=[1, 8, 0]),
        ),
    ],
)
def test_other_tampered_answers_are_rejected(ask, change):
    rows = signed_rows(KNOTS)
    assert not cs.verify(tampered(ask(rows).to_dict(), change), rows).valid


def test_a_true_cut_that_is_not_the_least_is_refuted_with_both_values():
    rows = signed_rows(KNOTS)
    answer = cs.edge_connectivity(rows, 5)
    larger = answer.to_dict() | {
        "connectivity": 3,
        "cut": {"side": ["leaf"], "edges": [["leaf", 4, 1], ["leaf", 5, 2]]},
    }
    least = cs.minimum_cut(rows).to_dict() | {"value": 3, "cut": larger["cut"]}
    for source in (lambda: rows, lambda: iter(rows)):
        assert cs.verify(larger, source()).refuted == ("`connectivity` is 3; in fact it is 2",)
        assert cs.verify(least, source()).refuted == ("`value` is 3; in fact it is 2",)
    assert "in fact it is 2" in cs.verify(larger, rows, certificate=answer.certificate).refuted[-1]
    with pytest.raises(cs.InputError, match="one more pass than --passes 1"):
        cs.verify(larger, rows, passes=1)


@pytest.mark.parametrize(
    ("ask", "change"),
    [
        (cs.edge_connectivity, drop_an_edge),
        (cs.vertex_connectivity, lambda result: result["cut"].update(separator=[1])),
    ],
)
def test_a_certificate_excuses_no_edge_that_crosses_the_cut(ask, change):
    rows = signed_rows(KNOTS)
    answer = ask(rows, 3)
    assert not cs.verify(tampered(answer.to_dict(), change), rows, certificate=answer.certificate).valid


def test_certificate_files(cli, write, tmp_path):
    stream, certificate = write_stream(tmp_path / "g.txt", KNOTS), tmp_path / "c.csv"
    result = write(cli("edge-connectivity", "-k", 2, stream, "--certificate", certificate, "--json").out, "r.json")
    verdict = cli("verify", result, stream, "--certificate", certificate, "--json")
    assert verdict.code == 0 and verdict.json["valid"] and verdict.json["unproved"] == []
    lines = certificate.read_text().splitlines(keepends=True)
    for wrong, claim in (
        ([*lines, "1,8\n"], "subgraph"),
        ([line for line in lines if "leaf" not in line], "spans"),
        ([line for line in lines if set(line.strip().split(",")) != {"0", "6"}], "at least 2"),
    ):
        outcome = cli("verify", result, stream, "--certificate", write("".join(wrong), "wrong.csv"))
        assert outcome.code == 1 and any(
            line.startswith("  false") and claim in line for line in outcome.out.splitlines()
        )
    for text in ("{", "[]", json.dumps({"question": "components", "repeats": "auto"})):
        assert cli("verify", write(text, "bad.json"), stream).code == 2
