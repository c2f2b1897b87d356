import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from gofdist.core.laws import LAWS, parse_law
from gofdist.core.laws.erlang import log_v, v_inverse
from gofdist.core.numerics.uniforms import LANES, log_lanes
from gofdist.errors import InputError
from gofdist.report.studies.figures.runs import find_sweeps
from gofdist.study.sweeps import expand_sweep

CDFS = {
    "exponential(scale=2)": lambda x: 1 - np.exp(-x / 2),
    "gamma(0.5)": lambda x: special.gammainc(0.5, x),
    "weibull(2)": lambda x: 1 - np.exp(-(x**2)),
    "lognormal(0.6)": lambda x: special.ndtr(np.log(x) / 0.6),
    "loglogistic(3)": lambda x: x**3 / (1 + x**3),
    "normal(1, 2)": lambda x: special.ndtr((x - 1) / 2),
    "lomax(4)": lambda x: 1 - (1 + x) ** -4,
    "uniform": lambda x: x,
    "beta(0.5, 1)": np.sqrt,
    "lfr(2)": lambda x: 1 - np.exp(-x - x**2),
    "makeham(3)": lambda x: 1 - np.exp(-x - 3 * (x + np.exp(-x) - 1)),
    "chen(0.5)": lambda x: 1 - np.exp(2 * (1 - np.exp(x**0.5))),
    "dhillon(1.5)": lambda x: 1 - np.exp(-(np.log(1 + x) ** 2.5)),
    "lindley(0.01)": lambda x: (
        (0.01 * special.gammainc(1, x / 100) + special.gammainc(2, x / 100)) / 1.01
    ),
    "lindley(3)": lambda x: (3 * special.gammainc(1, 3 * x) + special.gammainc(2, 3 * x)) / 4,
    "exponentiated-gamma(0.7)": lambda x: (1 - np.exp(-x) * (1 + x)) ** 0.7,
    "weibull3(2, threshold=1, scale=3)": stats.weibull_min(2, 1, 3).cdf,
    "exponential2(threshold=-1)": stats.expon(-1).cdf,
    "gumbel(1, 2)": stats.gumbel_r(1, 2).cdf,
    "smallest-extreme(1, 2)": stats.gumbel_l(1, 2).cdf,
    "logistic(scale=2)": stats.logistic(0, 2).cdf,
    "gompertz(0.3)": stats.gompertz(0.3).cdf,
    "generalised-gamma(0.5, 2)": lambda x: special.gammainc(0.25, x**4 / 4),
    "generalised-gamma(0.5, -0.1)": lambda x: special.gammaincc(100, 100 * x**-0.2),
    "generalised-gamma(0.5, 0)": stats.lognorm(0.5).cdf,
    "inverse-gaussian(0.2)": stats.invgauss(5, scale=0.2).cdf,
    "birnbaum-saunders(0.8)": stats.fatiguelife(0.8).cdf,
    "weibull-cure(2, 1)": stats.weibull_min(2).cdf,
    "lognormal3(0.6, threshold=1, scale=3)": stats.lognorm(0.6, 1, 3).cdf,
    "gamma3(2, threshold=-1)": stats.gamma(2, -1).cdf,
    "weibull-competing(0.5, 9, 6, 2)": lambda x: 1 - np.exp(-((x / 9) ** 0.5) - (x / 2) ** 6),
    "weibull-mixture(8, 0.2, 0.7, 5, 0.1)": lambda x: (
        1 - 0.1 * np.exp(-((x / 0.2) ** 8)) - 0.9 * np.exp(-((x / 5) ** 0.7))
    ),
    "invgauss(0.5, scale=3)": stats.invgauss(0.5, scale=3).cdf,
    "mixture(0.9*weibull(2), 0.1*weibull(2, scale=0.2))": lambda x: (
        1 - 0.9 * np.exp(-(x**2)) - 0.1 * np.exp(-25 * x**2)
    ),
    "mixture(0.3*uniform, uniform(loc=2))": lambda x: 0.3 * x.clip(0, 1) + 0.7 * (x - 2).clip(0, 1),
    "mixture(normal(-2, 1), normal(3, 1))": lambda x: (
        (special.ndtr(x + 2) + special.ndtr(x - 3)) / 2
    ),
    "competing(weibull(0.8), weibull(3), scale=2)": lambda x: (
        1 - np.exp(-((x / 2) ** 0.8) - (x / 2) ** 3)
    ),
    "competing(mixture(exponential, lomax(2)), uniform(scale=3))": lambda x: (
        1 - (np.exp(-x) + (1 + x) ** -2) / 2 * (1 - x / 3)
    ),
}


