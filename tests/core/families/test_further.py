"""The families that one Newton's method fits, against scipy's laws and optimisers."""

import itertools
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import gofdist
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.laws.from_scipy import scipy_kind
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.core.statistics import evaluate, parse_statistic
from gofdist.errors import InputError
from tests.core.families.test_families import AWKWARD
from tests.plain_families import LAWS, MEMBERS, log_likelihood
from tests.support import observe

STATISTICS = [parse_statistic(s) for s in ("ad", "cvm", "residual-ad", "spline-lr")]
QUICK = {"replications": 99}
ALL_KINDS = ("exact", "right", "left", "interval")


def member(name):
    return FAMILIES[name].law(np.array(MEMBERS[name]))


def rows_from(name, rng, kinds, late, size=120):
    """Each unit is inspected twice, and is seen to fail if "exact" falls to it."""
    law = member(name)
    top = float(law.cdf(np.inf))
    entry = np.where(rng.random(size) < late, law.quantile(rng.uniform(0, 0.2, size)), -np.inf)
    times = law.from_hazard(rng.exponential(size=size) - law.log_sf(entry))
    first, last = law.quantile(top * rng.uniform([[0.2], [0.6]], [[0.5], [0.999]], (2, size)))
    lower = np.select([times > last, times > first], [last, first], entry)
    upper = np.select([times > last, times > first], [np.inf, last], first)
    seen = (rng.choice(kinds, size) == "exact") & (upper < np.inf)
    count = rng.integers(1, 4, size).astype(float)
    return entry, np.where(seen, times, lower), np.where(seen, times, upper), count


def fit(name, rows, **held):
    return Fitted(
        RowBatch.of(int(rows[3].sum()), Rows(*rows)), Null.of(FAMILIES[name]).holding(held)
    )


def assert_is_a_maximum(fitted, rows):
    family, found = fitted.null.family, fitted.parameters[:, 0]
    height, rng = log_likelihood(family.name, found, rows), np.random.default_rng(0)
    assert fitted.log_likelihood == pytest.approx(height, rel=1e-8)
    free = np.isin(family.parameter_names, fitted.null.free)
    ways = [*np.eye(len(found)), *rng.normal(size=(2, len(found)))]
    for way, step in itertools.product(ways, (1e-3, -1e-3)):
        moved = found * (1 + step * way * free)
        if family.name != "weibull-cure" or moved[2] <= 1:
            assert not log_likelihood(family.name, moved, rows) > height + 1e-7


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize(("kinds", "late"), [(["exact"], 0), (["bounds"], 0), (ALL_KINDS, 0.4)])
def test_each_fit_is_a_maximum_of_scipys_likelihood_whatever_is_held(name, kinds, late):
    rows = rows_from(name, np.random.default_rng(len(name)), kinds, late)
    stated = dict(zip(FAMILIES[name].parameter_names, MEMBERS[name], strict=True))
    whole = fit(name, rows)
    assert whole.log_likelihood >= log_likelihood(name, MEMBERS[name], rows)
    for count in range(len(stated) if late else 1):
        for names in itertools.combinations(stated, count):
            fitted = fit(name, rows, **{each: stated[each] for each in names})
            assert_is_a_maximum(fitted, rows)
            assert fitted.log_likelihood <= whole.log_likelihood + 1e-8


def scipys_best(name, times, failed):
    law = LAWS[name](*MEMBERS[name]).dist
    data = stats.CensoredData(times[failed], right=times[~failed])
    with warnings.catch_warnings(action="ignore"):
        found = law.fit(data, **({"floc": 0} if FAMILIES[name].positive else {}))
        height = law.logpdf(times[failed], *found).sum() + law.logsf(times[~failed], *found).sum()
    return np.nan_to_num(height, nan=-np.inf)


@pytest.mark.parametrize("name", [name for name in LAWS if name != "weibull-cure"])
@pytest.mark.parametrize("seed", range(2))
def test_fits_are_no_worse_than_scipys_on_random_samples(name, seed):
    rng = np.random.default_rng(seed)
    times = member(name).draw(rng, 60, 1)[:, 0] * 10 ** rng.uniform(-2, 3)
    failed = rng.random(60) < (0.7 if seed else 1)
    fitted = Fitted(observe(Random(60), times, failed), Null.of(FAMILIES[name]))
    assert fitted.log_likelihood >= scipys_best(name, times, failed) - 1e-7


