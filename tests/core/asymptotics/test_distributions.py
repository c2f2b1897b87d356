import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from gofdist.core.asymptotics.distributions import (
    BridgeRange,
    BridgeSupremum,
    CorrectedNormal,
    NominalLevel,
    SquarePlusNormal,
    WeightedChiSquares,
)


@pytest.mark.parametrize("degrees", [1, 2, 7, 200])
@pytest.mark.parametrize("mass", [0.5, 0.05, 1e-5])
def test_equal_weights_give_scipys_chi_square(degrees, mass):
    law = WeightedChiSquares(np.full(degrees, 3.0))
    assert law.point(mass, upper=True) == pytest.approx(3 * stats.chi2.isf(mass, degrees), 1e-8)
    assert law.tails(3 * stats.chi2.ppf(mass, degrees))[0] == pytest.approx(mass, 1e-8)
    assert law.tails(3 * stats.chi2.isf(1e-100, degrees))[1] / 1e-100 == pytest.approx(1, 1e-8)


@given(st.floats(1e-3, 0.9), st.floats(0.01, 500))
def test_paired_weights_give_a_sum_of_two_exponentials(weight, x):
    expected = (np.exp(-x / 2) - weight * np.exp(-x / 2 / weight)) / (1 - weight)
    law = WeightedChiSquares(np.array([1, 1, weight, weight]), shift=2.0)
    assert law.tails(x + 2)[1] / expected == pytest.approx(1, 1e-8)


@pytest.mark.parametrize("x", [0.3, 0.8, 1.36, 4.0])
def test_the_supremum_of_a_whole_bridge_is_scipys_kolmogorov_law(x):
    assert BridgeSupremum(1.0).tails(x)[1] / stats.kstwobign.sf(x) == pytest.approx(1, 1e-10)


def test_a_bridge_cut_very_early_is_brownian_motion():
    k = np.arange(50)
    inside = (
        4 / np.pi * np.sum((-1) ** k / (2 * k + 1) * np.exp(-((np.pi * (2 * k + 1)) ** 2) / 32))
    )
    assert BridgeSupremum(1e-8).tails(2e-4)[0] == pytest.approx(inside, 1e-6)


def test_the_range_of_a_bridge_has_mean_root_half_pi():
    mean = integrate.quad(lambda x: BridgeRange().tails(x)[1], 0, 10)[0]
    assert mean == pytest.approx(np.sqrt(np.pi / 2), 1e-8)


@pytest.mark.parametrize("x", [-3, 0, 2, 12])
def test_square_plus_normal_is_the_convolution(x):
    expected = integrate.quad(
        lambda q: stats.norm.pdf(q) * stats.chi2.sf(x - q, 1), -9, 13, points=[x]
    )
    assert SquarePlusNormal().tails(x)[1] == pytest.approx(expected[0], 1e-7)


LAWS = [
    WeightedChiSquares(1 / np.arange(1.0, 40) ** 2, 0.02),
    BridgeSupremum(0.3),
    BridgeRange(),
    SquarePlusNormal(),
    NominalLevel(CorrectedNormal(0.5, 0.0)),
]


@given(st.sampled_from(LAWS), st.floats(1e-6, 0.99), st.booleans())
def test_points_invert_tails(law, mass, upper):
    assert law.tails(law.point(mass, upper=upper))[upper] == pytest.approx(mass, 1e-5)


@given(st.sampled_from([*LAWS, CorrectedNormal(0.2, 0.1)]), st.floats(allow_nan=False))
def test_any_value_has_tails_that_cover_the_law(law, x):
    lower, upper = law.tails(x)
    assert 0 <= min(lower, upper) <= max(lower, upper) <= 1 + 1e-12
    assert lower + upper >= 1 - 1e-12