@pytest.mark.parametrize(
    "text",
    ["generalised-gamma(0.5, -3)", "inverse-gaussian(0.01)", "lindley(0.001)", "lindley(50)"],
)
def test_quantiles_from_a_table_invert_the_survival_function(text):
    law, hazards = parse_law(text), np.geomspace(1e-12, 80, 5000)
    np.testing.assert_allclose(-law.log_sf(law.from_hazard(hazards)), hazards, rtol=1e-8)


def test_every_built_in_law_is_covered():
    assert set(LAWS) <= {parse_law(text).kind.name for text in CDFS}


@pytest.mark.parametrize("text", CDFS)
def test_order_statistics_have_their_beta_laws(text):
    law, rng = parse_law(text), np.random.default_rng(1)
    ordered = CDFS[text](law.smallest(rng, 10, 7, 4000))
    for i in (1, 4, 7):
        assert stats.kstest(ordered[i - 1], stats.beta(i, 11 - i).cdf).pvalue > 1e-4
    assert stats.kstest(law.draw(rng, 5, 800).ravel(), CDFS[text]).pvalue > 1e-4


@pytest.mark.parametrize("text", CDFS)
def test_quantile_cdf_and_density_agree_with_the_definition(text):
    law, levels = parse_law(text), np.array([1e-4, 0.1, 0.5, 0.9, 0.9999])
    x = law.quantile(levels)
    np.testing.assert_allclose(CDFS[text](x), levels, rtol=1e-8)
    np.testing.assert_allclose(law.cdf(x), levels, rtol=1e-8)
    x, h = x[1:4], 1e-6
    slope = (CDFS[text](x + h) - CDFS[text](x - h)) / (2 * h)
    np.testing.assert_allclose(np.exp(law.log_pdf(x)), slope, rtol=1e-6)


@pytest.mark.parametrize("text", CDFS)
def test_there_is_no_mass_outside_the_support(text):
    law = parse_law(text)
    np.testing.assert_allclose(law.cdf([-1e3, 1e9]), [0, 1], atol=1e-15)
    np.testing.assert_allclose(np.exp(law.log_pdf([-1e3, 1e9])), 0, atol=1e-15)


@pytest.mark.parametrize("t", [0, 1e-3, 1, 50, 1e4])
def test_makeham_inverts_for_any_shape(t):
    hazard = np.geomspace(1e-6, 40, 60)
    x = parse_law(f"makeham({t})").from_hazard(hazard)
    np.testing.assert_allclose(x + t * (x + np.expm1(-x)), hazard, rtol=1e-10)


def test_log_v_has_no_cancellation_and_inverts():
    x = np.geomspace(1e-140, 500, 3000)
    expected = np.where(
        x < 1, np.log(special.gammainc(2, x)), np.log1p(-special.gammaincc(2, x.clip(1)))
    )
    np.testing.assert_allclose(log_v(x), expected, rtol=1e-12)
    np.testing.assert_allclose(v_inverse(expected), x, rtol=1e-11)


@pytest.mark.parametrize(
    ("written", "canonical"),
    [
        ("Gamma(2.0)", "gamma(2)"),
        ("beta( b=2, a=1 )", "beta(1,2)"),
        ("weibull(2, scale=1)", "weibull(2)"),
        ("Exponentiated_Gamma(5e-1)", "exponentiated-gamma(0.5)"),
        ("scipy.stats.weibull_min(2)", "weibull_min(2)"),
        ("normal(0, 2)", "normal(scale=2)"),
        ("Mixture( .7 * Gamma(2.0), uniform )", "mixture(0.7*gamma(2),0.3*uniform)"),
        ("mixture(0*gamma(2), uniform)", "mixture(0*gamma(2),1*uniform)"),
        ("competing(beta(b=2, a=1), lfr(1), scale=3)", "competing(beta(1,2),lfr(1),scale=3)"),
    ],
)
def test_canonical_spelling(written, canonical):
    assert parse_law(written).name == canonical
    assert parse_law(canonical).name == canonical


