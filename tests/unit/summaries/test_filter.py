"""Sample, certify, filter: against brute force and igraph, with lists so short that it takes many passes."""

import collections
import io
import itertools
import os
import random
import threading

import numpy as np
import pandas as pd
import pytest

import cutsketch as cs
from cutsketch.base.jit.intrinsics import PRIME
from cutsketch.base.keyed import Keyed
from cutsketch.engine import progress
from cutsketch.engine.strategies import filtering
from cutsketch.sketch.pair_table import PairTable
from cutsketch.summaries.filter import budget, collectors, pair_filter, stores

from support import families
from support.checks import check_connectivity, check_edge_answers
from support.families import clique, random_stream, signed_rows, two_knots, write_stream
from support.filtering import (
    DENSE,
    DENSE_ROWS,
    FAMILIES,
    NUMBERED,
    Asker,
    check_everything,
    churn_across_the_cut,
    nearly_all_deleted,
    no_giant,
    shared_separator,
    some_pairs,
    with_churn,
)
from support.graph_reading import binary
from support.oracles import Graph, check_edge_cut


@pytest.mark.sampled(1)
@pytest.mark.parametrize("family", FAMILIES)
def test_hard_families_in_many_passes(family, short_lists, monkeypatch):
    passes = []
    for seed in range(5):
        monkeypatch.setattr(pair_filter, "_CACHED_CLASSES", 999 * (seed % 2))
        answers = check_everything(family(random.Random(seed)), 1 + seed, seed=seed)
        assert {answer.guarantee for answer in answers} <= {"exact", "verified"}
        passes += [answer.passes for answer in answers]
    assert 3 <= np.median(passes) <= 20


def test_random_streams(short_lists):
    passes = collections.Counter()
    for seed in range(60):
        answers = check_everything(random_stream(seed, 44, most_count=3), 1 + seed % 5, seed=seed)
        passes.update(min(answer.passes, 3) for answer in answers)
    assert min(passes[1], passes[2], passes[3]) > 60


@pytest.mark.sampled(1)
@pytest.mark.parametrize("most", [2, 3])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_limit_on_passes_changes_no_answer(family, most, short_lists):
    for seed in range(3):
        answers = check_everything(family(random.Random(seed)), 1 + seed, passes=most)
        assert max(answer.passes for answer in answers) == most


@pytest.mark.long
def test_two_way_listings_are_halved(short_lists):
    for seed, family in enumerate(FAMILIES):
        updates = family(random.Random(seed))
        asker = Asker(signed_rows([each for u, v, c in updates for each in ((u, v, c), (v, u, c))]), 3)
        check_edge_answers(Graph.of(updates), asker, "auto")
        assert max(answer.passes for answer in asker.answers) > 2


def test_capacities(short_lists):
    for seed in range(6):
        rng = random.Random(seed)
        updates = [(u, v, c * rng.choice([1, 2, 2**20])) for u, v, c in two_knots(20, 0, seed)] + [(0, 20, 2)]
        doomed = [(u, v, 2**21) for u, v in some_pairs(range(20), range(20, 40), 300, rng)]
        rows = [("+", *each) for each in rng.sample(updates + doomed, len(updates) + 300)]
        answer = cs.edge_connectivity(rows + [("-", *each) for each in doomed], 3, weighted=True)
        assert answer.passes > 1 and not any("repeated" in notice for notice in answer.notices)
        check_edge_cut(Graph.of(updates), answer.cut, 2)


