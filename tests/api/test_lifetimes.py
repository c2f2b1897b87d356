import csv
import math
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofdist
from benchmarks import size
from gofdist import GofdistWarning, InputError
from gofdist.reading.examples import EXAMPLES, example_path
from tests.support import REPOSITORY, simulate

with (REPOSITORY / "tests/reference/examples.csv").open() as file:
    PUBLISHED = list(csv.DictReader(file))
QUICK = {"replications": 199}


def agrees(outcome, expected, draws):
    """Within 4 errors of both simulations, and the rounding of a figure with three decimals."""
    tails = 2 if outcome.tail == "two-sided" else 1
    variance = expected * (tails - expected) * (1 / draws + 1 / outcome.replications)
    return abs(outcome.p_value - expected) <= 4 * math.sqrt(variance) + 0.0006


@pytest.mark.filterwarnings("ignore::gofdist.GofdistWarning")
@pytest.mark.parametrize(("data", "null"), sorted({(r["data"], r["null"]) for r in PUBLISHED}))
def test_the_papers_examples(data, null):
    rows = [row for row in PUBLISHED if (row["data"], row["null"]) == (data, null)]
    for column, method in (("p_exact", "exact"), ("p_bootstrap", "bootstrap")):
        tabled = [row for row in rows if row[column]]
        own = tabled if tabled and method == "exact" else rows
        asked = {"method": method, "replications": 50_000} if tabled else {"replications": 99}
        named = [row["statistic"] for row in own]
        found = gofdist.test(data, null=null, statistics=named, **asked).statistics
        for row in own:
            outcome = found[row["statistic"]]
            assert outcome.value == pytest.approx(float(row["recomputed"]), rel=1e-7)
            if row[column]:
                assert outcome.method.startswith(column.removeprefix("p_"))
                assert agrees(outcome, float(row[column]), 200_000), (row, outcome)


def test_every_example_has_a_file_and_every_file_a_citation():
    assert {path.stem for path in example_path("melanoma").parent.glob("*.csv")} == set(EXAMPLES)


@pytest.mark.parametrize(
    ("null", "law", "known"),
    [("normal", stats.norm, {}), ("gamma", stats.gamma, {"loc": 0})],
)
def test_a_complete_sample_against_scipy(null, law, known):
    times = np.random.default_rng(5).lognormal(2, 0.5, 15)
    draws = 4000 if null == "normal" else 400
    expected = stats.goodness_of_fit(law, times, known_params=known, n_mc_samples=draws, rng=1)
    result = gofdist.test(times, null=null, replications=4000)
    assert result.method == ("exact" if null == "normal" else "bootstrap")
    if null == "gamma":  # for the normal, scipy divides by n − 1
        assert result.statistics["ad"].value == pytest.approx(expected.statistic, rel=1e-5)
    assert agrees(result.statistics["ad"], expected.pvalue, draws)


def test_a_fully_specified_null_against_scipy():
    times = 90 * np.random.default_rng(2).weibull(1.2, 25)
    expected = stats.kstest(times, stats.weibull_min(1.5, scale=100).cdf)
    result = gofdist.test(times, null="weibull(1.5, scale=100)", statistics="ks")
    assert result.value == pytest.approx(expected.statistic)
    assert agrees(result.statistics["ks"], expected.pvalue, math.inf)
    assert result.aic == pytest.approx(-2 * stats.weibull_min.logpdf(times, 1.5, 0, 100).sum())
    standard = gofdist.test(times / 100, null="weibull(1.5)", fit=False, statistics="ks")
    assert standard.p_value == result.p_value


def test_asymptotic_p_values_against_scipy():
    times = np.random.default_rng(3).exponential(1.1, 2000)
    expected = stats.kstest(times, "expon", method="asymp").pvalue
    result = gofdist.test(times, fit=False, statistics="ks", method="asymptotic")
    assert (result.p_value, result.method) == (pytest.approx(expected, rel=1e-6), "asymptotic")


