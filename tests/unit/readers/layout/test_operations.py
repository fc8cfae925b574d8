"""Which rows delete: the right graph, or a refusal whose flags give it."""

import io
import json
import re
import shlex

import pandas as pd
import pytest

import cutsketch as cs

from support.column_text import lines

PAF = "r1\t1000\t0\t500\t+\tr2\t1200\t100\t600\t480\t500\t60 / r1\t1000\t500\t900\t-\tr2\t1200\t700\t1100\t380\t400\t60"
DELTA = "src,dst,_change_type / a,b,insert / a,b,update_preimage / a,c,update_postimage / a,c,delete"
# Each table, with its vertices and components.
TABLES = {
    "src,dst,row_kind / a,b,+I / b,c,+I / b,c,-D": (3, 2),
    "op,src,dst / +I,a,b / -U,a,b / +U,a,c": (3, 2),
    "src,dst,op / a,b,INSERT / a,b,UPDATE_BEFORE / a,c,UPDATE_AFTER": (3, 2),
    DELTA: (3, 3),
    "src,dst,diff / a,b,1 / b,c,1 / b,c,-1": (3, 2),
    "src,dst,diff / a,b,2 / b,c,3 / a,b,-1 / b,c,-3": (3, 2),
    "mz_timestamp,mz_diff,src,dst / 7,2,a,b / 7,2,b,c / 8,-2,b,c": (3, 2),
    "src,dst,action / a,b,link / a,b,link / a,b,unlink": (2, 2),
    "src,dst,status / a,b,online / b,c,online / b,c,offline": (3, 2),
    "src,dst,Aktion / a,b,add / b,c,add / b,c,remove": (3, 2),
    "query,target,strand / r1,r2,+ / r1,r2,-": (2, 1),
    "from,to,direction / a,b,up / a,b,down": (2, 1),
    "from,to,mutation / a,b,insertion / a,b,deletion": (2, 1),
    "from,to,mutation_type / a,b,INSERT / b,c,INSERT / b,c,DELETE": (3, 2),
    "from,to,dir / a,b,add / b,c,add / b,c,remove": (3, 2),
    "from,to,status / a,b,established / b,c,established / b,c,terminated": (3, 2),
    "from,to,sign / a,b,1 / b,c,-1": (3, 1),
    "from,to,grade / a,b,A / b,c,D": (3, 1),
    "from,to,channel / a,b,online / a,b,offline": (2, 1),
    "from,to,type / a,b,follow / b,c,follow / c,d,like": (4, 1),
    "from,to,diff / a,b,0.5 / a,b,-0.5": (2, 1),
    "from,to,diff / a,b,3 / b,c,0": (3, 1),
    "from,to,rating / a,b,1 / a,b,-1": (2, 1),
    "from,to,event / a,b,17 / b,c,18": (3, 1),
}
LISTS = {
    "I,1,a,b / I,2,b,c / D,2,b,c": (3, 2),
    "+I a b / +I b c / -D b c": (3, 2),
    "a b + / b c + / b c -": (3, 2),
    "follow ann bo / follow bo cy / unfollow ann bo": (3, 2),
    "5 6 1 / 6 7 -1": (3, 1),
    PAF: (2, 1),
}


def sizes(answer):
    return answer.vertices, answer.count


@pytest.mark.parametrize("text", TABLES | LISTS)
def test_operations_need_no_flags(text, cli, write):
    printed = cli("components", write(lines(text)), "--json").json
    assert (printed["vertices"], printed["components"]) == (TABLES | LISTS)[text]


@pytest.mark.parametrize("text", TABLES)
def test_every_kind_of_table_is_read_alike(text, tmp_path):
    frame = pd.read_csv(io.StringIO(lines(text)))
    frame.to_parquet(parquet := tmp_path / "t.parquet")
    records = io.StringIO("".join(json.dumps(row) + "\n" for row in frame.to_dict("records")))
    assert {sizes(cs.components(source)) for source in (frame, parquet, records)} == {TABLES[text]}


