import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofdist.core.families.family import from_hazard
from gofdist.core.numerics.elementary import expm1, log


@settings(max_examples=300)
@given(st.floats(1e-307, 1e308) | st.floats(0.5, 2))
def test_log(x):
    assert log(x) == pytest.approx(math.log(x), rel=1e-15, abs=0)


@settings(max_examples=300)
@given(st.floats(max_value=700) | st.floats(-3, 3))
def test_expm1(x):
    assert expm1(x) == pytest.approx(math.expm1(x), rel=1e-15, abs=0)


def test_zero_infinity_and_nan_survive_the_vectorised_loop():
    hazard = np.tile([0, np.inf, np.nan, 1e-300, 1e300, 1.0], 20)
    with np.errstate(divide="ignore"):
        expected = -np.expm1(-hazard), np.log(-np.expm1(-hazard)), -hazard
    np.testing.assert_allclose(from_hazard(hazard), expected, rtol=1e-15)
