"""The rival statistics against plain versions of their formulas."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.progressive import Progressive
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.families import FAMILIES, parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.numerics.exponential_integral import scaled_e1
from gofdist.core.statistics import evaluate, parse_statistic
from gofdist.core.statistics.declaration import built_ins
from gofdist.core.statistics.plotted import expected_gaps
from gofdist.errors import InputError
from tests import plain, plain_rivals
from tests.support import observe

EXPONENTIAL = parse_null("exponential")
seeds, sizes = st.integers(0, 2**32), st.integers(6, 25)
shapes, scales = st.sampled_from([0.7, 1.0, 3.0]), st.sampled_from([1e-9, 1.0, 1e12])
few = settings(max_examples=12)


def values(names, batch, null=EXPONENTIAL):
    rows = evaluate([parse_statistic(name) for name in names], Fitted(batch, null))
    return dict(zip(names, rows, strict=True))


def assert_equal(expected, batch, null=EXPONENTIAL, column=0, rel=1e-7):
    found = {name: row[column] for name, row in values(list(expected), batch, null).items()}
    assert found == pytest.approx(expected, rel=rel, abs=1e-9)


def draw(plan, law, seed, size=1):
    return plan.draw(parse_law(law), np.random.default_rng(seed), size)


def of_complete(x, a=1.0, b=0.44):
    n, y = len(x), x / x.mean()
    expected = plain_rivals.means(y, np.full(n, 1 / n), n, a, b) | plain_rivals.ordered(x)
    expected |= plain_rivals.of_cdf(-np.expm1(-y))
    return expected | {"vasicek(m=2)": plain_rivals.vasicek(y, -y, 2)}


@few
@given(seeds, sizes, shapes, scales, st.sampled_from([0.025, 1.0, 5.0]), st.floats(0.1, 0.9))
def test_complete_samples_anywhere_in_a_batch(seed, n, shape, scale, a, b):
    batch = draw(Complete(n, n), f"weibull({shape}, scale={scale})", seed, 131)
    column = [0, 127, 130][seed % 3]
    assert_equal(of_complete(batch.times[:, column] / scale, a, b), batch, column=column)


@few
@given(seeds, st.lists(st.integers(0, 3), min_size=6, max_size=14), st.booleans())
def test_censored_samples_are_tested_as_the_complete_ones_of_their_spacings(seed, removals, late):
    r, n = len(removals), len(removals) + sum(removals) + 2
    removals = [0] * (r - 1) + [n - r] if late else [removals[0] + 2, *removals[1:]]
    batch = draw(TypeII(n, r) if late else Progressive(n, tuple(removals)), "gamma(2)", seed)
    x = plain_rivals.completed(batch.times[:, 0], n - np.cumsum([0, *removals[:-1]]) - np.arange(r))
    expected = of_complete(x) | {"ebul": plain.ebul_as_double_sum(x / x.mean(), 0.2)}
    if not late:  # their papers give these two a Type-II form of their own
        expected |= plain.ratios(x, r) | {"park(m=2)": plain.park(x, r, 2)}
    assert_equal(expected, batch)


@few
@given(seeds, sizes, shapes, scales)
def test_kaplan_meier_forms(seed, n, shape, scale):
    batch = draw(Random.planned(n, 0.6, EXPONENTIAL.law, None), f"weibull({shape})", seed, 20)
    column = int(batch.failures.argmax() if seed % 2 else np.argsort(batch.failures)[8])
    times, failed = batch.times[:, column], batch.failed[:, column] == 1
    if failed.sum() < 2:
        return
    at, levels = plain.kaplan_meier(times, failed)
    if not failed[-1]:
        at, levels = np.append(at, times[-1]), np.append(levels, 1)
    y, masses = at * failed.sum() / times.sum(), np.diff(levels, prepend=0)
    expected = plain_rivals.means(y, masses, n)
    expected["chi-square(cells=4)"] = plain_rivals.chi_square(times * y[0] / at[0], failed, 4)
    assert_equal(expected, batch, column=column)
    assert_equal(expected, observe(Random(n), times * scale, failed))


def test_a_tie_is_not_greater():
    x = np.array([1.0, 1, 2, 3, 3, 4, 6, 7, 10])
    expected = {"hollander-proschan": plain_rivals.hollander_proschan(x)}
    expected["deshpande(b=0.5)"] = ((x[:, None] > x / 2).sum() - 9) / 72
    for unit in (1, 0.1, 0.7):
        assert_equal(expected, observe(Complete(9, 9), x * unit, x > 0))


def test_the_scaled_exponential_integral():
    x = np.concatenate([np.geomspace(1e-3, 600, 500), np.linspace(3.9, 4.1, 21)])
    np.testing.assert_allclose(scaled_e1(x), np.exp(x) * special.exp1(x), rtol=2e-12)
    assert scaled_e1(np.array([1e5]))[0] == pytest.approx(1e-5 - 1e-10 + 2e-15, rel=1e-12)


PAPERS = {
    "weibull": (stats.gumbel_l, np.log),
    "lognormal": (stats.norm, np.log),
    "loglogistic": (stats.logistic, np.log),
    "gumbel": (stats.gumbel_r, np.asarray),
    "exponential2": (stats.expon, np.asarray),
}


@pytest.mark.parametrize("family", PAPERS)
@pytest.mark.parametrize(("n", "r"), [(7, 7), (30, 8)])
def test_statistics_of_the_probability_plot(family, n, r):
    (law, across), batch = PAPERS[family], draw(TypeII(n, r), "gamma(3, scale=50)", 1)
    x, quantiles = across(batch.times[:, 0]), law.ppf((np.arange(r) + 0.7) / (n + 0.4))
    expected = {"plot-correlation": np.corrcoef(x, quantiles)[0, 1] ** 2}
    assert_equal(expected | plain_rivals.leaps(x, n, law), batch, parse_null(family), rel=1e-6)


def test_expected_gaps_of_vast_samples_against_closed_forms():
    n, i = 10**5, np.arange(1, 10**5)
    np.testing.assert_allclose(expected_gaps(FAMILIES["exponential"], n, n), 1 / (n - i), 1e-6)
    logistic = expected_gaps(FAMILIES["loglogistic"], 10**9, 50)
    np.testing.assert_allclose(logistic, 1 / i[:49] + 1 / (10**9 - i[:49]), 1e-6)


def test_the_plot_of_a_randomly_censored_sample_has_johnsons_ranks():
    batch = draw(Random.planned(20, 0.6, EXPONENTIAL.law, None), "weibull(2)", 2, 3)
    times, failed = batch.times[:, 2], batch.failed[:, 2] == 1
    quantiles = stats.gumbel_l.ppf(plain_rivals.johnson_positions(times, failed))
    expected = np.corrcoef(np.log(times[failed]), quantiles)[0, 1] ** 2
    assert_equal({"plot-correlation": expected}, batch, parse_null("weibull"), column=2)


@pytest.mark.parametrize("family", ["weibull", "gamma(2)"])
def test_statistics_for_any_null_take_its_fit(family):
    batch, null = draw(Complete(20, 20), "lognormal(0.6, scale=9)", 3), parse_null(family)
    x, law = batch.times[:, 0], plain.SCIPY_LAWS[null.family.name]
    shape, scale = Fitted(batch, null).parameters[:, 0]
    expected = plain_rivals.of_cdf(law(shape, scale).cdf(x))
    density = law(shape, scale).logpdf(x)
    if family == "weibull":
        expected["vasicek"] = plain_rivals.vasicek(np.log(x), density + np.log(x), 4)
    else:
        expected["vasicek"] = plain_rivals.vasicek(x, density, 4)
        expected["henze-meintanis-ebner(2)"] = plain_rivals.henze_meintanis_ebner(
            x / scale, shape, 2
        )
    assert_equal(expected, batch, null)


def test_pakyaris_deviations_where_a_test_stops_at_a_failure():
    removals = np.array([2, 0, 0, 3, 0, 1])
    batch, at_risk = draw(Progressive(12, tuple(removals)), "gamma(2)", 4), [12, 9, 8, 7, 3, 2]
    x = batch.times[:, 0]
    u = -np.expm1(-x * 6 / (x @ (removals + 1)))
    v = u - [1 - np.prod([g / (g + 1) for g in at_risk[: i + 1]]) for i in range(6)]
    assert_equal({"t1": v.max() + (-v).max(), "t2": (v**2).mean(), "t3": abs(v).mean()}, batch)


def test_likelihood_ratios_against_scipys_fits():
    batch = draw(Random.planned(25, 0.7, EXPONENTIAL.law, None), "weibull(1.5)", 5)
    times, failed = batch.times[:, 0], batch.failed[:, 0] == 1

    def height(kind):
        law = kind(*kind.fit(stats.CensoredData.right_censored(times, ~failed), floc=0))
        return law.logpdf(times[failed]).sum() + law.logsf(times[~failed]).sum()

    expected = {"lr(against=lognormal)": 2 * (height(stats.lognorm) - height(stats.weibull_min))}
    assert_equal(expected, batch, parse_null("weibull"), rel=1e-5)


def test_a_likelihood_that_rises_to_a_limit_gives_its_supremum():
    batch = draw(Complete(12, 12), "exponential", 6, 24)

    def lomax(log_scale, y):
        total = np.log1p(y / np.exp(log_scale)).sum()
        return 12 * (np.log(total / 12) + log_scale) + total

    found = values(["lr(against=lomax)"], batch)["lr(against=lomax)"]
    least = (
        optimize.minimize_scalar(lomax, bounds=(-3, 25), args=(x / x.mean(),)).fun
        for x in batch.times.T
    )
    expected = -2 * np.array(list(least))
    assert 5 < (expected < 1e-4).sum() < 22
    np.testing.assert_allclose(found, expected, atol=1e-3)


NULLS = {
    "exponential": "exponential(scale=30)",
    "weibull(1)": "weibull(3, scale=30)",
    "normal": "normal(40, 3)",
    "lognormal(1)": "lognormal(0.4, scale=30)",
}


@pytest.mark.parametrize("name", NULLS)
def test_what_is_called_invariant_is_so_and_what_is_not_is_not(name):
    null, plan = parse_null(name), Complete(15, 15)
    extra = [parse_statistic(f"lr({other})") for other in ("gamma", "lognormal", "logistic")]
    suited = [each for each in [*built_ins()[1:], *extra] if each.suits(null, plan)]
    suited = [each for each in suited if "generalised" not in each.name]
    first, second = (
        evaluate(suited, Fitted(draw(plan, law, 7, 4), null)) for law in (name, NULLS[name])
    )
    same = np.isclose(first, second, rtol=1e-6, atol=1e-7).all(axis=1)
    assert len(suited) > 14
    assert {each.name: each.invariant_under(null) for each in suited} == dict(
        zip([each.name for each in suited], same, strict=True)
    )


@pytest.mark.parametrize(
    ("written", "name", "tail"),
    [
        ("gini(tail=lower)", "gini(tail=lower)", "lower"),
        ("gini(Tail=two_sided, of=spacings)", "gini", "two-sided"),
        ("ebul(2, tail=lower)", "ebul(s=2)", "lower"),
        ("park(tail=two-sided, m=3)", "park(m=3,tail=two-sided)", "two-sided"),
        ("lr(Birnbaum_Saunders)", "lr(against=birnbaum-saunders)", "upper"),
        (
            "combined(ad, moran(times, tail=upper))",
            "combined(ad,moran(of=times,tail=upper))",
            "lower",
        ),
    ],
)
def test_tails_and_forms_in_a_name(written, name, tail):
    statistic = parse_statistic(written)
    assert (statistic.name, statistic.tail) == (name, tail)
    assert parse_statistic(name) == statistic


@pytest.mark.parametrize(
    ("written", "null", "plan", "message"),
    [
        ("ad(tail=left)", "exponential", Complete(9, 9), "unknown tail"),
        ("combined(ad, ks, tail=upper)", "exponential", Complete(9, 9), "its members"),
        ("lr(against=wiebull)", "exponential", Complete(9, 9), "Did you mean 'weibull'"),
        ("lr(against=weibull)", "weibull", Complete(9, 9), "the family which it is against"),
        ("lr(against=weibull)", "normal", Complete(9, 9), "negative times"),
        ("zhang-a", "weibull", TypeII(9, 6), "it is for complete"),
        ("gini", "exponential", Random(9), "does not suit random"),
        ("t3(expected=d)", "exponential", TypeII(9, 6), "it is for type1"),
        ("lorenz(p=0.1)", "exponential", Complete(9, 9), "at least 10 failures"),
    ],
)
def test_what_cannot_be_tested_is_refused(written, null, plan, message):
    with pytest.raises(InputError, match=message):
        parse_statistic(written).check(parse_null(null), plan)


def test_the_mean_residual_life_distance_is_its_integral():
    batch = draw(Complete(8, 8), "gamma(2)", 8)
    y = batch.times[:, 0] / batch.times.mean()

    def gap(t):
        return (np.mean(y <= t) - np.minimum(y, t).mean()) ** 2 * np.exp(-t)

    assert_equal({"mrl-cvm": 8 * integrate.quad(gap, 0, y[-1], points=y[:-1])[0]}, batch)