@pytest.mark.parametrize(
    ("inserts", "deletes", "components"),
    [
        ("connected", "disconnected", 2),
        ("follow", "unfollow", 2),
        ("linkUp", "linkDown", 2),
        ("insert", "delete", 1),
        ("+I", "-D", 1),
    ],
)
def test_the_last_state_decides_and_other_words_are_counted(inserts, deletes, components, write):
    rows = f"{inserts},a,b / {inserts},a,b / {deletes},a,b"
    for text in (rows, f"event,from,to / {rows}"):
        assert cs.components(write(lines(text))).count == components


@pytest.mark.parametrize(
    ("text", "flags", "right"),
    [
        ("event,from,to / open,a,b / open,a,b / close,a,b", "--op 1 --delete-value close", (2, 2)),
        ("open a b / open b c / close a b", "--op 1 --delete-value close", (3, 2)),
        ("from,to,state / a,b,Closed / b,c,Open", "--op 3 --delete-value Open", (3, 2)),
        ("from,to,event_type / a,b,came up / a,b,went away", "--op 3 --delete-value 'went away'", (2, 2)),
        ("from,to,event / a,b,call / a,b,text / b,c,mail", "--op none", (3, 1)),
        ("A,1,a,b / A,2,b,c / D,2,b,c", "--op 1 --delete-value D", (3, 2)),
        ("source,target,sign / a,b,+ / b,a,- / b,c,+", "--op none", (3, 1)),
        ("from,to,Zustand / a,b,up / a,b,down", "--op 3", (2, 2)),
        ("from,to,type / a,b,up / b,c,down", "--op none", (3, 1)),
        ("a b + / b c -", "--op none", (3, 1)),
        ("5 6 1 / 6 7 1 / 6 7 -1", "--op 3", (3, 2)),
        ("from,to,op / a,b,1 / a,b,-1", "--op 3", (2, 2)),
        ("from,to,diff / a,b,3 / b,c,-2", "--op none", (3, 1)),
        ("from,to,delta / a,b,3 / b,c,-2", "--op none", (3, 1)),
        ("from,to,diff / a,b,3 / b,c,2", "--op 3", (3, 1)),
        ("from,to,cdc / a,b,I / b,c,I / b,c,D", "--op 3", (3, 2)),
        ("from,to,cdc / a,b,A / b,c,A / b,c,D", "--op 3 --delete-value D", (3, 2)),
        ("from,to,sign / a,b,1 / b,c,1 / b,c,-1", "--op 3", (3, 2)),
        ("from,to,multiplicity / a,b,1 / b,c,1 / b,c,-1", "--op 3", (3, 2)),
        ("5 6 -1 / 6 7 -1", "--op none", (3, 1)),
        ("t1,t2,diff / a,b,3 / b,a,-3 / b,c,1 / c,b,-1", "--op none", (3, 1)),
        ("from,to,type / a,b,ADD_EDGE / a,b,REMOVE_EDGE", "--op 3 --delete-value REMOVE_EDGE", (2, 2)),
        ("from,to,status / a,b,Link Up / a,b,Link Up / a,b,Link Down", "--op 3 --delete-value 'Link Down'", (2, 2)),
        ("from,to,oper / a,b,up(1) / a,b,up(1) / a,b,down(2)", "--op 3 --delete-value 'down(2)'", (2, 2)),
        ("op,from,to / +I,a,b / +U,a,b / -D,a,b", "--events latest", (2, 2)),
    ],
)
def test_what_is_not_plain_is_refused_with_flags_that_work(text, flags, right, cli, write):
    path = write(lines(text))
    with pytest.raises(cs.InputError, match=re.escape(flags)):
        cs.components(path)
    printed = cli("components", path, "--json", *shlex.split(flags)).json
    assert (printed["vertices"], printed["components"]) == right


def test_several_values_may_delete(cli, write):
    path = write(lines("from,to,why / a,b,laid / a,b,cut / a,c,laid / a,c,sold"))
    flags = "--op why --delete-value cut --delete-value sold"
    assert cli("components", path, "--json", *flags.split()).json["components"] == 3
    assert cs.components(path, op_column="why", delete_value=["cut", "sold"]).count == 3


@pytest.mark.parametrize(
    ("rows", "gone"), [("a,b,new / a,b,valid / b,c,new", "invalid"), ("a,b,state_1 / b,c,state_1", "state_0")]
)
def test_a_quiet_day_is_no_misspelling(rows, gone, write):
    path = write(lines(f"src,dst,st / {rows}"))
    assert sizes(cs.components(path, op_column="st", delete_value=gone)) == (3, 1)


