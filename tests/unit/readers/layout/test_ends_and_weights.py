"""Columns that could be taken for the ends of edges, or for their weights."""

import io

import pandas as pd
import pytest

import cutsketch as cs

from support.column_text import lines, offered
from support.graph_reading import expected, graph_of

MATCHES = (
    "match_probability,unique_id_l,unique_id_r,first_name_l,first_name_r,email_l,email_r / "
    "0.1,1030,3826,Phil,Stan,a@x,b@x / 0.1,1031,7898,Ray,Barry,c@x,d@x / 0.1,1037,8135,Ben,Jan,e@x,f@x / "
    "0.1,1039,7950,Laura,Rob,g@x,h@x / 0.1,1070,7880,Pat,Martin,i@x,j@x / 0.99,1071,4009,Phil,Phil,k@x,k@x"
)


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        (MATCHES, ("unique_id_l", "unique_id_r")),
        (MATCHES.replace("unique_", ""), ("id_l", "id_r")),
        ("subject,predicate,object / ann,knows,bo / cy,likes,di", ("subject", "object")),
        ("subject,predicate,object / ann,knows,bo", ("subject", "object")),
        ("subject_id,predicate_id,object_id / 1,7,2 / 3,1,4 / 7,3,5", ("subject_id", "object_id")),
    ],
)
def test_names_decide_in_files_and_frames(text, ends, write):
    frame = pd.read_csv(io.StringIO(lines(text)))
    right = expected(frame[list(ends)].to_numpy().tolist())
    assert graph_of(write(lines(text))) == graph_of(frame) == right


def test_fields_that_are_more_alike_never_overrule_other_ids(write):
    path = write(lines(MATCHES.replace("unique_", "person_")))
    assert graph_of(path) == graph_of(path, source_column=2, target_column=3)


@pytest.mark.parametrize(
    "text",
    [
        "New York Boston",
        "New York Boston / Boston New York",
        "Boston New York / Chicago New York / Denver San Diego",
        "new york boston / san diego boston",
        "New York Boston 5 / San Diego Boston 7",
    ],
)
def test_names_with_spaces_between_spaces_are_refused(text, write):
    with pytest.raises(cs.InputError, match="quotes round them"):
        cs.components(write(lines(text)))


@pytest.mark.parametrize(
    "text", ["alice bob friend / bob carol colleague", "Alice Bob friend / Bob Carol friend", "alice bob 3 / bob cy 4"]
)
def test_a_third_word_that_is_no_part_of_a_name_is_ignored(text, write):
    assert graph_of(write(lines(text))) == expected([row.split()[:2] for row in text.split(" / ")])


@pytest.mark.parametrize(
    ("text", "ends"), [("r1 r2 eth0 / r3 r4 eth1", (1, 2)), ("+,1,10,20 / +,2,20,30 / -,2,20,30", (3, 4))]
)
def test_ends_that_only_their_place_speaks_for_are_refused(text, ends, write):
    with pytest.raises(cs.InputError) as refusal:
        cs.components(write(lines(text)))
    assert ends in offered(refusal.value)


def test_ids_of_two_tables_are_one_set_only_on_request(write):
    path = write(lines("id_l,id_r,table_l,table_r / 1,2,x,y / 2,3,x,y / 3,1,x,y"))
    with pytest.raises(cs.InputError, match="two sets .* --source 1 --target 2"):
        cs.components(path)
    assert cs.components(path, source_column=1, target_column=2).vertices == 3


def test_declared_sets_of_ids_are_read_only_if_they_are_seen_to_be_apart(write):
    header = ":START_ID(Actor),:END_ID(Movie)\n"
    answer = cs.components(write(header + "1,7\n2,7\n"))
    assert (answer.vertices, answer.notices) == (3, ())
    with pytest.raises(cs.InputError, match="two sets"):
        cs.components(write(header + "".join(f"{x},{x + 9000}\n" for x in range(9001))))


@pytest.mark.parametrize(
    "text",
    [
        "a b 5 / b c 7",
        "a b 5 1700000000 / b c 7 1700000001",
        "from,to,km,capacity / a,b,1,5 / b,c,2,7",
        "from,to,length,capacity_mw / a,b,1,5 / b,c,2,7",
        "V1,V2,V3 / a,b,5 / b,c,7",
    ],
)
def test_a_capacity_is_named_so_or_has_no_name(text, write):
    assert cs.minimum_cut(write(lines(text)), weighted=True).value == 5


@pytest.mark.parametrize("name", ["km", "length", "cost"])
def test_a_length_is_no_capacity_but_weighs_a_spanning_tree(name, cli, write):
    path = write(lines(f"from,to,{name} / a,b,5 / b,c,7"))
    for source in (path, pd.read_csv(path)):
        with pytest.raises(cs.InputError, match=f"--weight 3 \\({name}\\)"):
            cs.minimum_cut(source, weighted=True)
        tree = cs.estimate_mst(source)
        assert tree.estimate == 12 and cs.verify(tree, source).valid
    assert cli("mincut", path, "--weight", 3, "--json").json["value"] == 5


def test_a_spanning_tree_prefers_a_length_to_a_capacity(write):
    assert cs.estimate_mst(write(lines("from,to,capacity,length / a,b,90,5 / b,c,90,7"))).estimate == 12


@pytest.mark.parametrize("text", ["a b 5 1 / b c 7 2", "from,to,weight,capacity / a,b,5,1 / b,c,7,2"])
def test_two_likely_columns_of_weights_are_refused(text, write):
    with pytest.raises(cs.InputError, match="--weight 3 .* or --weight 4"):
        cs.minimum_cut(write(lines(text)), weighted=True)


def test_a_missing_weight_is_refused_with_its_row(write, tmp_path):
    frame = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "weight": [5, None]})
    frame.to_parquet(parquet := tmp_path / "t.parquet")
    records = '{"from": "a", "to": "b", "weight": 5}\n{"from": "b", "to": "c"}\n'
    texts = [write(records, "t.jsonl"), write("a,b,5\nb,c,\n", "t.csv"), write("a b 5\nb c\n")]
    for source in (frame, parquet, [("a", "b", 5), ("b", "c", None)], *texts):
        with pytest.raises(cs.InputError, match="(row|line) 2"):
            cs.minimum_cut(source, weighted=True)
