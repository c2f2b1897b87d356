"""Vast samples, whose null laws come from groups of times or from a share of the units."""

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks.field_designs import DESIGNS
from benchmarks.size import LIFETIMES, censor
from gofdist.core.laws import parse_law
from gofdist.core.resampling.large.groups import Groups
from gofdist.core.samples.lifetimes import Lifetimes
from gofdist.core.samples.rounding import apparent_resolution
from gofdist.inference.calibrate import threads
from gofdist.inference.prepare import shortcuts

N = shortcuts.VAST_ROWS


def sample(design, n=N, law=LIFETIMES["weibull"], seed=1):
    rng = np.random.default_rng(seed)
    if design in DESIGNS:
        return DESIGNS[design](law, rng, n)
    times, failed, stated = censor(design, law(rng, n), rng)
    return {"data": times, "status": failed, "scheme": design, **stated}


def test_the_value_is_scipys_and_the_p_value_that_of_the_limit_law():
    times = np.random.default_rng(2).exponential(3, 50_000)
    found = gofdist.test(times, null="exponential(scale=3)", replications=2000).statistics
    law = stats.expon(scale=3).cdf
    for name, wanted in (
        ("ks", stats.kstest(times, law)),
        ("cvm", stats.cramervonmises(times, law)),
    ):
        assert found[name].method == "grouped bootstrap"
        assert found[name].value == pytest.approx(wanted.statistic)
        assert found[name].p_value == pytest.approx(wanted.pvalue, abs=4 * found[name].se)


@pytest.mark.parametrize("design", ["type2", "random", "99%-censored"])
def test_groups_give_the_null_law_of_the_whole_bootstrap(design):
    options = sample(design) | {"null": "weibull", "replications": 300}
    quick, whole = (gofdist.test(**options, method=way) for way in ("auto", "bootstrap"))
    assert (quick.method, whole.method) == ("grouped bootstrap", "bootstrap")
    for ours, theirs in zip(quick._assessment.outcomes, whole._assessment.outcomes, strict=True):
        assert ours.members or ours.value == theirs.value
        assert stats.ks_2samp(ours.null_law, theirs.null_law).pvalue > 1e-3


@pytest.mark.parametrize("seed", range(30))
def test_grouping_keeps_every_unit_and_no_failure_passes_the_last_survivor(seed):
    """One that did would take the Kaplan–Meier curve to 1."""
    rng = np.random.default_rng(seed)
    lives, stop = 7 * rng.weibull(1.5, 3000), rng.integers(1000, 2900)
    end = np.sort(lives)[stop]
    units = Lifetimes.of_times(np.minimum(lives, end), lives <= end).merged()
    batch = Groups(units, parse_law(f"weibull(1.5, scale={rng.uniform(6, 8)})")).batch
    assert (batch.held.count.sum(), batch.failures[0]) == (3000, stop + 1)
    assert batch.edf[-1, 0] == pytest.approx((stop + 1) / 3000)


@pytest.mark.parametrize("design", ["late-entry", "visits"])
def test_a_share_of_the_units_or_of_their_spans_gives_the_chi_square_law(design):
    result = gofdist.test(
        **sample(design), null="weibull", statistics="spline-lr", replications=300
    )
    assert result.method == ("bootstrap" if design == "visits" else "thinned bootstrap")
    assert stats.kstest(result._assessment.outcomes[0].null_law, stats.chi2(1).cdf).pvalue > 1e-3


@pytest.mark.parametrize("design", ["complete", "60%-censored", "late-entry"])
def test_a_slight_misfit_is_seen_with_the_power_of_every_unit(design):
    """A tenth of these units would show it in few samples."""
    given = sample(design, 40_000, lambda rng, n: rng.weibull(1.06, n))
    assert gofdist.test(**given).p_value < 0.006


def test_the_stated_power_is_that_of_every_unit_too():
    given = sample("late-entry", 40_000, lambda rng, n: rng.weibull(1.06, n))
    assert gofdist.test(**given).rival.power > 0.9


def test_a_few_wild_times_are_not_lost_in_their_groups():
    times = np.random.default_rng(3).exponential(1, 50_000)
    assert gofdist.test(times, statistics="ad").p_value > 0.1
    times[:50] *= 1e-40  # at the middle of the first cell, these would add a twentieth as much
    assert gofdist.test(times, statistics="ad").p_value < 0.02


@pytest.mark.parametrize("design", ["random", "late-entry"])
def test_any_number_of_cores_gives_one_answer(monkeypatch, design):
    found = []
    for cores in (1, 3):
        monkeypatch.setattr(threads, "usable_cores", lambda cores=cores: cores)
        result = gofdist.test(**sample(design), null="weibull", replications=100)
        found.append((dict(result.statistics), result.rival))
    assert found[0] == found[1]


def test_a_named_method_and_a_statistic_of_single_times_take_every_unit():
    times = sample("complete")["data"]
    assert gofdist.test(times, method="exact", replications=20).method == "exact"
    assert gofdist.test(times[1:], replications=20).method == "exact"
    found = gofdist.test(times, statistics=["ad", "ebul"], replications=40).statistics
    assert [each.method for each in found.values()] == ["grouped bootstrap", "exact"]


def test_units_that_had_all_failed_when_first_seen_are_not_thinned():
    seen = np.random.default_rng(4).uniform(1, 2, N)
    result = gofdist.test(lower=0 * seen, upper=seen, null="exponential(scale=1)", replications=39)
    assert result.method == "bootstrap" and result.rejected


def test_one_finer_time_among_many_sets_the_resolution():
    times = 0.25 * np.arange(1, 100_000)
    assert apparent_resolution(times) == 0.25
    times[51_234] += 0.1
    assert apparent_resolution(times) == 0.05
