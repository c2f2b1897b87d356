import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats

from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.life_tests.type2_left import TypeIILeft
from gofdist.core.families import FAMILIES, parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.errors import InputError
from gofdist.reproduce.coronel import information
from tests.plain import SCIPY_LAWS
from tests.support import observe

TWO_PARAMETERS = ["weibull", "lognormal", "loglogistic", "gamma", "normal"]


def null_of(family):
    return parse_null("gamma(1)" if family == "gamma" else family)


def assert_no_worse_than_scipy(family, times, failed, *, left=False):
    n, seen, unseen = len(times), times[failed], times[~failed]
    batch = observe((TypeIILeft(n, len(seen)) if left else Random(n)), times, failed)
    fitted = Fitted(batch, null_of(family))
    ours = SCIPY_LAWS[family](*fitted.parameters[:, 0])

    def likelihood(law):
        return law.logpdf(seen).sum() + (law.logcdf if left else law.logsf)(unseen).sum()

    data = stats.CensoredData(seen, **{"left" if left else "right": unseen})
    with warnings.catch_warnings(action="ignore"):
        fixed = {} if family == "normal" else {"floc": 0}
        theirs = likelihood(ours.dist(*ours.dist.fit(data, **fixed)))
        # From our own answer, an optimiser that starts well must find nothing better either.
        polished = optimize.minimize(
            lambda steps: -likelihood(SCIPY_LAWS[family](*fitted.parameters[:, 0] * (1 + steps))),
            np.zeros(len(fitted.parameters)),
            method="Nelder-Mead",
            options={"maxfev": 30},
        )
    assert likelihood(ours) >= max(np.nan_to_num(theirs, nan=-np.inf), -polished.fun) - 1e-7
    reported = FAMILIES[family].log_likelihood(batch, fitted.parameters)[0]
    assert reported == pytest.approx(likelihood(ours), rel=1e-7)


@pytest.mark.parametrize("family", SCIPY_LAWS)
@settings(max_examples=6)
@given(st.integers(0, 2**32), st.integers(6, 60), st.sampled_from([0.4, 1.0, 6.0]), st.booleans())
def test_fits_are_no_worse_than_scipys_on_random_samples(family, seed, n, shape, left):
    rng = np.random.default_rng(seed)
    times = np.sort(rng.weibull(shape, n)) * 10 ** rng.uniform(-2, 3)
    if left:
        unseen = rng.integers(1, n - 2)
        times, failed = np.maximum(times, times[unseen]), np.arange(n) >= unseen
    else:
        failed = (rng.random(n) < 0.6) | (np.arange(n) < 2)
    assert_no_worse_than_scipy(family, times, failed, left=left)


AWKWARD = {
    "one failure, then survivors": ([3, 10, 10, 10, 10], 1),
    "two failures of a thousand": ([5, 9, *[10] * 998], 2),
    "an outlier": ([1, 1.1, 1.3, 1.4, 2, 1e9], 6),
    "an early outlier": ([1e-12, 1, 1.1, 1.3, 1.4, 2], 6),
    "nearly equal": ([100, 100.5, 101, 101.2, 102, 102], 5),
    "tiny": ([1e-9, 2e-9, 5e-9, 7e-9, 7e-9], 4),
    "huge": ([1e12, 2e12, 5e12, 7e12, 7e12], 4),
    "tied failures, later survivors": ([2, 2, 2, 5], 3),
    "a far survivor": ([1, 2, 3, 1e6], 3),
}


@pytest.mark.parametrize("family", TWO_PARAMETERS)
@pytest.mark.parametrize("case", AWKWARD)
def test_fits_are_no_worse_than_scipys_on_awkward_samples(family, case):
    times, failures = AWKWARD[case]
    assert_no_worse_than_scipy(family, np.array(times, float), np.arange(len(times)) < failures)


@pytest.mark.parametrize("family", TWO_PARAMETERS)
@pytest.mark.parametrize(
    ("times", "failed"),
    [
        ([4, 4, 4], [1, 1, 1]),
        ([1, 2, 3], [0, 0, 1]),
        ([1, 2, 3], [0, 0, 0]),
        ([2, 2, 2], [1, 0, 0]),
    ],
)
def test_a_fit_that_does_not_exist_is_undefined(family, times, failed):
    batch = observe(Random(3), np.array(times, float), np.array(failed, bool))
    assert Fitted(batch, null_of(family)).unfitted.all()


