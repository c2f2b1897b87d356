import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.hybrid import HybridI, HybridII
from gofdist.core.designs.life_tests.progressive import Progressive
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.life_tests.type2_left import TypeIILeft
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.statistics import STATISTICS, evaluate, parse_statistic
from gofdist.core.statistics.entropy import default_window
from gofdist.errors import InputError
from tests import plain
from tests.support import REPOSITORY, observe

EXPONENTIAL = parse_null("exponential")
seeds = st.integers(0, 2**32)
sizes = st.integers(6, 40)
shapes = st.sampled_from([0.5, 1.0, 3.0])
scales = st.sampled_from([1e-9, 0.01, 1.0, 70.0, 1e12])


def values(names, batch, null=EXPONENTIAL):
    rows = evaluate([parse_statistic(name) for name in names], Fitted(batch, null))
    return dict(zip(names, rows, strict=True))


def assert_equal(expected, plan, times, failed=None, null=EXPONENTIAL, rel=1e-9):
    failed = np.ones(len(times), bool) if failed is None else failed
    found = values(list(expected), observe(plan, times, failed), null)
    assert {k: v[0] for k, v in found.items()} == pytest.approx(expected, rel=rel, abs=1e-11)


def sample(seed, n, shape):
    return np.sort(np.random.default_rng(seed).weibull(shape, n))


# The plain versions always see unit-scale data, so each test also shows scale invariance.
@given(seeds, sizes, shapes, scales, st.floats(0.3, 1.0))
def test_type2_statistics_equal_plain_versions(seed, n, shape, scale, share):
    r = max(4, round(n * share))
    x = sample(seed, n, shape)[:r]
    z = -np.expm1(-x / plain.exponential_scale(x, n, x[-1]))
    expected = plain.edf(z, n, 1 if r == n else z[-1]) | plain.ratios(x, n)
    expected |= plain.spacings(x, range(n, n - r, -1))
    expected |= {"park": plain.park(x, n, default_window(r)), "park(m=1)": plain.park(x, n, 1)}
    assert_equal(expected, TypeII(n, r), x * scale, rel=1e-7)


@given(seeds, sizes, shapes, scales, st.floats(0.2, 3.0))
def test_type1_statistics_equal_plain_versions_across_a_batch(seed, n, shape, scale, stop):
    law = parse_law(f"weibull({shape}, scale={scale})")
    batch = TypeI(n, stop * scale).draw(law, np.random.default_rng(seed), 9)
    found = None
    for b in np.flatnonzero(batch.failures):
        x = batch.times[: batch.failures[b], b] / scale
        theta = plain.exponential_scale(x, n, stop)
        expected = plain.edf(-np.expm1(-x / theta), n, -np.expm1(-stop / theta))
        expected |= plain.pakyari(x, n, stop)
        found = found or values(list(expected), batch)
        assert {k: v[b] for k, v in found.items()} == pytest.approx(expected, rel=1e-7, abs=1e-10)


@pytest.mark.parametrize("law", ["exponential", "weibull(30)", "lognormal(6)", "weibull(0.1)"])
def test_ratio_statistics_equal_plain_versions_however_the_ratios_bunch(law):
    batch = TypeII(50, 45).draw(parse_law(law), np.random.default_rng(1), 40)
    found = values(["ratio-cvm", "ratio-ks", "ratio-ad"], batch)
    for b in (0, 17, 39):
        expected = plain.ratios(batch.times[:, b], 50)
        assert {k: v[b] for k, v in found.items()} == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("r", [2, 3, 20, 60])
def test_ratio_statistics_with_ties_and_with_few_failures(r):
    x = np.ceil(sample(3, r, 1.0) * 2)
    assert_equal(plain.ratios(x, 60), TypeII(60, r), x)


def test_tp_at_its_size_limit_and_with_a_failure_at_the_stop_time():
    for x, n, stop in ((sample(5, 1000, 1.0), 1000, 9.0), (np.array([0.2, 0.5, 1.1, 2.0]), 6, 2.0)):
        expected = {k: v for k, v in plain.pakyari(x, n, stop).items() if k.startswith("tp")}
        assert_equal(expected, TypeI(n, stop), x)