def test_a_misspelled_value_that_acts_like_a_deletion_is_refused(write):
    with pytest.raises(cs.InputError, match="--delete-value retired"):
        cs.components(write(lines("src,dst,st / a,b,laid / a,b,retired")), op_column="st", delete_value="retierd")


def test_the_old_image_of_an_updated_row_never_inserts(write):
    with pytest.raises(cs.InputError, match="line 3: .* add --delete-value 'update_preimage'"):
        cs.components(write(lines(DELTA)), op_column=3, delete_value="delete")
    assert cs.components(write(lines(DELTA)), op_column=3, delete_value=["delete", "update_preimage"]).count == 3


def test_a_multiplicity_is_that_many_edges(write):
    assert cs.bridges(write(lines("src,dst,mz_diff / a,b,2 / b,c,3 / b,c,-2"))).bridges == (("b", "c"),)


@pytest.mark.parametrize("count", ["0", "1.5", "", "99999999999"])
def test_a_count_that_is_none_is_refused_with_its_line(count, write):
    with pytest.raises(cs.InputError, match="line 3: .* is not a count"):
        cs.components(write(lines(f"src,dst,mz_diff / a,b,1 / b,c,{count}")))


def long_path(header, row, last):
    return header + "".join(row.format(x, x + 1) + "\n" for x in range(10**5, 10**5 + 9000)) + last + "\n"


@pytest.mark.parametrize(
    ("header", "row", "last"),
    [
        ("src,dst,diff\n", "{},{},1", "100005,100006,-1"),
        ("src,dst,row_kind\n", "{},{},+I", "100005,100006,-D"),
        ("", "connected {} {}", "disconnected 100005 100006"),
    ],
)
def test_a_first_deletion_far_down_is_applied(header, row, last, write):
    assert cs.components(write(long_path(header, row, last))).count == 2


@pytest.mark.parametrize(
    ("header", "row", "last", "flags"),
    [
        ("", "I,{},{}", "D,100005,100006", "--op 1 --delete-value 'D'"),
        ("", "{} {} 1", "100005 100006 -1", "--op 3 --delete-value '-1'"),
        ("from,to,sign\n", "{},{},1", "100005,100006,-1", "--op 3 --delete-value '-1'"),
        ("from,to,state\n", "{},{},open", "100005,100006,closed", "--op 3 --delete-value 'closed'"),
        ("from,to,remark\n", "{},{},ok", "100005,100006,linkDown", "--op 3 --delete-value 'linkDown'"),
    ],
)
def test_a_first_deletion_far_down_an_ignored_column_is_refused(header, row, last, flags, cli, write):
    path = write(long_path(header, row, last))
    with pytest.raises(cs.InputError, match=f"line {9001 + bool(header)}: .*{flags}"):
        cs.components(path)
    assert cli("components", path, "--json", *shlex.split(flags)).json["components"] == 2


def test_a_strand_is_ignored_to_the_end(write):
    assert cs.components(write(long_path("query,target,strand\n", "{},{},+", "100005,100006,-"))).count == 1


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("a b + / b c +", "b c -"),
        ("src,dst,diff / a,b,1 / b,c,1", "src,dst,diff / b,c,-1"),
        ("I,a,b / I,b,c / I,b,c / D,b,c", "D,b,c"),
    ],
)
def test_a_later_file_may_only_delete(first, second, write):
    assert sizes(cs.components([write(lines(first), "1.txt"), write(lines(second), "2.txt")])) == (3, 2)


def test_a_later_file_of_negative_numbers_is_not_taken_for_signs(write):
    with pytest.raises(cs.InputError, match="--op 3"):
        cs.components([write("5 6 1\n6 7 1\n", "1.txt"), write("6 7 -1\n7 8 1\n", "2.txt")])


def test_paf_with_tags_is_read_once_its_ends_are_named(write):
    path = write(lines(PAF.replace("60 / ", "60\ttp:A:P / ") + "\ttp:A:S\tcm:i:3"))
    assert sizes(cs.components(path, source_column=1, target_column=6)) == (2, 1)
