"""What follows a verdict: where the model misses, what the test could see, and the band."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks import answers, size
from gofdist.core.laws import parse_law
from gofdist.inference import assessment
from gofdist.inference.rival.power import power_against
from gofdist.inference.rival.search import power_of

QUICK = {"replications": 199}
pytestmark = pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")


def with_early_failures(rng, n):
    return np.where(np.arange(n) % 8 == 0, rng.uniform(1, 10, n), 100 * rng.weibull(6, n))


def test_a_complete_sample_is_set_against_n_times_the_cdf():
    times = with_early_failures(np.random.default_rng(1), 120)
    result = gofdist.test(times, null="weibull", **QUICK)
    start, end, observed, expected, _ = result.misfit
    assert (start, observed) == (-math.inf, (times < end).sum()) and 8 < end < 12
    assert expected == pytest.approx(120 * result.law.cdf(end))
    sentence = f"{observed:.0f} failures before {end:g}, where it expects {expected:.2g}."
    assert sentence in result.conclusion and "rest on this rejected model" in result.conclusion
    assert result.quantile(0.1).model_rejected


def test_late_entrants_are_expected_to_fail_only_while_watched():
    rng = np.random.default_rng(2)
    times, entry = with_early_failures(rng, 400), rng.choice([0, 60], 400)
    times, entry = times[times > entry], entry[times > entry]
    result = gofdist.test(times, entry=entry, null="weibull", **QUICK)
    start, end, observed, expected, _ = result.misfit
    hazards = -result.law.logsf(np.clip([entry, times], start, end))
    assert observed == ((start < times) & (times <= end)).sum()
    assert expected == pytest.approx(np.diff(hazards, axis=0).sum())


def test_single_inspections_count_the_units_inspected():
    ages, count = np.repeat([1.0, 2, 3, 4, 5], 2), [15, 85, 28, 72, 39, 61, 48, 52, 95, 5]
    failed = np.arange(10) % 2 == 0
    bounds = {"lower": np.where(failed, 0, ages), "upper": np.where(failed, ages, np.inf)}
    result = gofdist.test(**bounds, count=count, **QUICK)
    expected = f"inspected after 4, where it expects {100 * result.law.cdf(5):.0f}."
    assert f"95 failures among the units {expected}" in result.conclusion


def test_readouts_are_cut_only_where_they_were_made():
    edges, count = np.array([0, 10, 20, 30, 40, np.inf]), [20, 16, 60, 10, 94]
    result = gofdist.test(lower=edges[:-1], upper=edges[1:], count=count, **QUICK)
    expected = 200 * (result.law.cdf(30) - result.law.cdf(20))
    assert f"60 failures after 20 and by 30, where it expects {expected:.0f}." in result.conclusion


@pytest.mark.parametrize(
    ("null", "truth", "plan", "n", "statistic"),
    [
        ("weibull", "lognormal", "complete", 50, "ad"),
        ("exponential", "weibull", "type1", 40, "t3"),  # the conditional test
        ("exponential", "weibull", "own", 80, "ad"),
        ("exponential", "weibull", "complete", 20, "gini"),
        ("weibull", "lognormal", "readouts", 80, "combined"),
        ("weibull", "lognormal", "scheduled", 150, "combined"),
    ],
)
def test_the_stated_power_is_that_of_a_plain_loop(null, truth, plan, n, statistic):
    design = answers.PLANS["heavy" if plan == "own" else plan]
    sample = design(answers.TRUTHS[truth].draw, np.random.default_rng(3), n)
    result = gofdist.test(**sample, null=null, statistics=statistic)
    rival, looped = result.rival, answers.looped_power(result, plan, 200)
    assert abs(rival.power - looped) < 3.5 * math.hypot(
        rival.se, math.sqrt(looped * (1 - looped) / 200)
    )
    assert result.rejected or f"rival, {rival.family} (" in result.conclusion
    assert result.rejected or f"in {rival.power:.0%} (±" in result.conclusion


@pytest.mark.parametrize("method", ["auto", "bootstrap", "asymptotic"])
def test_the_power_against_the_null_itself_is_the_level(method):
    tested = gofdist.test(
        np.arange(1.0, 200), statistics="ad", method=method, alpha=0.2
    )._assessment
    given = tested.setting.cases[0], tested.deciding, tested.outcomes[0]
    power, se = power_against(*given, parse_law("exponential(scale=7)"))
    assert abs(power - 0.2) < 3.5 * se < 0.07


def test_the_rival_is_the_best_family_that_the_null_does_not_include():
    times = stats.expon.ppf((np.arange(60) + 0.5) / 60)
    ranked = [result.null for result in gofdist.test(times, null="all", replications=20)]
    assert "exponential" in ranked[:2]
    others = [name for name in ranked if name not in ("exponential", "weibull")]
    assert gofdist.test(times, null="weibull", **QUICK).rival.family == others[0]


def test_a_rival_with_negative_times_is_drawn_above_zero():
    result = gofdist.test(stats.norm.ppf((np.arange(6, 66) + 0.5) / 66, 1.4), null="lognormal")
    own, law = result._assessment, stats.truncnorm(-1, np.inf, 1)
    power, se = power_of(own.setting, own.deciding, own.outcomes[0], parse_law("normal(1, 1)"))
    draw = lambda rng: {"data": law.rvs(60, random_state=rng)}  # noqa: E731
    looped = size.rejection_rates(draw, "above", 200, 199, null="lognormal").rejected["combined"]
    assert abs(power - looped) < 3.5 * math.hypot(se, math.sqrt(looped * (1 - looped) / 200))


def test_a_p_value_alone_computes_nothing_more(monkeypatch):
    for name in ("estimate", "worst_span", "other_fits", "simultaneous_band"):
        monkeypatch.setattr(assessment, name, None)
    result = gofdist.test("jute-fibre", null="weibull", **QUICK)
    assert 0 < result.p_value <= 1
    with pytest.raises(TypeError):
        repr(result)


def test_the_band_holds_true_samples_and_not_false_ones():
    shares, tested = answers.band_coverage("weibull", "readouts", 30, 25)
    assert shares["inside"] * tested >= stats.binom.ppf(0.001, tested, 0.95)
    times = with_early_failures(np.random.default_rng(1), 120)
    band = gofdist.test(times, null="weibull", **QUICK)._assessment.band
    assert (stats.ecdf(times).cdf.evaluate(band.times) > band.high).any()


def test_the_band_of_a_stated_law_is_about_as_wide_as_kolmogorovs():
    times = stats.expon.ppf((np.arange(200) + 0.5) / 200)
    band = gofdist.test(times, fit=False, **QUICK)._assessment.band
    # It spends some of its 5% on the tails, so it is a little wider in the middle.
    assert 1 < (band.high - band.low).max() / 2 / stats.kstwo.ppf(0.95, 200) < 1.4


def test_a_sample_with_too_few_failures_to_test_counts_as_not_rejected():
    own = gofdist.test([0.2, 0.5, 0.7], n=20, stop_time=1, statistics="ad", **QUICK)._assessment
    case = replace(own.setting.cases[0], records="counts")  # so that all share one null law
    rare = parse_law("weibull(0.05, scale=1e40)")  # its one failure would be wildly early
    power, se = power_against(case, own.deciding, own.outcomes[0], rare)
    assert power < stats.binom.sf(1, 20, rare.cdf(1.0)) + 3.5 * se < 0.05


def test_a_span_is_judged_with_the_units_outside_it_too():
    """As a count of failures, 82 where 95 are due is plain. As one of survivors, it is not."""
    edges, count = np.array([0, 1, 2, 3, 5.3, np.inf]), [55, 20, 7, 3, 15]
    result = gofdist.test(lower=edges[:-1], upper=edges[1:], count=count, fit=False, **QUICK)
    assert result.rejected and "misses most" in result.conclusion
