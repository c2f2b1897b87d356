"""Cells that stop at a standard error."""

import numpy as np
import pytest
import xarray as xr

import gofdist
from gofdist.study.spec import TABLE_LEVELS
from tests.support import cli, simulate

pytestmark = pytest.mark.filterwarnings("ignore:Warp speed only")

KEYS = {
    "n": [10, 40],
    "observed": 0.8,
    "statistics": ["ad"],
    "alternatives": ["weibull(1.5)", "weibull(6)"],
    "replications": 1_000_000,
    "precision": 0.006,
}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"keep": "summary"},
        {"scheme": "type1"},
        {"scheme": "random", "calibration": "warp", "n": 40},
    ],
    ids=str,
)
def test_every_printed_error_is_reached_well_before_the_cap(changes):
    rates = simulate("s", **KEYS | changes).power(TABLE_LEVELS).compute()
    assert 0.003 < rates["se"].max() <= 0.006
    assert rates["replications"].max() < KEYS["replications"]
    # A power of nearly 1 has nearly no error.
    counts = rates["replications"].sel(n=40, alpha=0.05).squeeze()
    assert counts.sel(dist="weibull(6)") == 4096 < counts.sel(dist="weibull(1.5)")
    assert rates.attrs["finished"] == 1
    assert "all are sound" in cli("verify", "s").stdout


def test_the_values_are_the_first_of_a_fixed_run():
    stopped = simulate("stopped", **KEYS).values().values[..., :30_000]
    fixed = simulate("fixed", **KEYS | {"precision": None, "replications": 30_000}).values().values
    kept = np.isfinite(stopped)
    assert kept[..., :4096].all() and not kept.all()
    np.testing.assert_array_equal(stopped[kept], fixed[kept])


def test_without_alternatives_it_is_the_error_of_the_critical_values():
    table = simulate("s", **KEYS | {"alternatives": None, "precision": 0.02}).table().compute()
    assert 0.007 < table["se"].max() <= 0.02


def test_a_cap_that_is_too_low_is_reached_and_said():
    results = simulate("s", **KEYS | {"replications": 5000, "precision": 0.002})
    assert results.power(dist="weibull(1.5)")["replications"].values.min() == 5000
    assert "Not within the precision asked for" in cli("power", "s").stdout


def test_an_extension_stops_where_a_fresh_run_does():
    simulate("grown", **KEYS | {"alternatives": "weibull(1.5)", "precision": 0.01, "n": 40})
    grown, fresh = (simulate(name, **KEYS).power(TABLE_LEVELS) for name in ("grown", "fresh"))
    xr.testing.assert_equal(grown.compute(), fresh.compute())
    assert simulate("grown", **KEYS | {"precision": 0.1}).spec["precision"] == 0.006


@pytest.mark.parametrize("precision", [0, -1, 0.5, "nan", True])
def test_a_precision_that_is_no_standard_error_is_refused(precision):
    with pytest.raises(gofdist.InputError, match="precision should be"):
        simulate("s", precision=precision)