def test_the_bootstrap_under_random_censoring_against_a_plain_one():
    rng = np.random.default_rng(4)
    lifetimes, ends = rng.weibull(1.4, 20), rng.uniform(0, 3, 20)
    times, failed = np.minimum(lifetimes, ends), lifetimes <= ends

    def product_limit(times, event):
        order = np.argsort(times + 1e-12 * ~event)
        return times[order], 1 - np.cumprod(1 - event[order] / np.arange(20, 0, -1))

    def ks(times, failed):
        ordered, after = product_limit(times, failed)
        fit = stats.expon.cdf(ordered, scale=times.sum() / failed.sum())
        return max((after - fit).max(), (fit - np.append(0, after[:-1])).max())

    support, cdf = product_limit(times, ~failed)
    mass, extreme = np.diff([0, *cdf, 1]), []
    for _ in range(1500):
        ends = rng.choice([*support, np.inf], 20, p=mass)
        lifetimes = rng.exponential(times.sum() / failed.sum(), 20)
        extreme.append(ks(np.minimum(lifetimes, ends), lifetimes <= ends))
    result = gofdist.test(times, failed, statistics="ks")
    assert (result.scheme, result.value) == ("random", pytest.approx(ks(times, failed)))
    assert agrees(result.statistics["ks"], np.mean(np.array(extreme) >= result.value), 1500)


def test_a_last_failure_under_heavy_censoring_does_not_swamp_the_statistic():
    times, failed = np.arange(1.0, 41), np.arange(1, 41) % 10 == 0
    result = gofdist.test(times, failed, scheme="random", statistics="cvm", **QUICK)
    # n ∫ (L − F)² dF up to the last time. Beyond it there is no unit to learn from.
    grid = stats.expon.cdf(40, scale=205) * (np.arange(20_000) + 0.5) / 20_000
    curve = stats.ecdf(stats.CensoredData.right_censored(times, ~failed)).cdf
    gaps = curve.evaluate(stats.expon.ppf(grid, scale=205)) - grid
    assert result.value == pytest.approx(40 * np.trapezoid(gaps**2, grid), rel=1e-3)


@pytest.mark.parametrize("scale", [0.4, 2.0])
def test_the_conditional_p_value_is_uniform_whatever_the_mean(scale):
    rng, p_values = np.random.default_rng(6), []
    while len(p_values) < 300:
        failures = (times := rng.exponential(scale, 10))[times <= 1]
        if len(failures) > 1:
            options = {"statistics": "t3", "seed": len(p_values), "replications": 99}
            p_values.append(gofdist.test(failures, n=10, stop_time=1, **options).p_value)
    counts = np.bincount(np.ceil(np.array(p_values) * 5 - 1e-9).astype(int))[1:]
    assert stats.chisquare(counts).pvalue > 1e-3


def test_the_size_benchmark_measures_an_exact_test_at_its_level():
    measured = size.measure("weibull", "progressive", 10, 2.0, 300)
    assert measured.exact and measured.tested == 300
    assert abs(measured.rejected["ad"] - 0.05) < 3 * measured.se


# Of 49 resamples with so few failures, hardly any may have a fit of three parameters.
@pytest.mark.filterwarnings("ignore:generalised-gamma. with . replications no p-value")
@pytest.mark.parametrize("scheme", size.DESIGNED)
def test_neither_the_unit_of_time_nor_the_order_matters(scheme):
    rng = np.random.default_rng(7)
    times, failed, stated = size.censor(scheme, rng.weibull(1.5, 12), rng)

    def p_values(unit, order):
        scaled = stated | {key: stated[key] * unit for key in stated.keys() & {"stop_time"}}
        scaled |= {key: stated[key][order] for key in stated.keys() & {"removed"}}
        options = {"null": "all", "scheme": scheme, "replications": 49, **scaled}
        results = gofdist.test(times[order] * unit, failed[order], **options)
        return {r.null: (r.value, r.p_value) for r in results if "scale" in r.parameters}

    expected = p_values(1, slice(None))
    assert len(expected) >= 14  # a three-parameter fit to so few may run off
    for unit in (1e-9, 1e12):
        found = p_values(unit, rng.permutation(len(times)))
        assert found == {null: pytest.approx(pair, rel=1e-5) for null, pair in expected.items()}


