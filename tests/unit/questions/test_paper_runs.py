"""What an answer tells of its paper's algorithm."""

import math

import pytest

import cutsketch as cs

from support import families

KNOTS = families.signed_rows(families.two_knots(8, 2))
RING = families.signed_rows(families.cycle(2000))


def test_an_edge_certificate_counts_its_sketches():
    sketch = families.filled(cs.EdgeSketch(4, method="paper", max_vertices=16), families.two_knots(8, 2))
    answer = sketch.edge_connectivity()
    assert answer.paper["repetitions"] == len(sketch._state.summary.layers) and answer.paper["samples"] is None
    assert answer.paper["pass_bytes"] == [answer.sketch_bytes]
    assert answer.paper["bound_bytes"] == 16 * 4**2 * max(4, 4 * 2) / 8


def test_a_vertex_certificate_counts_its_samples():
    answer = cs.vertex_connectivity(KNOTS, 2, method="paper")
    assert answer.paper["samples"] == math.ceil(200 * 2**2 * math.log(16))
    assert answer.paper["bound_bytes"] == 2 * 16 * 4**4 / 8
    assert "2,219 samples; " in str(answer) and "O(k n log^4 n) bits, or 1.0 KiB" in str(answer)


def test_a_minimum_cut_has_two_passes():
    answer = cs.minimum_cut([row[1:] for row in KNOTS], method="paper")
    assert answer.paper["repetitions"] == math.ceil(math.log(1e-4) / math.log(1 - 1 / 256))
    assert len(answer.paper["pass_bytes"]) == answer.passes == 2
    assert min(answer.paper["pass_bytes"]) < max(answer.paper["pass_bytes"]) == answer.sketch_bytes


@pytest.mark.parametrize(
    ("ask", "theorem"),
    [
        (lambda **given: cs.estimate_components(RING, **given), "Theorem 3 "),
        (lambda **given: cs.estimate_mst([(*row, 2) for row in RING], **given), "Theorem 4 "),
        (lambda **given: cs.property_test(RING, "connected", **given), "Theorem 5 "),
        (lambda **given: cs.property_test(RING, "eulerian", **given), "Section 4.5 "),
    ],
)
def test_a_sample_counts_its_vertices(ask, theorem):
    run = ask(method="paper", sample_rate=0.1, vertices=2000).paper
    assert run["theorem"].startswith(theorem) and 150 < run["samples"] < 250 and run["bound_bytes"] is None


def test_the_json_has_it_only_under_paper_and_verify_takes_it(cli, tmp_path):
    path = families.write_stream(tmp_path / "knots.txt", families.two_knots(8, 2))
    assert "paper" not in cli("bridges", path, "--json", "--method", "sketch").json
    result = cli("bridges", path, "--json", "--method", "paper").json
    assert result["paper"]["theorem"].startswith("Theorem 1.3 ") and cs.verify(result, path).valid
