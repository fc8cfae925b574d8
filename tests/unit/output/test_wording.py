"""Counts, large numbers and small shares read as a person would write them."""

import dataclasses

import pytest

import cutsketch as cs
from cutsketch.base.terminal import decimal_text, percent

RING = [(1, 2), (2, 3), (3, 1)]


def test_one_of_a_thing():
    assert "\n1 vertex, 1 update, " in str(cs.components([(1, 1)]))
    assert "no single edge failure can" in str(cs.edge_connectivity(RING, 2))
    assert str(cs.plan(2, 1)).startswith("2 vertices, 1 edge,")


def test_a_reason_in_the_words_of_1_0_0_verifies():
    result = cs.property_test([(0, 1)], "connected", vertices=5000, sample_rate=0.5).to_dict()
    for edges in ("1 edge", "1 edges"):
        claim = result | {"reason": f"it has {edges}, and would need 4999", "witness": None}
        assert cs.verify(claim, [(0, 1)], vertices=5000).proved == ("it has 1 edge, and would need 4999",)


@pytest.mark.long
def test_numbers_have_no_exponent_and_shares_do_not_vanish():
    assert [decimal_text(x, 8) for x in (2.0**30, 1234.56789012, 0.00002, 0)] == [
        "1,073,741,824",
        "1,234.5679",
        "0.00002",
        "0",
    ]
    assert list(map(percent, (0.0000123, 0.5, 0.99999, 1))) == ["0.00123%", "50%", "99.999%", "100%"]
    text = str(cs.estimate_components(RING, vertices=2**30, sample_rate=1e-5))
    assert "e+" not in text and "a sample of 0.001% " in text


@pytest.mark.parametrize("time", [0, 1085000000.5, "2026-03-02T06:00", "2026-03-02 06:00:00.25+01:00"])
def test_an_answer_shows_its_time(time):
    answer = dataclasses.replace(cs.components(RING), time=time)
    assert f"\nAs of {time}: 3 vertices" in str(answer) and cs.verify(answer, RING).valid


def test_sizes_with_an_exponent(cli, write):
    assert cli("plan", "--vertices", "1e6", "--edges", "2.5E9", "--json").json == cs.plan(10**6, 25 * 10**8).to_dict()
    assert cs.plan(1e6, 1e7) == cs.plan(10**6, 10**7)
    assert "not a whole number" in cli("plan", "--vertices", "1.5e0", "--edges", 1).err
    assert cli("generate", "regular", path := write(""), "--vertices", "1e2", "--degree", "1e1").code == 0
    assert cli("components", path, "--vertices", "1e3", "--json").json["size_counts"] == [[100, 1], [1, 900]]
