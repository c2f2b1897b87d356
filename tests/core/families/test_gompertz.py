"""A Gompertz hazard may fall."""

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.core.laws import parse_law
from tests import plain_rows

pytestmark = pytest.mark.filterwarnings("ignore:.*this test cannot reject")

QUICK = {"null": "gompertz", "replications": 19}


def sample(growth, seed, n=80):
    """The hazard is 0.5 e^(growth t)."""
    rng = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        lives = np.log(np.maximum(1 + growth * rng.exponential(2, n), 0)) / growth
    ends = rng.uniform(1, 6, n)
    return np.minimum(lives, ends), lives <= ends


def height(log_rate, growth, times, failed):
    hazard = np.exp(log_rate) * np.expm1(growth * times) / growth
    return (log_rate + growth * times)[failed].sum() - hazard.sum()


@pytest.mark.parametrize("growth", [-0.8, -0.05, 0.05])
def test_the_fit_and_a_survivals_interval_against_a_plain_likelihood(growth):
    data = sample(growth, 1)
    result = gofdist.test(*data, **QUICK)
    (_, best), summit = plain_rows.maximum(lambda x: height(*x, *data), [-1.0, growth])
    shape, scale = result.parameters.values()
    assert result.log_likelihood == pytest.approx(summit, abs=1e-5)
    assert np.sign(shape) / scale == pytest.approx(best, abs=1e-3)
    # Near a growth of 0, the two ends lie on either side of the exponential.
    for end in result.survival(8)[1:3]:

        def through(x, end=end):
            return height(np.log(-np.log(end) * x[0] / np.expm1(8 * x[0])), x[0], *data)

        fall = 2 * (summit - plain_rows.maximum(through, [best])[1])
        assert fall == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.03)


def test_a_falling_fit_says_what_share_never_fails_and_can_be_held():
    result = gofdist.test(*sample(-0.8, 1), **QUICK)
    shape, scale = result.parameters.values()
    assert f"so {100 * np.exp(shape):.2g}% of units never fail" in " ".join(repr(result).split())
    assert result.law is None and result.mean().value == np.inf
    held = gofdist.test(*sample(-0.8, 1), fix={"shape": shape}, **QUICK)
    assert held.parameters["scale"] == pytest.approx(scale, rel=1e-4)


def test_a_falling_law_draws_lives_that_never_end():
    lives = parse_law("gompertz(-1, scale=2)").draw(np.random.default_rng(1), 4000, 1)[:, 0]
    assert stats.binomtest(int(np.isinf(lives).sum()), 4000, np.exp(-1)).pvalue > 0.001
    failing = -np.expm1(np.expm1(-lives[lives < np.inf] / 2)) / -np.expm1(-1)
    assert stats.kstest(failing, "uniform").pvalue > 0.001
    with pytest.raises(gofdist.InputError, match="must not be 0"):
        parse_law("gompertz(0)")
