"""Fixtures that make a small input take the ways of a large one, and that count those ways."""

from collections import Counter

import pytest

from cutsketch.engine.strategies import filtering
from cutsketch.engine.watch import monitor
from cutsketch.graph.changing import tracked
from cutsketch.summaries import live, state
from cutsketch.summaries.filter import budget
from cutsketch.summaries.linear.edge import EdgeRows


@pytest.fixture
def calls(monkeypatch):
    """How often the summary was decoded, and what it gave when it was asked about one side."""
    counts, recover, leaving = Counter(), state.State.recover, EdgeRows.leaving

    def counting_leaving(*arguments):
        found = leaving(*arguments)
        counts["tables" if found.from_tables else "lists"] += 1
        return found

    monkeypatch.setattr(state.State, "recover", lambda *all: counts.update(["decoded"]) or recover(*all))
    monkeypatch.setattr(EdgeRows, "leaving", counting_leaving)
    return counts


@pytest.fixture
def thinly_held(monkeypatch):
    """Small graphs are held as large ones are: as a few forests, beside a summary that is often brought up to date."""
    for name, value in {"WHOLE_PAIRS": 0, "WHOLE_PAIRS_A_VERTEX": -100, "_SPARE_FORESTS": 0}.items():
        monkeypatch.setattr(live, name, value)
    monkeypatch.setattr(monitor, "_LEAST_BACKLOG", 0)
    monkeypatch.setattr(live, "_LEAST_UPDATES", 30)
    monkeypatch.setattr(tracked, "_LEAST_KEPT_TO_THIN", 0)


@pytest.fixture
def short_lists(monkeypatch):
    """Lists of 64 pairs, and nothing handed over whole."""
    monkeypatch.setattr(budget, "SMALL_INPUT_PAIRS", 0)
    monkeypatch.setattr(budget, "_PAIRS_A_FOREST_EDGE", 0)
    monkeypatch.setattr(filtering, "NOT_WORTH_THINNING", 0)
