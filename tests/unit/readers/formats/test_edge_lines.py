"""Which lines of a text are edges: not headers, totals, units or comments, and all the others."""

import io
import itertools
import json
import re
import tracemalloc

import pytest

import cutsketch as cs

from support.graph_files import workbook
from support.graph_reading import expected, graph_of
from support.pipes import followed, line_by_line

FILLER = "".join(f"n{i},n{i + 1}\n" for i in range(150_000))
TOWNS = "Oulu,Pori / Pori,Turku / Turku,Espoo / Espoo,Lahti / Lahti,Kotka / Kotka,Oulu"


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def pairs_of(text):
    return [tuple(int(x) if x.isdecimal() else x for x in re.split("[, ]", row)[:2]) for row in text.split(" / ")]


def flags_of(refusal):
    return re.search(r"pass (--no-comments( --skip-rows \d+)?)", refusal.err)[1].split()


@pytest.mark.parametrize("delimiter", ",;\t ")
@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Person,Friend", "ann,bo"),
        ("Person,Friend", "Ann,Bo / Bo,Cy"),
        ("Von,Nach", "Berlin,Hamburg"),
        ("Origen,Destino", "Madrid,León / León,Vigo"),
        ("idDBLP,idACM", "conf/x/A01,1001 / conf/x/B02,1002"),
        ("user,item", "ann,17 / bo,18"),
        ("gene1,gene2", "TP53,MDM2"),
        ("site_a,site_b", "oslo,riga"),
        ("txn_l,txn_r", "p,q / q,r"),
    ],
)
def test_a_header_is_no_edge(header, rows, delimiter, write):
    path = write(lines(f"{header} / {rows}").replace(",", delimiter))
    assert graph_of(path) == expected(pairs_of(rows)) and not cs.components(path).notices


@pytest.mark.parametrize("delimiter", ",\t ")
@pytest.mark.parametrize(
    "rows",
    [
        "a,b / c,d",
        "A,B / B,C",
        "ann,bo / cy,di",
        "ann,bo / cy,di / di,ed / ed,cy",
        "oslo,riga",
        "db-a,db-b",
        "db-a,db-b / db-b,web",
        "db-a,db-b / web-a,web-b",
        "user17,user4 / ann,bo",
        "id_ab,id_cd / id_ef,id_gh",
        "client,server / server,db",
        "a,b / c,d / d,e / e,f / f,g / g,h / h,i / i,c",
        "Total,Shell / Shell,BP / BP,Total / Total,Eni",
        "1,2 / 2,3 / 3,1",
    ],
)
def test_an_ordinary_list_needs_no_header(rows, delimiter, write):
    path = write(lines(rows).replace(",", delimiter))
    assert graph_of(path) == expected(pairs_of(rows)) and not cs.components(path).notices


@pytest.mark.parametrize(
    ("first", "rows"),
    [
        ("db-a,db-b", "web,cache / cache,lb"),
        ("db-a,db-b", "web1,web2 / web2,web3"),
        ("db-a,db-b", TOWNS.lower()),
        ("router1,router2", "core,edge"),
        ("A,B", "ann,bo / bo,cy"),
        ("Lähde,Kohde", TOWNS),
        ("Lähde,Kohde", TOWNS.lower()),
        ("Lähde,Kohde", "oulu,pori"),
    ],
)
def test_a_first_row_that_could_be_either_is_refused(first, rows, write, cli):
    path = write(lines(f"{first} / {rows}"))
    refusal = cli("components", path)
    assert refusal.code == 2 and re.search("line 1: .*--header or --no-header", refusal.err)
    assert graph_of(path, header=True) == expected(pairs_of(rows))
    assert graph_of(path, header=False) == expected(pairs_of(f"{first} / {rows}"))


@pytest.mark.parametrize("header", [["Person", "Friend"], ["Von", "Nach"]])
def test_arrays_and_lists_may_have_such_a_header(header, write):
    rows = [header, ["ann", "bo"], ["bo", "cy"]]
    for source in (rows, write(json.dumps(rows), "g.json"), write("\n".join(map(json.dumps, rows)), "g.jsonl")):
        assert graph_of(source) == expected(rows[1:])


def test_an_earlier_part_settles_the_first_row(write):
    parts = [write(lines("Oulu,Vaasa / Vaasa,Kemi"), "part-0.csv"), write(lines(f"Salo,Rauma / {TOWNS}"), "part-1.csv")]
    assert cs.components(parts).updates == 9


