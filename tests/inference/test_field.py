"""Field data, as a user meets them."""

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks import size
from benchmarks.field_designs import DESIGNS, units_for
from gofdist import InputError
from gofdist.core.designs.life_tests.hybrid import HybridI, HybridII
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.life_tests.type2_left import TypeIILeft
from gofdist.core.laws import parse_law
from tests import plain_rows as plain
from tests.support import columns

QUICK = {"replications": 99}
WEIBULL = size.LIFETIMES["weibull"]
NAN, INF = np.nan, np.inf
RECOGNISED = {
    "60%-censored": ("random", "residual-ad"),
    "99%-censored": ("random", "residual-ad"),
    "readouts": ("readouts", "spline-lr"),
    "visits": ("visits", "spline-lr"),
    "scheduled": ("visits", "spline-lr"),
    "missed": ("visits", "spline-lr"),
    "late-visits": ("visits", "spline-lr"),
    "late-scheduled": ("visits", "spline-lr"),
    "one-inspection": ("one-inspection", "spline-lr"),
    "late-entry": ("late-entry", "spline-lr"),
    "detection-limits": ("detection-limit", "spline-lr"),
    "mixed": ("mixed", "spline-lr"),
    "cohorts": ("rounded", "spline-lr"),
}


def sample(design, seed=1, failures=50):
    n = units_for(design, WEIBULL, failures)
    return DESIGNS[design](WEIBULL, np.random.default_rng(seed), n), n


@pytest.mark.parametrize("design", DESIGNS)
def test_each_design_is_recognised_tested_and_drawn(design):
    keywords, n = sample(design)
    result = gofdist.test(**keywords, null="weibull", **QUICK)
    deciding, shown, *_ = result.statistics
    assert (result.scheme, shown, deciding, result.n) == (*RECOGNISED[design], "combined", n)
    assert f"Scheme: {result.scheme}" in " ".join(repr(result).split())
    legend = result.plot().axes[0].get_legend().get_texts()[0].get_text()
    exact = {"random": "Kaplan–Meier", "late-entry": "product-limit"}
    assert legend.startswith(exact.get(result.scheme, "Turnbull"))


@pytest.mark.parametrize("design", [design for design in DESIGNS if design != "99%-censored"])
def test_resamples_are_like_fresh_samples_of_the_design(design):
    """The bootstrap's null law from one large sample, against the statistic on many."""
    options = {"null": "weibull", "statistics": "spline-lr"}
    rng, n = np.random.default_rng(2), sample(design, failures=100)[1]
    result = gofdist.test(**DESIGNS[design](WEIBULL, rng, n), replications=1000, **options)
    with pytest.warns(gofdist.GofdistWarning, match="cannot reject"):
        fresh = [
            gofdist.test(**DESIGNS[design](WEIBULL, rng, n), replications=1, **options).value
            for _ in range(100)
        ]
    assert stats.ks_2samp(fresh, result.statistics["spline-lr"].null_law).pvalue > 1e-3


@pytest.mark.parametrize(
    "design", [d for d in DESIGNS if RECOGNISED[d][0] not in ("visits", "mixed")]
)
def test_resamples_hold_every_unit_and_about_as_many_failures(design):
    keywords, n = sample(design, failures=400)
    found = gofdist.test(**keywords, null="weibull", **QUICK)._results[0]
    case = found.setting.cases[0]
    entry, lower, upper, count = columns(case.draw(np.arange(1), 0, 30).rows())
    assert (count.sum(axis=0) == n).all() and (entry <= lower).all() and (lower <= upper).all()
    units = found.setting.units
    for kind, seen in (
        (upper < INF, units.failed),
        (lower == upper, units.exact),
        (lower == -INF, units.lower == -INF),
    ):
        observed = units.count[seen].sum()
        assert abs((count * kind).sum(axis=0).mean() - observed) <= 4 * observed**0.5


@pytest.mark.parametrize("design", [design for design in DESIGNS if design != "cohorts"])
def test_neither_the_unit_nor_counting_nor_the_order_matters(design):
    keywords, n = sample(design)
    arrays = {key: value for key, value in keywords.items() if key != "scheme"}
    rng = np.random.default_rng(3)
    count = np.where(np.arange(n) % 30, 1, 2)
    order = rng.permutation(np.repeat(np.arange(n), count))
    counted = gofdist.test(**arrays, count=count, null="lognormal", **QUICK)
    listed = {key: x[order] * (1 if key == "status" else 1024) for key, x in arrays.items()}
    repeated = gofdist.test(**listed, null="lognormal", **QUICK)
    assert (repeated.value, repeated.p_value) == pytest.approx(
        (counted.value, counted.p_value), abs=1e-5
    )


