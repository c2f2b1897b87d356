import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.limit_laws import CASES, sizes
from gofdist.core.asymptotics import limit_law
from gofdist.core.asymptotics.influence import ebul_sd, pitman_efficiency
from gofdist.core.asymptotics.process import NODES, quadratic_law
from gofdist.core.designs.registry import SCHEMES
from gofdist.core.families import parse_null
from gofdist.core.statistics import STATISTICS, parse_statistic
from gofdist.errors import InputError
from tests.support import REPOSITORY


def limit(statistic, null="exponential", scheme="complete", observed=1.0, fit=True, **options):
    return limit_law(
        parse_statistic(statistic), parse_null(null, fit=fit), SCHEMES[scheme], observed, **options
    )


def upper(law, *alphas):
    return [law.critical_values(alpha)[1] for alpha in alphas]


def test_coronels_limits_match_the_independent_recomputation():
    with (REPOSITORY / "tests/reference/coronel.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["n"] == "inf"]
    assert len(rows) == 2 * 19 * 7
    for row in rows:
        law = limit(row["statistic"], "exponentiated-gamma", "type2", float(row["observed"]))
        assert upper(law, float(row["alpha"])) == pytest.approx([float(row["recomputed"])], 5e-4)


@pytest.mark.parametrize(
    ("null", "points", "tolerance"),
    [
        ("normal", [0.631, 0.752, 1.035], 0.005),
        ("lognormal(3)", [0.631, 0.752, 1.035], 0.005),
        ("gamma(1e6)", [0.631, 0.752, 1.035], 0.005),
        ("weibull", [0.637, 0.757, 1.038], 0.005),
        ("exponential", [1.0613, 1.3206, 1.9580], 1e-4),
    ],
)
def test_ad_has_stephens_points(null, points, tolerance):
    assert upper(limit("ad", null), 0.1, 0.05, 0.01) == pytest.approx(points, abs=tolerance)


def test_a_specified_null_has_the_classical_laws():
    cvm, ad, watson = (limit(name, fit=False) for name in ("cvm", "ad", "watson"))
    k = np.arange(1, 6)
    assert cvm.law.weights[::-1][:5] == pytest.approx((np.pi * k) ** -2.0, 1e-5)
    assert ad.law.weights[::-1][:5] == pytest.approx(1 / (k * (k + 1)), 1e-5)
    assert ad.law.weights.sum() + ad.law.shift == pytest.approx(1, 1e-10)
    # Watson's statistic has the law of (Kolmogorov's / π)².
    expected = (stats.kstwobign.isf([0.25, 1e-4]) / np.pi) ** 2
    assert upper(watson, 0.25, 1e-4) == pytest.approx(expected, 5e-6)


@pytest.mark.parametrize("null", ["exponentiated-gamma", "weibull", "gamma(0.3)"])
@pytest.mark.parametrize(
    ("functional", "p", "left"),
    [("ad", 1.0, False), ("ad", 0.999, True), ("cvm", 0.05, False), ("watson", 0.5, True)],
)
def test_five_digits_survive_a_finer_grid(null, functional, p, left):
    usual, fine = (quadratic_law(functional, parse_null(null), p, left, k * NODES) for k in (1, 2))
    for alpha in (0.25, 1e-4):
        assert usual.point(alpha, upper=True) == pytest.approx(fine.point(alpha, upper=True), 5e-6)


def test_left_censoring_exchanges_the_exponential_and_the_exponentiated_gamma():
    left = limit("ad", "exponentiated-gamma", "type2-left", 0.5)
    assert upper(left, 0.05) == pytest.approx([0.6235], abs=5e-5)
    assert upper(limit("ad", "exponential", "type2-left", 0.5), 0.05) == pytest.approx(
        [0.49745], 5e-4
    )


@pytest.mark.parametrize("p", [0.01, 0.5, 0.99])
def test_tbs_variance_has_a_closed_form_for_the_exponential(p):
    variance = 1 - (1 - p) * (math.log1p(-p) / p) ** 2
    point = stats.norm.isf(0.025) * math.sqrt(variance)
    assert limit("tb", scheme="type1", observed=p).critical_values(0.05) == pytest.approx(
        (-point, point), 1e-6
    )
    assert upper(limit("tb", scheme="type1", observed=p, fit=False), 0.05) == pytest.approx(
        [stats.norm.isf(0.025)]
    )


@pytest.mark.parametrize("s", [1e-5, 0.2, 0.999, 3, 1e5])
def test_ebuls_variance_is_mahmouds_formula_with_twelve(s):
    variance = (s * (s - 1)) ** 2 * (2 * s**2 + s + 2) / (12 * (2 * s + 1) * (s + 2) * (s + 1) ** 2)
    assert ebul_sd(s) ** 2 / variance == pytest.approx(1, 1e-7)


@pytest.mark.parametrize(
    ("family", "printed", "bound"),
    [("weibull", 7.34682, np.pi / 6**0.5), ("lfr", 4.19399, 1), ("makeham", 1.71572, 12**-0.5)],
)
def test_ebuls_efficiency_is_mahmouds_over_6_25(family, printed, bound):
    found = pitman_efficiency(parse_statistic("ebul"), family)
    assert found == pytest.approx((printed / 6.25, bound), 1e-5)


def test_locally_best_tests_reach_the_bound():
    for statistic, family in (("brain-shapiro", "makeham"), ("samanta-schwarz", "lfr")):
        efficiency, bound = pitman_efficiency(parse_statistic(statistic), family)
        assert efficiency == pytest.approx(bound, 1e-7)


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.null}-{case.scheme}")
def test_simulation_at_large_n_confirms_the_limit(case):
    assert [found for found in sizes(case, [0.1, 0.5], 1536) if abs(found[-1]) > 4] == []


@given(
    st.sampled_from(["ad", "gini", "moran", "ebul", "ebul(s=2)", "brain-shapiro-quadratic"]),
    st.floats(1e-8, 0.9),
    st.none() | st.integers(5, 10**6),
)
def test_the_p_value_of_a_critical_value_is_its_level(name, alpha, n):
    law = limit(name)
    points = [point for point in law.critical_values(alpha, n) if not math.isnan(point)]
    assert len(points) == (2 if law.tail == "two-sided" else 1)
    assert [law.p_value(point, n) / alpha for point in points] == pytest.approx([1] * len(points))


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("ks",), "no closed form"),
        (("ad", "exponential", "random", 0.5), "censoring times"),
        (("ebul", "exponential", "random", 0.5), "censoring times"),
        (("ad", "weibull", "progressive", 0.5), "removals"),
        (("t1", "exponential", "type1", 0.5), "no limit law is known for t1"),
        (("gini", "weibull"), "does not suit"),
        (("ad", "exponential", "hybrid1", 0.5), "needs r/n"),
        (("ad", "exponential", "type2", math.nan), "share above 0"),
        (("ad", "exponential", "type2", 1e-9), "computed for observed"),
        (("ad", "gamma(0.001)"), "too extreme"),
        (("ebul(s=1e300)",), "computed for s"),
    ],
)
def test_an_unknown_limit_is_refused_with_its_reason(arguments, reason):
    with pytest.raises(InputError, match=reason):
        limit(*arguments)


def test_a_plugin_never_borrows_the_limit_of_its_namesake():
    plugin = parse_statistic("ad", {"ad": replace(STATISTICS["ad"], code_hash="0")})
    with pytest.raises(InputError, match="no limit law"):
        limit_law(plugin, parse_null("exponential"), SCHEMES["complete"], 1.0)
