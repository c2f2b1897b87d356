"""The general path, against a plain likelihood and against the tuned paths."""

import numpy as np
import pytest
from scipy import stats

from gofdist.core.designs.registry import SCHEMES
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.laws import parse_law
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.core.statistics import evaluate, parse_statistic
from tests import plain_rows as plain
from tests.support import columns

COUNTED = ["ad", "cvm", "ks", "kuiper", "watson", "residual-ad", "residual-cvm", "spline-lr"]
PLANS = {"complete": None, "type1": None, "type2": None, "type2-left": None, "random": None}
PLANS |= {"progressive": "even", "hybrid1": 15, "hybrid2": 15}


def values(names, fitted):
    return evaluate(list(map(parse_statistic, names)), fitted)


def designed(scheme):
    law = parse_law("weibull(1.5, scale=2)")
    plan = SCHEMES[scheme].planned(24, 1 if scheme == "complete" else 0.6, law, PLANS[scheme])
    return plan.draw(law, np.random.default_rng(3), 20)


@pytest.mark.parametrize("name", plain.LAWS)
@pytest.mark.parametrize(
    "kinds", [("exact", "right", "left", "interval"), ("left", "right"), ("interval",), ("exact",)]
)
def test_the_fit_is_the_maximum_of_a_plain_likelihood(name, kinds):
    rows = plain.any_rows(np.random.default_rng(len(name) + len(kinds)), 60, kinds)
    found = plain.fitted(name, rows)
    best, height = plain.maximum(
        lambda x: plain.log_likelihood(name, np.exp(x), rows), np.full(len(found.parameters), 0.3)
    )
    assert found.parameters[:, 0] == pytest.approx(np.exp(best), rel=2e-5)
    assert FAMILIES[name].log_likelihood(found.batch, found.parameters) == pytest.approx(height)


@pytest.mark.parametrize("name", plain.LAWS)
@pytest.mark.parametrize("scheme", PLANS)
def test_the_general_fit_equals_the_tuned_one(name, scheme):
    batch, family = designed(scheme), FAMILIES[name]
    with np.errstate(all="ignore"):
        assert family.fit_rows(batch.rows()) == pytest.approx(family.fit(batch), rel=1e-5)


@pytest.mark.parametrize("scheme", [scheme for scheme in PLANS if scheme != "type2-left"])
def test_general_rows_give_the_tuned_statistics(scheme):
    batch, null = designed(scheme), Null.of(FAMILIES["weibull"])
    rows = RowBatch.of(batch.n, batch.rows())
    expected = values(COUNTED, Fitted(batch, null))
    assert values(COUNTED, Fitted(rows, null)) == pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("name", plain.LAWS)
