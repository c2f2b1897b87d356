"""Double, progressive hybrid and adaptive censoring, against tests that are run unit by unit."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import gofdist
from gofdist.core.designs.life_tests.adaptive_progressive import AdaptiveProgressive
from gofdist.core.designs.life_tests.progressive_hybrid import ProgressiveHybrid
from gofdist.core.designs.life_tests.type2_double import TypeIIDouble
from gofdist.core.families import parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.statistics import evaluate, parse_statistic
from gofdist.errors import InputError
from gofdist.study.validation import load_design
from tests import plain, plain_rivals
from tests.support import cli, cli_rows, simulate

REMOVALS, STOP = (2, 0, 3, 1, 0, 2), 1.3
PLANS = {
    "progressive-hybrid": ProgressiveHybrid(14, STOP, REMOVALS),
    "adaptive-progressive": AdaptiveProgressive(14, STOP, REMOVALS),
    "type2-double": TypeIIDouble(14, 10, 3),
}
STATED = {"stop_time": STOP, "removals": REMOVALS}


def run_literally(scheme, rng):
    """The lower and the upper bound of each of 14 units."""
    alive, rows = list(rng.gamma(2, size=14)), []
    if scheme == "type2-double":
        x = np.sort(alive)
        return np.array([(0, x[3])] * 3 + [(t, t) for t in x[3:10]] + [(x[9], np.inf)] * 4)
    for planned in REMOVALS:
        if scheme == "progressive-hybrid" and min(alive) > STOP:
            now = STOP
            break
        alive.remove(now := min(alive))
        removed = planned if now <= STOP else 0
        rows += [(now, now)] + [(now, np.inf)] * removed
        alive = alive[removed:]
    return np.array(rows + [(now, np.inf)] * len(alive))


def features(lower, upper, count):
    seen, ended = count * (lower == upper), count * (upper == np.inf)
    at = np.where(upper == np.inf, lower, upper)
    return [
        np.round((weights * values).sum(axis=0), 9)
        for weights in (seen, ended)
        for values in (1, at)
    ]


@pytest.mark.parametrize("scheme", PLANS)
def test_samples_match_a_literal_life_test(scheme):
    rng = np.random.default_rng(1)
    lower, upper = np.array([run_literally(scheme, rng) for _ in range(3000)]).T
    rows = PLANS[scheme].draw(parse_law("gamma(2)"), rng, 3000).rows()
    assert (rows.count.sum(axis=0) == 14).all()
    ours, theirs = features(rows.lower, rows.upper, rows.count), features(lower, upper, 1)
    assert stats.ks_2samp(ours, theirs, axis=1, method="asymp").pvalue.min() > 1e-3


@pytest.mark.parametrize("scheme", PLANS)
@pytest.mark.parametrize("seed", [2, 3])
def test_a_literal_test_is_fitted_as_scipy_fits_it_however_it_is_listed(scheme, seed):
    lower, upper = run_literally(scheme, np.random.default_rng(seed)).T
    double, options = scheme == "type2-double", {"null": "weibull", "replications": 99}
    stated = {} if double else STATED | {"scheme": scheme}
    whole = gofdist.test(lower=lower, upper=upper, **stated, **options)
    seen = lower[lower == upper]
    short = gofdist.test(seen, **({"n": 14, "hidden": 3} if double else stated), **options)
    data = stats.CensoredData(seen, left=upper[lower == 0], right=lower[upper == np.inf])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert (whole.scheme, whole.n, whole.method) == (scheme, 14, "exact" if double else "bootstrap")
    assert whole.parameters == pytest.approx({"shape": shape, "scale": scale}, rel=1e-3)
    assert (short.n, short.failures, short.p_value) == (14, whole.failures, whole.p_value)


def test_doubly_censored_distances_cover_just_the_range_that_was_seen():
    null = parse_null("weibull")
    fitted = Fitted(PLANS["type2-double"].draw(null.law, np.random.default_rng(4), 2), null)
    z, levels = fitted.at_times.cdf[:, 1], np.arange(4, 11) / 14

    def total(term):
        pieces = zip(z[:-1], z[1:], levels, strict=False)
        return sum(integrate.quad(lambda u, at=at: term(at - u, u), a, b)[0] for a, b, at in pieces)

    above, below = (levels - z).max(), (z - levels + 1 / 14).max()
    mean = total(lambda gap, u: gap) / (z[-1] - z[0])
    hazards = -np.log1p(-z)
    expected_by = np.cumsum(np.diff(hazards) * (10 - np.arange(6)))
    expected = {
        "ks": max(above, below),
        "cvm": 14 * total(lambda gap, u: gap**2),
        "ad": 14 * total(lambda gap, u: gap**2 / (u * (1 - u))),
        "watson": 14 * total(lambda gap, u: (gap - mean) ** 2),
        "residual-ad": plain.edf(expected_by[:-1] / expected_by[-1], 5, 1)["ad"],
    }
    found = evaluate(list(map(parse_statistic, expected)), fitted)[:, 1]
    assert dict(zip(expected, found, strict=True)) == pytest.approx(expected, rel=1e-8)


def test_adaptive_spacings_use_the_removals_that_were_made():
    null, rng = parse_null("exponential"), np.random.default_rng(5)
    batch = AdaptiveProgressive(14, 0.2, REMOVALS).draw(null.law, rng, 4)
    found = evaluate([parse_statistic("jackson")], Fitted(batch, null))[0]
    for x, value in zip(batch.times.T, found, strict=True):
        gone = np.cumsum([0, *(1 + np.multiply(REMOVALS, x <= 0.2))])[:-1]
        assert value == pytest.approx(
            plain_rivals.ordered(plain_rivals.completed(x, 14 - gone))["jackson"]
        )


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2, 3], {"scheme": "progressive-hybrid", "stop_time": 4}, "whole plan"),
        (
            [1, 2, 5],
            {"scheme": "progressive-hybrid", "stop_time": 4, "removals": "1,0,0,2"},
            "after 4",
        ),
        (
            [1, 2, 3],
            {"scheme": "progressive-hybrid", "stop_time": 4, "removals": [1, 2]},
            "has 2 failures",
        ),
        (
            [1, 2, 3],
            {"scheme": "adaptive-progressive", "stop_time": 2, "removals": "0x3-2"},
            "has 4 failures",
        ),
        (
            [1, 2, 3],
            {"scheme": "adaptive-progressive", "stop_time": 2, "removals": "even"},
            "number of failures",
        ),
        (
            [1, 2, 3],
            {"scheme": "adaptive-progressive", "stop_time": 2, "removals": [1, 1, 1], "n": 9},
            "n = 6",
        ),
        ([1, 2, 3], {"removals": [1, 1, 1]}, "belongs to progressive-hybrid"),
        ([1, 2, 3], {"scheme": "type2-double", "n": 9}, "failures not seen"),
        ([1, 2, 3], {"hidden": 7, "n": 3}, "more than"),
    ],
)
def test_a_plan_that_could_not_have_given_the_sample_is_refused(times, options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test(times, **options)


def test_listed_survivors_must_be_those_of_the_plan():
    with pytest.raises(InputError, match="censors 1 at 1, 3 at 3, and the rows differ"):
        gofdist.test(
            [1, 1, 2.5, 2.5, 3, 3, 3], [1, 0, 1, 0, 1, 0, 0],
            scheme="adaptive-progressive", stop_time=2, removals=[1, 1, 2],
        )  # fmt: skip


def test_a_pattern_on_the_command_line_is_its_list():
    def rows(*options):
        Path("seen.txt").write_text("0.3 0.8 1.1 1.9")
        plan = "--scheme", "progressive-hybrid", "--stop-time", 2, "--replications", 99
        return cli_rows("test", "seen.txt", *plan, *options)

    assert rows("--removals", "even", "--n", 12, "--r", 5) == rows("--removals", "2,2,1,1,1")
    assert "first 2 hidden" in " ".join(cli("test", "seen.txt", "--hidden", 2).stdout.split())


def test_studies_have_an_axis_of_plans():
    keys = {"scheme": "progressive-hybrid", "n": 12, "r": [4, 6], "statistics": "ad"}
    results = simulate("store", **keys, removals=["even", "first"], replications=1000)
    labels = results.table(removals="even").compute()["removals"].values.tolist()
    assert labels == ["even(r=4)", "even(r=6)"]
    listed = keys | {"r": [], "removals": [2, 0, 3, 3], "stop_time": [1, 2]}
    assert [plan[2] for plan in load_design(listed).panel.plans] == ["2-0-3x2"] * 2
    for wrong, message in [
        (keys | {"r": [], "removals": "even", "observed": 0.5}, "needs r"),
        (keys | {"removals": "even", "observed": 0.5, "r": 13}, "cannot come from"),
        ({"scheme": "type2-double", "n": 9, "r": 5, "statistics": "ad"}, "needs hidden"),
        ({"scheme": "type2-double", "n": 9, "r": 5, "hidden": 5, "statistics": "ad"}, "all 5"),
        ({"scheme": "type2", "n": 9, "r": 5, "hidden": 2, "statistics": "ad"}, "belongs to"),
    ]:
        with pytest.raises(InputError, match=message):
            load_design(wrong)