def test_any_censored_data_against_scipy():
    _, lower, upper, _ = plain.any_rows(np.random.default_rng(4), late=0)
    data = stats.CensoredData.interval_censored(lower, upper)
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    result = gofdist.test(data, null="weibull", **QUICK)
    assert result.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
    assert (result.n, result.failures) == (40, (upper < INF).sum())


def test_a_bathtub_under_heavy_censoring_is_rejected_though_ad_misses_it():
    rng, verdicts = np.random.default_rng(5), []
    for _ in range(8):
        lifetimes = np.minimum(rng.weibull(0.6, 2000) * 3000, rng.weibull(4, 2000) * 50)
        ends = rng.exponential(12, 2000)
        result = gofdist.test(
            np.minimum(lifetimes, ends), lifetimes <= ends, null="weibull", **QUICK
        )
        assert list(result.statistics) == ["combined", "residual-ad", "ad", "cvm", "ks"]
        verdicts.append((result.rejected, result.statistics["ad"].p_value <= 0.05))
    residual, ad = np.sum(verdicts, axis=0)
    assert residual == 8 > ad


@pytest.mark.parametrize(
    "plan",
    [
        TypeI(400, 0.3),
        TypeII(400, 9),
        TypeIILeft(400, 9),
        HybridI(400, 0.3, 14),
        HybridII(400, 0.3, 14),
    ],
    ids=lambda plan: plan.name,
)
def test_drawing_only_the_failures_gives_the_same_law(plan):
    law, rng = parse_law("gamma(2)"), np.random.default_rng(6)
    few, every = plan.draw_failures(law, rng, 1500), plan.draw(law, rng, 1500)
    for of in (lambda batch: batch.failures, lambda batch: batch.total_time()):
        assert stats.ks_2samp(of(few), of(every)).pvalue > 1e-3


@pytest.mark.parametrize("null", ["exponential", "weibull", "lognormal", "loglogistic", "gamma"])
@pytest.mark.parametrize("ends", [[10.0], [6.0, 10.0]])
def test_a_billion_units_with_few_failures(null, ends):
    """So few fail that each family is a power law there, which these times follow evenly."""
    failures = (np.arange(40) + 0.5) / 40 * (10 if len(ends) == 1 else 8)
    failures = np.where(failures > 6, 6 + (failures - 6) * len(ends), failures)
    count = [*[1] * 40, *[(10**9 - 40) // len(ends)] * len(ends)]
    result = gofdist.test(
        [*failures, *ends], np.arange(len(count)) < 40, count=count, null=null, **QUICK
    )
    assert (result.n, result.scheme) == (10**9, "type1" if len(ends) == 1 else "random")
    assert {"ad", "cvm", "ks"} <= set(result.statistics) and result.p_value > 0.9
    assert all(
        outcome.value > 0 and outcome.replications == 99 for outcome in result.statistics.values()
    )


def test_a_unit_censored_at_zero_is_counted_and_changes_nothing():
    times, failed = [35, 80, 150, 240, 300, 300], [1, 1, 1, 1, 0, 0]
    for null in ("weibull", "normal"):
        without = gofdist.test(times, failed, null=null, **QUICK)
        result = gofdist.test([0, *times], [0, *failed], null=null, **QUICK)
        assert (result.n, result.scheme, result.aic) == (7, "type1", without.aic)
        assert result.statistics == without.statistics


def test_a_statistic_that_the_user_chose_is_said_to_be_so():
    assert "asked for first" not in gofdist.test("jute-fibre", **QUICK).conclusion
    assert "asked for first" in gofdist.test("jute-fibre", statistics="ad", **QUICK).conclusion


def test_the_smallest_possible_p_value_is_shown_as_a_bound():
    result = gofdist.test(np.linspace(10, 11, 30), replications=1000)
    assert result.p_value == 1 / 1001
    assert "(p < 0.0010 for combined" in result.conclusion and " < 0.0010  " in repr(result)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"lower": [1, 5, 2], "upper": [2, 3, 4]}, "row 2.*lower bound above"),
        ({"time": list(range(4, 34)), "entry": [1, 2, 7, *[3] * 27]}, "row 3.*entry, at 7"),
        ({"lower": [0, 1, 2], "upper": [1, 2, NAN], "count": [5, 6, 7]}, "only 2 distinct times"),
        ({"lower": [0, 3], "upper": [3, NAN], "count": [5, 6]}, "only 1 distinct time,"),
        ({"lower": [1, 2, 0, 0, 0], "upper": [NAN, NAN, 3, 4, 5]}, "no unit is known to outlive"),
        (
            {"lower": [0, 0, 0, 2, 4, 5], "upper": [1, 2, 3, NAN, NAN, NAN]},
            "does not rise with age",
        ),
        ({"lower": [0, 0, 3], "upper": [1, 2, 3]}, "one failure whose time is known"),
        ({"time": [10.1, 10.2, 10.3, 10.5, 900, 9e4], "entry": [10] * 6}, "late entry"),
    ],
)
def test_rows_that_cannot_test_the_model_are_refused_with_the_cause(columns, message):
    with pytest.raises(InputError, match=message):
        gofdist.test(columns, null="weibull")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"statistics": "ad"}, "does not suit readouts: use .*spline-lr"),
        ({"method": "exact"}, "no exact test"),
        ({"method": "asymptotic"}, "no limit law"),
        ({"scheme": "random"}, "these rows are readouts"),
        ({"stop_time": 2}, "does not apply to readouts"),
        ({"resolution": 1}, "no failure has a time"),
    ],
)
def test_options_that_do_not_suit_intervals_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test(**sample("readouts")[0], **options)


