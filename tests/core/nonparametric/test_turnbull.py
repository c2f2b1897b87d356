import numpy as np
import pytest
from scipy import optimize, stats

from gofdist.core.nonparametric.turnbull import turnbull
from gofdist.core.samples.rows import Rows
from tests import plain_rows as plain
from tests.support import columns


def cdf_of(estimate):
    return lambda times: np.append(0, estimate.cdf)[np.searchsorted(estimate.upper, times, "right")]


def test_right_censored_rows_give_scipys_kaplan_meier_curve():
    rows = Rows(*plain.any_rows(np.random.default_rng(1), kinds=("exact", "right"), late=0))
    times, censored = (
        np.repeat(x, rows.count.astype(int)) for x in (rows.lower, rows.upper == np.inf)
    )
    expected = stats.ecdf(stats.CensoredData.right_censored(times, censored)).cdf
    assert cdf_of(turnbull(rows))(times) == pytest.approx(expected.evaluate(times))


def test_late_entry_gives_the_product_limit_from_where_enough_are_at_risk():
    entry = np.array([0.5, 2, 2, 2, 2, 2, 4.5])
    times = np.array([1, 3, 4, 5, 6, 7, 8.0])
    upper = np.where([1, 1, 0, 1, 1, 0, 1], times, np.inf)
    found = turnbull(Rows(entry, times, upper, np.ones(7)))
    assert (found.start, list(found.upper)) == (2, [3, 5, 6, 8])
    assert 1 - found.cdf == pytest.approx(np.cumprod([4 / 5, 3 / 4, 2 / 3, 0]), abs=1e-9)


def test_single_inspections_give_the_isotonic_regression():
    rng = np.random.default_rng(2)
    seen = np.sort(rng.uniform(0.1, 2, 80))
    failed = rng.exponential(1, 80) < seen
    bounds = np.where(failed, -np.inf, seen), np.where(failed, seen, np.inf)
    found = cdf_of(turnbull(Rows(np.full(80, -np.inf), *bounds, np.ones(80))))
    assert found(seen) == pytest.approx(optimize.isotonic_regression(failed * 1.0).x, abs=1e-3)


@pytest.mark.parametrize("late", [0, 0.4])
def test_no_small_change_raises_the_likelihood_of_any_rows(late):
    rng = np.random.default_rng(3)
    rows = Rows(*plain.any_rows(rng, 30, ("right", "left", "interval"), late))
    found = turnbull(rows)
    support = np.append(np.unique(np.append(rows.upper, rows.entry))[1:-1], 99)
    masses = np.diff(cdf_of(found)(support[:-1]), prepend=0, append=1)

    def likelihood(masses):
        return plain.of_law(lambda t: (support > t[:, None]) @ masses, np.ones_like, columns(rows))

    assert found.start == -np.inf
    for moved in np.eye(len(support)):
        assert likelihood(0.999 * masses + 0.001 * moved) < likelihood(masses) + 1e-4