@given(seeds, sizes, shapes, scales)
def test_kaplan_meier_forms_equal_their_integrals(seed, n, shape, scale):
    rng = np.random.default_rng(seed)
    # Rounding makes ties, between failures and with censored times.
    times = np.ceil(rng.weibull(shape, n).clip(max=6) * 10) / 10
    failed = (rng.random(n) < 0.7) | (np.arange(n) < 2)
    at, levels = plain.kaplan_meier(times, failed)
    theta = times.sum() / failed.sum()
    p = 1 if failed.all() else -np.expm1(-times.max() / theta)
    expected = plain.edf_by_quadrature(-np.expm1(-at / theta), levels, n, p)
    expected["ebul"] = plain.ebul_censored(times, failed, 0.2)["ebul(s=0.2)"]
    assert_equal(expected, Random(n), times * scale, failed, rel=1e-6)
    assert_equal(plain.ebul_censored(times, failed, 1.5), Random(n), times, failed)


@given(seeds, st.lists(st.integers(0, 3), min_size=4, max_size=12), scales)
def test_progressive_statistics_equal_plain_versions(seed, removals, scale):
    n = len(removals) + sum(removals)
    x = plain.censor_progressively(sample(seed, n, 1.0), removals, np.random.default_rng(seed))
    times = np.concatenate([x, np.repeat(x, removals)])
    at, levels = plain.kaplan_meier(times, np.arange(n) < len(x))
    z = -np.expm1(-at / (times.sum() / len(x)))
    expected = plain.edf_by_quadrature(z, levels, n, z[-1] if any(removals) else 1)
    expected |= plain.spacings(x, [(times >= t).sum() for t in x])
    assert_equal(expected, Progressive(n, tuple(removals)), x * scale, rel=1e-6)


@given(seeds, sizes, st.floats(0.5, 2.5), st.floats(0.2, 1.0), st.booleans())
def test_hybrid_statistics_are_those_of_the_moment_the_test_stopped(seed, n, time, share, later):
    lifetimes, r = np.append(0.1, 0.1 + sample(seed, n - 1, 1.0)), max(2, round(n * share))
    stop = (max if later else min)(time, lifetimes[r - 1])
    x = lifetimes[lifetimes <= stop]
    theta = plain.exponential_scale(x, n, stop)
    p = 1 if stop == lifetimes[-1] else -np.expm1(-stop / theta)
    plan = (HybridII if later else HybridI)(n, time, r)
    assert_equal(plain.edf(-np.expm1(-x / theta), n, p), plan, x, rel=1e-7)


@given(seeds, sizes, st.floats(0.3, 1.0))
def test_left_censored_exponentiated_gamma_follows_coronel_brizio(seed, n, share):
    r = max(2, round(n * share))
    x = np.sort(np.random.default_rng(seed).gamma(2, size=n))[n - r :]
    log_v = stats.gamma.logcdf(x, 2)
    z = np.exp(log_v * -r / ((n - r) * log_v[0] + log_v.sum()))
    mirrored = 1 - z[::-1]
    expected = plain.edf(mirrored, n, 1 if r == n else mirrored[-1])
    assert_equal(expected, TypeIILeft(n, r), x, null=parse_null("exponentiated-gamma"), rel=1e-7)


@given(seeds, sizes, st.sampled_from([0.05, 0.2, 3.0]), scales)
def test_ebul_equals_the_papers_double_sum(seed, n, s, scale):
    x = sample(seed, n, 1.5)
    assert_equal({f"ebul({s},false)": plain.ebul_as_double_sum(x, s)}, Complete(n, n), x)
    assert_equal(
        {f"ebul({s})": plain.ebul_as_double_sum(x / x.mean(), s)}, Complete(n, n), x * scale
    )


def test_under_heavy_censoring_a_last_failure_does_not_extend_the_range_to_one():
    times, failed = np.arange(1.0, 41), np.isin(np.arange(40), [5, 15, 25, 39])
    found = values(["cvm"], observe(Random(40), times, failed))["cvm"][0]
    ending_just_before = plain.edf_by_quadrature(
        -np.expm1(-times[failed][:3] / 205),
        plain.kaplan_meier(times, failed)[1][:3],
        40,
        -np.expm1(-40 / 205),
    )
    assert found == pytest.approx(ending_just_before["cvm"])


