"""Failures with a tally of survivors, against a row for each unit."""

import numpy as np
import pytest

from gofdist.core.families import FAMILIES, Null
from gofdist.core.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.schemes import Random
from gofdist.core.schemes.tallying import Tallying
from gofdist.core.statistics import STATISTICS, evaluate, parse_statistic
from gofdist.core.tallied import TalliedBatch

LAW = parse_law("weibull(1.8)")
COUNTED = [parse_statistic(name) for name, d in STATISTICS.items() if "counts" in d.records]


def observed(seed, n=60, ends=(0.3, 0.6, 0.9, 1.4)):
    rng = np.random.default_rng(seed)
    lives, ends = rng.weibull(1.8, n), rng.choice(ends, n)
    return Random(n).observe(np.minimum(lives, ends), lives <= ends)


def both_ways(sample, law, size):
    one, other = np.random.default_rng(2), np.random.default_rng(2)
    listed = Random(sample.n).resample(sample, law, one, size)
    tallied = Tallying(sample, law).draw(other, size)()
    assert one.random() == other.random()
    return listed, tallied


def units(batch, column):
    """Sorted times of its failures, and of its survivors."""
    times, failed, right, _ = (part[:, column] for part in batch.terms())
    return [np.sort(np.repeat(times, count.astype(int))) for count in (failed, right)]


@pytest.mark.parametrize("family", FAMILIES)
def test_every_fit_and_statistic_of_counts_is_unchanged(family):
    listed, tallied = both_ways(observed(1), LAW, 13)
    null = Null.of(FAMILIES[family])
    expected = evaluate(COUNTED, Fitted(listed, null))
    assert np.isfinite(expected).mean() > 0.5
    for batch in (tallied, TalliedBatch.of(listed)):
        assert len(batch.ends) <= 5
        values = evaluate(COUNTED, Fitted(batch, null))
        np.testing.assert_allclose(values, expected, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize(
    "law", ["weibull(1.8)", "lognormal(1)", "normal", "weibull-cure(1.5, 0.6)", "weibull(9, loc=1)"]
)
@pytest.mark.parametrize(
    ("n", "ends"),
    [
        (5, [0.5, 9]),
        (60, [0.3, 0.6, 0.9, 1.4]),
        (60, [0.2, 9]),
        (12, [9]),
        (300, np.linspace(0.01, 2, 999)),
    ],
)
def test_resamples_hold_the_same_units_and_give_the_same_values(law, n, ends):
    """Among them are samples with no failure, with no survivor, and with units that never fail."""
    listed, tallied = both_ways(observed(n, n, ends), parse_law(law), 150)
    null = Null.of(FAMILIES["normal" if law == "normal" else "weibull"])
    for batch in (tallied, TalliedBatch.of(listed)):
        for column in range(listed.size):
            for ours, theirs in zip(units(batch, column), units(listed, column), strict=True):
                np.testing.assert_allclose(ours, theirs, rtol=1e-13)
        np.testing.assert_allclose(batch.stop, listed.stop, rtol=1e-13)
        assert (batch.exhausted == listed.exhausted).all()
        values, expected = (evaluate(COUNTED, Fitted(each, null)) for each in (batch, listed))
        np.testing.assert_allclose(values, expected, rtol=1e-5, atol=1e-6)