@pytest.mark.sampled(1)
@pytest.mark.parametrize("extension", ["txt", "csv.gz", "jsonl", "parquet", "bin", "two files", "frame"])
@pytest.mark.parametrize("names", [False, True])
def test_every_format_that_can_delete(extension, names, short_lists, tmp_path):
    updates, path = shared_separator(random.Random(1)), tmp_path / f"g.{extension}"
    updates = [(f"v{u}", f"v{v}", c) for u, v, c in updates] if names and extension != "bin" else updates
    frame = pd.DataFrame(signed_rows(updates), columns=["op", "u", "v"])
    source = {
        "txt": lambda: write_stream(path, updates),
        "csv.gz": lambda: frame.to_csv(path, index=False) or path,
        "jsonl": lambda: frame.to_json(path, orient="records", lines=True) or path,
        "parquet": lambda: frame.to_parquet(path, row_group_size=100) or path,
        "bin": lambda: path.write_bytes(binary(62, [(c < 0, u, v) for u, v, c in updates])) and path,
        "two files": lambda: [write_stream(tmp_path / f"{i}.txt", updates[i::2]) for i in (0, 1)],
        "frame": lambda: frame,
    }[extension]()
    assert min(answer.passes for answer in check_everything(updates, 3, source)) > 1


def test_churn_takes_no_more_passes_than_what_is_left(short_lists):
    """A list could cover the churn only a few dozen pairs at a time."""
    for doomed in (5_000, 40_000):
        rng = random.Random(doomed)
        updates = with_churn(families.cycle(300), some_pairs(range(300), range(300), doomed, rng), rng)
        answer = cs.bridges(signed_rows(updates))
        assert (answer.bridges, answer.guarantee) == ((), "verified") and answer.passes < 16


def test_a_table_that_is_too_small_costs_a_pass_and_no_more(short_lists, monkeypatch):
    failures, summed = [], collectors.TableCollector.summed
    monkeypatch.setattr(budget.Budget, "table_pairs", lambda *given: 10**6)
    monkeypatch.setattr("cutsketch.sketch.pair_table._LOAD", 9)
    monkeypatch.setattr(
        collectors.TableCollector, "summed", lambda collector: summed(collector) or failures.append(collector)
    )
    updates = nearly_all_deleted(random.Random(0))
    check_connectivity(Graph.of(updates), cs.edge_connectivity(signed_rows(updates), 5), 5)
    assert failures


def test_a_small_input_is_held_whole_in_one_pass_and_its_bad_deletion_has_a_line(tmp_path):
    updates = two_knots(450, 2)
    answer = cs.edge_connectivity(write_stream(path := tmp_path / "g.txt", [*updates, (0, 1, -1)]), 3)
    assert (answer.connectivity, answer.passes, answer.guarantee) == (2, 1, "exact")
    with pytest.raises(cs.InputError, match=f"line {len(updates) + 2}: the edge 0 - 1 is deleted more often"):
        cs.components(write_stream(path, [*updates, (0, 1, -2)]))


@pytest.mark.sampled(1)
@pytest.mark.parametrize("family", [no_giant, nearly_all_deleted])
@pytest.mark.parametrize("most", [None, 2])
def test_a_bad_count_that_could_change_the_answer_is_always_seen(family, most, short_lists):
    for seed in range(8):
        rows = signed_rows([*family(random.Random(seed)), (0, "stray", -1)])
        with pytest.raises(cs.InputError, match="'stray'.* deleted more often"):
            cs.components(rows, seed=seed, passes=most)


def test_repeats_get_their_notice_though_the_certificate_has_none(short_lists):
    updates = [*clique(range(11)), (9, 10, 1), (0, 1, -1)]
    assert "some pairs are repeated" in cs.bridges(signed_rows(updates), op_column=1).notices[-1]


