"""Grouping series into tasks, or splitting one among them, changes no result."""

import math
import pickle
from types import SimpleNamespace

import dask
import pytest
import xarray as xr
from dask.callbacks import Callback

from gofdist.analysis import lazy
from gofdist.analysis.density import densities
from gofdist.measures import passes
from gofdist.stages import listening
from gofdist.store import Series
from gofdist.study.cost import CostModel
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


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    """Series of 36 blocks, which are too long to be sorted in memory."""
    keys = {"n": [5], "observed": [0.8], "statistics": ["ad"], "replications": 36 * 4096 - 7}
    kinds = {
        "all": {"estimates": True},
        "summary": {"keep": "summary"},
        "grid": {"scheme": "type1"},
    }
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(CostModel, "block_length", lambda model: 4096)
        return {k: simulate(tmp_path_factory.mktemp(k), **keys | v) for k, v in kinds.items()}


@pytest.mark.parametrize(
    ("kind", "query"),
    [
        *(("all", query) for query in ("table", "power", "moments", "estimates", "converge")),
        *(("summary", query) for query in ("table", "power", "moments")),
        *(("all", "density"), ("summary", "density"), ("grid", "power")),
    ],
)
def test_no_task_reads_more_than_its_part_of_a_vast_series(long, monkeypatch, kind, query):
    def ask():
        return densities(long[kind]) if query == "density" else getattr(long[kind], query)()

    whole = ask().compute()
    monkeypatch.setattr(passes, "_PART_BLOCKS", 4)
    split, reads, read = pickle.loads(pickle.dumps(ask())), [], Series.content
    monkeypatch.setattr(Series, "content", lambda *at: reads[-1].add(at[1]) or read(*at))
    with dask.config.set(scheduler="sync"), Callback(pretask=lambda *_: reads.append(set())):
        found = split.compute()
    assert max(map(len, reads)) == 4
    if query in ("moments", "estimates"):  # their sums are rounded in another order
        xr.testing.assert_allclose(found, whole, rtol=1e-9)
    else:
        xr.testing.assert_identical(found, whole)


@pytest.mark.parametrize(("block", "parts"), [(1 << 22, 150), (1 << 18, 150), (1 << 12, 9537)])
def test_ten_billion_values_are_read_in_parts_of_at_most_270_megabytes(block, parts):
    series = SimpleNamespace(filled=[block] * math.ceil(1e10 / block), chunk_bytes=4 * block)
    assert passes.parts_of(series) == parts


def test_a_query_tells_how_far_it_is(results):
    heard = []
    with listening(heard.append), lazy.reporting_progress():
        results.table().compute()
    shares = [stages[-1].share for stages in heard[1:-1]]
    assert shares == sorted(shares)
    assert (shares[0] < 0.5, shares[-1], heard[-1]) == (True, 1, ())