def test_families_are_ranked_by_the_aic_of_scipys_fits():
    frame = pd.read_csv(example_path("ball-bearings"))
    data = stats.CensoredData.right_censored(frame.time, frame.status == 0)
    laws = {"exponential": stats.expon, "weibull": stats.weibull_min, "gamma": stats.gamma}
    results = gofdist.test(data, null="all", **QUICK)
    aics = {result.null: result.aic for result in results}
    ranked = [result.aic for result in results if not result.on_boundary]
    assert ranked == sorted(ranked) == list(aics.values())[:14] and len(results) == 16
    for name, law in laws.items():
        fitted = law(*(estimates := law.fit(data, floc=0)))
        terms = np.where(frame.status, fitted.logpdf(frame.time), fitted.logsf(frame.time))
        assert aics[name] == pytest.approx(2 * (len(estimates) - 1) - 2 * terms.sum(), abs=1e-4)


def test_left_censored_data_are_not_taken_for_right_censored():
    data = stats.CensoredData([2.0, 3, 5, 9], left=[2, 2])
    result = gofdist.test(data, **QUICK)
    assert (result.scheme, result.n) == ("type2-left", 6)
    assert result.parameters["scale"] == pytest.approx(stats.expon.fit(data, floc=0)[1], rel=1e-4)
    below_a_limit = stats.CensoredData([2.0, 3, 5, 9], left=[1])
    assert gofdist.test(below_a_limit, **QUICK).scheme == "detection-limit"
    with pytest.raises(InputError, match="first failure time"):
        gofdist.test(below_a_limit, scheme="type2-left")


def test_the_first_statistic_decides_not_the_smallest_p_value():
    names = ["brain-shapiro", "ks"]
    first, second = (
        gofdist.test("ball-bearings", statistics=order, alpha=0.01)
        for order in (names, names[::-1])
    )
    assert first.statistics == second.statistics
    assert (first.rejected, second.rejected) == (False, True)
    assert "not rejected at the 1% level" in first.conclusion
    assert "may still be wrong" in first.conclusion


def test_the_seed_decides_the_p_value():
    runs = [gofdist.test("jute-fibre", **seed).p_value for seed in ({}, {}, {"seed": 2})]
    assert runs[0] == runs[1] != runs[2]


