"""What is said around a verdict claims no more than the data show."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks.field_designs import DESIGNS
from benchmarks.size import LIFETIMES
from gofdist.api.lifetimes import TestResult
from gofdist.report.lifetimes.text import parts
from tests.support import cli, cli_rows

QUICK = {"replications": 199}
pytestmark = pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")


def prose(result):
    return " ".join(repr(result).split())


def evenly(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize("example", ["ball-bearings", "insulating-fluid", "melanoma"])
def test_the_verdict_comes_first_and_one_family_takes_24_lines(example):
    lines = cli("test", example, "--null", "weibull", "--replications", 199).stdout.splitlines()
    assert lines[0].startswith("Conclusion: the weibull model is") and len(lines) <= 24


def test_the_verdict_does_not_wait_for_the_rival_or_the_intervals():
    result = gofdist.test("ball-bearings", null="weibull", **QUICK)
    assert "not rejected" in next(parts(result._results, "text")).notes[0]
    assert not {"rival", "estimates"} & vars(result._assessment).keys()


def test_a_fit_on_its_boundary_is_never_first_and_never_the_rival():
    times = 1 + evenly(stats.lognorm(0.9), 20)
    nulls = ["exponential2", "weibull", "lognormal"]
    ranked = gofdist.test(times, null=nulls, **QUICK)
    assert [(r.null, r.on_boundary) for r in ranked] == [
        ("lognormal", False),
        ("weibull", False),
        ("exponential2", True),
    ]
    assert ranked[2].aic < ranked[0].aic
    assert prose(ranked).startswith("Conclusion: lognormal has the lowest AIC")
    assert "exponential2" in prose(ranked).partition("AIC does not apply")[2]
    assert "exponential2" not in (ranked[0].rival.family, *ranked[0].close_fits)
    assert "(AIC" not in ranked[2].conclusion


def test_the_families_that_fit_about_as_well_are_named_with_their_lives():
    times = evenly(stats.gamma(3), 60)
    result = gofdist.test(times, null="weibull", **QUICK)
    aic = {
        r.null: r.aic for r in gofdist.test(times, null="all", replications=1) if not r.on_boundary
    }
    close = [name for name in aic if aic[name] <= result.aic + 2 and name != "weibull"]
    assert list(result.close_fits) == close and 2 < len(close) < len(aic) - 3
    shape, _, scale = stats.gamma.fit(times, floc=0)
    assert result.close_fits["gamma"] == pytest.approx(
        stats.gamma.ppf(0.1, shape) * scale, rel=1e-3
    )
    lives = [result.quantile(0.1).value, *result.close_fits.values()]
    assert f"B10 then ranges from {min(lives):.3g} to {max(lives):.3g}." in result.conclusion


def late_entrants(least, most, **options):
    rng = np.random.default_rng(1)
    entry, lives = rng.uniform(least, most, 600), 70 * rng.weibull(3, 600)
    entry, lives = entry[lives > entry], lives[lives > entry]
    entry[0] = 0  # one unit from new shows nothing
    ends = entry + 40
    keywords = {"entry": entry, "null": "weibull", "at": 50, "replications": 19}
    return gofdist.test(np.minimum(lives, ends), lives <= ends, **keywords, **options)


def test_every_figure_that_rests_on_unwatched_ages_is_marked():
    result = late_entrants(25, 60)
    marked = [name for name, each in result.estimates.items() if each.beyond_data]
    assert marked == ["b10", "median", "survival_at_50", "mean", "restricted_mean_at_50"]
    assert result.to_frame()["beyond_data"][0] == " ".join(marked)
    assert "from age 0 to 26" in prose(result) and "given=26 gives figures" in prose(result)
    for watched in (late_entrants(25, 60, given=26), late_entrants(0, 20)):
        assert not (watched.quantile(0.1).beyond_data or watched.mean(50).beyond_data)
        assert "Hardly any" not in prose(watched)


def test_a_gap_in_the_watch_marks_only_the_figures_beyond_it():
    lives = evenly(stats.weibull_min(2, scale=30), 200)
    young, old = lives[::2], lives[lives > 40]
    times, failed = np.append(np.minimum(young, 20), old), np.append(young <= 20, old > 0)
    entry = np.append(0 * young, np.full(len(old), 40))
    result = gofdist.test(times, failed, entry=entry, null="weibull", **QUICK)
    assert not result.quantile(0.1).beyond_data and result.survival(45).beyond_data


def test_a_mean_is_marked_where_much_of_it_lies_after_the_last_age_seen():
    lives = evenly(stats.expon(), 100)
    stopped = gofdist.test(np.minimum(lives, 1), lives < 1, **QUICK)
    assert stopped.mean().beyond_data and not stopped.mean(1).beyond_data
    assert not gofdist.test(lives, **QUICK).mean().beyond_data


@pytest.mark.parametrize("ages", [[1, 2, 3, 7, 14, 21, 28], [3, 7, 8, 15, 24]])
def test_failures_that_were_booked_at_inspections(ages):
    ages = np.array(ages, float)
    count = np.rint(120 * -np.diff([1, *stats.weibull_min.sf(ages, 1.3, scale=20), 0])).astype(int)
    booked = np.append(ages, ages[-1]), np.arange(len(count)) < len(ages)
    options = {"count": count, "null": "weibull", **QUICK}
    taken = gofdist.test(*booked, **options)
    assert taken.rejected and "is not rejected: give inspections='listed'" in taken.conclusion
    mended = gofdist.test(*booked, inspections="listed", **options)
    bounds = gofdist.test(lower=[0, *ages], upper=[*ages, np.inf], **options)
    assert (mended.parameters, mended.p_value) == (bounds.parameters, bounds.p_value)
    assert not mended.rejected and "inspections=" not in mended.conclusion


def test_inspections_that_found_nothing_can_be_added():
    times, count = [2.0, 6, 8, 12], [5, 9, 4, 2]
    listed = gofdist.test(times, count=count, inspections="4, 10", **QUICK)
    bounds = gofdist.test(lower=[0, 4, 6, 10], upper=times, count=count, **QUICK)
    assert listed.parameters == bounds.parameters
    with pytest.raises(gofdist.InputError, match="unless it is listed"):
        gofdist.test(times, inspections="weekly")


def test_a_misfit_that_inspections_would_not_explain_is_not_blamed_on_them():
    ages = np.arange(1.0, 9)
    result = gofdist.test(ages, count=[40, 3, 3, 3, 40, 40, 3, 3], null="weibull", **QUICK)
    assert result.rejected and "are those of inspections" not in result.conclusion


def test_a_chance_cluster_is_not_where_a_model_misses():
    times = evenly(stats.lognorm(0.9, scale=500), 60)
    times[20:23] = times[21] + np.array([0, 0.2, 0.4])
    result = gofdist.test(times, null="weibull", alpha=0.3, **QUICK)
    assert result.rejected and np.isinf([result.misfit.start, result.misfit.end]).any()
    true = gofdist.test(evenly(stats.lognorm(0.9), 12), null="weibull", alpha=0.99, **QUICK)
    assert true.rejected and "No span of ages stands out" in true.conclusion


def test_non_detects_are_not_failures_and_do_not_count_as_evidence():
    values = evenly(stats.lognorm(1), 60)
    bounds = {"lower": np.where(values < 2.5, 0, values), "upper": np.maximum(values, 2.5)}
    text = prose(gofdist.test(**bounds, null="lognormal", **QUICK))
    assert "n = 60, with 11 detected and 49 below a limit" in text and "failed" not in text
    assert "rough with so few detected values" in text


@pytest.mark.parametrize(("null", "shape"), [("weibull", 2), ("exponential", 1)])
def test_no_failures_give_a_one_sided_bound(null, shape):
    hours, count = np.array([1500.0, 2000]), np.array([12, 8])
    fix = {"shape": shape} if null == "weibull" else None
    with pytest.warns(gofdist.GofdistWarning, match="wrong way round"):
        result = gofdist.test(hours, [0, 0], count=count, null=null, fix=fix, at=1000)
    least = (count @ hours**shape / np.log(20)) ** (1 / shape)
    assert isinstance(result, TestResult) and np.isnan(result.p_value) and not result.rejected
    assert result.estimates["scale"][:3] == pytest.approx((np.inf, least, np.inf))
    assert result.survival(1000)[:3] == pytest.approx((1, np.exp(-((1000 / least) ** shape)), 1))
    assert result.quantile(0.1).low == pytest.approx(least * (-np.log(0.9)) ** (1 / shape))
    assert result.mean(1000).low < 1000 == result.mean(1000).high
    assert f"scale > {float(f'{least:.4g}'):.0f}, with 95% confidence" in result.conclusion
    assert (result.rival, result.misfit, result.close_fits) == (None, None, {})
    assert "nan" not in prose(result) and "one-sided" in result.report("bound.html").read_text()
    with pytest.raises(gofdist.InputError, match="nothing to plot"):
        result.plot()
    with pytest.raises(gofdist.InputError, match="known shape"):
        gofdist.test(hours, [0, 0], null="weibull")


def test_a_group_with_no_failures_gets_its_bound_beside_the_others():
    rows = [f"{time},1,a" for time in (3, 5, 9, 14)] + ["30,0,b"] * 3
    Path("lots.csv").write_text("\n".join(["time,status,lot", *rows]))
    found = cli_rows(
        "test", "lots.csv", "--by", "lot", "--null", "exponential", "--replications", 19
    )[-1]
    assert (found["lot"], found["p_value"], found["scale"]) == ("b", "", "inf")
    assert float(found["scale_low"]) == pytest.approx(90 / np.log(20))


def test_the_rivals_aic_is_said_to_be_lower_where_it_is():
    times = evenly(stats.lognorm(0.5), 15)
    result = gofdist.test(times, null="weibull", **QUICK)
    assert f"(AIC {result.aic - result.rival.aic:.1f} lower)" in result.conclusion


def test_a_power_under_own_visits_is_called_rough_however_high():
    sample = DESIGNS["visits"](LIFETIMES["lognormal"], np.random.default_rng(1), 300)
    result = gofdist.test(**sample, null="lognormal", **QUICK)
    own = result._assessment
    vars(own)["rival"] = result.rival._replace(power=0.95)
    assert "may still be wrong" in result.conclusion and "a rough figure" in result.conclusion


def test_lives_that_cannot_be_bounded_or_computed_are_refused_and_not_called_endless():
    with pytest.raises(gofdist.InputError, match="nothing to test"):
        gofdist.test([10, 20, 30], [0, 0, 0], null="gompertz", fix={"shape": -0.1})
    times = evenly(stats.gamma(3, scale=30), 40)
    with pytest.raises(gofdist.InputError, match="no unit lasts to given=30000"):
        gofdist.test(times, null="gamma", given=30_000, **QUICK)
    far = gofdist.test(times, null="gamma", given=10_000, **QUICK)
    assert far.mean().value == pytest.approx(far.parameters["scale"], rel=0.02)
