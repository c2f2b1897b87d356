"""Maximum product of spacings and rank regression, against scipy and plain versions."""

import numpy as np
import pytest
from scipy import optimize, stats

import gofdist
from gofdist.core.designs.life_tests.complete import Complete
from gofdist.core.designs.life_tests.progressive import Progressive
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type1 import TypeI
from gofdist.core.designs.life_tests.type2_double import TypeIIDouble
from gofdist.core.families import parse_null
from gofdist.core.laws import parse_law
from gofdist.errors import InputError
from gofdist.study.validation import load_design
from tests import plain, plain_rivals
from tests.support import cli, observe, simulate

LAW = parse_law("weibull(1.6, scale=40)")
PLANS = {
    "complete": Complete(15, 15),
    "type1": TypeI(20, 45.0),
    "double": TypeIIDouble(20, 15, 3),
    "progressive": Progressive(16, (2, 0, 0, 3, 0, 0, 1, 2)),
    "random": Random.planned(20, 0.7, LAW, None),
}
LAWS = plain.SCIPY_LAWS | {"weibull3": lambda shape, scale, at: stats.weibull_min(shape, at, scale)}


def units(batch, column):
    """The failures, the survivors, and those that failed unseen."""
    rows = batch.rows().samples(column)
    kinds = rows.exact, ~rows.failed, rows.bounded
    return [np.sort(np.repeat(rows.times[kind], rows.count[kind].astype(int))) for kind in kinds]


def log_spacings(law, seen, right, left):
    spacings = np.diff(law.cdf(seen), prepend=0, append=1)
    tied = np.append(np.diff(seen, prepend=-np.inf) == 0, False)
    spacings[tied] = law.pdf(seen[tied[:-1]])
    return np.log(spacings).sum() + law.logsf(right).sum() + law.logcdf(left).sum()


def assert_greatest(name, found, sample):
    def loss(parameters):
        with np.errstate(all="ignore"):
            return np.nan_to_num(-log_spacings(LAWS[name](*parameters), *sample), nan=np.inf)

    steps = 1e-3 * found * np.eye(len(found))
    best = optimize.minimize(
        loss,
        found,
        method="Nelder-Mead",
        options={"initial_simplex": [found, *(found + steps)], "maxfev": 30},
    )
    assert np.isfinite(best.fun)
    assert loss(found) < best.fun + 1e-8


@pytest.mark.parametrize("plan", PLANS)
@pytest.mark.parametrize("name", ["exponential", "weibull", "lognormal", "normal", "gamma(2)"])
def test_mps_maximises_the_product_of_spacings(name, plan):
    batch, null = PLANS[plan].draw(LAW, np.random.default_rng(1), 3), parse_null(name).by("mps")
    with np.errstate(all="ignore"):
        assert_greatest(null.family.name, null.estimate(batch)[:, 2], units(batch, 2))


def test_mps_is_scipys_and_takes_the_density_at_a_tie():
    x, null = np.array([3.0, 5, 8, 13, 14, 22, 31, 47]), parse_null("weibull").by("mps")
    bounds = {"c": (0.1, 9), "scale": (1, 99)}
    theirs = stats.fit(stats.weibull_min, x, bounds, method="mse", optimizer=_local).params
    found = null.estimate(observe(Complete(8, 8), x, x > 0))[:, 0]
    assert found == pytest.approx([theirs.c, theirs.scale], rel=1e-3)
    x[2:4] = 8
    assert_greatest("weibull", null.estimate(observe(Complete(8, 8), x, x > 0))[:, 0], [x, [], []])


def _local(loss, bounds, **_):
    return optimize.minimize(loss, [1, 0, 20], bounds=bounds, method="Nelder-Mead")


def test_mps_fits_a_threshold_where_the_likelihood_has_no_maximum():
    x = np.sort(10 + np.random.default_rng(2).weibull(0.7, 30))
    result = gofdist.test(x, null="weibull3", estimator="mps", statistics="ad", replications=99)
    assert_greatest("weibull3", np.array([*result.parameters.values()]), [x, [], []])
    assert result.on_boundary
    assert "By maximum likelihood: The likelihood has no maximum" in " ".join(repr(result).split())


