"""What pictures show: whole names that do not overlap, the true weak point, true areas, and every change over time."""

import dataclasses
import itertools
import random
import time

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import cutsketch as cs
from cutsketch.engine.answers.answer import view_of
from cutsketch.output.plot import drawing, timeline
from cutsketch.output.plot.canvas import Canvas

from support.families import clique, cycle, filled, signed_rows, tangle, two_knots, write_stream
from support.oracles import Graph
from support.sweeps import swept


def picture_of(answer):
    return drawing.picture_of(view_of(answer))


def names_in(answer):
    """Where the box of each name is, in pixels."""
    page = picture_of(answer).page
    FigureCanvasAgg(page.figure).draw()
    boxes = {text.get_text(): text.get_bbox_patch().get_window_extent() for text in page.texts if text.get_bbox_patch()}
    assert all(page.bbox.contains(*corner) for box in boxes.values() for corner in box.corners())
    return boxes


SHAPES = {
    "knots": two_knots(12, 2),
    "star": [(0, x, 1) for x in range(1, 120)],
    "chain": cycle(150)[1:],
    "dust": [(x, x + x % 2, 1) for x in range(50)],
}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("shape", SHAPES)
def test_every_name_is_whole_and_covers_no_other(shape):
    updates = [(f"point of presence number {u}", f"point of presence number {v}", 1) for u, v, _ in SHAPES[shape]]
    boxes = names_in(filled(cs.EdgeSketch(2), updates).bridges())
    assert boxes.keys() == set(Graph.of(updates).vertices)
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes.values(), 2))


def test_the_order_of_the_input_moves_nothing():
    updates = two_knots(7, 2, density=0.7)
    orders = updates, [(v, u, 1) for u, v, _ in random.Random(1).sample(updates, len(updates))]
    first, second = (names_in(filled(cs.EdgeSketch(2), each).bridges()) for each in orders)
    assert all(np.allclose(first[name], second[name]) for name in first)


@pytest.mark.parametrize("seed", range(40))
def test_the_marks_are_the_worst_failure_and_what_it_cuts_off(seed):
    graph, rows = Graph.of(updates := tangle(seed)), signed_rows(updates)
    for answer in (cs.bridges(rows, repeats="count"), cs.cut_vertices(rows)):
        marks = view_of(answer).figure().marks(view_of(answer).graph)
        side = set(marks.side)
        assert len(side) == max(answer.cuts_off, default=0)
        if isinstance(answer, cs.Bridges):
            assert set(marks.weak_edges) == graph.bridges()
            assert list(graph.crossing(side)) == [frozenset(marks.stressed)] * bool(side)
        else:
            assert set(marks.weak_vertices) == graph.cut_vertices() and not graph.without(marks.stressed).crossing(side)


def test_a_certificate_is_not_passed_off_as_the_network():
    def says_so(method):
        page = picture_of(filled(cs.EdgeSketch(2, method=method), clique(range(9))).bridges()).page
        return any("Not every edge" in text.get_text() for text in page.texts)

    assert says_so("paper") and not says_so("auto")


def test_areas_are_in_proportion():
    def areas(answer):
        return [disc.radius**2 for disc in picture_of(answer).page.patches if disc.get_gid() == "disc"]

    ring = [row[:2] for row in cycle(5000)]
    small, large = areas(cs.bridges([*ring, (0, "a"), ("a", "b")]))
    assert large / small == pytest.approx(2500)
    parts = cs.components([*ring, ("a", "b"), ("c", "d"), ("e", "e")])
    assert np.divide(areas(parts), areas(parts)[-1]) == pytest.approx([5000, 2, 2, 1])
    assert picture_of(parts).page.figure.axes[1].lines[0].get_xydata().tolist() == [[5000, 1], [2, 2], [1, 1]]


def curves(canvas):
    return [axes.lines[0].get_xydata().tolist() for axes in canvas.page.figure.axes[1:]]


