"""Every field of every kind of result, changed one at a time."""

import copy
import json

import pytest

import cutsketch as cs

from support import families
from support.families import clique, inserts, signed_rows

KNOTS = signed_rows([*clique(range(5)), *clique(range(5, 12)), *inserts([(0, 5), (0, 6), (1, 7)]), (1, 7, -1)])
LOOSE = [*KNOTS, ("+", 4, "leaf"), ("+", "x", "y")]
RING, PATH = ([(i, (i + 1) % 60) for i in range(size)] for size in (60, 59))
PENDANTS = [(i, (i + step) % 30) for i in range(30) for step in (1, 2)]
PENDANTS += [(30 + i, (i + step) % 30) for i in range(30) for step in (0, 1)]
WEIGHED = [(u, v, 1.5 + u % 2) for u, v in RING]
SAMPLE = {"sample_rate": 0.5}

RESULTS = {
    "components": (LOOSE, cs.components),
    "bridges": (LOOSE, cs.bridges),
    "cut vertices": (LOOSE, cs.cut_vertices),
    "blocks": (LOOSE, cs.blocks),
    "classes": (KNOTS, lambda rows: cs.edge_components(rows, 3)),
    "without": (KNOTS, lambda rows: cs.components_without(rows, [0])),
    "edge yes": (KNOTS, lambda rows: cs.edge_connectivity(rows, 2)),
    "edge no": (KNOTS, lambda rows: cs.edge_connectivity(rows, 3)),
    "edge apart": (LOOSE, lambda rows: cs.edge_connectivity(rows, 1)),
    "edge pair": (KNOTS, lambda rows: cs.edge_connectivity(rows, 3, between=(4, 5))),
    "vertex yes": (KNOTS, lambda rows: cs.vertex_connectivity(rows, 1)),
    "vertex no": (KNOTS, lambda rows: cs.vertex_connectivity(rows, 2)),
    "vertex pair": (KNOTS, lambda rows: cs.vertex_connectivity(rows, 2, between=(4, 5))),
    "complete": (signed_rows(clique(range(4))), lambda rows: cs.vertex_connectivity(rows, 4)),
    "mincut": (KNOTS, cs.minimum_cut),
    "count": (LOOSE, cs.estimate_components),
    "sampled count": (PATH, lambda rows: cs.estimate_components(rows, **SAMPLE)),
    "mst": (WEIGHED, cs.estimate_mst),
    "sampled mst": (WEIGHED, lambda rows: cs.estimate_mst(rows, **SAMPLE)),
    "has it": (KNOTS, lambda rows: cs.property_test(rows, "edge-connected", k=2)),
    "not far": (RING, lambda rows: cs.property_test(rows, "connected", **SAMPLE)),
    "component": (LOOSE, lambda rows: cs.property_test(rows, "connected")),
    "least cut": (KNOTS, lambda rows: cs.property_test(rows, "edge-connected", k=3)),
    "least separator": (KNOTS, lambda rows: cs.property_test(rows, "vertex-connected", k=2)),
    "cut": (PENDANTS, lambda rows: cs.property_test(rows, "edge-connected", k=3, **SAMPLE)),
    "separator": (PENDANTS, lambda rows: cs.property_test(rows, "vertex-connected", k=3, **SAMPLE)),
    "cycle": (RING, lambda rows: cs.property_test(rows, "acyclic")),
    "odd degrees": (
        [(0, 1), (0, 2), (0, 3), (0, 3), (3, 4)],
        lambda rows: cs.property_test(rows, "eulerian", repeats="count"),
    ),
    "too few edges": (PATH[:30] + PATH[31:], lambda rows: cs.property_test(rows, "connected", **SAMPLE)),
}
# These say how a result was found, or what was asked. A change is tried below where it makes the result false.
NO_CLAIM_ON_THE_GRAPH = {"passes", "method", "repeats", "sketch_bytes", "notices", "epsilon", "sample_rate"}
NO_CLAIM_ON_THE_GRAPH |= {"k", "between", "without", "guarantee", "failure_probability", "time"}
IMPOSSIBLE = [("passes", 0), ("method", "magic"), ("sketch_bytes", -1), ("guarantee", "sure"), ("epsilon", 7)]
IMPOSSIBLE += [("failure_probability", 2), ("sample_rate", 0), ("repeats", "twice"), ("k", 0), ("question", "why")]
IMPOSSIBLE += [("time", each) for each in ("noon", "2026-02-30", True, [1], float("nan"))]


def changes(value):
    if isinstance(value, dict):
        yield None
        yield from (value | {key: other} for key in value for other in changes(value[key]))
    elif isinstance(value, list):
        yield [*value, value[0] if value else 0]
        yield from (value[:i] + value[i + 1 :] for i in range(len(value))[:2])
        yield from ([other, *value[1:]] for other in (changes(value[0]) if value else ()))
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, str):
        yield value + "?"
    else:
        yield 1 if value is None else value + 1000


def passes(result, rows):
    try:
        return cs.verify(result, rows).valid
    except cs.InputError:
        return False


