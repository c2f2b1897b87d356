"""Grouping series into tasks changes no result."""

import pickle

import pytest
import xarray as xr

from gofdist.analysis import lazy
from gofdist.stages import listening
from tests.support import simulate


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return simulate(
        tmp_path_factory.mktemp("grouped"),
        scheme="type1",
        n=[10, 12, 15],
        observed=[0.6, 0.9],
        statistics=["ad", "ks"],
        alternatives=["weibull(1.5)", "weibull(2)"],
        replications=1000,
    )


def tasks(dataset):
    return len(dataset.__dask_graph__())


@pytest.mark.parametrize("fewest", [1, 4, 7])
@pytest.mark.parametrize(
    ("query", "options"),
    [("power", {}), ("power", {"calibration": "oracle"}), ("table", {}), ("moments", {})],
)
def test_groups_give_what_single_series_do(results, monkeypatch, fewest, query, options):
    single = getattr(results, query)(**options)
    monkeypatch.setattr(lazy, "_FEWEST_TASKS", fewest)
    grouped = getattr(results, query)(**options)
    sent = pickle.loads(pickle.dumps(grouped))
    xr.testing.assert_identical(sent.compute(), single.compute())
    assert fewest > 4 or tasks(grouped) <= tasks(single) / 2


def test_a_query_tells_how_far_it_is(results):
    heard = []
    with listening(heard.append), lazy.reporting_progress():
        results.table().compute()
    shares = [stages[-1].share for stages in heard[1:-1]]
    assert shares == sorted(shares)
    assert (shares[0] < 0.5, shares[-1], heard[-1]) == (True, 1, ())