def test_the_standard_error_is_the_spread_over_seeds():
    options = {"statistics": ["ad", "gini(of=spacings)"], **QUICK}
    runs = [gofdist.test("jute-fibre", seed=seed, **options).statistics for seed in range(100)]
    for name in ("ad", "gini"):
        spread = np.std([run[name].p_value for run in runs], ddof=1)
        assert np.mean([run[name].se for run in runs]) == pytest.approx(spread, rel=3.5 / 200**0.5)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ("5 -1 7", {}, "row 2.*negative"),
        ("5 7 0", {}, "row 3.*`resolution`"),
        ("5 7 1e200", {}, "row 3.*limits"),
        ("5+ 6+", {}, "every unit is censored"),
        ("5 9+ 9+", {}, "one failure.*no information"),
        ("1+ 2+ 3", {}, "one failure.*no information"),
        ("1 2", {"null": "weibull"}, "2 failures.*at least 3"),
        ("5 5 5", {"null": "lognormal"}, "all failure times are equal"),
        ("1 2.5", {"resolution": 1}, "row 2.*multiple"),
        ("1 1 2", {"statistics": "moran(of=spacings)"}, "tied times.*another statistic"),
        ("1 2+ 3", {"statistics": "gini(of=spacings)"}, "does not suit random"),
        ("1 2+ 3", {"method": "exact"}, "no exact test"),
        ("1 2+ 3", {"method": "asymptotic"}, "no limit law"),
        ("1 2 3+", {"statistics": "tb", "method": "exact"}, "holds fixed"),
        ("1 2 3", {"null": "weibull(2)"}, "only some parameters"),
        ("1 2 3", {"null": "weibul"}, "Did you mean 'weibull'"),
        ("1 2 3", {"alpha": 5}, "alpha"),
        ("1 2 3", {"seed": -1}, "`seed`"),
        ("1 2 3", {"n": 4.5}, "`n`"),
        ("1 2 3", {"replications": 10**9}, "10,000,000"),
        ("1 2 3", {"stop_time": math.nan}, "finite"),
        ("1 " * 1001, {"statistics": "ratio-ad"}, "quadratic"),
    ],
    ids=lambda value: str(value)[:20],
)
@pytest.mark.filterwarnings("ignore:Column 'time' holds '-1'")
def test_what_cannot_be_tested_is_refused_with_its_cause(times, options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test(times.split(), **options)


def test_awkward_samples_that_have_an_answer():
    outlier = gofdist.test([1, 2, 3, 4, 5, 1e15], **QUICK)
    assert math.isfinite(outlier.value) and outlier.rejected
    with pytest.warns(GofdistWarning, match="repeat an earlier one"):
        assert gofdist.test([5] * 8, **QUICK).rejected
    assert gofdist.test([-3, -1, 0, 2], null="normal", **QUICK).parameters["loc"] == pytest.approx(
        -0.5
    )
    # One time x against a stated F has ks = max(F(x), 1 − F(x)), so p = 2(1 − ks).
    single = gofdist.test([2.0], fit=False, statistics="ks")
    assert agrees(single.statistics["ks"], 2 * math.exp(-2), math.inf)
    with pytest.warns(GofdistWarning, match="cannot reject"):
        gofdist.test([1, 2, 4], replications=9)


def test_coarse_times_are_warned_of_and_resolution_restores_the_size():
    rng, plain, allowed = np.random.default_rng(8), [], []
    with warnings.catch_warnings(record=True, action="always") as caught:
        for seed in range(60):
            times = np.rint(rng.exponential(2, 60))
            options = {"statistics": "ks", "seed": seed, "replications": 99}
            allowed.append(gofdist.test(times, resolution=1, **options).rejected)
            plain.append(seed < 8 and gofdist.test(np.maximum(times, 1), **options).rejected)
    assert sum(plain) == 8 == sum("resolution=1 " in str(warning.message) for warning in caught)
    assert sum(allowed) <= stats.binom.ppf(0.999, 60, 0.05)


def test_only_ties_that_matter_are_warned_of():
    times = np.ceil(np.random.default_rng(9).exponential(500, 80))
    assert len(set(times)) < 80
    with warnings.catch_warnings(action="error"):
        gofdist.test(times, **QUICK)
    inspections = np.array([101, 257, 503, 1009, 9001])
    with pytest.warns(GofdistWarning, match="inspections"):
        gofdist.test(inspections[np.searchsorted(inspections, times)], **QUICK)


def test_a_group_that_cannot_be_tested_is_reported_beside_the_others():
    times, lots = [1, 5, 2, 9, 4, 7], list("aabccc")
    results = gofdist.test(pd.DataFrame({"time": times, "lot": lots}), by="lot", **QUICK)
    assert [(r.group, r.n) for r in results] == [({"lot": "a"}, 2), ({"lot": "c"}, 3)]
    assert results.untested[0][:2] == ({"lot": "b"}, "exponential")
    assert "Not tested, lot = b" in repr(results)
    assert results[1].p_value == gofdist.test([9, 4, 7], **QUICK).p_value
    assert list(gofdist.test(times, by=lots, **QUICK).to_frame().group) == list("aaaacccc")


def test_a_stored_null_serves_only_where_it_matches():
    study = {"n": [30], "observed": [0.5, 0.8], "statistics": ["ad"], "alternatives": None}
    held = simulate("store", **study).values(observed=0.8).values.ravel()
    with pytest.warns(GofdistWarning, match="no exact null law of cvm, ks"):
        result = gofdist.test("jute-fibre", store="store", statistics=["ad", "cvm", "ks"], **QUICK)
    assert [o.method for o in result.statistics.values()] == ["exact, stored", "exact", "exact"]
    assert result.p_value == ((held >= result.value).sum() + 1) / (len(held) + 1)
    for data, null in (("ball-bearings", "exponential"), ("jute-fibre", "weibull")):
        with pytest.warns(GofdistWarning, match="no exact null law of combined, ad"):
            assert gofdist.test(data, null=null, store="store", **QUICK).method == "exact"


def test_a_plugin():
    source = "import gofdist\n@gofdist.statistic\ndef largest(samples):\n    return samples.{}\n"
    Path("sound.py").write_text(source.format("times[:, -1] / samples.times.sum(axis=1)"))
    result = gofdist.test([1, 2, 3, 14], statistics="largest", plugins=["sound.py"])
    # Fisher's g: above one half, P(largest share > g) = n (1 − g)^(n − 1).
    assert agrees(result.statistics["largest"], 4 * 0.3**3, math.inf)
    Path("unsound.py").write_text(source.format("times[:, -1]"))
    with pytest.raises(InputError, match="changes with the parameters"):
        gofdist.test([1, 2, 3, 14], statistics="largest", plugins=["unsound.py"])
