"""`watch`, `--on-change` and `--every`: every answer, after every update, beside a fresh computation."""

import json
import os
import random

import pytest

import cutsketch as cs
from cutsketch.graph.changing import tracked
from cutsketch.summaries import live

from support.churn import against_the_forest, churn, graphs_after_each, news_in, true_value, two_dense_halves, value_in
from support.families import filled
from support.oracles import check_edge_cut, check_separator, checked_subgraph

SEEDS = int(os.environ.get("CUTSKETCH_SEEDS", 1))  # A factor, for a longer hunt.
QUESTIONS = {
    "components": ("components", {}),
    "bridges": ("bridges", {}),
    "cut vertices": ("cut-vertices", {}),
    "blocks": ("blocks", {}),
    "classes of 2": ("edge-components", {"k": 2}),
    "classes of 3": ("edge-components", {"k": 3}),
    "edges": ("edge-connectivity", {"k": 3}),
    "edges of a pair": ("edge-connectivity", {"k": 3, "between": (0, 5)}),
    "vertices": ("vertex-connectivity", {"k": 3}),
    "vertices of a pair": ("vertex-connectivity", {"k": 3, "between": (0, 5)}),
    "without": ("vertex-connectivity", {"without": [2]}),
}
each_question = pytest.mark.parametrize(("question", "own"), QUESTIONS.values(), ids=QUESTIONS)


def lines_of(updates):
    return "op source target weight\n" + "".join(f"{'+-'[d < 0]} {u} {v} {abs(d)}\n" for u, v, d in updates)


def flags_of(own):
    values = {name: value if isinstance(value, tuple | list) else [value] for name, value in own.items()}
    return [word for name, words in values.items() for word in ("-k" if name == "k" else f"--{name}", *words)]


def check_whole_answer(graph, answer):
    assert answer.vertices == len(graph.vertices)
    if hasattr(answer, "forest"):
        rest = graph.without(getattr(answer, "without", ()))
        assert checked_subgraph(rest, answer.forest).components() == rest.components()
    elif isinstance(answer, cs.EdgeComponents):
        assert set(map(frozenset, answer.groups().values())) == graph.edge_classes(answer.k)
    elif hasattr(answer, "certificate"):
        checked_subgraph(graph, answer.certificate)
        if isinstance(answer.cut, cs.EdgeCut):
            check_edge_cut(graph, answer.cut, answer.connectivity)
        elif answer.cut and not answer.between:
            check_separator(graph, answer.cut, answer.connectivity)


def check_watching(write, question, own, updates, start=(), **settings):
    """Return the number of changes."""
    sources = [write(lines_of(updates))]
    if start:
        kind = cs.VertexSketch if "vert" in question or question == "blocks" else cs.EdgeSketch
        filled(kind(3, **settings), start).save(saved := write("", "start.cutsketch"))
        sources.insert(0, saved)
    graphs = list(graphs_after_each(updates, start))
    expected = [(len(start) + 1 + i, true_value(graphs[i], question, **own)) for i in news_in(graphs, question, **own)]
    if not expected:
        with pytest.raises(cs.InputError, match="unknown vertex"):
            list(cs.watch(sources, question, weighted=True, repeats="count", **own, **settings))
        return 0
    answers = list(cs.watch(sources, question, weighted=True, repeats="count", **own, **settings))
    assert [(answer.updates, value_in(answer.to_dict())) for answer in answers] == expected
    for answer in answers:
        u, v, delta = updates[answer.updates - len(start) - 1]
        assert answer.cause == cs.Cause("insert" if delta > 0 else "delete", (u, v))
        check_whole_answer(graphs[answer.updates - len(start) - 1], answer)
    return len(answers)


@pytest.mark.sampled(1)
@each_question
def test_sparse_graphs(write, calls, question, own):
    changes = 0
    for seed in range(8 * SEEDS):
        rng = random.Random(seed)
        n, degree = rng.choice([(7, 3), (9, 6), (12, 4), (20, 2.5), (40, 2.2)])
        changes += check_watching(write, question, own, churn(rng, n, degree, 150, most_count=rng.choice([1, 1, 3])))
    assert changes > 40
    assert calls["decoded"] <= 3 * 8 * SEEDS  # At the start, and for each vertex that is named.


@pytest.mark.sampled(1)
@each_question
def test_graphs_that_are_held_thinly(write, thinly_held, calls, question, own):
    for seed in range(5 * SEEDS):
        rng = random.Random(seed)
        start = two_dense_halves(rng, 7, 0.9, 3)
        updates = churn(rng, 16, rng.choice([2, 3, 5]), 150, most_count=rng.choice([1, 2]), start=start)
        check_watching(write, question, own, updates, start)
    assert calls["lists"] or "without" in own or own.get("k", 0) > 2


