"""A store that a release wrote goes on growing, with the values that a fresh run gives."""

import io
import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gofdist
from gofdist.runner.jobs import continuity
from gofdist.store import Store
from gofdist.study.simulation import Simulator
from tests.runner.harness import snapshot
from tests.store.test_format import FORMAT_1
from tests.support import cli, simulate, write_spec

pytestmark = pytest.mark.filterwarnings("ignore:at alpha = .* fewer than 10")

LARGER = {
    "name": "format-1",
    "scheme": "type1",
    "n": [10, 12],
    "observed": [0.5, 0.8],
    "statistics": ["ad", "ks"],
    "alternatives": ["weibull(2)", "gamma(2)"],
    "replications": 500,
}
# By 0.2.0, for each scheme: a spec, its store, and the power that was printed of that.
FORMAT_2 = FORMAT_1.with_name("format-2-schemes.tar.xz")
with tarfile.open(FORMAT_2) as archive:
    SCHEMES_2 = [Path(name).stem for name in archive.getnames() if name.endswith(".csv")]


def extend(store, *options, code=0, **changes):
    spec = write_spec(**LARGER | changes)
    return cli("run", spec, "--store", store, "--shard", "1/1", *options, code=code)


def arrays(store, group=None):
    data = xr.open_zarr(store, group=group, consolidated=False)
    return data.sortby(["dist", "n", "observed", "statistic"]).drop_attrs().compute()


@pytest.fixture
def recomputed(monkeypatch):
    """The cells that the check of stored values simulates, under a dry run."""
    cells, original = [], Simulator.simulate

    class Watched(Simulator):
        def simulate(self, cell, *arguments):
            cells.append(cell)
            return original(self, cell, *arguments)

    monkeypatch.setattr(continuity, "Simulator", Watched)
    return cells


def test_its_values_extend_to_those_of_a_fresh_run():
    shutil.unpack_archive(FORMAT_1, filter="data")
    old = arrays("values.zarr")
    extend("values.zarr")
    simulate("fresh.zarr", **LARGER)
    assert arrays("values.zarr")["value"].shape == (3, 2, 2, 2, 500)
    for group in (None, "grid"):
        # The fixture may come from another processor, which can change a last digit.
        xr.testing.assert_allclose(arrays("values.zarr", group), arrays("fresh.zarr", group))
    kept = arrays("fresh.zarr")["value"].isel(replication=slice(300))
    kept = kept.sel({axis: old[axis] for axis in ("dist", "n", "observed", "statistic")})
    np.testing.assert_allclose(kept, old["value"], rtol=1e-5)
    assert "all are sound" in cli("verify", "values.zarr").stdout


def test_its_warp_speed_extends_as_it_did_and_nested_calibration_can_join_it():
    """The archive holds a study, a larger one, and the power of that: all by 0.1.0."""
    shutil.unpack_archive(FORMAT_1.with_name("format-1-warp.tar.xz"), filter="data")
    keys = {"name": "warp", "null": "weibull", "scheme": "random", "n": [12, 15], "observed": 0.7}
    keys |= {"statistics": ["ad", "cvm"], "alternatives": ["lognormal(1)"], "replications": 150}
    extend("warp.zarr", **keys)
    assert Store.open("warp.zarr").format == 1
    printed = cli("power", "warp.zarr", "--alpha", 0.1, "--format", "csv")
    assert "measured error" in printed.stderr
    ours, theirs = pd.read_csv(io.StringIO(printed.stdout)), pd.read_csv("power.csv")
    pd.testing.assert_frame_equal(ours, theirs, rtol=1e-4)
    extend("warp.zarr", **keys, calibration="nested", nested_replications=10, resamples=99)
    assert Store.open("warp.zarr").format == 2
    assert set(gofdist.open("warp.zarr").power(0.1)["calibration"].values) == {"nested"}
    xr.testing.assert_allclose(arrays("warp.zarr"), arrays("larger.zarr"))


def test_its_summaries_extend_to_those_of_a_fresh_run_with_a_warning():
    shutil.unpack_archive(FORMAT_1, filter="data")
    assert "made with gofdist 0.1.0" in extend("summary.zarr", keep="summary").stderr
    fresh = simulate("fresh.zarr", **LARGER, keep="summary")
    extended = gofdist.open("summary.zarr")
    for query in ("table", "moments"):
        ours, theirs = (getattr(each, query)().compute() for each in (extended, fresh))
        xr.testing.assert_allclose(ours.reindex_like(theirs), theirs, rtol=1e-4)


def test_stored_values_are_checked_only_when_the_version_differs(recomputed):
    shutil.unpack_archive(FORMAT_1, filter="data")
    simulate("current.zarr", **LARGER | {"n": [10], "replications": 300})
    assert Store.open("values.zarr").versions["gofdist"] == "0.1.0" != gofdist.__version__
    extend("current.zarr", "--dry-run")
    assert not recomputed
    extend("values.zarr", "--dry-run")
    assert recomputed


