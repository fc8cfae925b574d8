"""Which tests are left to `make test-long`, so that `make test` takes three minutes."""

import collections
import random

import pytest

from support import TESTS


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    cases = collections.defaultdict(list)
    for item in items:
        if item.path.is_relative_to(TESTS / "long"):
            item.add_marker("long")
        elif sampled := item.get_closest_marker("sampled"):
            cases[item.path, item.originalname, *sampled.args].append(item)
    for (_, name, kept), all_cases in cases.items():
        random.Random(name).shuffle(all_cases)
        for item in all_cases[kept:]:
            item.add_marker("long")