@pytest.mark.parametrize("header", ["id_l,id_r,score", "id_l,id_r", "Person,Friend", "Von;Nach", "bus0,bus1,length"])
def test_a_header_alone_is_no_edge(header, write):
    assert graph_of([write(header + "\n"), write("1 2\n", "more.txt")]) == expected([(1, 2)])
    row = re.sub(r"\w+", lambda name: str(name.start()), header)
    assert followed(line_by_line([header, row]))[1].updates == 1


TRIMMED = [
    "from,to,km / a,b,5 / b,c,7 / Total,,12",
    "from,to,km / a,b,5 / b,c,7 / ,,12",
    "from,to,km / a,b,5 / b,c,7 / Total,Total,12 / ,,",
    "from,to,km / a,b,5 / b,c,7 / TOTAL,-,12",
    "from,to,km / a,b,5 / b,c,7 / Grand Total,2,12",
    'from,to,km / a,b,5 / a Total,,5 / b,c,7 / Subtotal,,7 / Summe,,"1,200.5"',
    "id,from,to,km / 1,a,b,5 / 2,b,c,7 / Total,,,12",
    "from to km / a b 5 / b c 7 / Total 12",
    "from\tto\tkm / a\tb\t5 / b\tc\t7 / Total\t\t12",
    "from,to,length / -,-,km / a,b,5 / b,c,7",
    "from,to,length / ,,km / a,b,5 / b,c,7",
    "from,to,length / (name),(name),(km) / a,b,5 / b,c,7",
    "from to length / - - km / a b 5 / b c 7",
    " foo | bar  / -----+----- /  a   | b /  b   | c / (2 rows) / ",
    "src|dst / a|b / b|c / (2 rows)",
    "a b / b c / (2 rows)",
    "```csv / src,dst / a,b / b,c / ```",
    "a\tb / b\tc / (2 rows)",
    "src dst / --- --- / a   b / b   c /  / (2 rows affected)",
    "+-----+-----+ / | src | dst | / +-----+-----+ / | a   | b   | / | b   | c   | / +-----+-----+",
]


@pytest.mark.parametrize("skips", [False, True])
@pytest.mark.parametrize("text", TRIMMED)
def test_totals_units_and_rules_are_no_edges(text, skips, write):
    for content in (lines(text), lines(text).replace("\n", "\r\n")):
        assert graph_of(write(content), skip_bad_lines=skips) == expected(["ab", "bc"])


def test_totals_under_numbers_and_at_the_end_of_a_long_file(write):
    assert graph_of(write(lines("x,y / 1,2 / 2,3 / Total,5"))) == expected([(1, 2), (2, 3)])
    assert graph_of(write(lines("firm,site / Shell,1 / Total,2"))) == expected([("Shell", 1), ("Total", 2)])
    for end in ("Total,\n", "(150000 rows)\n" + FILLER):
        assert cs.components(write("from,to\n" + FILLER + end)).vertices == 150_001


def test_a_sheet_with_units_and_totals(write):
    rows = [("from", "to", "length"), (None, None, "km"), ("a", "b", 5), ("b", "c", 7), ("Total", None, 12)]
    assert graph_of(write(workbook(Sheet1=rows), "g.xlsx"), weight_column="length") == graph_of(
        [("a", "b", 5), ("b", "c", 7)], weight_column=3
    )


@pytest.mark.parametrize("above", ["", "from,to,note\n", "from,to,note\n" + FILLER.replace("\n", ",x\n")], ids=len)
@pytest.mark.parametrize("closing", ['e,f,5 in"', 'e,f,"a note"'])
@pytest.mark.parametrize("between", [0, 50])
def test_a_stray_quote_swallows_no_rows(above, closing, between, write):
    path = write(above + 'a,b,"12 inch\n' + "c,d,3\n" * between + closing + "\n" + "g,h,4\n" * 5)
    with pytest.raises(cs.InputError, match=f"line {above.count(chr(10)) + 1}: .*stray quote"):
        cs.components(path)


@pytest.mark.parametrize(
    "note", ["two\nlines", "12 Main St\nSpringfield, IL, USA", "a list:\n\n1,2,3\nand so on\nand so forth"]
)
def test_a_real_field_spans_lines(note, write):
    assert graph_of(write(f'from,to,note\na,b,"{note}"\nb,c,x\n')) == expected(["ab", "bc"])


def test_a_field_that_holds_rows_is_read_under_a_named_format(write):
    assert graph_of(write('from,to,note\na,b,"x\n1,2,3\n4,5,6"\n'), format="csv") == expected(["ab"])


