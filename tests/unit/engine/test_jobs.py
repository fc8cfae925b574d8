"""What the engine owes every question: saved sketches, promises, declared vertices and notices, on every path."""

import json

import pytest

import cutsketch as cs
from cutsketch.engine.question import CertificateQuestion
from cutsketch.readers.inputs import BatchInput
from cutsketch.updates.batch import batch_of

from support.families import filled, parse


@pytest.fixture
def saved(tmp_path):
    def save(text, kind=cs.EdgeSketch, **settings):
        filled(kind(2, **settings), parse(text)).save(path := tmp_path / "saved.cutsketch")
        return path

    return save


def test_a_reader_that_deletes_without_saying_so_never_gets_an_empty_answer():
    class Careless(BatchInput):
        def __init__(self):
            super().__init__("the pipe", batch_of([1, 2, 1], [2, 3, 2], [1, 1, -1], str, 9))
            self.replayable = False

    with pytest.raises(cs.InputError, match="this is a deletion"):
        cs.components(Careless())


def test_read_takes_saved_sketches_and_its_vertices_are_the_sketchs_own(saved, write):
    sketch, other = filled(cs.EdgeSketch(2), parse("x-a")), filled(cs.EdgeSketch(2), parse("c-d"))
    sketch.read([saved("a-b"), write("b c\n")])
    assert sketch.components().groups() == {"a": ["a", "b", "c", "x"]}
    sketch.read([("c", "d")])
    assert (sketch - other).components().groups() == {"a": ["a", "b", "c", "x"], "d": ["d"]}


def test_a_promise_of_no_deletions_holds_on_every_path(saved, write, cli):
    path, promised = write("+ a b\n- a b\n"), saved("a-c", insert_only=True)
    sketch = cs.EdgeSketch(insert_only=True)
    for call in (lambda: sketch.read(path), lambda: list(sketch.follow(path, 1)), lambda: cs.bridges([promised, path])):
        with pytest.raises(cs.InputError, match="line 2: this is a deletion"):
            call()
    assert "line 2: this is a deletion" in cli("bridges", promised, path, "--every", 1).err


def test_a_saved_sketch_must_fit_but_either_kind_gives_components(saved):
    assert cs.components(path := saved("a-b c-d", cs.VertexSketch)).count == 2
    assert cs.components(path, client=object()).count == 2  # There is nothing for a cluster to read.
    with pytest.raises(cs.InputError, match="its method is 'auto', but 'sketch' is needed"):
        cs.components(path, method="sketch")
    with pytest.raises(cs.InputError, match="verify replays the stream itself"):
        cs.verify(cs.components(path), path)


def test_two_sketches_are_locked_in_one_order_whichever_is_merged():
    a, b = cs.EdgeSketch(), cs.EdgeSketch()
    orders = []
    for name, sketch in (("a", a), ("b", b)):
        current = sketch._locked.current
        sketch._locked.current = lambda name=name, current=current: orders.append(name) or current()
    a.merge(b)
    b.merge(a)
    assert orders[:2] == orders[2:] and len(orders) == 4


def test_following_has_the_declared_vertices_saved_sketches_and_notices_from_the_start(saved, write, cli):
    result = cli(
        "components",
        saved("x-y"),
        write("Our links\nsource,target\na,b\nb,c\n"),
        "--vertices",
        3,
        "--every",
        1,
        "--json",
    )
    first, last = map(json.loads, result.out.splitlines())
    assert (first["vertices"], last["vertices"], last["components"]) == (7, 8, 5)
    assert "skipped the title" in first["notices"][0]
    assert cli("components", write(""), "--every", 5, "--json").json["vertices"] == 0
    missing = cli("edge-connectivity", "-k", 1, "--between", "a", "z", write("a b\nb c\n"), "--every", 1)
    assert (missing.code, missing.out) == (2, "") and "unknown vertex 'z'" in missing.err


def test_vertices_from_a_generator_survive_a_second_read():
    assert cs.components([(1, 2)], vertices=iter(["a", "b"]), method="paper").count == 3


def test_standard_input_twice_and_a_delete_value_that_matches(write, cli):
    assert "only once" in cli("components", "-", "-").err
    answer = cs.components(write("u,v,op\na,b,on\na,b,off\n"), op_column="op", delete_value="off")
    assert (answer.count, answer.notices) == (2, ())


def test_flags_of_one_command_choose_its_question(write, cli):
    path = write("a b\nb c\n")
    assert [cli("vertex-connectivity", path, "--check", "--without", each).code for each in "ab"] == [0, 1]
    for flags in (["--without", "a", "--between", "b", "c"], ["-k", 2, "-o", path.with_suffix(".csv")]):
        assert (
            "-k, --between, --certificate; or from --without, -k, --output"
            in cli("vertex-connectivity", path, *flags).err
        )


def test_verify_asks_again_under_a_fresh_seed(monkeypatch):
    path, seeds, ask = [("hub", 1), ("hub", 2)], [], CertificateQuestion.ask
    answer = cs.components_without(path, "hub")
    monkeypatch.setattr(CertificateQuestion, "ask", lambda *given: seeds.append(given[1].given["seed"]) or ask(*given))
    verdicts = [
        cs.verify(answer.to_dict() | {"without": "hub"}, path, seed=1, method=each) for each in ("auto", "sketch")
    ]
    assert [(each.valid, len(each.unproved)) for each in verdicts] == [(True, 0), (True, 0)] and len({1, *seeds}) == 3
    with pytest.raises(cs.InputError, match="--certificate goes with"):
        cs.verify(answer, path, certificate=answer.forest)


def test_verify_takes_the_capacities_that_the_minimum_cut_takes():
    rows = [(1, 2, 2**40), (2, 3, 2**41)]
    assert cs.verify(cs.minimum_cut(rows, weighted=True), rows, weighted=True).valid


def test_a_file_named_parquet_is_never_read_as_text(write):
    with pytest.raises(cs.InputError, match="Parquet file is truncated or damaged"):
        cs.components(write("1 2\n", "g.parquet"))
