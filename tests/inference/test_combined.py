"""The combined test, against a plain version and where single statistics are blind."""

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks import power, size
from gofdist.core.statistics import parse_statistic
from gofdist.inference.outcome import outcome_among
from tests.support import cli, simulate


def plain_p_value(pooled, two_sided):
    """The first column is the sample's."""
    count = pooled.shape[1]
    ranks = np.array([stats.rankdata(-row, "max") for row in pooled])
    from_below = stats.rankdata(pooled[two_sided], "max")
    ranks[two_sided] = np.minimum(2 * np.minimum(ranks[two_sided], from_below), count)
    scores = [(column.min(), column.prod()) for column in ranks.T]
    return sum(score <= scores[0] for score in scores) / count


@pytest.mark.parametrize("seed", range(8))
def test_the_p_value_is_that_of_the_least_rank_with_ties_broken_by_the_product(seed):
    rng = np.random.default_rng(seed)
    pooled = np.round(rng.normal(size=(3, 200)) + rng.normal(size=200), 1)
    found = outcome_among(
        parse_statistic("combined(ad, gini, ks)"), pooled[:, 0], pooled[:, 1:], ""
    )
    assert found.p_value == pytest.approx(plain_p_value(pooled, 1))
    assert found.value == min(member.p_value for member in found.members)


def test_it_rejects_the_exponential_of_melanoma_as_well_as_the_weibull():
    for null in ("exponential", "weibull"):
        result = gofdist.test("melanoma", null=null, replications=999)
        assert result.statistic == "combined" and result.rejected
        assert list(result.statistics) == ["combined", "residual-ad", "ad", "cvm", "ks"]
        members = {
            member.statistic: member.p_value for member in result.statistics["combined"].members
        }
        assert {members[name] for name in result.drivers} == {min(members.values())}
        assert f"driven by {result.drivers[0]}" in result.conclusion


def test_a_statistic_that_is_named_first_still_decides():
    result = gofdist.test("melanoma", statistics=["ks", "combined"], replications=999)
    assert (result.statistic, result.rejected, result.drivers) == ("ks", False, [])


def test_it_sees_the_weak_units_that_one_knot_misses():
    draw = lambda rng: power.DESIGNS["60%-censored"](power.TRUTHS["weak-16%"], rng, 150)  # noqa: E731
    rates = size.rejection_rates(
        draw, "weak", 100, 99, null="weibull", statistics="combined"
    ).rejected
    assert rates["combined"] > max(rates["spline-lr"] + 0.2, max(rates.values()) - 0.15)


@pytest.mark.parametrize(
    ("statistic", "method", "used"),
    [
        ("combined", "auto", "bootstrap"),
        ("ad", "auto", "bootstrap"),
        ("combined", "exact", "exact conditional"),
        *((name, "auto", "exact conditional") for name in ("t1", "t2", "t3", "tp")),
    ],
)
def test_which_type_1_tests_of_the_exponential_are_conditional(statistic, method, used):
    options = {"statistics": statistic, "method": method, "replications": 19}
    assert gofdist.test("insulating-fluid", **options).method == used


def test_a_store_serves_it_and_its_size_in_a_study_is_the_level():
    keys = {"n": 23, "observed": None, "r": 20, "null": "weibull", "statistics": ["combined"]}
    study = simulate("store", **keys, alternatives=["weibull(3, scale=5)"])
    rate = study.power(0.1, dist="weibull(3,scale=5)").compute().squeeze()
    assert abs(rate["power"] - 0.1) < 3.5 * rate["se"]
    stored, fresh = (
        gofdist.test("ball-bearings", null="weibull", statistics="combined", **more)
        for more in ({"store": "store"}, {"replications": 5000})
    )
    assert stored.method == "exact, stored"
    assert abs(stored.p_value - fresh.p_value) < 3.5 * np.hypot(stored.se, fresh.se)
    assert "2 to 20" in cli("test", "melanoma", "--statistic", "combined(ad)", code=2).stderr
