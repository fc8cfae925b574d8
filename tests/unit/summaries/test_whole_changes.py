"""A change to a sketch is made whole or not at all, and what is subtracted leaves it."""

import signal

import numpy as np
import pytest

import cutsketch as cs
from cutsketch.sketch.linear import LinearSketch
from cutsketch.summaries.state import State

ENDS = np.random.default_rng(1).integers(50_000, size=(2, 700_000))
CHANGES = {
    "update": lambda sketch: sketch.update(*ENDS),
    "small update": lambda sketch: sketch.update(*ENDS[:, :100]),
    "read": lambda sketch: sketch.read(ENDS.T),
    "merge": lambda sketch: sketch.merge(changed("update")),
}
# Each is called in the middle of some change.
STEPS = [(LinearSketch, "accept"), (State, "mention"), (LinearSketch, "_absorb"), (State, "_merge_presence")]


def started():
    sketch = cs.EdgeSketch(2)
    sketch.update(["a"], ["b"])
    return sketch


def changed(name, cache={}):  # noqa: B006
    if name not in cache:
        CHANGES[name](sketch := started())
        cache[name] = sketch
    return cache[name]


def facts(sketch):
    answer = sketch.components()
    return answer.updates, answer.vertices, answer.components


def strike(monkeypatch, step, trouble):
    owner, name = step
    work, waiting = getattr(owner, name), [trouble]

    def troubled(*arguments, **keywords):
        work(*arguments, **keywords)
        if waiting:
            waiting.pop()()

    monkeypatch.setattr(owner, name, troubled)
    return waiting


@pytest.fixture
def in_the_foreground():
    """A shell's background jobs ignore Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.sampled(8)
@pytest.mark.usefixtures("in_the_foreground")
@pytest.mark.parametrize("step", STEPS, ids=lambda step: step[1])
@pytest.mark.parametrize("name", CHANGES)
def test_ctrl_c_leaves_all_or_nothing(name, step, monkeypatch):
    allowed, sketch = [facts(started()), facts(changed(name))], started()
    waiting = strike(monkeypatch, step, lambda: signal.raise_signal(signal.SIGINT))
    try:
        CHANGES[name](sketch)
    except KeyboardInterrupt:
        assert not waiting
    else:
        assert waiting.pop()  # This change has no such step.
    assert facts(sketch) in allowed and signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize(("name", "step"), [("update", STEPS[0]), ("small update", STEPS[1]), ("merge", STEPS[3])])
def test_a_sketch_that_an_error_has_left_half_changed_refuses_all_use(name, step, monkeypatch):
    def fail():
        raise MemoryError

    sketch = started()
    changed(name)
    strike(monkeypatch, step, fail)
    with pytest.raises(MemoryError):
        CHANGES[name](sketch)
    for use in (sketch.components, sketch.to_bytes, lambda: sketch.insert(1, 2), lambda: sketch.connected("a", "b")):
        with pytest.raises(cs.CutsketchError, match="half made"):
            use()


def test_a_source_that_fails_late_changes_nothing():
    def rows():
        yield from ENDS.T[:300_000].tolist()
        raise OSError("the queue is gone")

    sketch = started()
    with pytest.raises((OSError, cs.InputError), match="queue is gone"):
        sketch.read(rows())
    assert facts(sketch) == facts(started())


@pytest.mark.sampled(1)
@pytest.mark.parametrize("kind", [cs.EdgeSketch, cs.VertexSketch])
@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
def test_subtracted_labels_leave_the_file(kind, method):
    def day(number):
        sketch = kind(2, method=method, max_vertices=16, failure_probability=0.01)
        sketch.update(["hub", *[f"secret-{number:02}-a"] * 2], [f"secret-{number:02}-{end}" for end in "abc"])
        return cs.from_bytes(sketch.to_bytes())

    week, sizes = day(0) + day(1), []
    for today in range(2, 8):
        week = cs.from_bytes((week + day(today) - day(today - 2)).to_bytes())
        sizes.append(len(saved := week.to_bytes()))
        assert [number for number in range(9) if b"secret-%02d" % number in saved] == [today - 1, today]
        assert week.components().groups() == (day(today - 1) + day(today)).components().groups()
    assert max(sizes) < 1.5 * min(sizes)


def test_a_subtracted_vertex_stays_while_it_has_an_edge():
    first, second = cs.EdgeSketch(), cs.EdgeSketch()
    first.insert("a", "b")
    second.insert("c", "d")
    rest = first - second
    assert (rest + second).components().groups() == {"a": ["a", "b"]}


def test_a_refusal_that_comes_after_a_part_was_added_is_no_clean_refusal(monkeypatch):
    def refuse():
        raise cs.InputError("too late")

    sketch, other = started(), started()
    strike(monkeypatch, (State, "note"), refuse)
    with pytest.raises(cs.InputError, match="too late"):
        sketch.merge(other)
    with pytest.raises(cs.CutsketchError, match="half made"):
        sketch.components()
