import os

import pandas as pd
import pytest

from profitframe.analysis import scenarios
from profitframe.progress import watching
from tests.support.files import error_of

distributed = pytest.importorskip("distributed", reason="needs the dask extra")


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(processes=True, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_a_simulation_survives_a_worker_being_killed(spva, client, monkeypatch):
    import psutil

    monkeypatch.setattr(scenarios, "CHUNK_VALUES", 1)
    victim = psutil.Process(min(client.run(os.getpid).values()))

    def kill_part_way(task, done, total):
        if done == 5:
            assert total > 30
            victim.kill()

    with watching(kill_part_way):
        remote = spva.simulate(40_000, scheduler=client)
    assert victim.pid not in client.run(os.getpid, on_error="ignore").values()
    assert remote.measures.equals(spva.simulate(40_000).measures)


def test_a_compiled_portfolio_by_address(spva, client):
    rows = pd.DataFrame({"premium[1]": range(1000, 201_000, 1000), "term": [5, 9] * 100})
    local, remote = (
        spva.portfolio(rows, scenarios=1000, scheduler=s) for s in (None, client.scheduler.address)
    )
    assert remote.by_scenario.equals(local.by_scenario)
    assert remote.by_policy.equals(local.by_policy)
    assert remote.totals.equals(local.totals)


def test_a_bad_row_on_a_worker_is_named(spva, client):
    rows = pd.DataFrame({"lapse_rate": [0.1, 0.999]})
    assert "row 2: lapses" in error_of(spva.portfolio, rows, scheduler=client)
