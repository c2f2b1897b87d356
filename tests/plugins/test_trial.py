"""The check of a plugin's invariance."""

import numpy as np
import pytest

import gofdist

TIMES = np.random.default_rng(1).weibull(2, 30)


def tried(function, null="exponential"):
    own = gofdist.statistic(name="own")(function)
    return gofdist.test(TIMES, null=null, statistics=own, replications=99)


def test_weights_that_are_rounded_pass():
    weights = np.round(np.linspace(-1, 1, 30) ** 3, 4)
    weights[-1] += 2e-4
    assert tried(lambda samples: np.log(samples.times) @ weights).method == "exact"


def test_the_discrepancy_is_stated():
    # The mean logarithm moves by ln 3, and its standard deviation is π/√(6 · 30) = 0.23.
    with pytest.raises(gofdist.InputError, match=r"by up to 1\.1, which is [45]\.?\d? times its"):
        tried(lambda samples: np.log(samples.times).mean(axis=1))


def test_a_small_term_that_grows_with_the_unit_of_time_is_no_rounding():
    with pytest.raises(gofdist.InputError, match="scale=1000000"):
        tried(lambda samples: samples.cdf[:, 9] + 1e-4 * samples.times[:, 9])


def test_a_statistic_that_moves_with_the_location_is_refused():
    with pytest.raises(gofdist.InputError, match="declare invariant=False"):
        tried(lambda samples: samples.times.mean(axis=1) / samples.times.std(axis=1), "normal")
