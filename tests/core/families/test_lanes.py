"""Samples that are fitted in step must not affect each other."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofdist.core.designs.field.late_entry import LateEntry
from gofdist.core.families import FAMILIES
from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.solvers import gamma_fit
from gofdist.core.fitting.solvers.unit_terms import (
    AT,
    EXTREME,
    KIND,
    LANES,
    LOGISTIC,
    NORMAL,
    TERM,
    unit_term,
    unit_terms,
)
from gofdist.core.laws import parse_law
from gofdist.core.samples.batch import FlaggedBatch, StoppedBatch
from tests import plain_rows as plain


def flagged(times, failed):
    failures = failed.sum(axis=0).astype(int)
    return FlaggedBatch(len(times), times, failures, times[-1], failures == len(times), failed)


@pytest.mark.parametrize("name", ["lognormal", "loglogistic", "normal", "gumbel", "gamma"])
def test_a_sample_has_the_same_fit_alone_as_among_others(name):
    rng, shape = np.random.default_rng(2), (6, 2 * LANES + 3)
    times = np.sort(rng.lognormal(0, rng.choice([0.01, 1, 5], shape[1]), shape), axis=0)
    failed = (rng.random(shape) < 0.3).astype(float)
    times[:, 5], times[0, 6] = 1.0, np.nan
    with np.errstate(all="ignore"):
        together = FAMILIES[name].fit(flagged(times, failed))
        alone = [
            FAMILIES[name].fit(flagged(times[:, [b]], failed[:, [b]])) for b in range(shape[1])
        ]
    assert_allclose(together, np.hstack(alone), rtol=1e-6)
    possible = failed[:-1].any(axis=0)
    possible[5:7] = False
    assert (np.isfinite(together[0]) == possible)[np.arange(shape[1]) != 6].all()


@pytest.mark.parametrize(
    ("law", "known"), [(EXTREME, stats.gumbel_l), (LOGISTIC, stats.logistic), (NORMAL, stats.norm)]
)
def test_unit_terms_are_the_logarithms_and_their_derivatives(law, known):
    w, kinds = np.tile(np.linspace(-36, 6, 21), 3), np.repeat(np.arange(3), 21)
    units = np.zeros(5 * LANES)
    units[KIND : KIND + 63], units[AT : AT + 63] = kinds, w
    unit_terms(law, units, 63)
    found = units[TERM:].reshape(3, LANES)[:, :63]
    scalar = [unit_term(law, kind, at) for kind, at in zip(kinds, w, strict=True)]
    assert_allclose(found, np.transpose(scalar), rtol=1e-12, atol=1e-15)
    below, at, above = (
        np.choose(kinds, [f(w + h) for f in (known.logpdf, known.logsf, known.logcdf)])
        for h in (-1e-3, 0, 1e-3)
    )
    constant = (law == NORMAL) * (kinds == 0) * known.logpdf(0)
    assert_allclose(found[0] + constant, at, rtol=1e-12, atol=1e-15)
    differences = (above - below) / 2e-3, (above - 2 * at + below) / 1e-6
    assert_allclose(found[1:], differences, rtol=1e-3, atol=1e-6)


@pytest.mark.parametrize("name", ["lognormal", "loglogistic", "gamma"])
@pytest.mark.parametrize("n", [10**5, 10**9])
def test_a_few_failures_among_a_vast_number(name, n):
    times = np.sort(np.random.default_rng(4).weibull(2, (8, 10)), axis=0)
    batch = StoppedBatch(n, times, np.full(10, 8), times[-1], np.zeros(10, bool))
    family = FAMILIES[name]
    with np.errstate(all="ignore"):
        found = family.fit(batch)
    best = family.log_likelihood(batch, found)
    for factors in ([1.001, 1], [0.999, 1], [1, 1.001], [1, 0.999]):
        assert (family.log_likelihood(batch, found * np.c_[factors]) < best).all()


@pytest.mark.parametrize("kinds", [("exact", "right", "left", "interval"), ("left", "right")])
def test_the_compiled_gamma_fit_of_general_rows_needs_no_help(kinds):
    rows = plain.any_rows(np.random.default_rng(8), 60, kinds)
    best, _ = plain.maximum(lambda x: plain.log_likelihood("gamma", np.exp(x), rows), np.zeros(2))
    found = gamma_fit.fit_rows(plain.fitted("gamma", rows).batch.rows(), np.ones((2, 1)))
    assert found[:, 0] == pytest.approx(np.exp(best), rel=2e-5)


def test_a_likelihood_that_levels_off_toward_shape_zero_has_no_clear_maximum():
    law = parse_law("lognormal(2)")
    rows = LateEntry.planned(30, 0.6, law, None).draw(law, np.random.default_rng(1), 100).rows()
    with np.errstate(all="ignore"):
        found = gamma_fit.fit_rows(rows, np.ones((2, 100)))
    kept = np.flatnonzero(np.isfinite(found[0]))
    assert 20 < len(kept) < 80
    height = Likelihood(FAMILIES["gamma"], rows.samples(kept))
    assert (height(found[:, kept] * [[0.5], [1]]) < height(found[:, kept]) - 1e-9).all()