def test_bounds_that_differ_only_by_rounding_error_are_one_time():
    result = gofdist.test(lower=[0.3, 0.5, 0.9], upper=[0.1 + 0.2, 0.5, 0.9], **QUICK)
    assert result.scheme == "complete"


@pytest.mark.parametrize("null", ["loglogistic", "gamma"])
def test_a_fit_that_drifts_toward_a_pareto_law_under_late_entry_is_refused(null):
    """A Pareto law is these families' limit, and this hazard falls faster still."""
    times = 10 * np.exp(stats.weibull_min.ppf((np.arange(40) + 0.5) / 40, 0.7) / 2)
    with pytest.raises(InputError, match="late entry"):
        gofdist.test(times, entry=np.full(40, 10), null=null, **QUICK)


@pytest.mark.parametrize(
    ("null", "fix", "deciding"),
    [
        ("weibull", None, "spline-lr"),
        ("weibull3", None, "spline-lr(knots=2)"),
        ("weibull3", "threshold=0", "spline-lr"),
    ],
)
def test_a_third_fitted_parameter_takes_a_second_knot(null, fix, deciding):
    given = DESIGNS["visits"](lambda rng, n: 0.2 + rng.weibull(2, n), np.random.default_rng(1), 150)
    result = gofdist.test(**given, null=null, fix=fix, replications=39)
    assert list(result.statistics) == ["combined", deciding]


def test_a_left_bound_whose_chance_underflows_still_counts_against_the_null():
    lower = np.floor(4 * np.random.default_rng(1).weibull(4, 200)) / 4
    upper = lower + 0.25
    lower[0], upper[0] = 0, 1e-90
    result = gofdist.test(
        lower=lower, upper=upper, null="weibull(shape=4, scale=1)", replications=99
    )
    assert result.p_value == 0.01


def test_an_entry_that_is_often_above_the_time_is_left_out_only_with_a_doubt():
    with pytest.warns(gofdist.GofdistWarning, match="'entry'.*often above"):
        result = gofdist.test({"time": [4, 5, 6], "entry": [1, 2, 7]}, **QUICK)
    assert result.scheme == "complete" and "column 'entry' has no bearing" in result.conclusion


def test_units_that_never_ran_are_not_among_those_on_test():
    idle = gofdist.test([0, 0, 3, 5, 9, 14], [0, 0, 1, 1, 1, 1], n=10, **QUICK)
    assert idle.parameters["scale"] == pytest.approx((3 + 5 + 9 + 5 * 14) / 4) and idle.n == 10


def test_late_entrants_need_one_more_age_than_those_watched_from_new():
    rows = {"lower": [1, 2, 3], "upper": [2, 3, INF], "count": [5, 7, 9], "null": "weibull"}
    with pytest.raises(InputError, match="only 2 distinct times"):
        gofdist.test(**rows, entry=[1, 1, 1])