@pytest.mark.sampled(3)
@each_question
@pytest.mark.parametrize("method", ["sketch", "auto"])
def test_streams_that_delete_from_the_forest(write, thinly_held, calls, question, own, method):
    own = own | {"between": (0, 12)} if "between" in own else own
    for seed in range(SEEDS):
        start = two_dense_halves(random.Random(seed), 9, 0.9, 4)
        assert check_watching(write, question, own, against_the_forest(seed, start, 45), start, method=method) > 1
    if method == "sketch" and question in ("components", "bridges"):
        assert calls["tables"] > 3 and calls["decoded"] <= 2 * SEEDS


def test_an_answer_that_rests_on_tables_is_not_called_exact(write, thinly_held, calls, monkeypatch):
    """The graph is loaded from exact lists. Only then does the hub get a table, from which its edges are learnt."""
    monkeypatch.setattr(live, "_LEAST_UPDATES", 1000)
    clique = [(u, v, 1) for u in range(8) for v in range(u)]
    filled(cs.EdgeSketch(), clique).save(saved := write("", "start.cutsketch"))
    spokes = [(int(x > 3000), x, 1) for x in range(8, 8000)]
    losses = [(0, x, -1) for x in range(7, 0, -1)]
    first, *_, last = cs.watch([saved, write(lines_of([*spokes, (9000, 9001, 1), *losses]))])
    assert calls["tables"] and calls["decoded"] == 2  # At the start and at the end.
    assert (first.guarantee, last.guarantee, last.count) == ("exact", "verified", 3)


@pytest.mark.parametrize("question", ["components", "bridges"])
def test_the_papers_own_sketch(write, question):
    start = two_dense_halves(random.Random(1), 5, 0.9, 2)
    assert check_watching(write, question, {}, against_the_forest(1, start, 20), start, method="paper", max_vertices=16)


@pytest.mark.sampled(3)
@each_question
@pytest.mark.parametrize("every", [1, 7])
def test_every_prints_what_a_fresh_question_prints(cli, write, question, own, every):
    """An answer that is reused must be right in all that it shows, not only in what is compared."""
    for seed in range(SEEDS):
        updates = [(0, 5, 1), (2, 5, 1), *churn(random.Random(seed), 10, 3.5, 120, start=[(0, 5, 1), (2, 5, 1)])]
        path, graphs = write(lines_of(updates)), list(graphs_after_each(updates))
        printed = cli(question, path, "--json", "--repeats", "count", "--every", every, *flags_of(own)).out
        answers = list(map(json.loads, printed.splitlines()))
        assert {answer["updates"] for answer in answers} | {1} == {1, *range(every, len(updates), every), len(updates)}
        ask = getattr(cs, "components_without" if "without" in own else question.replace("-", "_"))
        for answer in answers:
            rows, graph = updates[: answer["updates"]], graphs[answer["updates"] - 1]
            arguments = {"failed": own["without"]} if "without" in own else own
            fresh = ask([("+-"[d < 0], u, v) for u, v, d in rows], repeats="count", **arguments).to_dict()
            unlike = {key for key in fresh if fresh[key] != answer[key]}
            assert unlike <= {"sketch_bytes", "passes", "cut", "notices"}
            if (cut := answer.get("cut")) and "edges" in cut:
                check_edge_cut(graph, cs.EdgeCut(cut["side"], cut["edges"]), answer["connectivity"])
            elif cut and "between" not in own:
                assert frozenset(cut["side"]) in graph.without(cut["separator"]).components()


@pytest.mark.sampled(1)
@pytest.mark.parametrize("question", ["bridges", "cut-vertices"])
@pytest.mark.parametrize("every", [1, 5, 300])
def test_the_lines_add_up_to_the_answers(cli, write, monkeypatch, question, every):
    """With 300 between answers, and with no patience, the graph is dropped and the two lists are compared."""
    monkeypatch.setattr("cutsketch.base.terminal.LISTED", 1000)
    monkeypatch.setattr("cutsketch.engine.watch.detectors.LISTED", 1000)
    monkeypatch.setattr("cutsketch.questions.shared.single_failure_detector.LISTED", 1000)
    monkeypatch.setattr(live, "_LEAST_ARCS", 1)
    monkeypatch.setattr(live, "_BYTES_AN_ARC", 100)
    updates = churn(random.Random(every), 60, 2.2, 1500)
    graphs = list(graphs_after_each(updates))
    asked = sorted({*range(every, len(graphs), every), len(graphs)})
    held, told = set(), []
    for line in cli(question, write(lines_of(updates)), "--on-change", "--every", every).out.splitlines():
        when, news = line.rpartition(", since" if ", since" in line else ", after")[0].split(": ")
        done, cut_off = int(when.removeprefix("update ").replace(",", "")), set()
        before, now = graphs[asked[max(asked.index(done) - 1, 0)] - 1], graphs[done - 1]
        home = {vertex: part for part in now.components() for vertex in part}
        for part in news.split("; ") if not news.startswith("no ") else ():
            names = "".join(c for c in part if c.isdigit() or c in ",-").split(",")
            points = {frozenset(map(int, name.split("-"))) if "-" in name else int(name) for name in names}
            if "cut off" in part:
                cut_off = points
                held = {each for each in held if question != "bridges" or len({home[end] for end in each}) == 1}
                continue
            assert points <= held if "no longer" in part else not points & held
            held = held ^ points
        assert all(len({home[vertex] for vertex in part - cut_off}) == 1 for part in before.components())
        told.append((done, held))
    paused = [graphs[done - 1] for done in asked]
    assert told == [(asked[i], true_value(paused[i], question)) for i in news_in(paused, question)]


