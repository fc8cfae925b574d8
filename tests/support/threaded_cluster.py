"""A cluster whose workers are threads of this process, so that a test's small lists and shares hold for them too."""

import pytest
from distributed import Client

from cutsketch.engine.executors.cluster import shares, worker
from cutsketch.engine.executors.cluster.shares import Package


@pytest.fixture(scope="module")
def cluster():
    with Client(processes=False, n_workers=3, threads_per_worker=1, dashboard_address="127.0.0.1:0") as client:
        yield client


@pytest.fixture
def client(cluster, monkeypatch):
    monkeypatch.setattr(shares, "LEAST_SIZE", 1)
    monkeypatch.setattr(shares, "_LEAST_SHARES_A_WORKER", 2)
    yield cluster
    assert not worker._PASSES


@pytest.fixture
def sent_back(monkeypatch):
    """The packages that the client opens."""
    packages, opened = [], Package.opened
    monkeypatch.setattr(Package, "opened", lambda package: packages.append(package) or opened(package))
    return packages