@pytest.mark.sampled(5)
@pytest.mark.parametrize("name", RESULTS)
def test_no_field_can_be_changed(name):
    rows, ask = RESULTS[name]
    result = ask(rows).to_dict()
    verdict = cs.verify(copy.deepcopy(result), rows)
    assert verdict.valid and bool(verdict.unproved) == (name in ("sampled count", "sampled mst", "not far"))
    assert ("is valid" in str(verdict).splitlines()[0]) == (not verdict.unproved)
    forged = [(key, other) for key in result.keys() - NO_CLAIM_ON_THE_GRAPH for other in changes(result[key])]
    forged += [*IMPOSSIBLE, ("question", "mincut" if name != "mincut" else "edge-connectivity")]
    forged += [(key, 77) for key in ("value", "cut", "low", "largest", "witness") if key not in result]
    survivors = [(key, other) for key, other in forged if passes(result | {key: other}, rows)]
    assert survivors == ([("high", result["high"] + 1000)] if "sampled" in name else [])


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("edge yes", {"k": 3}),
        ("edge no", {"k": 2}),
        ("vertex yes", {"k": 2}),
        ("classes", {"k": 2}),
        ("has it", {"k": 3}),
        ("cut", {"k": 2}),
        ("edge pair", {"between": [3, 4]}),
        ("vertex pair", {"between": [4, "ghost"]}),
        ("without", {"without": [1]}),
        ("odd degrees", {"repeats": "once"}),
        ("component", {"k": 2}),
        ("cycle", {"property": "planar-bipartite"}),
        ("sampled count", {"low": 2, "estimate": 2}),
        ("sampled count", {"guarantee": "exact", "failure_probability": 0, "confidence": 1}),
        ("too few edges", {"reason": "it has 57 edges, and would need 59"}),
        ("too few edges", {"accepted": True, "reason": "nothing speaks against it"}),
    ],
)
def test_another_question_or_guarantee_makes_it_false(name, change):
    rows, ask = RESULTS[name]
    assert cs.verify(ask(rows).to_dict() | change, rows).refuted


def test_a_cut_does_not_pass_for_a_component():
    path = [("a", "b"), ("b", "c")]
    witness = {"kind": "component", "side": ["a"], "edges": [["a", "b", 1]]}
    rejection = cs.property_test([*path, ("d", "d")], "connected").to_dict() | {"vertices": 3, "updates": 2}
    for k in (None, 2):
        assert not cs.verify(rejection | {"k": k, "witness": witness}, path).valid


def test_a_refutation_has_the_claimed_and_the_true_value():
    star = [("hub", i) for i in range(20)]
    bridges = cs.bridges(star).to_dict()
    assert cs.verify(bridges | {"vertices": 9}, star).refuted == ("`vertices` is 9; in fact it is 21",)
    assert (
        "only the input has [19, 'hub']" in cs.verify(bridges | {"bridges": bridges["bridges"][:-1]}, star).refuted[0]
    )


def test_vertices_are_counted_though_the_audit_keeps_no_dictionary(monkeypatch):
    monkeypatch.setattr("cutsketch.engine.verify.verifying._SMALL_DICTIONARY", 0)
    rows = signed_rows(families.cycle(300))
    result = cs.property_test([*rows, ("+", "a", "b")], "connected").to_dict()
    assert cs.verify(result, [*rows, ("+", "a", "b")]).valid
    assert not cs.verify(result | {"vertices": 301}, [*rows, ("+", "a", "b")]).valid


def test_odd_degrees_where_repeats_count_once():
    rows = [(0, 1), (0, 1), (0, 2), (0, 3)]
    verdict = cs.verify(cs.property_test(rows, "eulerian", repeats="once"), rows)
    assert verdict.proved == ("three vertices have odd degree",)


def test_an_estimate_stays_unproved_where_the_truth_does_not_fit():
    estimate = cs.estimate_components(RING, 0.5, vertices=10**6)
    assert "out of reach" in cs.verify(estimate, RING, vertices=10**6, memory="9M").unproved[0]


def test_repeats_that_count_once_make_no_cycle():
    rows = [("a", "b"), ("b", "c")] * 2
    forged = {"accepted": False, "reason": "it has 4 edges, and a forest has at most 2"}
    assert not cs.verify(cs.property_test(rows, "acyclic", repeats="once").to_dict() | forged, rows).valid


def test_an_edge_listed_twice_does_not_count_twice():
    path = [("a", "b"), ("b", "c"), ("c", "a"), ("c", "d")]
    rejection = cs.property_test(path, "edge-connected", k=3).to_dict()
    twice = {"reason": "a cut has 2 edges", "witness": {"kind": "cut", "side": ["d"], "edges": [["d", "c", 1]] * 2}}
    assert "listed once" in cs.verify(rejection | twice, path).refuted[0]


def test_a_deeply_nested_result_is_refuted_at_once():
    nested = json.loads("[" * 90 + '"a"' + "]" * 90)
    assert not cs.verify(cs.bridges(RING).to_dict() | {"bridges": nested}, RING).valid