@pytest.mark.parametrize("family", plain.SCIPY_LAWS)
def test_complete_samples_agree_with_scipy_goodness_of_fit(family):
    x, null = sample(11, 25, 1.7) * 40, parse_null("gamma(2)" if family == "gamma" else family)
    batch = observe(Complete(25, 25), x, np.ones(25, bool))
    law = plain.SCIPY_LAWS[family](*Fitted(batch, null).parameters[:, 0])
    known = {} if family == "normal" else {"loc": 0}
    if family == "normal":  # scipy's estimate is not the maximum-likelihood one
        known = {"scale": x.std()}
    for name, found in values(["ks", "cvm", "ad"], batch, null).items():
        result = stats.goodness_of_fit(
            law.dist, x, known_params=known, statistic=name, n_mc_samples=1
        )
        assert found[0] == pytest.approx(result.statistic, rel=2e-4)


def test_a_fully_specified_null_agrees_with_scipy():
    x, law = sample(2, 30, 1.2), stats.weibull_min(1.5, scale=0.8)
    expected = {
        "ks": stats.kstest(x, law.cdf)[0],
        "cvm": stats.cramervonmises(x, law.cdf).statistic,
    }
    assert_equal(
        expected, Complete(30, 30), x, null=parse_null("weibull(1.5,scale=0.8)", fit=False)
    )


with (REPOSITORY / "tests/reference/examples.csv").open() as file:
    EXAMPLES = list(csv.DictReader(file))


@pytest.mark.parametrize("row", EXAMPLES, ids=lambda row: f"{row['data']}-{row['statistic']}")
def test_published_examples(row):
    path = REPOSITORY / "gofdist/reading/examples" / f"{row['data']}.csv"
    times, status = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    n = len(times)
    plans = {"insulating-fluid": TypeI(n, 15.0), "melanoma": Random(n)}
    batch = observe(plans.get(row["data"], TypeII(n, int(status.sum()))), times, status == 1)
    (found,) = values([row["statistic"]], batch, parse_null(row["null"])).values()
    assert found[0] == pytest.approx(float(row["recomputed"]), rel=1e-8)


@pytest.mark.parametrize("null", ["exponential", "weibull", "lognormal", "gamma(1)", "normal"])
def test_an_outlier_leaves_ad_finite(null):
    x = np.append(1 + sample(1, 1999, 1.0) / 100, 1e12)
    found = values(["ad"], observe(Complete(2000, 2000), x, x > 0), parse_null(null))
    assert 100 < found["ad"][0] < np.inf


def test_no_failures_and_zero_spacings_are_undefined():
    suited = [name for name, d in STATISTICS.items() if not d.unsuited(EXPONENTIAL, TypeI)]
    suited.remove("combined")
    none = observe(TypeI(5, 1.0), np.ones(5), np.zeros(5, bool))
    assert np.isnan(list(values(suited, none).values())).all()
    tied = observe(Complete(6, 6), np.array([1.0, 1, 1, 2, 3, 4]), np.ones(6, bool))
    found = values(["park", "moran", "gini"], tied)
    assert np.isnan(list(found.values())).ravel().tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("AD", "ad"),
        ("T3( expected = N )", "t3"),
        ("t3(d)", "t3(expected=d)"),
        ("Ratio_KS", "ratio-ks"),
        ("park(3)", "park(m=3)"),
        ("ebul(rescale=False, s=0.20)", "ebul(rescale=false)"),
        ("ebul(rescale=false, s=2.0)", "ebul(s=2,rescale=false)"),
    ],
)
def test_canonical_spelling(written, canonical):
    assert parse_statistic(written).name == canonical


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("cmv", "Did you mean 'cvm'"),
        ("t3(expect=d)", "Did you mean 'expected'"),
        ("t3(expected=m)", "n or d"),
        ("tp(sort=maybe)", "true or false"),
        ("park(m=2.5)", "whole number"),
        ("ebul(s=1)", "not 1"),
        ("ad(1)", "too many arguments"),
        ("__import__('os')", "cannot read"),
    ],
)
def test_bad_statistics_are_refused(written, message):
    with pytest.raises(InputError, match=message):
        parse_statistic(written)


def test_parks_windows_are_those_of_the_tables():
    windows = [default_window(r) for r in (5, 7, 8, 14, 16, 18, 24, 100)]
    assert windows == [2, 2, 3, 3, 4, 4, 4, 10]