@pytest.mark.parametrize("plan", PLANS)
def test_rank_regression_is_a_line_through_johnsons_positions(plan):
    batch = PLANS[plan].draw(LAW, np.random.default_rng(3), 3)
    seen, right, left = units(batch, 1)
    times = np.concatenate([left, seen, right])
    p = plain_rivals.johnson_positions(times, np.arange(len(times)) < len(left) + len(seen))
    p, y = p[len(left) :], np.log(seen)
    w, z, h = stats.gumbel_l.ppf(p), stats.norm.ppf(p), stats.expon.ppf(p)
    (a, b), (c, d) = np.polyfit(w, y, 1), np.polyfit(z, y, 1)
    expected = {
        ("weibull",): [1 / a, np.exp(b)],
        ("lognormal",): [c, np.exp(d)],
        ("normal",): np.polyfit(z, seen, 1)[::-1],
        ("exponential",): [seen @ h / (h @ h)],
        ("weibull(2)", "shape"): [2, np.exp(np.mean(y - w / 2))],
        ("weibull(1, scale=30)", "scale"): [w @ w / (w @ (y - np.log(30))), 30],
    }
    for (name, *fix), parameters in expected.items():
        found = parse_null(name, fix=fix).by("rank-regression").estimate(batch)[:, 1]
        assert found == pytest.approx(parameters, rel=1e-9), name


@pytest.mark.parametrize("estimator", ["mps", "rank-regression"])
def test_a_test_refits_its_resamples_alike_and_takes_intervals_from_the_likelihood(estimator):
    x, options = np.random.default_rng(4).weibull(2, 10), {"null": "weibull", "replications": 3999}
    usual, own = (
        gofdist.test(x, statistics=["ad", "spline-lr"], estimator=e, **options)
        for e in ("mle", estimator)
    )
    assert (own.aic, own.statistics["spline-lr"]) == (usual.aic, usual.statistics["spline-lr"])
    assert own.estimates["b10"][1:3] == usual.estimates["b10"][1:3]
    assert own.estimates["b10"].value == pytest.approx(own.law.ppf(0.1))
    assert abs(own.parameters["shape"] / usual.parameters["shape"] - 1) > 0.02
    assert "AIC and spline-lr need the maximum-likelihood fit" in " ".join(repr(own).split())

    null = parse_null("weibull").by(estimator)
    batch = Complete(10, 10).draw(parse_law("weibull(5, scale=7)"), np.random.default_rng(5), 2000)
    shape, scale = null.estimate(batch)
    values = [
        plain.edf(z, 10, 1)["ad"] for z in stats.weibull_min.cdf(batch.times, shape, 0, scale).T
    ]
    assert own.method == "exact"
    assert own.p_value == pytest.approx(
        np.mean(np.array(values) > own.value), abs=3.5 * 3**0.5 * own.se
    )


def test_a_store_names_its_estimator_and_serves_only_that():
    keys = {"scheme": "complete", "n": 10, "observed": None, "statistics": "ad", "estimates": True}
    results = simulate("store", **keys, estimator="Rank Regression", alternatives=None)
    assert "fitted by rank-regression" in " ".join(cli("estimates", "store").stdout.split())
    h = stats.expon.ppf((np.arange(10) + 0.7) / 10.4)
    mean = np.cumsum(1 / np.arange(10, 0, -1)) @ h / (h @ h)
    found = results.estimates().compute().squeeze()
    assert float(found["bias"]) == pytest.approx(mean - 1, abs=3.5 * 0.4 / 5000**0.5)
    x, options = np.arange(1.0, 11), {"statistics": "ad", "store": "store"}
    assert gofdist.test(x, estimator="rank-regression", **options).method == "exact, stored"
    with pytest.warns(gofdist.GofdistWarning, match="holds no exact null law"):
        gofdist.test(x, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"estimator": "mom"}, "unknown estimator"),
        ({"estimator": "rank-regression", "null": "gamma"}, "use mps"),
        ({"estimator": "mps", "null": "exponential(scale=2)"}, "fully specified"),
        ({"estimator": "mps", "entry": [0.5] * 6}, "late-entry gives less"),
        ({"estimator": "mps", "resolution": 1, "rounded": "up"}, "rounded gives less"),
        ({"estimator": "mps", "method": "asymptotic"}, "needs the maximum-likelihood fit"),
    ],
)
def test_what_an_estimator_does_not_suit_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        gofdist.test([1, 2, 4, 5, 9, 12], **options)


def test_a_study_of_field_data_takes_no_other_estimator():
    keys = {"scheme": "visits", "n": 30, "observed": 0.5, "statistics": "spline-lr"}
    with pytest.raises(InputError, match="visits gives less"):
        load_design(keys | {"estimator": "mps"})
