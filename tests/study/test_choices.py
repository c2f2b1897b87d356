"""`all`, sweeps of options, tails, the two forms of a name, and local alternatives."""

import math
import warnings

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.core.statistics import STATISTICS
from gofdist.errors import GofdistWarning, InputError
from gofdist.study.local import is_local, law_at
from gofdist.study.validation import load_design
from tests.support import cli, cli_rows, simulate

COMPLETE = {"scheme": "complete", "n": 20, "observed": None}


def chosen(statistics, **keys):
    return load_design(
        {"scheme": "complete", "n": 20, "statistics": statistics} | keys
    ).spec.statistics


def test_all_is_every_built_in_that_suits_every_plan():
    others = {"tp", "tb", "ozturk-korukoglu", "henze-meintanis-ebner", "shape-lr", "curve-lr"}
    everything = chosen("all")
    assert {name.partition("(")[0] for name in everything} == STATISTICS.keys() - others
    assert {"gini", "gini(of=times)"} < set(everything)
    assert chosen("ALL", scheme="progressive", r=12, removals="even") == everything
    assert {"henze", "cox-oakes"} & set(chosen("all", n=[20, 2000])) == {"cox-oakes"}
    assert chosen(["lr(weibull)", "all"], scheme="visits", observed=0.5) == (
        *("lr(against=weibull)", "combined", "spline-lr", "lr(against=generalised-gamma)"),
    )


def test_a_test_of_all_is_decided_by_combined():
    times = np.random.default_rng(1).weibull(2, 12)
    result = gofdist.test(times, null="normal", statistics="all", replications=99)
    assert result.statistic == "combined"
    assert list(result.statistics) == list(chosen("all", null="normal", n=12))


def test_an_option_sweeps():
    assert chosen("park(m=2:6:2)") == ("park(m=2)", "park(m=4)", "park(m=6)")
    assert chosen("lorenz(0.4:0.6:0.1, tail=upper)")[:2] == (
        "lorenz(p=0.4,tail=upper)",
        "lorenz(tail=upper)",
    )
    assert chosen("combined(ad, henze(a=1:2:1))") == ("combined(ad,henze,henze(a=2))",)
    for written, message in [
        ("park(m=1:2:0.5)", "whole"),
        ("henze(a=0.1:20:0.1)", "limited to 100"),
    ]:
        with pytest.raises(InputError, match=message):
            chosen(written)


def test_tails_and_forms_have_the_power_of_plain_tests():
    names = ["gini(of=times)", "gini(of=times, tail=lower)", "gini(of=spacings)"]
    results = simulate("store", **COMPLETE, statistics=names, alternatives="weibull(1.4)")
    found = results.power(dist="weibull(1.4)").compute().squeeze()

    def index(x):
        return abs(x[:, None] - x[:, :, None]).sum(axis=(1, 2)) / (38 * x.sum(axis=1))

    rng = np.random.default_rng(2)
    null, other = index(rng.exponential(size=(5000, 20))), rng.weibull(1.4, (5000, 20))
    low, fifth, high = np.quantile(null, [0.025, 0.05, 0.975])
    times, spacings = index(other), index(np.diff(np.sort(other), prepend=0) * np.arange(20, 0, -1))
    plain = [(times < low) | (times > high), times < fifth, (spacings < low) | (spacings > high)]
    assert (abs(found["power"] - np.mean(plain, axis=1)) < 3.5 * math.sqrt(2) * found["se"]).all()


def test_an_unchosen_form_is_warned_of_and_labelled():
    with pytest.warns(GofdistWarning, match=r"moran\(of=times\) for theirs"):
        assert chosen("combined(ad, moran)") == ("combined(ad,moran)",)
    shown = cli("test", "ball-bearings", "--statistic", "gini", "--statistic", "gini(of=times)")
    assert "gini(of=times) for theirs" in " ".join(shown.stderr.split())
    assert shown.stdout.count("gini of spacings") == 2
    assert "gini(of=times) of" not in shown.stdout
    with warnings.catch_warnings(action="error"):
        assert chosen(["greenwood(of=spacings)", "all"])[0] == "greenwood"


def test_the_list_narrows_to_a_null_and_a_scheme():
    rows = cli_rows("list", "statistics", "--null", "Weibull", "--scheme", "Type-II")
    suited = chosen("all", null="weibull", scheme="type2", r=15)
    assert [row["statistic"] for row in rows] == [name.partition("(")[0] for name in suited]
    assert "Tiku and Singh" in cli("list", "--null", "weibull").stdout
    assert "narrow only" in cli("list", "jobs", "--null", "weibull", code=2).stderr


@pytest.mark.parametrize(
    ("written", "at_25"),
    [
        ("weibull(1+2/sqrt(n))", "weibull(1.4)"),
        ("Gamma(1 + N^-0.5, scale = n-5)", "gamma(1.2,scale=20)"),
        ("lfr(2*n**(-1/2))", "lfr(0.4)"),
        ("normal(n-sqrt(n), exp(0*n))", "normal(loc=20)"),
        ("mixture(2*1/sqrt(n)*lomax(n), exponential)", "mixture(0.4*lomax(25),0.6*exponential)"),
        ("competing(weibull(2, scale=sqrt(n)), uniform)", "competing(weibull(2,scale=5),uniform)"),
    ],
)
def test_a_local_alternative_is_a_law_at_each_n(written, at_25):
    assert law_at(written, 25).name == at_25


@pytest.mark.parametrize("text", ["irwinhall(n=3)", "mixture(normal, nakagami(2))", "weibull(nan)"])
def test_other_laws_are_not_local(text):
    assert not is_local(text)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("weibull(n+__import__('os').getpid())", "cannot read"),
        ("weibull(n.real+n)", "cannot read"),
        ("weibull(n*m)", "cannot read"),
        ("weibull(n^n^n^n)", "has no value"),
        ("weibull(1/(n-20))", "has no value"),
        ("weibull(1-5/sqrt(n))", "at n = 20: the shape"),
        ("normal(n)", "negative times"),
        ("wiebull(n)", "Did you mean"),
    ],
)
def test_a_bad_formula_is_refused(written, message):
    with pytest.raises(InputError, match=message):
        chosen("ad", alternatives=written)


def test_a_local_alternatives_power_nears_its_limit():
    keys = COMPLETE | {"n": [100, 400], "statistics": "cox-oakes", "replications": 4000}
    results = simulate("store", **keys, alternatives="Weibull(1 + 1:2:1 / sqrt(n))")
    found = results.power(dist="weibull(1 + 2/sqrt(n))").compute().squeeze()
    assert results.spec["alternatives"] == ["weibull(1+1/sqrt(n))", "weibull(1+2/sqrt(n))"]
    # The score's drift is 2π/√6. At a finite n the shape's logarithm is the straighter scale.
    drift = np.pi / math.sqrt(6) * np.sqrt([100, 400]) * np.log1p(2 / np.sqrt([100, 400]))
    assert (abs(found["power"] - stats.norm.sf(1.96 - drift)) < 4 * found["se"] + 0.02).all()
