"""Means and remaining lives, against scipy's laws and closed forms."""

import numpy as np
import pytest
from scipy import integrate, stats

import gofdist
from gofdist.core.fitting.profile.quantities import Quantity
from gofdist.core.laws import parse_law

QUICK = {"replications": 20}
LAWS = {
    "weibull(0.3, scale=4)": stats.weibull_min(0.3, scale=4),
    "weibull(12)": stats.weibull_min(12),
    "lognormal(2.5)": stats.lognorm(2.5),
    "loglogistic(1.05)": stats.fisk(1.05),
    "gamma(0.4)": stats.gamma(0.4),
    "normal(-1, 2)": stats.norm(-1, 2),
    "gumbel(3, 1)": stats.gumbel_r(3),
    "gompertz(0.2)": stats.gompertz(0.2),
    "inverse-gaussian(0.5)": stats.invgauss(2, scale=0.5),
    "weibull3(2, threshold=0.7)": stats.weibull_min(2, 0.7),
}


def value(law, *quantity):
    with np.errstate(all="ignore"):
        return Quantity(*quantity).of(parse_law(law))[0]


@pytest.mark.parametrize("name", LAWS)
def test_lives_against_scipy(name):
    law = LAWS[name]
    given, until = law.ppf([0.3, 0.9])
    within = integrate.quad(law.sf, given, until, limit=200)[0]
    before = integrate.quad(law.cdf, law.ppf(1e-15), given, limit=200)[0]
    assert value(name, "mean") == pytest.approx(law.mean(), rel=1e-4)
    assert value(name, "mean", until) == pytest.approx(given - before + within, rel=1e-4)
    assert value(name, "mean", until, given) == pytest.approx(within / 0.7, rel=1e-4)
    remaining = (law.mean() - given + before) / 0.7
    assert value(name, "mean", np.inf, given) == pytest.approx(remaining, rel=1e-4)
    assert value(name, "quantile", 0.5, given) == pytest.approx(law.isf(0.35) - given)
    assert value(name, "survival", until, given) == pytest.approx(np.log(7))


@pytest.mark.parametrize("law", ["loglogistic(0.9)", "weibull-cure(2, 0.9)", "gompertz(-3)"])
def test_a_law_with_no_mean_still_has_a_restricted_one(law):
    assert value(law, "mean") == np.inf
    area = integrate.quad(lambda age: 1 - parse_law(law).cdf(age), 0, 4)[0]
    assert value(law, "mean", 4.0) == pytest.approx(area, rel=1e-3)


def test_an_exponential_unit_is_as_good_as_new_at_any_age():
    new = gofdist.test("insulating-fluid", at=5, **QUICK)
    old = gofdist.test("insulating-fluid", at=8, given=3, **QUICK)
    assert new.mean()[:3] == pytest.approx(new.estimates["scale"][:3], rel=1e-3)
    pairs = {"b10": "b10", "mean": "mean", "survival_at_5": "survival_at_8"}
    for fresh, used in (pairs | {"restricted_mean_at_5": "restricted_mean_at_8"}).items():
        assert old.estimates[used][:3] == pytest.approx(new.estimates[fresh][:3], rel=2e-3)
    assert old.mean(8) == pytest.approx(old.estimates["restricted_mean_at_8"], rel=2e-3)
    row = old.to_frame().iloc[0]
    assert (row["given"], row["mean_low"]) == (3, old.estimates["mean"].low)
    assert "Life that remains at 3: B10" in repr(old)
    with pytest.raises(gofdist.InputError, match="above given=3"):
        gofdist.test("insulating-fluid", at=3, given=3)