@pytest.mark.parametrize("family", [*SCIPY_LAWS, "exponentiated-gamma"])
@pytest.mark.parametrize("law", ["weibull(0.3)", "weibull(8)", "lomax(0.7)"])
def test_solvers_converge_wherever_a_fit_exists(family, law):
    law, rng = parse_law(law), np.random.default_rng(4)
    plans = [Complete(8, 8), TypeII(200, 5), TypeIILeft(50, 6), Random(20, law, 2.0)]
    for plan in [*plans, TypeI(30, float(law.quantile(0.1)))]:
        batch = plan.draw(law, rng, 500)
        unfitted = Fitted(batch, null_of(family)).unfitted[batch.failures >= 2]
        # Failures that bunch far from zero can put a gamma shape beyond its limit.
        assert unfitted.mean() <= (0.004 if family == "gamma" else 0), plan


def test_exponentiated_gamma_solves_equation_2_of_coronel_brizio():
    n, r = 30, 12
    x = np.sort(np.random.default_rng(8).gamma(2, size=n))[:r]
    log_v = stats.gamma.logcdf(x, 2)

    def score(t):
        last = np.exp(t * log_v[-1])
        return r / t + log_v.sum() - (n - r) * last * log_v[-1] / (1 - last)

    null = parse_null("exponentiated-gamma")
    censored = Fitted(observe(TypeII(n, r), x, x > 0), null).parameters
    complete = Fitted(observe(Complete(r, r), x, x > 0), null).parameters
    assert censored.item() == pytest.approx(
        optimize.brentq(score, 0.01, 100, xtol=1e-14), rel=1e-11
    )
    assert complete.item() == pytest.approx(-r / log_v.sum(), rel=1e-12)


@pytest.mark.parametrize(("n", "r"), [(10, 5), (20, 3), (60, 48)])
def test_information_equals_the_printed_closed_form(n, r):
    a, b, a1, b1 = *special.digamma([n, r]), *special.polygamma(1, [n, r])
    printed = r**2 + 2 * n * r * a * b + r - n * r * b**2 - r * n - n * r * b1
    printed += -n * r * a**2 + n * r * a1 - 2 * n * b + 2 * n * a
    assert information(n, r) == pytest.approx(-printed / (n - r - 1), rel=1e-8)


def test_information_where_the_closed_form_is_zero_over_zero():
    u = np.random.default_rng(0).beta(9, 2, 200_000)
    terms = 9 + u * np.log(u) ** 2 / (1 - u) ** 2
    error = terms.std() / np.sqrt(len(u))
    assert information(10, 9) == pytest.approx(terms.mean(), abs=4 * error)


@pytest.mark.parametrize("family", SCIPY_LAWS)
@pytest.mark.parametrize("shape", [0.3, 2.5, 400.0])
def test_probabilities_agree_with_scipy_far_into_both_tails(family, shape):
    shape = 1 / shape if family == "lognormal" else shape
    parameters = np.array([shape, 3.0][-len(FAMILIES[family].parameter_names) :])
    law, tails = SCIPY_LAWS[family](*parameters), np.array([1e-30, 1e-8, 0.1, 0.5])
    for times, side in ((law.ppf(tails), "log_cdf"), (law.isf(tails), "log_sf")):
        found = FAMILIES[family].probabilities(times, parameters)
        np.testing.assert_allclose(getattr(found, side), np.log(tails), rtol=1e-9)
        np.testing.assert_allclose(found.cdf, law.cdf(times), rtol=1e-8)


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_the_score_is_the_gradient_of_the_log_density(family):
    parameters = np.array([1.7, 2.2, 0.05, 3.0, 0.4][: len(family.parameter_names)])
    times = np.array([0.1, 1.0, 4.0]) + 2.2 * (family.name == "exponential2")
    for step, score in zip(
        np.eye(len(parameters)) * 1e-6, family.score(times, parameters), strict=True
    ):
        rise = family.law(parameters + step).log_pdf(times) - family.law(parameters - step).log_pdf(
            times
        )
        np.testing.assert_allclose(score, rise / 2e-6, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize(
    ("text", "fit", "message"),
    [
        ("weibul", True, "Did you mean 'weibull'"),
        ("gamma", True, r"gamma\(2\)"),
        ("weibull", False, "lacks a shape"),
        ("weibull(2, loc=1)", True, "outside the weibull family"),
        ("exponentiated-gamma(2, scale=3)", True, "outside"),
    ],
)
def test_bad_nulls_are_refused(text, fit, message):
    with pytest.raises(InputError, match=message):
        parse_null(text, fit=fit)
