"""Tied survivors in one row, against a row for each unit."""

import numpy as np
import pytest

from gofdist.core.families import FAMILIES, Null
from gofdist.core.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.merged import MergedBatch
from gofdist.core.schemes import Random
from gofdist.core.statistics import STATISTICS, evaluate, parse_statistic

LAW = parse_law("weibull(1.8)")


def resamples(seed, size, n=60):
    rng = np.random.default_rng(seed)
    lives, ends = rng.weibull(1.8, n), rng.choice([0.3, 0.6, 0.9, 1.4], n)
    observed = Random(n).observe(np.minimum(lives, ends), lives <= ends)
    return observed, Random(n).resample(observed, LAW, rng, size)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_fit_and_statistic_of_counts_is_unchanged(family):
    _, batch = resamples(1, 13)
    merged, null = MergedBatch.of(batch), Null.of(FAMILIES[family])
    assert len(merged.times) <= batch.failures.max() + 4
    statistics = [parse_statistic(name) for name, d in STATISTICS.items() if "counts" in d.records]
    ours, theirs = (evaluate(statistics, Fitted(each, null)) for each in (merged, batch))
    assert np.isfinite(theirs).mean() > 0.5
    np.testing.assert_allclose(ours, theirs, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_many_resamples_of_one_sample_are_those_of_as_many_copies(seed):
    """The first looks its censoring times up in a table, and the second bisects for them."""
    observed, _ = resamples(seed, 1)
    plan, size = Random(observed.n), 500
    copies = plan._batch(*(np.repeat(x, size, axis=1) for x in (observed.times, observed.failed)))
    one, many = (plan.resample(b, LAW, np.random.default_rng(2), size) for b in (observed, copies))
    assert (one.times == many.times).all() and (one.failed == many.failed).all()
