"""Resamplers against each other, and against what their samples must keep."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.field_designs import DESIGNS
from benchmarks.size import LIFETIMES
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.nonparametric.ends import Ends
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.random_ends import CountedEnds, RandomEnds
from gofdist.core.resampling.recorders import exactly
from gofdist.core.resampling.tables import InspectionTable
from gofdist.core.resampling.watches import Watches
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.statistics import evaluate, parse_statistic

LAW = parse_law("weibull(1.5)")


def test_counting_the_units_of_random_censoring_is_the_same_bootstrap_as_listing_them():
    rng = np.random.default_rng(1)
    lives, ends = rng.weibull(1.5, 60), rng.choice([0.2, 0.5, 0.9, 1.4], 60)
    units = Lifetimes.of_times(np.minimum(lives, ends), lives <= ends).merged()
    statistics, found = [parse_statistic(name) for name in ("ad", "residual-ad")], []
    for resampler in (RandomEnds(Random(60).observe(units)), CountedEnds(units)):
        fitted = Fitted(resampler.draw(LAW, rng, 4000), parse_null("weibull"))
        found.append([*evaluate(statistics, fitted), fitted.parameters[0], fitted.batch.failures])
    for listed, counted in zip(*found, strict=True):
        assert stats.ks_2samp(listed, counted, method="asymp").pvalue > 0.001


@pytest.mark.parametrize("design", ["scheduled", "late-visits", "mixed"])
def test_episodes_invent_no_age_and_hold_the_units_that_were_at_risk(design):
    rng = np.random.default_rng(2)
    given = DESIGNS[design](LIFETIMES["weibull"], rng, 150)
    units = Lifetimes.of(given["lower"], given["upper"], entry=given.get("entry")).merged()
    batch = Episodes(units).draw(LAW, rng, 400)
    rows = batch.rows()
    ages = np.unique(np.concatenate([rows.lower[rows.count > 0], rows.upper[rows.count > 0]]))
    real = np.append(units.inspections, units.entry[units.late])
    nearest = abs(ages[np.isfinite(ages), None] / real - 1).min(axis=1)
    assert nearest.max() < (2e-4 if design == "mixed" else 1e-12)
    for age in () if design == "mixed" else (0.3, 0.6, 1.0):
        drawn = (rows.count * ((rows.entry <= age) & (age < rows.times))).sum(axis=0).mean()
        known = units.count[(units.entry <= age) & (age < units.times)].sum()
        assert drawn == pytest.approx(known, rel=0.1)
    assert abs(batch.failures.mean() - units.failures) < 2 * units.failures**0.5


def test_episodes_keep_visits_at_which_nobody_was_found_failed():
    lower, upper = np.array([1.0, 2, 4]), np.array([2, 3, np.inf])
    units = Lifetimes.of(lower, upper, count=np.array([10, 10, 80]))
    rows = (
        Episodes(units)
        .draw(parse_law("exponential(scale=10)"), np.random.default_rng(3), 2000)
        .rows()
    )
    failures = [(rows.count * (rows.upper == age)).sum(axis=0).mean() for age in (1, 2, 3, 4)]
    assert failures == pytest.approx(np.array([100, 100, 90, 80]) * -np.expm1(-0.1), rel=0.03)


def late_entrants(lower, upper, count):
    return Lifetimes.of(np.array(lower), np.array(upper), entry=np.ones(2), count=np.array(count))


def test_late_entrants_fail_with_the_chance_of_those_that_have_lasted():
    chance = -np.expm1(1 - 1.5**1.5)
    for resampler in (
        InspectionTable(late_entrants([1, 1.5], [1.5, np.inf], [30, 20])),
        Watches(late_entrants([1.2, 1.5], [1.2, np.inf], [30, 20]), exactly),
    ):
        failures = resampler.draw(LAW, np.random.default_rng(4), 400).failures.sum()
        assert stats.binomtest(int(failures), 50 * 400, chance).pvalue > 0.001


def test_a_failure_at_the_end_of_a_watch_leaves_before_it():
    ends = Ends(np.array([1.0, 2, 2, 3, 3]), np.array([1, 0, 1, 0, 1], bool), np.ones(5))
    assert ends.lasting(np.array([1.5, 2.5, 3.5])) == pytest.approx([4 / 5, 4 / 5 * 2 / 3, 0])


def test_whole_lives_are_visited_at_the_real_ages_as_often_as_in_the_design():
    rng = np.random.default_rng(5)
    given = DESIGNS["missed"](LIFETIMES["weibull"], rng, 4000)
    units = Lifetimes.of(given["lower"], given["upper"]).merged()
    rows = Episodes(units).unbroken(LAW).draw(LAW, rng, 20).rows()
    assert (rows.count.sum(axis=0) == 4000).all()
    for lower, upper in ((-np.inf, 0.2), (-np.inf, 0.4), (0.4, 0.7), (0.4, 1)):
        drawn = rows.count[(rows.lower == lower) & (rows.upper == upper)].sum() / 20
        seen = units.count[(units.lower == lower) & (units.upper == upper)].sum()
        assert abs(drawn - seen) < 4 * seen**0.5