@pytest.mark.parametrize(
    ("ask", "bytes_a_vertex"),
    [
        (cs.components, 44),
        (cs.bridges, 78),
        (cs.cut_vertices, 86),
        (lambda rows, **given: cs.edge_connectivity(rows, 3, **given), 64 + 88 * 3),
        (lambda rows, **given: cs.vertex_connectivity(rows, 3, **given), 64 + 165 * 3),
    ],
)
def test_a_tighter_cap_means_more_passes_down_to_the_stated_bytes_a_vertex(ask, bytes_a_vertex):
    least = (bytes_a_vertex + 8) * 520 + 8
    roomy, tight = (ask(DENSE_ROWS, vertices=520, memory=memory, **NUMBERED) for memory in (None, least))
    assert roomy.passes == 1 < tight.passes and tight.sketch_bytes <= least + 2000
    assert str(tight).splitlines()[:-1] == str(roomy).splitlines()[:-1] or tight.connectivity == roomy.connectivity
    with pytest.raises(cs.MemoryLimitError, match="needs at least"):
        ask(DENSE_ROWS, vertices=520, memory=least - 600, **NUMBERED)


@pytest.mark.long
def test_what_keeps_the_one_pass_sketch(short_lists, tmp_path, monkeypatch):
    path = write_stream(tmp_path / "g.txt", DENSE)
    assert cs.components(path).passes > 1
    monkeypatch.setattr(filtering, "filtered", None)
    (sketch := cs.EdgeSketch()).read(path)
    sketch.save(saved := tmp_path / "g.cutsketch")
    answers = [sketch.components(), cs.components(saved), cs.components(io.BytesIO(path.read_bytes()))]
    answers += [cs.components(path, **given) for given in ({"passes": 1}, {"method": "sketch"})]
    answers += [cs.components(path, method="paper", passes=1), cs.components(path, method="paper", vertices=520)]
    assert {(answer.passes, answer.guarantee, answer.count) for answer in answers} == {(1, "verified", 1)}


def test_a_sketch_at_the_cap_says_what_would_do(tmp_path):
    path = write_stream(tmp_path / "g.txt", DENSE)
    with pytest.raises(cs.MemoryLimitError, match="A file would do"):
        cs.components(io.BytesIO(path.read_bytes()), memory="200K")
    for most in (1, 2):
        with pytest.raises(cs.MemoryLimitError, match="A larger --passes"):
            cs.cut_vertices(write_stream(path, families.deleted_to_path(400)), memory="100K", passes=most)
    assert len(cs.cut_vertices(path, memory="100K").cut_vertices) == 398


def test_passes_counts_every_read_and_limits_them_all(write, cli):
    class Counting(list):
        reads = 0

        def __iter__(self):
            yield from super().__iter__()
            self.reads += 1

    ring = [(f"v{i}", f"v{(i + 1) % 3000}") for i in range(3000)]
    listed = {"vertices": [u for u, _ in ring]}
    for ask, reads in (
        (lambda rows, **given: cs.components(rows, method="paper", **given), 2),
        (lambda rows, **given: cs.property_test(rows, "edge-connected", k=3, sample_rate=0.1, **listed, **given), 2),
        (lambda rows, **given: cs.estimate_components(rows, sample_rate=0.5, **listed, **given), 1),
    ):
        for most, expected in ((None, reads), (1, 1)):
            assert ask(rows := Counting(ring), passes=most).passes == rows.reads == expected
    late = write("".join(f"{i} {i + 1}\n" for i in range(30_000)) + "- 5 6\n")
    assert [cli("components", late, "--json", "--passes", most).json["passes"] for most in (1, 2, 9)] == [1, 2, 2]
    assert "in 2 passes" in cli("components", late).out
    assert "--passes must be" in cli("components", late, "--passes", 0).err
    with pytest.raises(cs.InputError, match="one more pass than --passes 1"):
        cs.minimum_cut(ring, method="sketch", passes=1)
    with pytest.raises(cs.InputError, match="--vertices N"):
        cs.estimate_components(ring, passes=1)