def test_a_sweep_includes_both_ends_without_rounding_dust():
    names = [parse_law(text).name for text in expand_sweep("weibull(0.1:0.4:0.1, scale=2)")]
    assert names == [f"weibull(0.{k},scale=2)" for k in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("wiebull(2)", "Did you mean 'weibull'"),
        ("gamma", "lacks a shape"),
        ("gamma(-1)", "must be positive"),
        ("gamma(nan)", "finite number"),
        ("gamma(2, 1)", r"gamma\(shape, loc=..., scale=...\)"),
        ("gamma(2, scale=0)", "scale"),
        ("invgauss(-1)", "does not allow"),
        ("poisson(2)", "continuous"),
        ("weibull(1:2)", "start:stop:step"),
        ("weibull(2:1:1)", "start ≤ stop"),
        ("weibull(1:2:1e-9)", "more than 10,000"),
        ("mixture(0.5*gamma(2), 0.4*uniform)", "sum to 0.9"),
        ("mixture(1.5*gamma(2), uniform)", "sum to 1.5"),
        ("mixture(-1*gamma(2), uniform)", "negative"),
        ("mixture(gamma(2))", "two laws or more"),
        ("mixture(gamma(2), uniform", "cannot read"),
        ("mixture(gamma(2)), (uniform)", "cannot read"),
        ("mixture(gamma(2), )", "cannot read"),
        ("gamma(gamma(2))", "cannot read"),
        ("competing(0.5*gamma(2), uniform)", "no weights"),
        ("competing(gamma(1:200:1), gamma(1:200:1))", "more than 10,000"),
        ("competing(" * 60 + "uniform" + ",uniform)" * 60, "longer than 500"),
    ],
)
def test_bad_laws_are_refused(written, message):
    with pytest.raises(InputError, match=message):
        list(map(parse_law, expand_sweep(written)))


@pytest.mark.parametrize(
    ("written", "run", "values"),
    [
        ("mixture(0:0.2:0.1*gamma(2), uniform)", "mixture(weight*gamma(2),uniform)", [0, 0.1, 0.2]),
        ("mixture(uniform, 0.1:0.2:0.1*lfr(1))", "mixture(uniform,weight*lfr(1))", [0.1, 0.2]),
        ("competing(lfr(1), gamma(1:3:1))", "competing(lfr(1),gamma(shape))", [1, 2, 3]),
        (
            "mixture(uniform, uniform(scale=1:2:1))",
            "mixture(0.5*uniform,0.5*uniform(scale))",
            [1, 2],
        ),
        ("beta(1:3:1, 2)", "beta(a,2)", [1, 2, 3]),
    ],
)
def test_a_sweep_is_found_again_from_its_names(written, run, values):
    found = find_sweeps(parse_law(text).name for text in expand_sweep(written))
    assert [(place.run, place.value) for place in found.values()] == [(run, v) for v in values]


@given(st.floats(0.2, 8), st.floats(0.2, 8), st.floats(-30, 30), st.floats(0.01, 0.99))
def test_a_mixture_inverts_at_any_scale(first, second, log_scale, weight):
    scale, hazard = np.exp(log_scale), np.geomspace(1e-12, 200, 300)
    law = parse_law(f"mixture({weight}*weibull({first}), weibull({second}, scale={scale}))")
    np.testing.assert_allclose(-law.log_sf(law.from_hazard(hazard)), hazard, rtol=1e-9)


def test_each_lane_of_uniforms_is_numpys_sfc64():
    state = np.random.SFC64(3).random_raw((3, LANES))
    draws = log_lanes(state, 50)
    for lane in (0, 17, LANES - 1):
        generator = np.random.SFC64()
        words = np.append(state[:, lane], np.uint64(1))
        generator.state = generator.state | {"state": {"state": words}}
        expected = ((generator.random_raw(50) >> 12) + 0.5) / 2**52
        np.testing.assert_allclose(draws[:, lane], np.log(expected), rtol=1e-15)
