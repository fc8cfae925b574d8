"""One vertex that is written in two ways, and several ids that were rounded to one."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

import cutsketch as cs

DECOMPOSED = unicodedata.normalize("NFD", "Zoë")
FILLER = [(f"a{i}", f"b{i}e+1") for i in range(6000)]
TWINS = [
    (100000, "1e+05"),
    (1, "1.000000000000000000e+00"),
    ("1e+05", "1.000000e+05"),
    ("Zoë", DECOMPOSED),
    ("New York", "New\xa0York"),
    ("New\u202fYork", "New\xa0York"),
    ("ann", "ann\u200b"),
    (7, "\u200e7"),
]


def csv(rows):
    return "source,target\n" + "".join(f"{u},{v}\n" for u, v in rows)


@pytest.mark.parametrize(("first", "second"), TWINS)
def test_two_spellings_are_refused_however_far_apart(first, second, write, cli):
    rows = [*FILLER[:2000], (first, "x"), *FILLER[2000:], (second, "y")]
    refused = cli("components", write(csv(rows)))
    assert refused.code == 2 and "written in two ways" in " ".join(refused.err.split())
    assert cli("components", write(csv(rows)), "--exact-labels", "--json").json["vertices"] == 2 * len(FILLER) + 4
    for source, vertices in ((rows, None), ([(second, "y")], [first])):
        with pytest.raises(cs.InputError, match="written in two ways") as refusal:
            cs.components(source, vertices=vertices)
        assert ascii(second) in str(refusal.value)


def test_one_spelling_of_each_is_read():
    names = [DECOMPOSED, "1e+05", "New\xa0York", "\u200b", "می\u200cروم", "میروم", "1.5e+00", 1, "1e3", 1000]
    names += [number.to_bytes(4) for number in (0xCC80, 0xCD80)]
    answer = cs.components([(name, "hub") for name in names])
    assert (answer.vertices, answer.count, answer.notices) == (len(names) + 1, 1, ())


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_file_of_savetxt(delimiter, tmp_path):
    rows = np.array([(0, 1, 2), (1, 2, 3), (2, 0, 4), (2, 123456789012345, 5)])
    for columns in (2, 3):
        np.savetxt(path := tmp_path / "g.txt", rows[:, :columns], delimiter=delimiter)
        answer = cs.bridges(path)
        assert answer.vertices == 4 and [set(map(float, each)) for each in answer.bridges] == [{2, 123456789012345}]
    assert cs.minimum_cut(path, weighted=True).value == 5


def test_sketches_that_spell_a_label_differently_open_but_do_not_answer_together(tmp_path):
    first, second = cs.EdgeSketch(1, seed=1), cs.EdgeSketch(1, seed=1)
    first.insert("Zoë", "x")
    second.insert(DECOMPOSED, "y")
    (first + second).save(path := tmp_path / "both.cutsketch")
    both = cs.load(path)
    with pytest.raises(cs.InputError, match="written in two ways"):
        both.components()
    assert (both - second).components().vertices == 2
    both.read([], exact_labels=True)
    assert both.components().count == cs.components(path, exact_labels=True).count == 2


@pytest.mark.parametrize("command", ["mincut", "estimate components", "components --every 1", "bridges --passes 1"])
def test_every_way_of_asking_refuses_and_takes_the_flag(command, write, cli):
    path = write(f"+ Zoë x\n+ x y\n+ x z\n- x z\n+ {DECOMPOSED} y\n")
    assert cli(*command.split(), path).code == 2
    assert cli(*command.split(), path, "--exact-labels").code == 0


@pytest.mark.parametrize(
    "label", ["1.23457E+15", "1,23457E+11", "1E+15", "-1.2E+11", "1.23457e+06", "1e+17", "1.234567890123456768e+18"]
)
def test_a_rounded_id_is_refused_with_its_line(label, write):
    rows = [*FILLER, ("x", label)]
    with pytest.raises(cs.InputError, match="line 6002: the target .* has lost digits"):
        cs.components(write("source;target\n" + "".join(f"{u};{v}\n" for u, v in rows)))
    with pytest.raises(cs.InputError, match="has lost digits"):
        cs.EdgeSketch(1).insert("x", label)
    for source in (rows, pd.DataFrame(rows)):
        with pytest.raises(cs.InputError, match="row 6001: the target .* has lost digits"):
            cs.components(source)


def test_what_only_resembles_a_rounded_id_is_a_name():
    names = ["1.2e+07", "1.234567E+06", "12E+15", "A1E+15", "E+15", "-E+15", "1.2xE+15", "1E+1x", "UTC+01", "1.5+15"]
    assert cs.components([*FILLER, *((name, "hub") for name in names)]).vertices == 2 * len(FILLER) + len(names) + 1
    assert cs.minimum_cut([("a", "b", "1.2E+11")], weighted=True).value == 12 * 10**10
