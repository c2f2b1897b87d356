import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from gofdist.core.numerics.gamma_tails import MANY, from_hazard, log_tails_of

SHAPES = [1e-3, 0.05, 0.5, 1, 2, 3.7, 11.9, 150, 1e4]


@pytest.mark.parametrize("shape", SHAPES)
def test_tails(shape):
    levels = np.append(np.geomspace(1e-290, 0.01, 300), np.linspace(0.01, 0.5, 300))
    t = np.append(special.gammaincinv(shape, levels), special.gammainccinv(shape, levels))
    t = np.random.default_rng(1).permutation(t[t > 1e-305])
    lower, upper = special.gammainc(shape, t), special.gammaincc(shape, t)
    with np.errstate(all="ignore"):
        expected = [
            np.where(a < 0.5, np.log(a), np.log1p(-b)) for a, b in ((lower, upper), (upper, lower))
        ]
    log_cdf, log_sf, front = log_tails_of(shape, t)
    assert_allclose([log_cdf, log_sf], expected, rtol=1e-10)
    assert_allclose(front, stats.gamma.logpdf(t, shape) + np.log(t), rtol=1e-10)


def test_beyond_underflow_the_tails_have_their_closed_forms():
    late, early = np.geomspace(10, 1e300, 100), np.geomspace(1e-320, 1e-20, 100)
    assert_allclose(log_tails_of(2.0, late)[1], np.log1p(late) - late, rtol=1e-14)
    assert_allclose(log_tails_of(2.0, early)[0], 2 * np.log(early) - np.log(2), rtol=1e-14)


def test_a_value_does_not_depend_on_its_neighbours():
    shapes = np.tile([2.5, np.nan, 2.5, 2.5, 1e6, 2.5, 0.1, 2.5], 20)
    logs = log_tails_of(shapes, np.tile([1, 1, 0, np.nan, 1e6, 9, 1.5, -1], 20))
    assert_allclose(logs[:, 0::8].T - log_tails_of(2.5, np.array(1.0)), 0, atol=1e-15)
    assert_allclose(logs[:, 5::8].T - log_tails_of(2.5, np.array(9.0)), 0, atol=1e-15)
    assert logs[:, 2].tolist() == [-np.inf, 0, -np.inf]
    assert np.isnan(logs[:, [1, 3, 7]]).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_quantiles(shape):
    hazard = np.append(np.geomspace(1e-8, 600, MANY), [0, np.inf, np.nan])
    early = special.gammaincinv(shape, -np.expm1(-hazard))
    expected = np.where(hazard < 1, early, special.gammainccinv(shape, np.exp(-hazard)))
    assert_allclose(from_hazard(hazard, shape), expected, rtol=1e-12 / min(shape, 1), atol=1e-300)
