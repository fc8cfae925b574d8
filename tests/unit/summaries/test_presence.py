"""Which vertices exist after adding, reading, inserting, saving and subtracting, against a model of the rule."""

import collections
import pickle
import random

import pytest

import cutsketch as cs
from cutsketch.engine.strategies.one_pass import SketchPass

from support import TESTS

CALLS = ["insert", "delete", "update", "read", "declare", "+", "-", "-", "merge", "file", "both", "copy"]


class Model:
    """A sketch is a sum of pieces. A vertex exists while a piece that mentions it is not cancelled by its like."""

    def __init__(self):
        self.pieces, self.own = collections.Counter(), ()

    def closed(self):
        pieces = self.pieces.copy()
        pieces[self.own] += bool(self.own)
        return pieces

    def mention(self, *vertices):
        """Each step is marked, so that pieces are alike only if one is a copy of the other."""
        self.own += ((object(), vertices),)

    def add(self, other, sign=1):
        if other.pieces or other.own:
            theirs, self.pieces, self.own = other.closed(), self.closed(), ()
            for piece, count in theirs.items():
                self.pieces[piece] += sign * count

    def copy(self):
        other = Model()
        other.pieces, other.own = self.pieces.copy(), self.own
        return other

    @property
    def vertices(self):
        return {x for piece, count in self.closed().items() if count for _, step in piece for x in step}


def vertices_of(sketch):
    """Subtraction may have left counts below zero, which a question would refuse."""
    with sketch._locked.current() as state:
        return set(state.labels.names(state.presence.mask(state.labels.count).nonzero()[0]))


@pytest.mark.long
@pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])
def test_random_sequences_of_calls(kind, tmp_path):
    removals, path = 0, tmp_path / "g.cutsketch"
    for seed in range(60):
        rng, held = random.Random(seed), [(kind(), Model()) for _ in range(3)]
        for step in range(25):
            (sketch, model), (other, theirs) = rng.choice(held), rng.choice(held)
            u, v = rng.choice("abcdefgh"), f"new{step}"
            edges = [(u, v), (v, rng.choice("abcdefgh"))]
            call, before = rng.choice(CALLS), model.vertices
            if call in ("insert", "delete"):
                getattr(sketch, call)(u, v)
                model.mention(u, v)
            elif call in ("update", "read"):
                sketch.read(edges) if call == "read" else sketch.update(*zip(*edges, strict=True))
                model.mention(*edges[0], *edges[1])
            elif call == "declare":
                sketch.add_vertices([u, v])
                sketch.insert(v, u)
                model.mention(u, v)
            elif call in ("file", "both"):
                other.save(path)
                (stream := tmp_path / "g.txt").write_text(f"{u} {v}\n")
                sketch.read([path, stream] if call == "both" else path)
                model.add(theirs)
                if call == "both":
                    model.mention(u, v)
            elif call == "merge":
                sketch.merge(other)
                model.add(theirs)
            else:
                sketch, model = rng.choice([sketch.copy(), pickle.loads(pickle.dumps(sketch))]), model.copy()
                if call != "copy":
                    sketch = sketch + other if call == "+" else sketch - other
                    model.add(theirs, 1 if call == "+" else -1)
                held.append((sketch, model))
            assert vertices_of(sketch) == model.vertices and sketch.vertices == len(model.vertices), (seed, step, call)
            removals += bool(before - model.vertices) and bool(model.vertices)
    assert removals > 5


def sketch_of(*edges):
    (sketch := cs.EdgeSketch()).read(list(edges))
    return sketch


def test_reading_a_saved_sketch_is_adding_it(tmp_path):
    (sketch_of(("x", "y")) + sketch_of(("a", "b")) - sketch_of(("x", "y"))).save(path := tmp_path / "g.cutsketch")
    (sketch := sketch_of(("b", "c"))).read(path)
    assert sketch.components().groups() == {"a": ["a", "b", "c"]}
    assert (sketch - cs.load(path)).components().groups() == {"b": ["b", "c"]}


def test_a_vertex_that_two_sketches_mention_outlasts_one_of_them():
    part = sketch_of(("x", "y")) + sketch_of(("y", "z"))
    part.insert("x", "z")
    whole = sketch_of(("a", "b")) + part
    whole.insert("x", "a")
    whole.delete("x", "a")
    for each in (whole, cs.from_bytes(whole.to_bytes())):
        assert (each - part).components().groups() == {"a": ["a", "b"], "x": ["x"]}


def test_a_saved_sketch_among_the_inputs_can_be_subtracted_again(cli, write, tmp_path):
    monday, week = tmp_path / "monday.cutsketch", tmp_path / "week.cutsketch"
    cli("sketch", "-k", 1, write("a b\n"), "-o", monday)
    cli("sketch", monday, write("b c\n"), "-o", week)
    assert cli("merge", week, "--minus", monday, "-o", week, "--json").json["vertices"] == 2


def test_sums_that_release_1_saved_still_cancel():
    """It saved monday = a-b b-c, and monday + (c-d) with a-e inserted afterwards."""
    monday, week = (cs.load(TESTS / "fixtures" / f"v1-{name}.cutsketch") for name in ("monday", "week"))
    assert (week - monday).components().groups() == {"a": ["a", "e"], "c": ["c", "d"]}
    assert (week - sketch_of(("a", "b"), ("b", "c"))).vertices == 4


def test_the_shares_of_a_cluster_are_one_sketch():
    first, second = (SketchPass(sketch_of(edge)._state) for edge in (("a", "b"), ("c", "d")))
    first.merge(second.packed())
    assert (cs.from_bytes(first.packed()) - sketch_of(("a", "b"), ("c", "d"))).vertices == 0
