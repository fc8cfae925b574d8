"""Public graphs against igraph's answers. They are not in the repository: set CUTSKETCH_DATA to their folder."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("CUTSKETCH_DATA", "no data folder"))
HAGGLE = "haggle-one-cambridge-city-complete.tsv"
# Flags, vertices, components, largest, bridges, cut vertices.
ANSWERS = {
    "facebook_combined.txt": ("", 4039, 1, 4039, 75, 11),
    "CA-GrQc.txt": ("", 5242, 355, 4158, 1142, 813),
    "CollegeMsg.txt": ("", 1899, 4, 1893, 398, 220),
    "soc-sign-bitcoinotc.csv.gz": ("", 5881, 4, 5875, 2290, 702),
    "munmun_digg.undo.0.1.seq": (
        "--op 1 --delete-value 0 --source 2 --target 3",
        30360,
        2177,
        27819,
        11506,
        6176,
    ),
    "multiples_1024.bin": ("", 1024, 78, 947, 61, 33),
    "routes.dat": ("", 3425, 8, 3397, 817, 362),
    "bcspwr10.mtx": ("", 5300, 1, 5300, 275, 268),
    "hep-th.graph": ("", 8361, 1332, 5835, 1667, 1265),
    "lesmis.graph": ("", 77, 1, 77, 18, 8),
    "C250.9.clq": ("", 250, 1, 250, 0, 0),
    "Abilene.gml": ("", 11, 1, 11, 0, 0),
    "Abilene.json": ("", 11, 1, 11, 0, 0),
}


@pytest.fixture
def ask(cli):
    def call(name, *arguments):
        if not (DATA / name).exists():
            pytest.skip(f"{name} is not in CUTSKETCH_DATA")
        return cli(*arguments, DATA / name, "--json", *(ANSWERS[name][0].split() if name in ANSWERS else ())).json

    return call


@pytest.mark.parametrize("method", ["auto", "sketch"])
@pytest.mark.parametrize("name", ANSWERS)
def test_components_bridges_and_cut_vertices(name, method, ask):
    parts = ask(name, "components", "--method", method)
    bridges = len(ask(name, "bridges", "--method", method)["bridges"])
    cut_vertices = len(ask(name, "cut-vertices")["cut_vertices"])
    assert (parts["vertices"], parts["components"], parts["largest"], bridges, cut_vertices) == ANSWERS[name][1:]


@pytest.mark.parametrize("method", ["auto", "sketch", "paper"])
def test_minimum_cut(method, ask):
    assert ask("C250.9.clq", "mincut", "--method", method)["value"] == 203


def test_estimates(ask):
    assert ask("lesmis.graph", "estimate", "mst")["estimate"] == 105
    answer = ask("hep-th.graph", "estimate", "components", "--epsilon", 0.4)
    assert answer["sample_rate"] < 1 and answer["low"] <= 1332 <= answer["high"]


def test_the_ends_of_a_link_log_need_no_flags(ask):
    assert ask(HAGGLE, "components") == ask(HAGGLE, "components", "--source", 3, "--target", 4)


@pytest.mark.parametrize(
    ("name", "flags", "answer"),
    [
        ("soc-sign-bitcoinotc.csv.gz", "--score 3 --min-score 1", (5881, 317, 5551, 2287)),
        ("soc-sign-bitcoinotc.csv.gz", "--score 3 --min-score 5", (5881, 4425, 1264, 938)),
        ("CollegeMsg.txt", "--until 1085000000 --window 7d", (1192, 461, 726, 204)),
        (HAGGLE, "--time 1 --until 10000", (37, 21, 13, 3)),
    ],
)
def test_scores_and_times(name, flags, answer, ask):
    parts, bridges = (ask(name, each, "--repeats", "once", *flags.split()) for each in ("components", "bridges"))
    assert (parts["vertices"], parts["components"], parts["largest"], len(bridges["bridges"])) == answer


def test_a_real_log_differs_when_it_is_counted(ask):
    counted = ask(HAGGLE, "bridges", "--repeats", "once", "--time", 1, "--until", 10000, "--events", "count")
    assert len(counted["bridges"]) == 2
    assert ask(HAGGLE, "bridges", "--time", 1, "--until", 10000)["bridges"] != counted["bridges"]
