"""Censoring laws and stop times, as a spec gives them."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import gofdist
from gofdist.core.designs.life_tests.random import CensoredBy
from gofdist.core.laws import parse_law
from tests.support import cli, cli_rows, simulate

COUNTING = """
import gofdist
@gofdist.statistic(invariant=False)
def seen(s): return s.failures / s.n
@gofdist.statistic(invariant=False)
def stop(s): return s.stop
"""
RANDOM = {"scheme": "random", "n": 50, "observed": 0.6, "statistics": "ad"}
TIMED = {"scheme": "type1", "n": 20, "observed": None, "statistics": "ad"}


def means(statistic, **keys):
    Path("counting.py").write_text(COUNTING)
    keys |= {"statistics": statistic, "calibration": "warp"}
    found = simulate("s", ["counting.py"], **keys).moments().compute()
    return found["mean"].values.ravel(), found["mean_se"].values.ravel()


@pytest.mark.parametrize("observed", [0.001, 0.3, 0.95])
def test_the_scale_that_is_solved_for_has_its_closed_form(observed):
    lifetime = parse_law("exponential")
    scale = CensoredBy(1, censoring=lifetime).scaled_to(lifetime, observed).censoring.scale
    assert scale == pytest.approx(observed / (1 - observed), rel=1e-6)
    end = (
        CensoredBy(1, censoring=parse_law("uniform")).scaled_to(lifetime, observed).censoring.scale
    )
    assert 1 + np.expm1(-end) / end == pytest.approx(observed, rel=1e-5)


@pytest.mark.parametrize(
    "censoring", ["uniform(loc=1)", "lognormal(0.3)", "mixture(uniform, weibull(9))"]
)
def test_each_law_cut_at_its_own_times_shows_the_share_asked_for(censoring):
    mean, se = means("seen", **RANDOM, null="weibull(0.5)", censoring=censoring, cut="own")
    np.testing.assert_array_less(abs(mean - 0.6), 4 * se)


def test_without_observed_the_censoring_law_is_taken_as_written():
    mean, se = means("seen", **RANDOM | {"observed": None, "censoring": "uniform(scale=2)"})
    shares = [integrate.quad(stats.weibull_min(k).cdf, 0, 2)[0] / 2 for k in (1, 2)]
    np.testing.assert_array_less(abs(mean - shares), 4 * se)
    assert float(cli_rows("table", "s")[0]["observed"]) == pytest.approx(shares[0], abs=1e-5)
    assert "censoring uniform(scale=2)" in " ".join(cli("table", "s").stdout.split())


def test_stop_times_are_used_and_shown_as_given():
    mean, _ = means("stop", **TIMED, stop_time=[15, 0.5], alternatives=None)
    assert list(mean) == [0.5, 15]
    results = simulate("timed", **TIMED, stop_time=[0.5, 1.5])
    assert list(results.power()["stop_time"]) == [0.5, 1.5]
    assert "stop_time" in cli("power", "timed").stdout
    assert "observed" not in cli("power", "timed").stdout
    (row,) = cli_rows("table", "timed", "--alpha", 0.1, "--sel", "stop_time=1.5")
    assert float(row["observed"]) == pytest.approx(1 - np.exp(-1.5))
    assert results.plot("curves").axes[0].get_xlabel() == "stop time T"
    grown = simulate("timed", **TIMED, stop_time=1)
    assert list(grown.table()["stop_time"]) == [0.5, 1, 1.5]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"censoring": "uniform"}, "does not apply to type2: it belongs to random"),
        (RANDOM | {"censoring": "normal"}, "positive times"),
        (RANDOM | {"censoring": "unifrom"}, "Did you mean 'uniform'"),
        (RANDOM | {"censoring": "uniform", "observed": 1}, "no stretch"),
        (RANDOM | {"censoring": "uniform", "null": "normal", "observed": 0.3}, "between 0.5"),
        (RANDOM | {"censoring": "uniform", "observed": None, "cut": "own"}, "needs that key"),
        (RANDOM | {"stop_time": 1}, "no fixed stop"),
        (TIMED | {"stop_time": 1, "observed": 0.5}, "only one"),
        (TIMED | {"stop_time": 1000}, "scale of your times"),
        (TIMED | {"stop_time": -1}, "no unit of the null"),
        (TIMED | {"stop_time": "inf"}, "finite"),
        (TIMED, r"observed \(or stop_time\)"),
    ],
)
def test_times_that_cannot_be_used_are_refused(keys, message):
    with pytest.raises(gofdist.InputError, match=message):
        simulate("s", **keys)


def test_times_as_written_and_stretched_ones_do_not_share_a_store():
    keys = RANDOM | {"censoring": "uniform", "alternatives": None, "replications": 100}
    simulate("s", **keys)
    with pytest.raises(gofdist.InputError, match="as written"):
        simulate("s", **keys | {"observed": None})
    with pytest.raises(gofdist.InputError, match="censoring = 'uniform', not 'exponential'"):
        simulate("s", **keys | {"censoring": "exponential"})