@pytest.mark.parametrize("seed", range(3))
def test_a_count_is_that_many_repeated_rows(name, seed):
    rng = np.random.default_rng(seed)
    for rows, names in (
        (plain.any_rows(rng), ["spline-lr", "spline-lr(knots=2)"]),
        (plain.any_rows(rng, kinds=("exact", "right")), COUNTED[5:]),
        (plain.any_rows(rng, kinds=("exact", "right"), late=0), COUNTED),
    ):
        order = rng.permutation(np.repeat(np.arange(40), rows[3].astype(int)))
        repeated = plain.fitted(name, (*(x[order] for x in rows[:3]), np.ones(len(order))))
        counted = plain.fitted(name, rows)
        assert counted.parameters == pytest.approx(repeated.parameters, rel=1e-5)
        assert values(names, counted) == pytest.approx(values(names, repeated), rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("name", plain.LAWS)
@pytest.mark.parametrize("late", [0, 0.5, 1])
def test_the_residual_statistics_against_their_definition(name, late):
    rows = plain.any_rows(np.random.default_rng(5), kinds=("exact", "right"), late=late)
    entry, lower, upper, count = rows
    found = plain.fitted(name, rows)
    sf = plain.survival(name, found.parameters[:, 0])
    v = plain.residual_uniforms(sf, entry, lower, upper < np.inf, count)
    expected = [plain.anderson_darling(v), stats.cramervonmises(v, "uniform").statistic]
    assert values(["residual-ad", "residual-cvm"], found)[:, 0] == pytest.approx(expected)


def test_left_censoring_mirrors_right_censoring():
    batch, normal = designed("type2-left"), Null.of(FAMILIES["normal"])
    entry, lower, upper, count = columns(batch.rows())
    mirrored = Fitted(RowBatch.of(batch.n, Rows(entry, -upper, -lower, count)), normal)
    assert values(COUNTED[:7], Fitted(batch, normal)) == pytest.approx(
        values(COUNTED[:7], mirrored)
    )


@pytest.mark.parametrize(
    ("name", "knots"), [("weibull", 2), *((name, 1) for name in plain.LAWS if name != "normal")]
)
def test_the_spline_against_a_plain_one(name, knots):
    rows = plain.any_rows(np.random.default_rng(11))
    found = plain.fitted(name, rows)
    link = {"lognormal": stats.norm, "loglogistic": stats.logistic}.get(name, stats.gumbel_l)
    sf = plain.survival(name, found.parameters[:, 0])
    spline = plain.spline_log_likelihood(link, lambda t: link.isf(sf(t)), rows, knots)
    gain = spline - plain.log_likelihood(name, found.parameters[:, 0], rows)
    assert values([f"spline-lr({knots})"], found)[0, 0] == pytest.approx(2 * gain, abs=1e-3)


def test_single_inspections_place_the_knots_at_the_inspections():
    rng = np.random.default_rng(12)
    seen = rng.uniform(0.05, 2.2, 150)
    failed = rng.lognormal(0, 0.5, 150) < seen
    bounds = np.where(failed, -np.inf, seen), np.where(failed, seen, np.inf)
    rows = (np.full(150, -np.inf), *bounds, np.ones(150))
    found = plain.fitted("weibull", rows)
    gain = plain.spline_log_likelihood(stats.gumbel_l, np.log, rows)
    gain -= plain.log_likelihood("weibull", found.parameters[:, 0], rows)
    assert values(["spline-lr"], found)[0, 0] == pytest.approx(2 * gain, abs=1e-3)


def readouts(counts, survivors):
    ages = np.arange(len(counts) + 1.0)
    lower, upper = np.append(-np.inf, ages[1:]), np.append(ages[1:], np.inf)
    return np.full(len(ages), -np.inf), lower, upper, np.array([*counts, survivors], float)


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("weibull", (9, 30, 14)),
        ("exponential", (5, 30)),
        ("exponential", (0, 9)),
        ("weibull", (4, 5, 0)),
    ],
)
def test_a_spline_with_a_parameter_for_each_readout_gains_no_more_than_the_table(name, counts):
    rows = readouts(counts, 100)
    found, seen = plain.fitted(name, rows), rows[3] > 0
    expected = -np.diff(plain.survival(name, found.parameters[:, 0])(rows[1]), append=0)
    deviance = 2 * np.sum(
        rows[3] * np.log(rows[3] / rows[3].sum() / expected, where=seen, out=np.zeros(len(seen)))
    )
    value = values(["spline-lr"], found)[0, 0]
    assert 0.5 * deviance < value <= deviance + 1e-6
    if counts[-1]:
        assert value == pytest.approx(deviance, abs=1e-3)


@pytest.mark.parametrize("name", [name for name in plain.LAWS if name != "exponentiated-gamma"])
def test_a_billion_units_lose_no_digits(name):
    """A table of the counts that a law expects must give that very law back, and fit it."""
    truth = {"exponential": [1e7], "normal": [60, 12], "lognormal": [2, 1e4]}.get(name, [2, 1e3])
    law, arguments = plain.LAWS[name]
    failed = 1e9 * np.diff(law.cdf([-np.inf, 1, 2, 3, 4, 5], *arguments(*truth)))
    found = plain.fitted(name, readouts(failed, 1e9 - failed.sum()))
    assert found.parameters[:, 0] == pytest.approx(truth, rel=1e-4)
    assert values(["spline-lr"], found)[0, 0] < 1e-4


@pytest.mark.parametrize("name", ["weibull", "lognormal", "gamma", "normal"])
def test_no_fit_is_given_where_the_likelihood_has_no_maximum(name):
    inf = np.inf
    for lower, upper in (
        ([-inf, -inf, 1, 2], [3, 4, inf, inf]),  # every survivor is younger than every failure
        ([1, 2, 2], [3, 4, 5]),  # all intervals overlap
        ([-inf, -inf, 2, 3, 4], [1, 2.5, inf, inf, inf]),  # the share failed falls with age
    ):
        rows = (np.full(len(lower), -inf), np.array(lower), np.array(upper), np.ones(len(lower)))
        assert plain.fitted(name, rows).unfitted[0]
