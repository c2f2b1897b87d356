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
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.random_ends import CountedEnds, RandomEnds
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
def test_episodes_invent_no_age_and_expect_the_failures_that_were_seen(design):
    rng = np.random.default_rng(2)
    given = DESIGNS[design](LIFETIMES["weibull"], rng, 150)
    units = Lifetimes.of(given["lower"], given["upper"], entry=given.get("entry")).merged()
    batch = Episodes(units, LAW).draw(LAW, rng, 400)
    rows = batch.rows()
    ages = np.unique(np.concatenate([rows.lower[rows.count > 0], rows.upper[rows.count > 0]]))
    nearest = abs(ages[np.isfinite(ages), None] / units.inspections - 1).min(axis=1)
    assert nearest.max() < (2e-4 if design == "mixed" else 1e-12)
    assert abs(batch.failures.mean() - units.failures) < 3.5 * batch.failures.std() / 20