@pytest.mark.sampled(2)
@each_question
@pytest.mark.parametrize("every", [2, 3, 8])
def test_a_split_and_a_merge_between_two_answers_are_news(write, question, own, every):
    for seed in range(4 * SEEDS):
        updates = churn(random.Random(seed), 14, 1.6, 200)
        graphs, asked = list(graphs_after_each(updates)), sorted({*range(every, len(updates), every), len(updates)})
        answers = cs.watch(write(lines_of(updates)), question, every=every, repeats="count", **own)
        news = news_in([graphs[done - 1] for done in asked], question, **own)
        assert [answer.updates for answer in answers] == [asked[i] for i in news], seed


@pytest.mark.sampled(1)
@pytest.mark.parametrize("question", ["components", "bridges", "cut-vertices"])
@pytest.mark.parametrize(("every", "passes"), [(1, None), (1, 1), (3, None), ("4s", 1)])
def test_a_sliding_window(write, monkeypatch, question, every, passes):
    monkeypatch.setattr("cutsketch.streams.held_rows._BLOCK_ROWS", 16)
    monkeypatch.setattr("cutsketch.readers.bytes.files.PIECE_BYTES", 200)
    monkeypatch.setattr("cutsketch.readers.text.excerpts.PIECE_BYTES", 200)
    rng, rows, time = random.Random(str(every)), [], 0
    for _ in range(300):
        rows.append(
            (
                rng.randrange(14),
                rng.randrange(14),
                time := time + rng.choice([0, 0, 0.25, 1, 1, 2, 30][: 6 + (len(rows) % 9 == 0)]),
            )
        )
    path = write("source target time\n" + "".join(f"{u} {v} {time}\n" for u, v, time in rows))
    if isinstance(every, int):
        moments = [(done, rows[done - 1][2]) for done in range(every, len(rows) + 1, every)]
    else:
        times = [*range(-int(-rows[0][2] // 4) * 4, -int(-time // 1), 4), time]
        moments = [(sum(row[2] <= at for row in rows), at) for at in times]
    if every == 1:  # What leaves the window between two rows is compared too.
        between = {at + 12.5 for *_, at in rows if at + 12.5 < time} - {at for *_, at in rows}
        moments = sorted([*moments, *((sum(row[2] < at for row in rows), at) for at in between)])
    graphs = []
    for done, now in moments:
        *_, graph = graphs_after_each([(u, v, int(at > now - 12.5)) for u, v, at in rows[:done]])
        graphs.append(graph)
    expected = [(*moments[i], true_value(graphs[i], question)) for i in news_in(graphs, question)]
    answers = list(cs.watch(path, question, every=every, window=12.5, passes=passes, repeats="count"))
    assert [(answer.updates, answer.time, value_in(answer.to_dict())) for answer in answers] == expected
    expiries = [answer for answer in answers if "left the window" in answer.change]
    assert expiries and all(answer.cause.op == "delete" for answer in expiries)


def test_updates_that_change_nothing_never_reach_python(write, monkeypatch, calls):
    runs, advance = [], tracked.ChangingGraph.advance
    monkeypatch.setattr(tracked.ChangingGraph, "advance", lambda *all: runs.append(1) or advance(*all))
    ring = [(x, (x + step) % 200, 1) for step in (1, 2, 3) for x in range(200)]
    flaps = [(u, v, delta) for u, v, _ in ring * 10 for delta in (-1, 1)]
    for question, own in QUESTIONS.values():
        if "without" not in own:
            runs.clear(), calls.clear()
            kind = cs.VertexSketch if "vert" in question or question == "blocks" else cs.EdgeSketch
            filled(kind(3), ring).save(saved := write("", "ring.cutsketch"))
            assert len(list(cs.watch([saved, write(lines_of(flaps))], question, **own))) == 1
            assert len(runs) < 10 and calls["decoded"] == 1, question
