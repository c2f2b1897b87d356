"""Nulls from scipy.stats and from plugins."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import gofdist
from gofdist.core.designs.life_tests.random import Random
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.families import Null, find_family, parse_null
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.packed_likelihood import PackedLikelihood
from gofdist.core.laws.from_scipy import scipy_kind
from gofdist.core.samples.row_batch import RowBatch
from gofdist.core.samples.rows import Rows
from gofdist.errors import GofdistWarning, InputError
from tests import plain_rows
from tests.support import cli, observe, write_spec

QUICK = {"replications": 99}
TIMES = 30 * np.random.default_rng(1).weibull(1.7, 40)
PLUGIN = """
import numpy as np
import gofdist

def log_pdf(x, power):
    return np.log(power) + (power - 1) * np.log(x) - x**power

@gofdist.law(log_pdf=log_pdf)
def wear(x, power=2.0):
    return -(x**power)

@gofdist.law(bounds={"log_power": (-np.inf, np.inf)})
def plain_wear(x, log_power):
    return -(x ** np.exp(log_power))

@gofdist.law(log_pdf=log_pdf)
def mistaken(x, power):
    return -2 * x**power
"""


@pytest.fixture
def plugin():
    Path("wear.py").write_text(PLUGIN)
    return ["wear.py"]


@pytest.mark.parametrize(
    "law",
    [
        stats.lomax(1.5, scale=1e4),
        stats.burr12(2, 0.7, scale=1e-3),
        stats.genextreme(0.2, 1e3, 5),
        stats.genpareto(-0.2),
        stats.laplace(5, 2),
        stats.cauchy(-3, 10),
        stats.rayleigh(scale=7),
    ],
    ids=lambda law: law.dist.name,
)
@pytest.mark.parametrize("censored", [0, 0.3])
def test_fits_are_no_worse_than_scipys(law, censored):
    rng, family = np.random.default_rng(3), find_family(law.dist.name)
    times, ends = law.rvs(80, random_state=rng), law.isf(rng.uniform(0, 2 * censored, 80))
    times, failed = np.minimum(times, ends), times <= ends
    fitted = Fitted(observe(Random(80), times, failed), Null.of(family))
    data = stats.CensoredData(times[failed], right=times[~failed])
    with warnings.catch_warnings(action="ignore"):
        theirs = law.dist(*law.dist.fit(data, **({"floc": 0} if family.positive else {})))
    height = theirs.logpdf(times[failed]).sum() + theirs.logsf(times[~failed]).sum()
    assert fitted.log_likelihood >= height - 1e-4


@pytest.mark.parametrize(("name", "same"), [("fisk(1)", "loglogistic"), ("norm", "normal")])
def test_general_rows_get_the_fit_of_the_built_in_family(name, same):
    rows = plain_rows.any_rows(np.random.default_rng(2))
    batch = RowBatch.of(int(rows[3].sum()), Rows(*rows))
    found, expected = (Fitted(batch, parse_null(null)).parameters for null in (name, same))
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("name", ["fisk(2)", "nakagami(2)", "lomax(2)", "dweibull(2)"])
def test_a_fit_that_starts_from_the_true_law_is_the_same_fit(name):
    """The last two have samples with no maximum, and with several."""
    null = parse_null(name)
    batch = TypeII(20, 18).draw(null.law, np.random.default_rng(1), 40)
    cold, warm = (Fitted(batch, null, start).parameters for start in (None, null.law))
    np.testing.assert_allclose(warm, cold, rtol=2e-3)


def test_the_packed_likelihood_has_the_same_bits():
    rng, family = np.random.default_rng(2), find_family("nakagami")
    *bounds, count = plain_rows.any_rows(rng)
    counts = count.reshape(-1, 1) * rng.integers(0, 3, (count.size, 5))
    rows = RowBatch.of(1, Rows(*(each.reshape(-1, 1) for each in bounds), counts)).rows()
    parameters = rng.uniform(0.8, 2, (2, 5))
    plain = Likelihood(family, rows)(parameters)
    assert np.isfinite(plain).all()
    assert np.array_equal(PackedLikelihood(family, rows)(parameters), plain)


@pytest.mark.parametrize("name", ["fisk", "nakagami", "genpareto", "ncx2", "truncexpon"])
def test_scipys_formulas_give_the_bits_of_its_methods(name):
    law, kind, rng = getattr(stats, name), scipy_kind(name), np.random.default_rng(5)
    for least_time, least_shape in ((0.1, 1), (0.01, 1), (-1, 1), (0.1, -2)):
        times = rng.uniform(least_time, 1, (6, 4))
        shapes = rng.uniform(least_shape, 3, (law.numargs, 4))
        np.testing.assert_array_equal(kind.log_pdf(times, *shapes), law.logpdf(times, *shapes))
        np.testing.assert_array_equal(kind.log_sf(times, *shapes), law.logsf(times, *shapes))


def test_a_test_is_exact_where_only_a_location_and_a_scale_are_fitted():
    methods = {
        (null, fix): gofdist.test(TIMES, null=null, fix=fix, **QUICK).method
        for null, fix in [("cauchy", None), ("rayleigh", None), ("fisk", "c=2"), ("fisk", None)]
    }
    assert list(methods.values()) == ["exact", "exact", "exact", "bootstrap"]


def test_a_law_of_positive_times_starts_at_zero_unless_its_loc_is_held():
    plain = gofdist.test(TIMES, null="rayleigh", **QUICK)
    moved = gofdist.test(TIMES - 50, null="rayleigh", fix="loc=-50", **QUICK)
    assert plain.parameters == pytest.approx({"scale": np.sqrt(np.mean(TIMES**2) / 2)})
    assert moved.parameters == pytest.approx(plain.parameters | {"loc": -50})
    assert moved.aic == pytest.approx(plain.aic)


@pytest.mark.parametrize(
    "law",
    [
        stats.burr12(2, 3, scale=50),
        stats.lomax(3, -1, 60),
        stats.t(5, 20, 15),
        stats.gumbel_r(20, 12),
        stats.invgauss(0.4, scale=60),
        stats.fatiguelife(0.8, scale=20),
        stats.gompertz(0.5, scale=25),
        stats.logistic(25, 9),
    ],
    ids=lambda law: law.dist.name,
)
def test_a_frozen_law_is_tested_as_it_stands(law):
    result = gofdist.test(TIMES, null=law, statistics="ks", **QUICK)
    assert result.value == pytest.approx(stats.kstest(TIMES, law.cdf).statistic)


@pytest.mark.parametrize(
    ("null", "message"),
    [
        ("uniform", "an end of its range"),
        ("lomax", "toward a limit"),
        ("binom", "unknown null family"),
    ],
)
def test_a_law_that_cannot_be_fitted_is_refused(null, message):
    with pytest.raises(InputError, match=message):
        gofdist.test(TIMES, null=null, **QUICK)


def test_a_slow_law_is_announced(monkeypatch):
    monkeypatch.setitem(vars(find_family("cauchy")), "slowness", 1e4)
    with pytest.warns(GofdistWarning, match="cauchy is slow to compute: a fit takes roughly"):
        gofdist.test(TIMES, null="cauchy", **QUICK)


def test_a_plugins_law_is_fitted_as_the_built_in_one_is(plugin):
    weibull = gofdist.test(TIMES, TIMES < 40, scheme="random", null="weibull", **QUICK)
    for null, shape in (("wear", lambda x: x), ("plain-wear", np.exp)):
        own = gofdist.test(TIMES, TIMES < 40, scheme="random", null=null, plugins=plugin, **QUICK)
        first, scale = own.parameters.values()
        assert (shape(first), scale) == pytest.approx(tuple(weibull.parameters.values()), rel=1e-4)
        assert (own.value, own.aic) == pytest.approx((weibull.value, weibull.aic), rel=1e-3)


def test_a_density_that_is_not_the_laws_is_refused(plugin):
    with pytest.raises(InputError, match="log_pdf of mistaken"):
        gofdist.test(TIMES, null="mistaken", plugins=plugin, **QUICK)


def test_a_study_of_a_plugins_null_opens_without_the_plugin(plugin):
    keys = {"scheme": "complete", "observed": None, "n": 15, "statistics": "ad"}
    spec = write_spec(
        null="wear(2)", alternatives="lomax(2)", calibration="warp", replications=500, **keys
    )
    cli("run", spec, "--store", "s.zarr", "--plugin", *plugin)
    assert "lomax(2)" in cli("power", "s.zarr").stdout
    cli("report", "s.zarr", "-o", "s.html")
    assert "plugin" in cli("run", spec, "--store", "s.zarr", code=2).stderr