@pytest.mark.parametrize("name", [name for name in LAWS if len(MEMBERS[name]) == 2])
@pytest.mark.parametrize("case", AWKWARD)
def test_fits_are_no_worse_than_scipys_on_awkward_samples(name, case):
    times, failures = AWKWARD[case]
    times, failed = np.array(times, float), np.arange(len(times)) < failures
    fitted = Fitted(observe(Random(len(times)), times, failed), Null.of(FAMILIES[name]))
    # At a limit of the family, scipy may go a little further toward it.
    slack = 1e-4 if fitted.objection else 1e-7
    assert fitted.log_likelihood >= scipys_best(name, times, failed) - slack


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("law", ["weibull(0.5)", "weibull(8)", "lomax(1.5)"])
def test_every_resample_has_a_fit_and_finite_statistics(name, law):
    law, rng = parse_law(law), np.random.default_rng(4)
    for plan in (Complete(12, 12), TypeI(40, float(law.quantile(0.4))), Random(30, law, 1.0)):
        batch = plan.draw(law, rng, 200)
        values = evaluate(STATISTICS, Fitted(batch, Null.of(FAMILIES[name])))
        assert np.isnan(values[:, batch.failures > 5]).mean() <= 0.005, plan


@pytest.mark.parametrize("name", [name for name in LAWS if name != "weibull-cure"])
def test_probabilities_agree_with_scipy_far_into_both_tails(name):
    law, tails = LAWS[name](*MEMBERS[name]), np.array([1e-20, 1e-6, 0.1, 0.5])
    if name == "inverse-gaussian":  # scipy's quantiles fail further out
        tails[0] = 1e-9
    lower = tails[1:] if "threshold" in FAMILIES[name].parameter_names else tails
    for times, side, levels in ((law.ppf(lower), 1, lower), (law.isf(tails), 2, tails)):
        found = FAMILIES[name].probabilities(times, np.array(MEMBERS[name]))
        np.testing.assert_allclose(found[side], np.log(levels), rtol=1e-8)


@pytest.mark.parametrize("q", [0.02, -0.1, 0.25, -0.26, 1, 12])
def test_the_generalised_gamma_has_scipys_tails_at_any_q(q):
    times, gamma = np.exp(np.linspace(-7, 7, 57)), stats.gamma(q**-2)
    found = FAMILIES["generalised-gamma"].probabilities(times, np.array([1, 1, q]))
    expected = np.array([gamma.logcdf(times**q / q**2), gamma.logsf(times**q / q**2)])
    known = np.isfinite(expected)
    ours = np.array(found[1:] if q > 0 else found[:0:-1])
    np.testing.assert_allclose(ours[known], expected[known], rtol=1e-9, atol=1e-13)


@pytest.mark.parametrize(("q", "other"), [(0, "lognormal"), (1, "weibull")])
def test_the_generalised_gamma_holds_simpler_families(q, other):
    rows = rows_from("generalised-gamma", np.random.default_rng(1), ALL_KINDS, 0.3)
    held = fit("generalised-gamma", rows, q=q)
    assert held.log_likelihood == pytest.approx(fit(other, rows).log_likelihood, abs=1e-7)


@pytest.mark.parametrize("text", ["logistic(loc=2, scale=3)", "gompertz(c=0.4, scale=2)"])
def test_laws_that_were_scipys_draw_as_they_did(text):
    law = parse_law(text)
    before = type(law)(scipy_kind(law.kind.name), law.shapes, law.scale, law.loc)
    ours, theirs = (each.draw(np.random.default_rng(3), 7, 50) for each in (law, before))
    np.testing.assert_allclose(ours, theirs, rtol=1e-14)
    assert law.name == before.name


def test_the_exponential_threshold_is_the_first_failure_and_ad_is_that_of_unbiased_estimates():
    times = np.sort(5 + np.random.default_rng(2).exponential(3, 25))
    result = gofdist.test(times, null="exponential2", **QUICK)
    assert tuple(result.parameters.values()) == pytest.approx(stats.expon.fit(times)[::-1])
    scale = (times.mean() - times[0]) * 25 / 24
    z = stats.expon.cdf(times, times[0] - scale / 25, scale)
    expected = -25 - np.mean(np.arange(1, 50, 2) * np.log(z * (1 - z[::-1])))
    assert (result.method, result.statistics["ad"].value) == ("exact", pytest.approx(expected))
    assert "on its boundary" in " ".join(repr(result).split())


@pytest.mark.parametrize(
    ("name", "shape"), [("weibull3", 0.6), ("gamma3", 0.6), ("lognormal3", 0.25)]
)
def test_a_threshold_without_a_maximum_takes_the_first_failure_for_left_censored(name, shape):
    times = np.sort(5 + np.random.default_rng(2).weibull(shape, 40))
    fitted = Fitted(observe(Complete(40, 40), times, times > 0), Null.of(FAMILIES[name]))
    found, lower = fitted.parameters[:, 0], np.append(-np.inf, times[1:])
    rows = (np.full(40, -np.inf), lower, times, np.ones(40))
    assert found[2] < times[0]
    assert "no maximum" in fitted.boundary
    for way in (*np.eye(3), *-np.eye(3)):
        moved = found + 0.01 * way * [1, 1, times[0] - found[2]]
        assert log_likelihood(name, moved, rows) < log_likelihood(name, found, rows)


