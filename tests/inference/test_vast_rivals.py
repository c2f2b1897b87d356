"""The rival of a vast field sample: found on shares of its units, and tested on cells."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks.field_designs import DESIGNS
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.resampling.episodes import Episodes
from gofdist.core.resampling.large.exposures import Exposures
from gofdist.core.statistics import evaluate
from gofdist.inference.rival.contenders import best_fits
from gofdist.inference.rival.search import power_of


def assessed(law, n, design="late-entry", seed=1, **options):
    law = parse_law(law)
    sample = DESIGNS[design](
        lambda rng, n: law.draw(rng, n, 1)[:, 0], np.random.default_rng(seed), n
    )
    with warnings.catch_warnings(action="ignore"):  # of too few replications
        return gofdist.test(**sample, **{"statistics": "spline-lr"} | options)._assessment


def test_cells_expect_the_failures_that_the_units_do():
    """A unit expects the hazard between its entry and its exit."""
    units = assessed("weibull(1.5)", 5000, null="weibull", replications=19).setting.units
    table = Exposures(units, parse_law("weibull(1.5)"))
    batch = table.draw(parse_law("weibull(1.7)"), np.random.default_rng(1), 400)
    for age in (0.1, 0.5, 3):
        wanted = (np.minimum(units.times, age) ** 1.7 - np.minimum(units.entry, age) ** 1.7).sum()
        failures = (batch.held.count * (batch.held.upper <= age)).sum(axis=0)
        assert failures.mean() == pytest.approx(wanted, abs=0.5 + 4 * math.sqrt(wanted / 400))
        assert failures.var() == pytest.approx(wanted, rel=4 * math.sqrt(2 / 400))


def test_the_power_is_that_of_a_noncentral_chi_square():
    """Against the exponential, a spline's ratio is χ² on 2 degrees. Its noncentrality is twice the
    gain that a Weibull expects: for a shape near 1, the failures' squared step times a variance."""
    shape, n = 1.009, 100_000
    found = assessed(f"weibull({shape})", n, null="exponential", replications=600)
    assert found.outcomes[0].method == "thinned bootstrap"
    units = found.setting.units
    variance = np.log(units.upper[units.failed]).var()
    shift = units.failures * (shape - 1) ** 2 * variance
    wanted = stats.ncx2(2, shift).sf(stats.chi2(2).isf(0.05))
    rival = parse_law(f"weibull({shape})")
    power, se = power_of(found.setting, found.deciding, found.outcomes[0], rival)
    assert wanted > 0.05 + 4 * se
    assert power == pytest.approx(wanted, abs=3.5 * se)


@pytest.mark.parametrize("design", ["visits", "one-inspection"])
def test_spans_give_the_ratios_of_fresh_samples_of_the_design(design):
    rival, n, samples = "generalised-gamma(0.68, 0.8)", 20_000, 40
    found = assessed(rival, n, design, null="weibull", replications=1)
    fresh = (
        assessed(rival, n, design, seed, null="weibull", replications=1) for seed in range(samples)
    )
    ratios = np.array([each.outcomes[0].value for each in fresh])
    table = Episodes(found.setting.units)
    batch = table.draw(parse_law(rival), np.random.default_rng(1), 200)
    (ours,) = evaluate([found.deciding], Fitted(batch, found.fitted.null))
    assert ratios.mean() > 5
    assert ours.mean() == pytest.approx(
        ratios.mean(), abs=3.5 * ratios.std() * math.sqrt(1 / samples + 1 / 200)
    )


@pytest.mark.parametrize("design", ["late-entry", "visits", "one-inspection"])
def test_a_distant_rival_is_always_seen(design):
    found = assessed("weibull(1.5)", 30_000, design, null="weibull", replications=100)
    rival = parse_law("lognormal(1.5)")
    assert power_of(found.setting, found.deciding, found.outcomes[0], rival)[0] == 1


@pytest.mark.parametrize("barred", [0, 3, 9])
@pytest.mark.parametrize(
    ("law", "design"), [("gamma(3, scale=0.3)", "late-entry"), ("lognormal(1)", "visits")]
)
def test_shares_find_the_family_that_every_row_would(law, design, barred):
    """Also when the best few are not admitted, which shows only on every row."""
    batch = assessed(
        law, 50_000 if design == "late-entry" else 30_000, design, replications=19
    ).fitted.batch
    families = [family for family in FAMILIES.values() if family.ranked]
    aics = {family.name: Fitted(batch, Null.of(family)).aic for family in families}
    ranked = sorted((name for name in aics if math.isfinite(aics[name])), key=aics.get)
    asked = []

    def admit(fitted):
        asked.append(fitted.null.family.name)
        return asked[-1] not in ranked[:barred]

    with np.errstate(all="ignore"):
        best, *_ = best_fits(batch, families, admit, 1)
    assert best.null.family.name == ranked[barred]
    assert barred or len(asked) < len(ranked)
