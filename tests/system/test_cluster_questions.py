"""Every question on a cluster, against brute force and against one machine."""

import random

import dask.array
import dask.bag
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import cutsketch as cs
from cutsketch.engine import progress
from cutsketch.engine.executors.cluster import dispatch
from cutsketch.summaries.mincut import first_pass

from support import families
from support.families import clique, signed_rows, two_knots, write_stream
from support.filtering import (
    check_everything,
    churn_across_the_cut,
    deleted_before_inserted,
    heavy_repeats,
    nearly_all_deleted,
    no_giant,
    shared_separator,
    some_pairs,
    with_churn,
)
from support.oracles import Graph, check_edge_cut


def size_of(package):
    return len(package.outline) + sum(each.nbytes for each in package.buffers)


def named(updates):
    return [(f"v{u}", f"v{v}", count) for u, v, count in updates]


def vertices_of(updates):
    return 1 + max(max(u, v) for u, v, _ in updates)


@pytest.mark.long
@pytest.mark.usefixtures("short_lists")
@pytest.mark.parametrize(
    ("family", "labels", "passes"),
    [
        (heavy_repeats, "declared", None),
        (shared_separator, "text", None),
        (churn_across_the_cut, "numbers", 2),
        (deleted_before_inserted, "declared", 2),
        (nearly_all_deleted, "text", 3),
        (no_giant, "numbers", 1),
    ],
)
def test_the_filter_against_brute_force(client, tmp_path, sent_back, family, labels, passes):
    updates = family(random.Random(3))
    declared = vertices_of(updates) if labels == "declared" else None
    updates = named(updates) if labels == "text" else updates
    path = write_stream(tmp_path / "g.txt", updates)
    answers = check_everything(updates, 3, path, client=client, vertices=declared, passes=passes)
    most = max(answer.passes for answer in answers)
    assert most == passes if passes else most > 2
    assert min(len(package.shares) for package in sent_back) < 6


@pytest.mark.sampled(1)
@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
@pytest.mark.parametrize("deletions", [False, True])
def test_minimum_cuts(client, tmp_path, monkeypatch, method, deletions):
    monkeypatch.setattr(first_pass, "SMALL_GRAPH_EDGES", 100)
    for seed, updates in enumerate([two_knots(30, 28), named(families.chain_of_cliques(5, 14, 6, ring=True))]):
        doomed = [(updates[0][0], v) for _, v, _ in updates[-40:]] * deletions
        updates = with_churn(updates, doomed, random.Random(seed), early=True)
        answer = cs.minimum_cut(write_stream(tmp_path / "g.txt", updates), method=method, seed=seed, client=client)
        assert (answer.value, answer.updates) == ((28, 12)[seed], len(updates))
        check_edge_cut(Graph.of(updates), answer.cut, answer.value)


def islands(deletions):
    rng = random.Random(5)
    updates = [edge for i in range(0, 900, 6) for edge in clique(range(i, i + rng.randint(2, 6)))]
    return with_churn(updates, some_pairs(range(90), range(900), 200 * deletions, rng), rng)


def without_sizes(answer):
    return {key: value for key, value in answer.to_dict().items() if key != "sketch_bytes"}


@pytest.mark.sampled(1)
@pytest.mark.parametrize("deletions", [False, True])
@pytest.mark.parametrize("rate", [0.5, 1])
def test_estimates_are_those_of_one_machine(client, tmp_path, write, rate, deletions):
    updates = islands(deletions)
    weighted = "".join(f"{'+-'[count < 0]} {u} {v} {1 + (u + v) % 5}\n" for u, v, count in updates)
    spine = "".join(f"+ {i} {i + 1} 6\n" for i in range(899))
    for ask, path, arguments in (
        (cs.estimate_components, write_stream(tmp_path / "g.txt", named(updates)), {}),
        (cs.estimate_mst, write(weighted + spine), {"max_weight": 6, "vertices": 900}),
    ):
        here, there = (ask(path, sample_rate=rate, client=each, **arguments) for each in (None, client))
        assert without_sizes(there) == without_sizes(here)


@pytest.mark.sampled(2)
@pytest.mark.parametrize(
    "name", ["connected", "edge-connected", "vertex-connected", "acyclic", "planar-bipartite", "eulerian"]
)
def test_property_tests_decide_as_one_machine_does(client, tmp_path, name):
    k = 2 if "-connected" in name else None
    for updates, accepted in ((islands(True), False), (families.cycle(300)[: 299 if name == "acyclic" else 300], True)):
        path = write_stream(tmp_path / "g.txt", named(updates))
        here, there = (cs.property_test(path, name, k=k, sample_rate=0.6, client=each) for each in (None, client))
        assert (there.accepted, there.notices, there.updates) == (accepted, here.notices, here.updates)
        assert here.accepted == accepted