@pytest.mark.parametrize("change", ["longer", "other edge", "new vertex", "touched"])
@pytest.mark.parametrize("after", [1, 2])
def test_a_file_that_changes_between_passes_is_an_error(change, after, short_lists, tmp_path, monkeypatch):
    path, calls = write_stream(tmp_path / "g.txt", [*no_giant(random.Random(0)), (1, 2, 1)]), itertools.count(1)
    certify = filtering.Filter._certify

    def change_it(*given):
        if next(calls) == after:
            stamp, text = path.stat(), path.read_text()
            path.write_text(
                text[:-2] + {"longer": "2\n+ 1 2\n", "other edge": "3\n", "new vertex": "x\n"}.get(change, "2\n")
            )
            os.utime(path, ns=(stamp.st_atime_ns, stamp.st_mtime_ns + 10**9 * (change == "touched")))
        return certify(*given)

    monkeypatch.setattr(filtering.Filter, "_certify", change_it)
    with pytest.raises(cs.InputError, match="changed between"):
        cs.bridges(path)


def test_progress_names_each_pass_and_the_work_after_it(short_lists, tmp_path):
    told, updates = [], no_giant(random.Random(0))
    before = progress.listener.set(lambda doing, share: told.append(doing))
    answer = cs.bridges(write_stream(tmp_path / "g.txt", updates))
    progress.listener.reset(before)
    lines = (f"pass {{}}: {len(updates)} updates", f"working on the {len(updates)} updates of pass {{}}")
    assert answer.passes > 2 and told == [line.format(i + 1) for i in range(answer.passes) for line in lines]


@pytest.mark.long
def test_long_streams_on_any_number_of_threads(cli, tmp_path):
    """At the real sizes: the first list overflows, and the churn across the cut ends in the small table."""
    path = tmp_path / "g.bin"
    assert cli("generate", "planted", path, "--vertices", 6000, "--degree", 900, "--cut", 2, "--churn", 1).code == 0
    answers = [cs.vertex_connectivity(path, 4, threads=threads) for threads in (1, 3)]
    assert answers[0] == answers[1] and answers[0].certificate.edges == answers[1].certificate.edges
    assert (answers[0].connectivity, answers[0].passes, answers[0].guarantee) == (2, 2, "verified")
    assert cs.verify(answers[0], path).valid


def test_a_tight_cap_is_met_though_no_deletion_shows_at_the_start(write):
    lines = "".join(f"{u} {v}\n" for u, v, _ in two_knots(260, 1))
    for last in ("", "- 0 1\n"):
        answer = cs.bridges(write(lines + last), memory="200K")
        assert len(answer.bridges) == 1 and answer.passes > 2


def test_a_window_that_fits_the_list_takes_one_pass():
    """At the real sizes, where a sample decides whether the list is worth cancelling."""
    window, pairs = 1_450_000, np.arange(2_600_000)
    u, v = pairs % 3000, 3000 + pairs // 3000
    times = np.append(pairs, pairs[:-window] + window - 0.5).argsort(kind="stable")
    rows = np.r_[np.c_[u, v, 0 * u], np.c_[u, v, 0 * u + 1][:-window]][times]
    assert cs.components(rows, **NUMBERED).passes == 1


def test_no_pass_is_made_once_every_pair_is_settled(monkeypatch):
    monkeypatch.setattr(budget, "SMALL_INPUT_PAIRS", 5000)
    answer = cs.components(signed_rows([*clique(range(250)), (0, 1, -1)]))
    assert (answer.count, answer.passes) == (1, 1) and answer.sketch_bytes < 80_000


def test_only_the_calling_thread_feeds_the_last_pass_sketch(short_lists, monkeypatch):
    threads, add = set(), stores.SketchStore.add
    monkeypatch.setattr(stores.SketchStore, "add", lambda *given: threads.add(threading.get_ident()) or add(*given))
    cs.bridges(signed_rows(churn_across_the_cut(random.Random(0))), passes=2, threads=3)
    assert threads == {threading.get_ident()}


def test_a_table_does_not_peel_a_count_that_its_cells_cannot_hold():
    (table := PairTable(50, 1)).add(Keyed(np.uint64([5]), np.int64([PRIME])))
    assert table.peel(9) is None
