import numpy as np
from numpy.testing import assert_allclose
from scipy import special, stats

from gofdist.core.families.location_scale import (
    extreme_probabilities,
    logistic_probabilities,
    normal_probabilities,
)

SIZES = np.concatenate([np.linspace(0, 37, 3001), np.geomspace(1e-300, 1e150, 500), [np.inf]])
STANDARD = np.concatenate([SIZES, -SIZES, [np.nan]])


def test_normal_tails():
    expected = special.ndtr(STANDARD), special.log_ndtr(STANDARD), special.log_ndtr(-STANDARD)
    # The rounding of w² is multiplied by w²/2 in a far tail, in scipy as here.
    assert_allclose(normal_probabilities(STANDARD), expected, rtol=5e-13, atol=1e-305)
    central = np.abs(STANDARD) < 3
    found = normal_probabilities(STANDARD[central])
    assert_allclose(found, np.array(expected)[:, central], rtol=5e-15)


def test_logistic_tails():
    expected = special.expit(STANDARD), special.log_expit(STANDARD), special.log_expit(-STANDARD)
    assert_allclose(logistic_probabilities(STANDARD), expected, rtol=2e-15, atol=1e-305)


def test_extreme_value_tails():
    inside, law = STANDARD[~(abs(STANDARD) > 700)], stats.gumbel_l
    expected = law.cdf(inside), law.logcdf(inside), law.logsf(inside)
    assert_allclose(extreme_probabilities(inside), expected, rtol=1e-14, atol=2e-16)
    ends = extreme_probabilities(np.array([-np.inf, -1e9, 1e9, np.inf]))
    assert_allclose(ends, [[0, 0, 1, 1], [-np.inf, -1e9, 0, 0], [0, 0, -np.inf, -np.inf]])
