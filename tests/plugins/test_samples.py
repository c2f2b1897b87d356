"""What a plugin's statistic is shown, against plain versions and scipy."""

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.study.settings import plan_of
from gofdist.study.validation import load_design
from tests.support import simulate

PLANS = {
    "type1": {},
    "type2": {},
    "random": {},
    "hybrid2": {"r": 5},
    "progressive": {"removals": [3, 0, 2, 0, 0, 1, 0, 1], "n": 15, "observed": ()},
    "late-entry": {},
}


def drawn(scheme, **keys):
    spec = {"scheme": scheme, "n": 15, "observed": 0.6, "statistics": "spline-lr"} | keys
    design, null = load_design(spec), parse_null("exponential")
    cell = next(design.cells())
    plan = plan_of(design.spec, cell.n, cell.observed, cell.extra, null.law, ())
    return gofdist.Samples(Fitted(plan.draw(null.law, np.random.default_rng(4), 6), null))


@pytest.mark.parametrize("scheme", PLANS)
def test_units_at_risk_spacings_and_masses_follow_their_definitions(scheme):
    samples = drawn(scheme, **PLANS[scheme])
    for b, failed in enumerate(samples.failed):
        entry, lower, _, count = (field[b] for field in samples.rows)
        entry, times = np.maximum(entry, 0), samples.times[b][failed]
        at_risk = np.array([count[(entry < t) & (t <= lower)].sum() for t in times])
        on_test = [count @ (np.minimum(lower, t) - np.minimum(entry, t)) for t in times]
        assert count.sum() == samples.n
        assert samples.at_risk[b][failed] == pytest.approx(at_risk)
        assert samples.spacings[b][failed] == pytest.approx(np.diff(on_test, prepend=0))
        assert np.cumsum(samples.masses[b][failed]) == pytest.approx(
            1 - np.cumprod(1 - 1 / at_risk)
        )
        assert not (samples.spacings[b][~failed].any() or samples.masses[b][~failed].any())


def test_progressive_removals_are_seen():
    assert drawn("progressive", **PLANS["progressive"]).at_risk[0].tolist() == [
        *(15, 11, 10, 7, 6, 5, 3, 2)
    ]


@pytest.mark.parametrize("scheme", ["random", "detection-limit", "type2-left"])
def test_masses_are_scipys(scheme):
    samples = drawn(scheme)
    _, lower, upper, count = (field[0] for field in samples.rows)
    sign, ends = (1, lower) if scheme == "random" else (-1, upper)
    ages, unseen = (np.repeat(each, count.astype(int)) for each in (sign * ends, lower != upper))
    estimate = stats.ecdf(stats.CensoredData.right_censored(ages, unseen)).cdf
    at = sign * samples.times[0][samples.failed[0]]
    steps = estimate.evaluate(at) - estimate.evaluate(at - 1e-9)
    assert samples.masses[0][samples.failed[0]] == pytest.approx(steps)


def test_what_intervals_do_not_tell_is_refused():
    samples = drawn("visits")
    for name in ("at_risk", "spacings", "masses"):
        with pytest.raises(gofdist.InputError, match=r"bounds|intervals"):
            getattr(samples, name)


@gofdist.statistic(schemes="all")
def log_likelihood(samples):
    entry, lower, upper, count = samples.rows
    chance = (samples.cdf_at(upper) - samples.cdf_at(lower)) / np.exp(samples.log_sf_at(entry))
    return np.where(count > 0, count * np.log(chance), 0).sum(axis=1)


def test_a_statistic_of_rows_tests_field_data():
    lower, upper, count = [0, 1, 2, 4, 6], [1, 2, 4, 6, np.inf], [5, 9, 14, 6, 4]
    data = {"lower": lower, "upper": upper, "count": count, "replications": 99}
    result = gofdist.test(**data, null="weibull", statistics=log_likelihood)
    assert result.value == pytest.approx(count @ np.log(np.diff(result.law.cdf([0, *upper]))))
    assert 0 < result.p_value <= 1
    unaware = gofdist.statistic(name="unaware")(lambda samples: samples.cdf[:, 0])
    with pytest.raises(gofdist.InputError, match="does not suit readouts"):
        gofdist.test(**data, statistics=unaware)


def test_a_vast_sample_is_not_thinned_for_a_statistic_that_may_grow_with_n():
    rng, sizes = np.random.default_rng(1), set()

    @gofdist.statistic(schemes="late-entry")
    def growing(samples):
        sizes.add(samples.n)
        return samples.cdf.sum(axis=1)

    entry = rng.random(20_000)
    times = entry + rng.exponential(size=20_000)
    gofdist.test(times, entry=entry, statistics=growing, replications=19)
    assert sizes == {20_000}


def test_a_statistic_of_spacings_is_the_built_in_one_under_progressive_censoring():
    @gofdist.statistic
    def squares(samples):
        return (samples.spacings**2).sum(axis=1) / samples.spacings.sum(axis=1) ** 2

    keys = PLANS["progressive"] | {"scheme": "progressive", "replications": 200}
    keys["statistics"] = ["greenwood(of=spacings)", "squares"]
    values = simulate("s", [squares], **keys).values()
    np.testing.assert_allclose(values[..., 0, :], values[..., 1, :], 1e-6)
