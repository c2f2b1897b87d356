"""The format's promises, and the places where a store may lie."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import gofdist
from gofdist.store import Store
from gofdist.store.locations import absolute
from gofdist.study.spec import FIRST_KEYS
from gofdist.study.validation import load_design
from tests.runner.harness import snapshot
from tests.support import SMALL_SPEC, cli, simulate, write_spec

# Written by gofdist 0.1.0, and never to be written again. One Type-I study, extended once, with
# keep = "all" (so with the plugin grid) and with keep = "summary".
FORMAT_1 = Path(__file__).parent / "format-1.tar.xz"
# By 0.2.0: a study of 200 replications, and one with nested and warp calibration, precision,
# estimates, a mixture and a censoring law.
FORMAT_2 = Path(__file__).parent / "format-2.tar.xz"


@pytest.mark.parametrize("name", ["values.zarr", "summary.zarr"])
def test_a_store_of_format_1_opens_and_gives_what_it_gave(name):
    shutil.unpack_archive(FORMAT_1, filter="data")
    before = snapshot()
    values = xr.open_zarr("values.zarr", consolidated=False)["value"]
    values = values.sel(dist="null", n=10, observed=0.8, statistic="ad").values.astype(float)
    assert values.shape == (300,)
    results = gofdist.open(name)
    critical = results.table(0.1, n=10, statistic="ad")["critical_value"].sel(tail="upper")
    assert critical.values.item() == pytest.approx(np.nanquantile(values, 0.9), rel=1e-3)
    mean = results.moments(dist="null", n=10, statistic="ad")["mean"]
    assert mean.values.item() == pytest.approx(np.nanmean(values), rel=1e-9)
    calibration = "plugin" if name == "values.zarr" else "oracle"
    assert np.isfinite(results.power(0.1, calibration)["power"]).all()
    assert "all are sound" in cli("verify", name).stdout
    assert "done" in cli("status", name).stdout
    assert snapshot() == before


@pytest.mark.parametrize("name", ["small.zarr", "everything.zarr"])
def test_a_store_of_format_2_opens_and_gives_what_plain_xarray_reads(name):
    shutil.unpack_archive(FORMAT_2, filter="data")
    before = snapshot()
    data, results = xr.open_zarr(name, consolidated=False), gofdist.open(name)
    assert data.attrs["format_version"] == 2
    values = data["value"].sel(dist="null", statistic="ad").values.astype(float)
    critical = results.table(0.1, statistic="ad")["critical_value"].sel(tail="upper")
    assert critical.values.item() == pytest.approx(np.nanquantile(values, 0.9))
    if name == "everything.zarr":
        p_values = xr.open_zarr(name, group="nested", consolidated=False)["p_value"].squeeze()
        rates = results.power(0.1).squeeze().compute()
        for own, rate, count in zip(p_values, rates["power"], rates["replications"], strict=True):
            assert rate == np.mean(own.values[: int(count)] <= np.float32(0.1))
        assert rates["replications"].min() < 600
        means = data["estimate"].mean("replication").squeeze()
        np.testing.assert_allclose(results.estimates()["mean"].squeeze(), means, rtol=1e-5)
    assert "all are sound" in cli("verify", name).stdout
    assert "done" in cli("status", name).stdout
    assert snapshot() == before


@pytest.mark.parametrize(
    ("changes", "format"),
    [
        ({}, 1),
        ({"scheme": "random", "calibration": "warp"}, 1),
        ({"scheme": "random", "alternatives": []}, 1),
        ({"scheme": "random"}, 2),
        ({"calibration": "nested"}, 2),
        ({"precision": 0.01}, 2),
        ({"estimates": True}, 2),
        ({"alternatives": "competing(uniform, exponential)"}, 2),
        ({"scheme": "type1", "observed": [], "stop_time": 1}, 2),
        ({"scheme": "late-entry", "statistics": "residual-ad", "alternatives": []}, 2),
    ],
    ids=str,
)
def test_a_store_takes_format_2_only_if_0_1_0_would_misread_it(changes, format):
    design = load_design(SMALL_SPEC | {"statistics": "ad", "replications": 4096} | changes)
    Store.prepare("s", design)
    attributes = json.loads(Path("s/zarr.json").read_text())["attributes"]
    assert attributes["format_version"] == format
    assert format == 2 or set(attributes["spec"]) == set(FIRST_KEYS)
    assert Store.open("s").design.model_dump() == design.model_dump()


def test_a_newer_format_is_refused():
    simulate("small.zarr", n=[10])
    root = {"zarr_format": 3, "node_type": "group", "attributes": {"format_version": 3}}
    Path("small.zarr/zarr.json").write_text(json.dumps(root))
    write_spec()
    before = snapshot()
    for command in (
        ["table"],
        ["status"],
        ["verify", "--repair"],
        ["run", "study.toml", "--store"],
    ):
        assert "format 3, which is newer" in cli(*command, "small.zarr", code=2).stderr
    assert snapshot() == before


def test_another_programs_zarr_is_no_store():
    xr.Dataset({"x": ("i", [1.0])}).to_zarr("theirs.zarr", consolidated=False)
    write_spec()
    before = snapshot()
    refusal = cli("run", "study.toml", "--store", "theirs.zarr", code=2).stderr
    assert "not a gofdist store" in refusal
    assert snapshot() == before


@pytest.mark.parametrize(
    ("given", "location"),
    [
        ("S3://bucket/a/b.zarr/", "s3://bucket/a/b.zarr"),
        (Path("s3://bucket/b.zarr"), "s3://bucket/b.zarr"),
        ("gs://my_bucket/b.zarr", "gs://my_bucket/b.zarr"),
        ("az://container/b.zarr", "az://container/b.zarr"),
        ("file:///no/such/../b.zarr", "/no/b.zarr"),
    ],
)
def test_a_location_has_one_spelling(given, location):
    assert absolute(given) == location


@pytest.mark.parametrize(
    "url",
    [
        "s3://key:hunter2@bucket/b.zarr",
        "s3://key:hunter2/with/slash@bucket/b.zarr",
        "az://container/b.zarr?sig=hunter2",
        "gs://bucket/b.zarr#hunter2",
        "https://key:hunter2@host/b.zarr",
        "s3://bucket/../hunter2",
        "s3://",
    ],
)
def test_a_url_that_may_hold_a_secret_is_refused_and_not_repeated(url):
    with pytest.raises(gofdist.InputError) as refusal:
        absolute(url)
    assert "hunter2" not in str(refusal.value)