TIMED = "u,v,score,time\n" + "".join(f"{i % 400},{(i * 7 + 1) % 400},{i % 9},{i * 37 % 900}\n" for i in range(900))


@pytest.mark.parametrize(
    "chosen",
    [
        {"min_score": 5},
        {"since": 300, "until": 700},
        {"window": 250},
        {"window": 250, "until": 600, "max_score": 6, "without_edge": [(1, 8), (2, 15)]},
        {"sweep": [2, 5, 8]},
    ],
)
def test_the_rows_that_one_machine_chooses(client, write, chosen):
    here, there = (cs.components(write(TIMED), client=each, **chosen) for each in (None, client))
    assert there.groups() == here.groups() and 1 < here.count < 400
    assert without_sizes(there) | {"passes": 0} == without_sizes(here) | {"passes": 0}


def test_what_needs_the_rows_in_order_is_refused(client, write, cli):
    for wrong, reason in (({"window": 5, "passes": 1}, "needs --until"), ({"events": "latest"}, "in shares")):
        with pytest.raises(cs.InputError, match=reason):
            cs.components(write(TIMED), client=client, **wrong)
    for flags in (["--every", 5], ["--on-change"]):
        assert "in order" in cli("components", write(TIMED), *flags, "--scheduler", "local").err


def test_a_link_log_is_counted_only_where_that_is_right_or_asked_for(client, write):
    path = write("up a b\nup b c\n" * 20 + "down a b\n", "links.log")
    with pytest.raises(cs.InputError, match="--events count"):
        cs.components(path, client=client)
    there, counted = (cs.components(path, client=each, events="count") for each in (client, None))
    assert (there.count, counted.count, cs.components(path).count) == (1, 1, 2)
    assert there.notices == counted.notices == ()
    assert (
        cs.components(write("up a b\ndown a b\n" * 50 + "up a b\n" + "up b c\ndown b c\n" * 50), client=client).notices
        == ()
    )
    assert cs.components(write("up a b\n" + "up b c\ndown b c\n" * 50 + "down a b\n"), client=client).notices == ()


@pytest.mark.parametrize(("skipping", "inside"), [(False, "0,999,x\n"), (True, "some words\n")])
def test_a_share_never_ends_inside_a_quoted_field(client, write, skipping, inside):
    path = write("u,v,note\n" + "".join(f'{i},{i + 1},"' + inside * 30 + '"\n' for i in range(40)), "g.csv")
    answer = cs.components(path, client=client, format="csv", skip_bad_lines=skipping)
    assert answer.groups() == {0: list(range(41))} and not answer.skipped_lines


def test_the_error_is_the_first_in_the_stream(client, write):
    lines = [f"{i} {i + 1}\n" for i in range(3000)]
    lines[1700] = lines[2999] = lines[2400] = "lonely\n"
    with pytest.raises(cs.InputError, match="line 1701: expected 2"):
        cs.components(write("".join(lines)), client=client)


def test_insertions_send_forests_in_one_pass(client, tmp_path, sent_back):
    answer = cs.bridges(write_stream(tmp_path / "g.txt", two_knots(300, 1)), client=client)
    assert (len(answer.bridges), answer.passes) == (1, 1)
    assert max(map(size_of, sent_back)) < 600 * 100 < 8 * answer.updates


@pytest.mark.usefixtures("short_lists")
def test_the_text_of_labels_crosses_once_and_their_ids_go_out_once(client, tmp_path, sent_back, monkeypatch):
    sent_out, held = [], dispatch.Dispatcher.held
    monkeypatch.setattr(dispatch.Dispatcher, "held", lambda self, data: sent_out.append(data) or held(self, data))
    updates = [(f"label-{u}", f"label-{v}", count) for u, v, count in no_giant(random.Random(0))]
    answer = cs.bridges(write_stream(tmp_path / "g.txt", updates), client=client)
    with_text = [each for each in sent_back if b"label-" in each.outline + b"".join(map(bytes, each.buffers))]
    assert answer.passes > 3 and sum(len(each.shares) for each in with_text) == 6
    assert not any(b"label-" in each for each in sent_out) and sum(b"KnownVertices" in each for each in sent_out) == 1


