"""Two failure modes and two populations, as a user meets them."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gofdist
from benchmarks.further_fits import MEMBERS, lifetimes
from benchmarks.plain_search import PAIRS
from gofdist.errors import InputError
from tests.support import cli, simulate

COMPETING, MIXTURE = PAIRS
LEVELS = (np.arange(150) + 0.5) / 150


def lives(truth, n=150):
    return lifetimes(truth, np.random.default_rng(3), n)


def run(times, null, **options):
    return gofdist.test(times, null=null, replications=39, **options)


def said(result):
    return " ".join(repr(result).split())


@pytest.mark.parametrize("truth", PAIRS)
def test_a_rejection_suggests_the_pair_that_is_true(truth):
    assert f"clearly better, by AIC: try null='{truth}'" in said(run(lives(truth), "weibull"))


def test_nothing_is_suggested_where_a_lognormal_would_do():
    result = run(stats.lognorm.ppf(LEVELS, 1), "weibull")
    assert result.rejected and "clearly better" not in said(result)


def test_they_are_neither_ranked_nor_rivals_unless_named():
    times = lives(MIXTURE, 80)
    every = run(times, "all")
    assert not {*(each.null for each in every), *(row[1] for row in every.untested)} & set(MEMBERS)
    assert run(times, MIXTURE).rival.family not in MEMBERS
    best, other = run(times, list(PAIRS))
    assert best.rival.family == other.null


@pytest.mark.parametrize(("name", "part"), [(COMPETING, "mode"), (MIXTURE, "population")])
def test_the_verdict_says_when_one_weibull_does_as_well(name, part):
    times, phrase = (
        lives("weibull", 60),
        f"do not show a second {part}: null='weibull' does as well",
    )
    result, ranking = run(times, name), run(times, [name, "weibull"])
    assert result.on_boundary and phrase in said(result) and phrase in said(ranking)
    assert [each.null for each in ranking] == ["weibull", name]
    assert phrase not in said(run(lives(name), name))


def test_the_verdict_says_when_the_bound_may_have_caused_it():
    rng = np.random.default_rng(1)
    result = run(np.minimum(30 * rng.weibull(0.4, 100), rng.weibull(40, 100)), COMPETING)
    assert "can distort the estimates and cause a rejection" in said(result)
    assert "fix='shape2=VALUE'" in said(result)


@pytest.mark.parametrize("name", MEMBERS)
def test_json_and_the_report_hold_intervals_around_the_truth(name):
    np.savetxt("lives.txt", lives(name))
    options = ["--replications", 19, "--confidence", 0.999, "--format", "json"]
    report = ["-o", "report.html"] if name == MIXTURE else []
    row = json.loads(cli("test", "lives.txt", "--null", name, *options, *report).stdout)[0]
    names = [key[:-4] for key in row if key.endswith("_low")]
    for key, true in zip(names, MEMBERS[name], strict=False):
        assert row[f"{key}_low"] < true < row[f"{key}_high"], key
    assert not report or "shape2 = " in Path("report.html").read_text()


def test_a_truncated_list_is_never_fitted_by_two_weibulls():
    times = lives(MIXTURE, 80)
    ranking = run(times, ["weibull", MIXTURE], truncated_at=3)
    assert [row[1] for row in ranking.untested] == [MIXTURE]
    assert ranking[0].rejected and "clearly better" not in said(ranking)
    with pytest.raises(InputError, match="right-truncated list"):
        simulate(
            "s", null="weibull-competing(1,1,2,2)", scheme="right-truncated", statistics="combined"
        )


def test_a_study_puts_its_null_in_the_order_of_its_estimates():
    keys = {"scheme": "complete", "observed": None, "n": 400, "statistics": "ad", "estimates": True}
    null = "weibull-mixture(4, 1, 1.5, 0.2, 0.7)"
    results = simulate("s", null=null, alternatives=None, replications=100, **keys)
    assert results.design.spec.null == "weibull-mixture(1.5,0.2,4,1,0.3)"
    share = results.estimates().sel(parameter="share").compute().squeeze()
    assert float(share["mean"]) == pytest.approx(0.3, abs=4 * float(share["sd"]) / 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"null": MIXTURE, "fix": "share=1"}, "one population"),
        ({"null": COMPETING, "fix": "scale=1"}, "shape1, scale1, shape2, scale2"),
        ({"null": "weibull-competing(1, 2, 3, 4, scale=2)"}, "a scale for each Weibull"),
        ({"null": COMPETING, "truncated_at": 9}, "cannot be fitted to a right-truncated list"),
        ({"null": MIXTURE}, "takes at least 6"),
    ],
)
def test_bad_input_is_refused_with_its_cause(options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test([1, 2, 3, 4.5, 7], **options)
