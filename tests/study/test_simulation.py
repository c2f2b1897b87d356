import numpy as np
import pytest
from scipy import stats

from gofdist.core.numerics.streams import TILE
from tests.support import simulate

TYPE1 = {"scheme": "type1", "statistics": ["ad", "tp"], "n": [10], "observed": [0.5]}


def test_a_cell_does_not_depend_on_the_rest_of_its_study():
    alone = simulate("alone", **TYPE1, alternatives=["gamma(2)"], replications=1000)
    more = {"n": [5, 10], "observed": [0.3, 0.5], "statistics": ["tp", "ks", "ad"]}
    among = simulate("among", **TYPE1 | more, alternatives=["uniform", "gamma(2)"], name="other")
    expected = alone.values().compute()
    found = among.values().sel(expected.coords).isel(replication=slice(1000))
    np.testing.assert_array_equal(found, expected)


def test_r_and_observed_name_the_same_cell():
    by_share = simulate("a", n=20, observed=0.26).values()
    np.testing.assert_array_equal(simulate("b", n=20, observed=None, r=5).values(), by_share)


def test_tiles_cells_and_seeds_are_independent():
    keys = {"n": 10, "observed": 0.5, "statistics": "ad", "replications": 2 * TILE}
    first = simulate("a", **keys, alternatives="exponential").values().values.reshape(4, TILE)
    second = simulate("b", **keys, alternatives=[], seed=2).values().values.reshape(2, TILE)
    correlations = stats.spearmanr(np.vstack([first, second]), axis=1).statistic
    assert np.abs(correlations - np.eye(6)).max() < 4 / np.sqrt(TILE)


@pytest.mark.parametrize(("cut", "seen"), [("null", 1 - 0.8**0.5), ("own", 0.2)])
def test_samples_without_failures_are_undefined_and_counted(cut, seen):
    keys = TYPE1 | {"observed": 0.2, "alternatives": "exponential(scale=2)", "cut": cut}
    undefined = simulate("store", **keys).power(dist="exponential")["undefined"]
    share = (1 - seen) ** 10
    np.testing.assert_allclose(undefined, share, atol=4 * np.sqrt(share * (1 - share) / 5000))


def test_a_fully_specified_null_has_kolmogorovs_law():
    keys = {"scheme": "complete", "n": 20, "observed": None, "statistics": "ks"}
    results = simulate("store", **keys, null="weibull(2,scale=5)", fit=False)
    values = results.values(dist="null").values.ravel()
    assert stats.kstest(values, stats.kstwo(20).cdf).pvalue > 1e-3
    assert results.power()["calibration"].item() == "exact"