def test_a_worker_sends_a_sample_in_proportion_to_its_shares(client, cli, tmp_path, sent_back, monkeypatch):
    monkeypatch.setattr("cutsketch.summaries.filter.budget.SMALL_INPUT_PAIRS", 20_000)
    path = tmp_path / "g.bin"
    assert cli("generate", "planted", path, "--vertices", 2000, "--degree", 600, "--churn", 0.2).code == 0
    answer = cs.components(path, client=client)
    assert (answer.count, answer.updates) == (1, (path.stat().st_size - 12) // 9)
    assert sum(map(size_of, sent_back)) < path.stat().st_size / 10


@pytest.mark.usefixtures("short_lists")
def test_progress_rises_through_each_pass(client, tmp_path):
    told = []
    before = progress.listener.set(lambda doing, share: told.append((doing, share)))
    answer = cs.components(write_stream(tmp_path / "g.txt", no_giant(random.Random(0))), client=client)
    progress.listener.reset(before)
    for number in range(1, answer.passes + 1):
        bar = [(doing, share) for doing, share in told if doing.startswith(f"pass {number}:")]
        assert [share for _, share in bar] == [i / 6 for i in range(1, 7)]
        assert bar[-1][0] == f"pass {number}: {answer.updates} updates"


@pytest.mark.usefixtures("short_lists")
def test_dask_collections(client):
    updates = no_giant(random.Random(1))
    frame = dd.from_pandas(pd.DataFrame(signed_rows(updates), columns=["op", "u", "v"]), npartitions=5)
    answer = cs.components(frame, client=client)
    assert answer.passes > 1 and answer.groups() == cs.components(signed_rows(updates)).groups()
    pairs = np.c_[np.arange(30), np.arange(1, 31)]
    series = pd.Series(1, pd.MultiIndex.from_arrays(pairs.T, names=["source", "target"])).reset_index()
    for source in (
        dask.array.from_array(pairs, (7, 1)),
        dd.from_pandas(series, 3).groupby(["source", "target"]).size(),
    ):
        assert cs.components(source, client=client).groups() == {0: list(range(31))}
    for source, reason in ((dask.bag.from_sequence(pairs), "to_dataframe"), (dask.array.ones(4), "one row for each")):
        with pytest.raises(cs.InputError, match=reason):
            cs.components(source, client=client)


def test_a_series_that_dask_names_nan_is_read_and_a_delayed_is_refused(client):
    frame = dd.from_pandas(pd.DataFrame({"src": range(40), "dst": range(1, 41)}), npartitions=4)
    assert cs.components(frame.groupby(["src", "dst"]).size(split_out=3), client=client).largest == 41
    for source in (frame.to_delayed()[0], frame.src.sum(), frame.to_delayed(), frame.index):
        for each in (client, None):
            with pytest.raises(cs.InputError, match="Dask"):
                cs.components(source, client=each)


@pytest.mark.parametrize("links", [3, 40])
def test_only_a_large_cut_makes_workers_send_pools(client, tmp_path, monkeypatch, links):
    monkeypatch.setattr(first_pass, "SMALL_GRAPH_EDGES", 100)
    with_pools, merge = [], first_pass.MinCutFirstPass.merge
    monkeypatch.setattr(
        first_pass.MinCutFirstPass, "merge", lambda *given: with_pools.append(given[1].small_cuts) or merge(*given)
    )
    doomed = some_pairs(range(80), range(80, 160), 300, rng := random.Random(0))
    updates = named(with_churn(two_knots(80, links), doomed, rng, early=True))
    answer = cs.minimum_cut(write_stream(tmp_path / "g.txt", updates), client=client)
    check_edge_cut(Graph.of(updates), answer.cut, links)
    assert with_pools and any(with_pools) == (links == 40)
    with_pools.clear()  # A limit leaves no pass to fetch them in.
    assert cs.minimum_cut(tmp_path / "g.txt", client=client, passes=1).value == links and all(with_pools)


def test_a_repeat_that_changes_the_answer_gets_its_notice_though_its_copies_lie_in_two_shares(client, tmp_path):
    path = write_stream(tmp_path / "g.txt", [(0, 40, 1), *two_knots(40, 0), (40, 0, 1)])
    for repeats, bridges in (("count", 0), ("once", 1)):
        answer = cs.bridges(path, client=client, repeats=repeats)
        assert len(answer.bridges) == bridges and "some pairs are repeated" in answer.notices[-1]


@pytest.mark.parametrize("chosen", [{}, {"sample_rate": 0.7}, {"sample_rate": 0.7, "window": 60}])
def test_a_spanning_tree_of_rows_in_time_order(client, write, chosen):
    rng = random.Random(1)
    rows = "".join(f"v{rng.randrange(200)},v{rng.randrange(200)},{5.5 + i % 3},{i}\n" for i in range(900))
    path, vertices = write("u,v,weight,time\n" + rows), [f"v{i}" for i in range(200)] if chosen else None
    here, there = (cs.estimate_mst(path, client=each, vertices=vertices, **chosen) for each in (None, client))
    assert without_sizes(there) == without_sizes(here)
