"""Text that is not UTF-8."""

import io
import itertools
import pickle
import random
import subprocess
import sys

import pytest

import cutsketch as cs
from cutsketch.readers.detect import open_input
from cutsketch.readers.options import read_options

from support.graph_reading import CSV, JSONL, NAMES, SPACED, expected, graph_of
from support.packing import Trickle

FILLER = b"a b\n" * 700_000


def code_page_notices(answer):
    return [notice for notice in answer.notices if "cp1252" in notice and "--encoding" in notice]


@pytest.mark.parametrize("content", [CSV, SPACED, JSONL])
def test_it_is_read_as_cp1252_with_a_notice(content, write):
    path = write(content.encode("cp1252"))
    assert graph_of(path) == graph_of(Trickle(path.read_bytes(), 1)) == expected(NAMES)
    assert len(code_page_notices(cs.components(path))) == 1
    assert not code_page_notices(cs.components(path, encoding="cp1252"))
    with pytest.raises(cs.InputError, match="line [12]: .* not UTF-8"):
        cs.components(path, encoding="utf-8")
    with pytest.raises(cs.InputError, match="line [12]: .* not UTF-8"):
        cs.components(write(b"\xef\xbb\xbf" + path.read_bytes()))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_the_first_such_byte_may_come_late(encoding, write):
    content = FILLER + "b Zoë\nZoë 5€".encode(encoding)
    for source in (write(content), io.BytesIO(content)):
        answer = cs.components(source)
        assert set(*answer.groups().values()) == {"a", "b", "Zoë", "5€"}
        assert len(code_page_notices(answer)) == (encoding == "cp1252")


def test_utf8_may_be_cut_anywhere():
    pairs = [("é€😀", "東京都"), ("東京都", "ë")]
    for step in range(1, 8):
        assert graph_of(Trickle("é€😀 東京都\n東京都 ë".encode(), step)) == expected(pairs)


def test_cp1252_that_is_utf8_by_chance(write):
    pairs = [("„Gruß“", "JOSÉ\u2019S"), ("«\xa0café\xa0»", "Zoë")]
    content = "source,target\n" + "".join(f"{u},{v}\n" for u, v in pairs)
    assert graph_of(write(content.encode("cp1252"))) == expected(pairs)


@pytest.mark.sampled(2)
@pytest.mark.parametrize("encodings", [("utf-8", "cp1252"), ("cp1252", "utf-8")])
@pytest.mark.parametrize("between", [b"", FILLER], ids=["near", "far"])
def test_one_name_in_two_encodings_is_refused(encodings, between, write):
    first, second = ("a Zoë\n".encode(encoding) for encoding in encodings)
    message = f"line {2 + len(between) // 4}: .*mixed.*--encoding"
    for source in (path := write(first + between + second), io.BytesIO(path.read_bytes())):
        with pytest.raises(cs.InputError, match=message):
            cs.components(source)
    with pytest.raises(cs.InputError, match=message):
        read_in_shares(path)


def read_in_shares(path):
    shares = [pickle.loads(pickle.dumps(share)) for share in open_input(path, read_options()).split(3)]
    return [cs.components(share) for share in shares]


def test_shares_decide_alike(write):
    answers = read_in_shares(write(FILLER + b"b Zo\xeb\n" + FILLER + b"Zo\xeb c\n"))
    labels = [{label for group in answer.groups().values() for label in group} for answer in answers]
    assert labels == [{"a", "b"}, {"a", "b", "Zoë"}, {"a", "b", "Zoë", "c"}]
    assert len({notice for answer in answers for notice in code_page_notices(answer)}) == 1


@pytest.mark.parametrize("byte", b"\x81\x8d\x8f\x90\x9d")
def test_late_bytes_that_the_code_page_lacks(byte, write):
    with pytest.raises(cs.InputError, match=f"line 700002: .*0x{byte:x}.*--encoding"):
        cs.components(write(b"a Zo\xeb\n" + FILLER + b"b c" + bytes([byte])))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Łódź Kraków Gdańsk Poznań Wrocław"),
        ("cp1250", "Plzeň Ústí Děčín Třebíč Náměšť"),
        ("cp1250", "Győr Pécs Gödöllő Hódmezővásárhely"),
        ("cp1251", "Москва Тверь Казань"),
        ("cp1251", "Київ Львів Рівне Харків"),
        ("cp1253", "Αθήνα Πάτρα Λάρισα"),
        ("cp932", "東京 大阪 名古屋 札幌 福岡"),
        ("cp1252", "Orléans Angoulême"),
        ("cp1252", "Ávila Coruña Logroño"),
        ("cp1252", "Tromsø Bodø Oslo"),
        ("cp1252", "São_Paulo Goiânia Maceió"),
        ("cp1252", "München Köln Gießen"),
    ],
)
def test_place_names_are_read_in_their_own_code_page(encoding, names, write):
    pairs = list(itertools.pairwise(names.split()))
    content = ("from,to,km\n" + "".join(f"{u},{v},12.5\n" for u, v in pairs)).encode(encoding)
    assert graph_of(write(content)) == graph_of(Trickle(content, 1)) == expected(pairs)
    with pytest.raises(cs.InputError, match="mixed"):
        cs.components(write(content + content.decode(encoding).encode()))


def test_utf8_needs_no_detector(write):
    program = "import sys, cutsketch; cutsketch.components(sys.argv[1]); assert 'chardet' not in sys.modules"
    subprocess.run([sys.executable, "-c", program, write("Zoë Łódź\n")], check=True)


def test_junk_is_not_text(write):
    for seed in range(20):
        junk = random.Random(seed).randbytes(200).translate(None, b"\0\x81\x8d\x8f\x90\x9d \n\r")
        with pytest.raises(cs.InputError, match="--encoding"):
            cs.components(write(b"a " + junk))


def test_a_file_of_vertices(write):
    vertices = write("Zoë\nRené\n".encode("cp1252"), "vertices.txt")
    answer = cs.components(write("Zoë a\n"), vertices=vertices)
    assert sorted(map(set, answer.groups().values()), key=len) == [{"René"}, {"Zoë", "a"}]
    assert "vertices.txt" in code_page_notices(answer)[0]
