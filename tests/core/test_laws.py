import numpy as np
import pytest
from scipy import special, stats

from gofdist.core.laws import LAWS, expand_sweep, parse_law
from gofdist.core.laws.erlang import log_v, v_inverse
from gofdist.core.numerics.uniforms import LANES, log_lanes
from gofdist.errors import InputError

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
    "exponentiated-gamma(0.7)": lambda x: (1 - np.exp(-x) * (1 + x)) ** 0.7,
    "invgauss(0.5, scale=3)": stats.invgauss(0.5, scale=3).cdf,
}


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
    ],
)
def test_bad_laws_are_refused(written, message):
    with pytest.raises(InputError, match=message):
        list(map(parse_law, expand_sweep(written)))


def test_each_lane_of_uniforms_is_numpys_sfc64():
    state = np.random.SFC64(3).random_raw((3, LANES))
    draws = log_lanes(state, 50)
    for lane in (0, 17, LANES - 1):
        generator = np.random.SFC64()
        words = np.append(state[:, lane], np.uint64(1))
        generator.state = generator.state | {"state": {"state": words}}
        expected = ((generator.random_raw(50) >> 12) + 0.5) / 2**52
        np.testing.assert_allclose(draws[:, lane], np.log(expected), rtol=1e-15)
