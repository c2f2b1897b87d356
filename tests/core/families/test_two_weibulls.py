"""The fits and intervals of two Weibulls, against a likelihood and searches from scipy alone."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats

from benchmarks.further_fits import KINDS, MEMBERS, draw, fit, samples, shortfall
from benchmarks.plain_search import MOST_RATIO, PAIRS, log_likelihood
from gofdist.core.families import FAMILIES
from gofdist.core.fitting.profile.intervals import profile_intervals
from gofdist.core.fitting.profile.quantities import Quantity

COMPETING, MIXTURE = PAIRS
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def sample(truth, kind="random", n=200, seed=0):
    return draw(truth, kind, n, np.random.default_rng(seed))


def complete(times):
    return np.array([0 * times, times, times, 1 + 0 * times])


def height(name, parameters, rows):
    return log_likelihood(name, np.reshape(parameters, (-1, 1)), rows)[0]


def best_near(function, start):
    """Over positive values."""
    return -optimize.minimize(lambda x: -function(np.exp(x)), np.log(start), method="BFGS").fun


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", PAIRS)
def test_no_start_of_scipys_finds_a_higher_maximum(name, kind):
    for truth in (name, "weibull"):
        rows = sample(truth, kind, 60)
        fitted = fit(name, rows)
        assert fitted.log_likelihood == pytest.approx(height(name, fitted.parameters, rows))
        assert shortfall(name, rows, 5) < 1e-3


@pytest.mark.parametrize("name", PAIRS)
def test_whatever_is_held_the_rest_are_at_a_maximum(name):
    rows, names = sample(name, "late-visits", 300), FAMILIES[name].parameter_names
    stated = dict(zip(names, MEMBERS[name], strict=True))
    for held in (*itertools.combinations(names, 1), *itertools.combinations(names, 2)):
        fitted = fit(name, rows, **{each: stated[each] for each in held})
        found, free = fitted.parameters[:, 0], ~np.isin(names, held)
        assert fitted.log_likelihood >= height(name, MEMBERS[name], rows)
        if "at most" not in fitted.boundary:
            steps = 1e-3 * np.vstack([np.eye(len(names))[free], -np.eye(len(names))[free]])
            around = log_likelihood(name, (found * (1 + steps)).T, rows)
            assert around.max() < fitted.log_likelihood + 1e-6, held


@pytest.mark.parametrize("name", PAIRS)
def test_the_fit_follows_the_unit_and_the_power_of_time(name):
    rows = sample(name)
    wanted = fit(name, rows).parameters[:, 0].copy()
    wanted[[0, 2]], wanted[[1, 3]] = wanted[[0, 2]] / 3, 1e40 * wanted[[1, 3]] ** 3
    rows[:3] = 1e40 * rows[:3] ** 3
    assert fit(name, rows).parameters[:, 0] == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("name", PAIRS)
def test_each_end_lies_where_a_plain_profile_has_fallen_by_half_of_chi_square(name):
    rows = sample(name)
    fitted = fit(name, rows)
    found, floor = fitted.parameters[:, 0], fitted.log_likelihood - stats.chi2(1).ppf(0.9) / 2
    *of_parameters, of_b10 = profile_intervals(fitted, 0.9, [Quantity("quantile", 0.1)])

    def held_at(i, end):
        return best_near(lambda x: height(name, np.insert(x, i, end), rows), np.delete(found, i))

    def with_b10(end):
        """The first scale follows from the others."""

        def of(others):
            j, k, b, *share = others
            left = (0.9 - (1 - share[0]) * np.exp(-((end / b) ** k))) / share[0] if share else 0
            hazard = -np.log(left) if share else -np.log(0.9) - (end / b) ** k
            return height(name, np.insert(others, 1, end / hazard ** (1 / j)), rows)

        return best_near(of, np.delete(found, 1))

    reached = [held_at(i, end) for i, ends in enumerate(of_parameters) for end in ends]
    assert [*reached, *map(with_b10, of_b10)] == pytest.approx(
        [floor] * (len(reached) + 2), abs=0.02
    )
    assert all(low < value < high for value, (low, high) in zip(found, of_parameters, strict=True))


def test_an_interval_takes_in_a_second_summit():
    """Three like clusters, of which either outer one may be set apart."""
    cluster = stats.weibull_min.ppf((np.arange(25) + 0.5) / 25, 12)
    rows = complete(np.concatenate([cluster, 2 * cluster, 3.1 * cluster]))
    starts = (12, 1, 5, 2.7, 0.33), (3, 1.6, 12, 3.1, 0.67)
    summits = [best_near(lambda x: height(MIXTURE, x, rows), start) for start in starts]
    level = stats.chi2(1).cdf(2 * np.ptp(summits) + 1)
    low, high = profile_intervals(fit(MIXTURE, rows), level)[4]
    assert low < 0.35 and high > 0.62


def two_modes(flat, scale, steep):
    rng = np.random.default_rng(1)
    return complete(np.minimum(scale * rng.weibull(flat, 200), rng.weibull(steep, 200)))


def test_a_fit_on_the_bound_says_so_and_a_held_shape_may_pass_it():
    rows = two_modes(0.4, 30, 40)
    bounded, held = fit(COMPETING, rows), fit(COMPETING, rows, shape2=40)
    assert bounded.named["shape2"] == pytest.approx(MOST_RATIO * bounded.named["shape1"])
    assert "shape2 may be at most 30 times" in bounded.boundary
    assert "not supported" not in bounded.boundary
    assert np.isnan(profile_intervals(bounded, 0.95)).all()
    low, high = profile_intervals(held, 0.999)[0]
    assert not held.boundary and 0 < low < 0.4 < high < 1


def test_an_end_that_only_the_bound_would_set_is_open():
    fitted = fit(COMPETING, two_modes(0.5, 8, 16))
    assert 24 < fitted.named["shape2"] / fitted.named["shape1"] < 29
    flat, _, steep, _ = profile_intervals(fitted, 0.999)
    assert (flat[0], steep[1]) == (0, np.inf) and flat[1] < 1 and steep[0] > 5


@pytest.mark.parametrize("kind", ["random", "visits"])
@pytest.mark.parametrize("name", PAIRS)
def test_one_weibull_passes_for_two_in_about_one_sample_in_twenty(name, kind):
    count = 150
    passed = sum(
        "not supported" not in fit(name, rows).boundary
        for rows in samples("weibull", kind, 40, count)
    )
    assert 0 < passed < 0.05 * count + 3 * stats.binom(count, 0.05).std()


def test_tied_times_do_not_pass_for_a_second_population():
    rows = sample("weibull", "counts", 3000)
    fitted = fit(MIXTURE, rows)
    assert fitted.log_likelihood > fit("weibull", rows).log_likelihood + 20
    assert "not supported" in fitted.boundary and "tied times" in fitted.boundary
    assert not fit(MIXTURE, sample(MIXTURE, "counts", 300)).boundary


def test_units_that_never_fail_are_no_second_weibull():
    assert "log-likelihood of weibull-cure" in fit(MIXTURE, sample("weibull-cure")).boundary
