"""Nested calibration against the test that it stands for."""

import math
import warnings
from functools import partial

import numpy as np
import pytest
import xarray as xr

import gofdist
from gofdist.core.designs.registry import STUDY_SCHEMES
from gofdist.errors import GofdistWarning
from gofdist.study.simulation import Simulator
from gofdist.study.validation import load_design
from tests.support import cli, cli_rows, simulate

SAMPLES = 250
READOUTS = np.array([0.2, 0.4, 0.7, 1, 1.4, 2])


def randomly_censored(rng):
    """Survival S^1.5 censors 60% of any law S."""
    lifetimes, ends = rng.weibull(1.3, 100), (rng.exponential(size=100) / 1.5) ** (1 / 1.3)
    return {"data": np.minimum(lifetimes, ends), "status": lifetimes <= ends}


def stopped(rng):
    lifetimes, stop = rng.gamma(2, size=30), math.log(10)
    return {"data": np.minimum(lifetimes, stop), "status": lifetimes <= stop, "stop_time": stop}


def read_out(rng):
    bounds = np.concatenate([[0], READOUTS, [np.inf]])
    cell = np.searchsorted(bounds, rng.weibull(1.3, 80))
    return {"lower": bounds[cell - 1], "upper": bounds[cell]}


DESIGNS = {
    "random": (randomly_censored, "ad", {"n": 100, "observed": 0.4, "cut": "own"}),
    "type1": (
        stopped,
        "t3",
        {"n": 30, "observed": 0.9, "alternatives": "gamma(2)", "calibration": "nested"},
    ),
    "readouts": (read_out, "spline-lr", {"n": 80, "observed": None, "readouts": READOUTS}),
}


@pytest.mark.parametrize("scheme", DESIGNS)
def test_power_is_that_of_a_plain_loop_over_gofdist_test(scheme):
    draw, statistic, keys = DESIGNS[scheme]
    keys = {"alternatives": "weibull(1.3)", "statistics": statistic, "replications": 1024} | keys
    results = simulate("s", scheme=scheme, **keys)
    size, power = (results.power().squeeze().compute().isel(dist=i) for i in (0, 1))

    rng, rejected = np.random.default_rng(1), 0
    with warnings.catch_warnings(action="ignore", category=GofdistWarning):
        for seed in range(SAMPLES):
            tested = gofdist.test(**draw(rng), statistics=statistic, replications=399, seed=seed)
            rejected += tested.p_value <= 0.05
    rate = rejected / SAMPLES
    error = math.hypot(power["se"], math.sqrt(rate * (1 - rate) / SAMPLES))
    assert power["calibration"] == "nested"
    assert power["power"] == pytest.approx(rate, abs=3.3 * error)
    assert 0.12 < rate < 0.9
    assert size["power"] == pytest.approx(0.05, abs=3.3 * math.sqrt(0.05 * 0.95 / 512))


def p_values(store):
    return xr.open_zarr(store, group="nested", consolidated=False)["p_value"].squeeze().compute()


def test_an_exact_test_stays_exact_at_every_level_in_one_tail_or_two():
    keys = {"n": 10, "observed": 0.8, "alternatives": None, "calibration": "nested"}
    simulate("s", **keys, resamples=99, nested_replications=2000)
    for statistic in ("ad", "brain-shapiro"):
        found = p_values("s").sel(statistic=statistic)
        for alpha in (0.02, 0.04, 0.1, 0.25, 0.5):
            share = np.mean(found <= np.float32(alpha))
            assert share == pytest.approx(alpha, abs=3.5 * math.sqrt(alpha * (1 - alpha) / 2000))


SETTINGS = {
    "complete": {"observed": None},
    "progressive": {"removals": "even"},
    "hybrid1": {"r": 30},
    "hybrid2": {"r": 26},
    "type2-double": {"hidden": 3},
    "progressive-hybrid": {"r": 30, "removals": "even"},
    "adaptive-progressive": {"r": 30, "removals": "even"},
    "rounded": {"resolution": 0.25, "statistics": ["spline-lr", "ad"]},
}


@pytest.mark.parametrize("scheme", STUDY_SCHEMES)
def test_under_every_scheme_null_p_values_are_uniform_and_a_misfit_is_seen(scheme):
    keys = {"n": 40, "observed": 0.7, "statistics": "spline-lr", "alternatives": "weibull(3)"}
    keys |= {"calibration": "nested", "resamples": 99, "replications": 128}
    simulate("s", scheme=scheme, **keys | SETTINGS.get(scheme, {}))
    null, other = p_values("s")
    assert abs((null <= 0.5).mean("replication") - 0.5).max() < 3.5 * math.sqrt(0.25 / 128)
    assert null.notnull().all()
    assert (other <= 0.1).mean("replication").min() > 0.4


def test_a_p_value_does_not_depend_on_the_rest_of_the_study():
    """Of these statistics, only ad can take the counts to which so large a sample is reduced."""
    keys = {"scheme": "random", "n": 1200, "observed": 0.05, "resamples": 99, "replications": 100}
    keys |= {"alternatives": None, "calibration": "nested"}
    simulate("grown", **keys, statistics="ad", nested_replications=20)
    simulate("grown", **keys, statistics="ebul", nested_replications=100)
    simulate("fresh", **keys, statistics=["ad", "ebul"], nested_replications=100)
    xr.testing.assert_equal(p_values("grown"), p_values("fresh"))
    assert p_values("fresh").notnull().all()


def test_a_sample_that_a_test_would_refuse_counts_as_undefined():
    keys = {"scheme": "type1", "n": 10, "observed": 0.2, "statistics": "ad", "alternatives": None}
    found = simulate("s", **keys, calibration="nested").power().compute()
    too_few = 0.8**10 + 10 * 0.2 * 0.8**9
    assert found["undefined"].item() == pytest.approx(too_few, abs=3.5 * math.sqrt(0.25 / 512))


def test_warp_is_there_on_request_with_a_warning():
    keys = {"scheme": "random", "n": 20, "observed": 0.7, "statistics": "ad", "replications": 300}
    simulate("s", **keys, keep="summary")
    assert {row["calibration"] for row in cli_rows("power", "s")} == {"nested"}
    assert 'calibration = "warp"' in cli("power", "s", "--calibration", "warp", code=2).stderr
    results = simulate("s", **keys, keep="summary", calibration="warp")
    assert "Warp" not in cli("power", "s", "--calibration", "plugin").stderr
    with pytest.warns(GofdistWarning, match="Warp speed.*[0-9]"):
        assert results.power(calibration="warp")["calibration"].item() == "warp"
    with pytest.warns(GofdistWarning, match="resamples = 9999"):
        results.power(0.001)
    assert "all are sound" in cli("verify", "s").stdout


@pytest.mark.parametrize("scheme", ["type1", "random"])
def test_samples_that_are_resampled_together_get_the_p_values_that_they_would_alone(scheme):
    keys = {"null": "weibull", "n": 25, "observed": 0.7, "statistics": ["combined", "ks"]}
    design = load_design(keys | {"scheme": scheme, "calibration": "nested", "resamples": 199})
    cell = next(cell for cell in design.cells() if cell.nested)
    simulate = partial(Simulator.of(design).simulate, cell, design.nested_columns)
    alone = np.hstack([simulate(number, number + 1) for number in range(12)])
    np.testing.assert_array_equal(simulate(0, 12), alone)
    assert len(np.unique(alone)) > 12
