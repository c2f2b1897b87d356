import numpy as np
from numpy.testing import assert_allclose
from scipy import special

from gofdist.core.families.location_scale import logistic_probabilities, normal_probabilities
from gofdist.core.numerics.normal import from_hazard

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


def test_normal_quantiles():
    edges = [0, np.inf, np.nan, -1, np.log(2)]
    hazard = np.concatenate([np.geomspace(1e-320, 1e3, 3000), np.linspace(0, 9, 3000), edges])
    assert_allclose(from_hazard(hazard), -special.ndtri_exp(-hazard), rtol=1e-14, atol=2e-15)
    vast = np.geomspace(1e3, 1e300, 300)  # where scipy's inverse is the less accurate
    assert_allclose(-special.log_ndtr(-from_hazard(vast)), vast, rtol=2e-15)