def test_a_threshold_can_rest_on_an_inspection():
    bounds = np.array([-np.inf, 1, 2, 3, 4, np.inf])
    rows = (np.full(4, -np.inf), bounds[1:-1], bounds[2:], np.array([60.0, 10, 10, 20]))
    fitted = fit("exponential2", rows)
    assert fitted.parameters[1, 0] == pytest.approx(1, abs=1e-6)
    assert_is_a_maximum(fitted, rows)


def test_a_share_on_its_boundary_is_the_weibull_and_says_so():
    result, plain = (
        gofdist.test("ball-bearings", null=n, **QUICK) for n in ("weibull-cure", "weibull")
    )
    assert result.parameters == pytest.approx(plain.parameters | {"share": 1})
    assert "on its boundary, 1" in " ".join(repr(result).split())


def test_resampled_units_that_never_fail_are_censored():
    times = member("weibull-cure").draw(np.random.default_rng(5), 60, 1)[:, 0]
    watched = np.minimum(times, np.linspace(2, 3.5, 60))
    failed = (times == watched) | (watched == watched.max())
    for entry in (None, watched / 10):
        result = gofdist.test(
            watched, failed, entry=entry, null="weibull-cure", fix="share=0.7", **QUICK
        )
        assert {outcome.replications for outcome in result.statistics.values()} == {99}


LEVELS = (np.arange(40) + 0.5) / 40


@pytest.mark.parametrize(
    ("name", "times", "message"),
    [
        ("weibull-cure", LEVELS, "every unit failed"),
        ("gompertz", 1000 + LEVELS, "so nearly equal"),
        ("weibull3", 20 - stats.expon.ppf(LEVELS), "smallest-extreme"),
        ("lognormal3", 20 - stats.expon.ppf(LEVELS), "normal family"),
        ("gamma3", 20 - stats.expon.ppf(LEVELS), "normal family"),
        ("generalised-gamma", LEVELS, "ends sharply"),
        ("generalised-gamma", 1 / LEVELS, "begins sharply"),
    ],
)
def test_a_family_that_cannot_suit_says_why(name, times, message):
    with pytest.raises(InputError, match=f"cannot suit.*{message}"):
        gofdist.test(times, null=name, **QUICK)


@pytest.mark.parametrize("name", ["inverse-gaussian", "birnbaum-saunders"])
def test_wear_without_drift_is_refused(name):
    times = np.append(stats.lognorm.ppf(LEVELS[:12], 3), [50] * 60)
    with pytest.raises(InputError, match="too long a tail"):
        gofdist.test(times, times < 50, null=name, **QUICK)


def test_a_likelihood_that_levels_off_in_q_is_refused():
    times = np.minimum(LEVELS, LEVELS[23]) ** 0.5
    with pytest.raises(InputError, match="never falls as q grows"):
        gofdist.test(times, np.arange(40) < 24, null="generalised-gamma", **QUICK)


def test_resamples_are_left_out_where_the_sample_would_have_been_refused():
    # Near its limit, the threshold of many samples runs off.
    result = gofdist.test(stats.weibull_min.ppf(LEVELS, 25), null="weibull3", replications=400)
    assert 160 < result.statistics["ad"].replications < 360


def test_a_held_threshold_must_come_before_every_failure():
    with pytest.raises(InputError, match="until after the threshold, 2"):
        gofdist.test([2, 3, 5, 8.5], null="weibull3", fix="threshold=2")


def test_a_far_fetched_exponentiated_gamma_is_tested_only_when_asked_for_alone():
    times, null = 450 + 100 * LEVELS, "exponentiated-gamma"
    ((_, name, reason),) = gofdist.test(times, null=["weibull", null], replications=99).untested
    assert name == null and "it has no scale" in reason
    alone = gofdist.test(times, null=null, replications=99)
    assert alone.rejected and "cannot suit these data" in " ".join(repr(alone).split())


def test_an_exponentiated_gamma_is_fitted_to_late_entrants_far_beyond_its_usual_times():
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 100, 400)
    times = entry + rng.uniform(5, 60, 400)

    def log_v(x):
        return np.log1p(-stats.gamma(2).sf(x))

    def loss(log_shape):
        shape = np.exp(log_shape)
        density = log_shape + (shape - 1) * log_v(times) + stats.gamma(2).logpdf(times)
        return -(density - np.log(-np.expm1(shape * log_v(entry)))).sum()

    wanted = np.exp(optimize.minimize_scalar(loss, bounds=(0, 22), method="bounded").x)
    found = gofdist.test(times, entry=entry, null="exponentiated-gamma", replications=19)
    assert found.parameters["shape"] == pytest.approx(wanted, rel=1e-4)