def test_a_value_that_is_now_computed_otherwise_stays_as_it_was_stored(monkeypatch):
    shutil.unpack_archive(FORMAT_1, filter="data")
    old, original = arrays("values.zarr")["value"], Simulator.simulate

    def corrected(self, cell, columns, start, *others):
        values = np.array(original(self, cell, columns, start, *others))
        values[:, 0] += start == 0
        return values

    monkeypatch.setattr(Simulator, "simulate", corrected)
    extend("values.zarr")
    grown = arrays("values.zarr")["value"]
    assert grown.sizes["replication"] == 500
    kept = grown.isel(replication=slice(300)).sel({axis: old[axis] for axis in old.dims[:-1]})
    np.testing.assert_array_equal(kept, old)


def test_it_is_left_alone_by_a_version_whose_values_differ(monkeypatch):
    shutil.unpack_archive(FORMAT_1, filter="data")
    monkeypatch.setattr(np.random, "SFC64", np.random.PCG64)
    before = snapshot("values.zarr")
    assert "made with gofdist 0.1.0" in extend("values.zarr", code=2).stderr
    assert snapshot("values.zarr") == before


@pytest.mark.parametrize("scheme", SCHEMES_2)
def test_a_store_of_format_2_gives_what_it_gave_and_extends_with_the_same_values(scheme):
    with tarfile.open(FORMAT_2) as archive:
        own = [member for member in archive if member.name.startswith(f"{scheme}.")]
        archive.extractall(members=own, filter="data")
    store, keys = f"{scheme}.zarr", json.loads(Path(f"{scheme}.json").read_text())
    printed = cli("power", store, "--alpha", 0.1, "--format", "csv").stdout
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(printed)), pd.read_csv(f"{scheme}.csv"))
    groups = [None, "nested"] if Store.open(store).design.nested else [None]
    old = {group: arrays(store, group) for group in groups}
    larger = {"observed": None} | keys | {"replications": 60}
    if scheme in ("type1", "random", "readouts"):  # nested blocks are dear
        larger |= {
            "nested_replications": 9,
            "statistics": [*keys["statistics"], "spline-lr(knots=3)"],
        }
    extend(store, **larger)
    for group, before in old.items():
        after = arrays(store, group).sel({name: before[name] for name in before.coords})
        after = after.isel(replication=slice(before.sizes["replication"]))
        if group == "nested":
            xr.testing.assert_equal(after, before)
        else:  # the fixture may come from another processor, which can change a last digit
            xr.testing.assert_allclose(after, before, rtol=1e-4, atol=1e-6)
    assert "all are sound" in cli("verify", store).stdout


def as_of_the_last_release(store, key):
    """Its description without a key that 0.2.0 never wrote."""
    for path in Path(store).rglob("*.json"):
        document = json.loads(path.read_text())
        if document.get("attributes", {}).get("spec", {}).pop(key, None) is not None:
            path.write_text(json.dumps(document))


NESTED = {"name": "small", "n": [12], "observed": [0.6], "statistics": ["ad"], "replications": 64}
NESTED |= {"calibration": "nested", "nested_replications": 4, "resamples": 99}


@pytest.mark.parametrize(
    ("keys", "former"),
    [
        ({"scheme": "type1"}, {"method": "exact"}),
        ({"scheme": "type1", "null": "gompertz(3)"}, {"may_fall": False}),
    ],
)
def test_a_released_store_keeps_the_test_that_was_then_the_default(keys, former):
    keys, (key,) = NESTED | keys | {"alternatives": ["weibull(0.7)"]}, former
    larger = keys | {"n": [12, 15]}
    simulate("old.zarr", **keys | former)
    as_of_the_last_release("old.zarr", key)
    for store, more in (("old.zarr", {}), ("former.zarr", former), ("new.zarr", {})):
        simulate(store, **larger | more)
    xr.testing.assert_equal(arrays("old.zarr", "nested"), arrays("former.zarr", "nested"))
    assert not arrays("old.zarr", "nested").equals(arrays("new.zarr", "nested"))
    today, was = (getattr(Store.open(f"{s}.zarr").design.spec, key) for s in ("new", "old"))
    assert today != was == former[key]


def test_a_released_store_keeps_starting_a_general_null_afresh():
    keys = {
        "null": "fisk(2)",
        "n": [12],
        "observed": [0.8],
        "statistics": ["ad"],
        "alternatives": [],
    }
    keys |= {"replications": 256}
    simulate("old.zarr", **keys, warm_start=False)
    as_of_the_last_release("old.zarr", "warm_start")
    for store, more in (("old.zarr", {}), ("former.zarr", {"warm_start": False}), ("new.zarr", {})):
        simulate(store, **keys | more | {"n": [12, 15]})
    old, former, new = (
        xr.open_zarr(f"{s}.zarr", consolidated=False)["value"] for s in ("old", "former", "new")
    )
    xr.testing.assert_equal(old, former)
    assert not new.equals(old)
    xr.testing.assert_allclose(new, old, atol=0.005)