def test_a_sweep_is_a_curve_in_order_of_score():
    answer = swept([(1, 2, 0.9), (2, 3, 0.6)], [1, 0.5, 0.8])
    assert curves(picture_of(answer)) == [[[0.5, 1], [0.8, 2], [1, 3]], [[0.5, 3], [0.8, 2], [1, 1]]]


@pytest.mark.parametrize(
    "rows", [[], [(1, 1)], [(1, 2)], [("+", 1, 2), ("+", 1, 2), ("+", 3, 3)], [(x, x) for x in range(301)]]
)
def test_every_answer_of_the_least_graphs_can_be_drawn(rows, tmp_path):
    answers = [ask(rows) for ask in (cs.components, cs.bridges, cs.blocks, cs.minimum_cut, cs.estimate_components)]
    for answer in [*answers, cs.vertex_connectivity(rows, 2), cs.edge_connectivity(rows, 3)]:
        cs.draw(answer, path := tmp_path / "p.svg")
        assert f"<!-- {str(answer).split()[0]} " in path.read_text()


@pytest.mark.parametrize(
    ("times", "places"),
    [
        ([None, None], [1, 2]),
        ([5, 7.5], [5, 7.5]),
        (["1970-01-02", "1970-01-02T12:00"], [1, 1.5]),
        (["1970-01-02T00:00Z", "1970-01-02T18:00+06:00"], [1, 1.5]),
    ],
)
def test_the_answer_over_time(times, places, tmp_path):
    line = timeline.Timeline(str(tmp_path / "p.png"))
    for rows, moment in zip(([(1, 2)], [(1, 2), (3, 4)]), times, strict=True):
        line.add(view_of(dataclasses.replace(cs.components(rows), time=moment)))
    line.finish(failed=False)
    assert curves(line.picture())[0] == [[places[0], 1], [places[1], 2]] and (tmp_path / "p.png").exists()


def test_a_long_timeline_stays_small_and_keeps_a_short_outage(tmp_path):
    line, whole, apart = (
        timeline.Timeline(str(tmp_path / "p.png")),
        cs.components([(1, 2)]),
        cs.components([(1, 1), (2, 2)]),
    )
    for moment in range(30_000):
        line.add(view_of(dataclasses.replace(apart if moment == 777 else whole, time=moment)))
    line.finish(failed=False)
    curve = curves(line.picture())[0]
    assert len(curve) < 9000 and [777, 2] in curve and (curve[0], curve[-1]) == ([0, 1], [29_999, 1])


def test_a_stream_that_falls_silent_is_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(timeline, "_LEAST_PAUSE", 0.01)
    line, deadline = timeline.Timeline(str(path := tmp_path / "p.png")), time.monotonic() + 60
    line.add(view_of(cs.components([(1, 2)])))
    while not path.exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)
    line.finish(failed=False)


@pytest.mark.parametrize("command", ["components", "bridges --check", "blocks", "edge-connectivity -k 2"])
def test_following_draws_at_the_end_and_not_for_each_answer(command, cli, tmp_path, monkeypatch):
    saves, save = [], Canvas.save
    monkeypatch.setattr(timeline, "_LEAST_PAUSE", 3600)
    monkeypatch.setattr(Canvas, "save", lambda *given: saves.append(save(*given)))
    stream = write_stream(tmp_path / "g.txt", cycle(30)[1:])
    assert cli(*command.split(), stream, "--every", 1, "--plot", tmp_path / "p.svg").code == ("--check" in command)
    assert len(saves) == 1 and "After 29 updates" in (tmp_path / "p.svg").read_text()


def test_a_small_graph_that_only_inserts_is_drawn_with_every_edge():
    pairs = [row[:2] for row in clique(range(9))]
    for answer in (cs.bridges(pairs + pairs[:3]), cs.components(pairs)):
        assert not any("Not every edge" in text.get_text() for text in picture_of(answer).page.texts)
        assert answer._network.edges.size == 36


def test_a_timeline_may_reach_the_last_date(cli, write, tmp_path):
    path = write("time,source,target\n2026-01-01,a,b\n9999-12-31,b,c\n")
    assert cli("components", path, "--every", 1, "--plot", tmp_path / "p.png").code == 0