@pytest.mark.parametrize("delimiter", ",\t ")
@pytest.mark.parametrize("above", ["", "# the tags\n## of March\n"])
@pytest.mark.parametrize(
    "rows",
    ["#ai,#ml / ann,#ml", "ann,#ml / #ai,#ml", "#ai,#ml / #ml,#dl", "ann,#ml / #ml,bo / #ai,cy", "a,%x / %x,b"],
)
def test_names_may_start_with_the_sign_of_a_comment(rows, above, delimiter, write):
    assert graph_of(write(above + lines(rows).replace(",", delimiter) + "# the end\n")) == expected(pairs_of(rows))


@pytest.mark.parametrize(
    "text", ["#my graph / a b / b c", "a b / #b d / b c", "a,b / #b,d / b,c", "#from #to / a b / b c", "a b #x / b c"]
)
def test_comments_stay_comments(text, write):
    assert graph_of(write(lines(text))) == expected(["ab", "bc"])


@pytest.mark.sampled(4)
@pytest.mark.parametrize("delimiter", ",\t ")
@pytest.mark.parametrize(
    "content",
    [
        "# tags\n" + FILLER + "#ai,#ml\nann,#ml\n",
        "n0,n5\n#ai,ann\n" + FILLER + "bo,#ai\n",
        "bo,#ai\n" + FILLER + "#ai,ann\n",
        "#ai,ann\n#ml,bo\n",
    ],
    ids=range(4),
)
def test_a_comment_that_could_be_an_edge_is_refused(content, delimiter, write, cli):
    path = write(content.replace(",", delimiter))
    refusal = cli("components", path)
    assert refusal.code == 2
    assert cli("components", path, "--json", *flags_of(refusal)).json["updates"] == content.count(",")


@pytest.mark.parametrize(
    "text",
    [
        "New York Boston",
        "New York Boston / Boston Chicago",
        "Boston Chicago / New York Boston / Chicago Denver",
        "New York Boston / Boston Los Angeles",
        "New York Boston 5 / New York Denver 7",
        "new york boston / boston chicago / chicago denver",
    ],
)
def test_names_with_spaces_among_spaces_are_refused(text, write):
    with pytest.raises(cs.InputError, match=r"line \d: .*if names hold spaces"):
        cs.components(write(lines(text)))


def test_capitalised_columns_are_no_names_with_spaces(write):
    pairs = list(itertools.pairwise(["Ann", "Bo", "Cy", "Di", "Ann"]))
    for form in ("{} {} Friend\n", "Add {} {}\n"):
        assert graph_of(write("".join(form.format(*pair) for pair in pairs))) == expected(pairs)


@pytest.mark.parametrize(
    ("first", "rows"), [("4,3", "1,2 / 2,3 / 3,4"), ("4,3", "a,b / b,c / c,d"), ("4,4,3", "1,2,1 / 2,3,1 / 3,4,1")]
)
def test_a_first_line_that_may_count_the_rest_is_refused(first, rows, write):
    path, ends = write(lines(f"{first} / {rows}").replace(",", " ")), {"source_column": 1, "target_column": 2}
    with pytest.raises(cs.InputError, match="line 1: .*--skip-rows 1 .*--no-header"):
        cs.components(path, **ends)
    assert graph_of(path, skip_rows=1, **ends) == expected(pairs_of(rows))
    assert cs.components(path, header=False, **ends).updates == 4


@pytest.mark.long
@pytest.mark.parametrize("piped", [False, True])
def test_a_long_preamble_is_not_held(piped, write):
    content = b"# a comment of the usual length\n" * 300_000 + b"# time src dst\n5 1 2\n6 3 x\n7 3\n"
    source = io.BytesIO(content) if piped else write(content)
    cs.components(write("1 2\n", "warm.txt"))
    tracemalloc.start()
    with pytest.raises(cs.InputError, match="line 300004: expected 3 fields"):
        cs.components(source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 << 20


def test_letter_case_alone_makes_no_header(write):
    text = "Flask,Werkzeug / pandas,numpy / scipy,numpy / requests,idna / requests,certifi / pytest,pluggy / pytest,py"
    with pytest.raises(cs.InputError, match="--no-header"):
        cs.components(path := write(text.replace(" / ", "\n")))
    assert cs.components(path, header=False).count == 4


def test_a_vertex_may_be_named_total(write):
    assert cs.components(write("src,dst\n1,2\n2,3\ntotal,3\n4,total\n")).count == 1
    path = write("from,to\n1,2\n2,3\nSum,3\n")
    assert [cs.components(path, exact_labels=each).vertices for each in (False, True)] == [3, 4]
