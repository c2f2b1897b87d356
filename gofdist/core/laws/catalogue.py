"""The built-in laws."""

from dataclasses import replace
from typing import Any

import numpy as np

from gofdist.core.laws import generalised_gamma, inverse_gaussian, two_weibulls
from gofdist.core.laws.erlang import log_v, v_inverse
from gofdist.core.laws.law import LawKind
from gofdist.core.numerics import gamma_tails
from gofdist.core.numerics.arrays import Floats

POSITIVE, REAL = (0.0, np.inf), (-np.inf, np.inf)


def log_one_minus_exp(log_value: Floats) -> Floats:
    """ln(1 − e^a) for a ≤ 0, accurate at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(
            log_value < -0.7, np.log1p(-np.exp(log_value)), np.log(-np.expm1(log_value))
        )


def _special() -> Any:
    from scipy import special  # slow to import, and most runs never need it

    return special


def _normal_from_hazard(hazard: Floats) -> Floats:
    return np.asarray(-_special().ndtri_exp(-hazard))


def _normal_log_pdf(x: Floats) -> Floats:
    return np.asarray(-(x**2 + np.log(2 * np.pi)) / 2)


def _log_sf_from_tails(cdf: Floats, sf: Floats) -> Floats:
    return np.where(cdf < 0.5, np.log1p(-cdf), np.log(sf))


def _log_power(x: Floats, exponent: Any) -> Floats:
    return np.where(exponent == 0, 0.0, exponent * np.log(x))


def _makeham_hazard(x: Floats, t: Any) -> Floats:
    return np.asarray(x + t * (x + np.expm1(-x)))


def _makeham_from_hazard(hazard: Floats, t: Any) -> Floats:
    # The cumulative hazard is convex and below that of lfr(t), whose inverse is the start.
    x = _lfr_from_hazard(hazard, t)
    for _ in range(7):
        x = x - (_makeham_hazard(x, t) - hazard) / (1 - t * np.expm1(-x))
    return x


def _lfr_from_hazard(hazard: Floats, t: Any) -> Floats:
    return np.asarray(2 * hazard / (1 + np.sqrt(1 + 2 * t * hazard)))


def _lindley_hazard(x: Floats, t: Any) -> Floats:
    return np.where(x < np.inf, t * x - np.log1p(t * x / (t + 1)), x)


def _lindley_from_hazard(hazard: Floats, t: Any) -> Floats:
    # The cumulative hazard is convex, and both starts lie above the root.
    with np.errstate(invalid="ignore"):
        x = np.minimum(hazard * (t + 1) / t, hazard + np.sqrt(hazard * (hazard + 2))) / t
        for _ in range(7):
            x = x - (_lindley_hazard(x, t) - hazard) * (1 + t + t * x) / (t * t * (1 + x))
    return np.where(hazard < np.inf, x, hazard)


def _gumbel_from_hazard(hazard: Floats) -> Floats:
    return np.where(hazard > 40, hazard, -np.log(-log_one_minus_exp(-hazard)))


def _fatigue_life(normal: Floats, shape: Any) -> Floats:
    return np.asarray(np.exp(2 * np.arcsinh(0.5 * shape * normal)))


def _fatigue_log_pdf(x: Floats, shape: Any) -> Floats:
    root = np.sqrt(x)
    slope = np.log((root + 1 / root) / (2 * shape * x))
    return np.where(x > 0, _normal_log_pdf((root - 1 / root) / shape) + slope, -np.inf)


def _gompertz_time(ratio: Floats, shape: Any) -> Floats:
    """`ratio` is the hazard over the shape. A falling hazard never adds up to more than −shape."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.sign(shape) * np.log1p(np.maximum(ratio, -1)))


def _cure_from_hazard(hazard: Floats, shape: Any, share: Any) -> Floats:
    with np.errstate(all="ignore"):
        own = -np.log1p(np.maximum(np.expm1(-hazard) / share, -1))
        return np.asarray(np.where(share == 1, hazard, own) ** (1 / shape))


def _cure_log_sf(x: Floats, shape: Any, share: Any) -> Floats:
    cdf = -share * np.expm1(-(x**shape))
    late = np.logaddexp(np.log1p(-share), np.log(share) - x**shape)
    return np.asarray(np.where(cdf < 0.5, np.log1p(-cdf), late))


def _from_threshold(kind: LawKind, name: str) -> LawKind:
    summary = f"{kind.name}, from threshold=..."
    return replace(kind, name=name, summary=summary, loc_name="threshold")


_EXPONENTIAL = LawKind("exponential", (), "survival exp(−x)", lambda h: h, np.negative, np.negative)
_WEIBULL = LawKind(
    "weibull",
    ("shape",),
    "survival exp(−x^shape)",
    lambda h, a: h ** (1 / a),
    log_sf=lambda x, a: -(x**a),
    log_pdf=lambda x, a: np.log(a) + _log_power(x, a - 1) - x**a,
)
_GAMMA = LawKind(
    "gamma",
    ("shape",),
    "density ∝ x^(shape − 1) exp(−x)",
    gamma_tails.from_hazard,
    log_sf=lambda x, a: _log_sf_from_tails(_special().gammainc(a, x), _special().gammaincc(a, x)),
    log_pdf=lambda x, a: _log_power(x, a - 1) - x - _special().gammaln(a),
    draw=lambda rng, size, a: rng.standard_gamma(a, size),
)
_LOGNORMAL = LawKind(
    "lognormal",
    ("sigma",),
    "ln x is normal with mean 0 and standard deviation sigma",
    lambda h, sigma: np.exp(sigma * _normal_from_hazard(h)),
    log_sf=lambda x, sigma: _special().log_ndtr(-np.log(x) / sigma),
    log_pdf=lambda x, sigma: np.where(
        x > 0, _normal_log_pdf(np.log(x) / sigma) - np.log(sigma * x), -np.inf
    ),
    draw=lambda rng, size, sigma: np.exp(sigma * rng.standard_normal(size)),
)
_COMPETING = LawKind(
    "weibull-competing",
    ("shape1", "scale1", "shape2", "scale2"),
    "survival exp(−(x/scale1)^shape1 − (x/scale2)^shape2)",
    two_weibulls.from_hazard,
    log_sf=two_weibulls.log_sf,
    log_pdf=two_weibulls.log_pdf,
    domains=(POSITIVE,) * 4,
)
_KINDS = (
    _EXPONENTIAL,
    _GAMMA,
    _WEIBULL,
    _LOGNORMAL,
    LawKind(
        "loglogistic",
        ("shape",),
        "survival 1/(1 + x^shape)",
        lambda h, a: np.expm1(h) ** (1 / a),
        log_sf=lambda x, a: -np.logaddexp(0, a * np.log(x)),
        log_pdf=lambda x, a: np.log(a) + _log_power(x, a - 1) - 2 * np.logaddexp(0, a * np.log(x)),
    ),
    LawKind(
        "normal",
        (),
        "mean loc, standard deviation scale",
        _normal_from_hazard,
        log_sf=lambda x: _special().log_ndtr(-x),
        log_pdf=_normal_log_pdf,
        draw=lambda rng, size: rng.standard_normal(size),
        support=(-np.inf, np.inf),
    ),
    LawKind(
        "lomax",
        ("shape",),
        "survival (1 + x)^−shape",
        lambda h, a: np.expm1(h / a),
        log_sf=lambda x, a: -a * np.log1p(x),
        log_pdf=lambda x, a: np.log(a) - (a + 1) * np.log1p(x),
    ),
    LawKind(
        "uniform",
        (),
        "on (0, 1)",
        lambda h: -np.expm1(-h),
        log_sf=lambda x: np.log1p(-x),
        log_pdf=np.zeros_like,
        support=(0.0, 1.0),
    ),
    LawKind(
        "beta",
        ("a", "b"),
        "density ∝ x^(a − 1) (1 − x)^(b − 1)",
        lambda h, a, b: _special().betaincinv(a, b, -np.expm1(-h)),
        log_sf=lambda x, a, b: _log_sf_from_tails(
            _special().betainc(a, b, x), _special().betaincc(a, b, x)
        ),
        log_pdf=lambda x, a, b: (
            _log_power(x, a - 1) + _log_power(1 - x, b - 1) - _special().betaln(a, b)
        ),
        draw=lambda rng, size, a, b: rng.beta(a, b, size),
        support=(0.0, 1.0),
    ),
    LawKind(
        "lfr",
        ("t",),
        "linear failure rate: survival exp(−x − t x²/2)",
        _lfr_from_hazard,
        log_sf=lambda x, t: -x - t * x**2 / 2,
        log_pdf=lambda x, t: np.log1p(t * x) - x - t * x**2 / 2,
        zero_shape_allowed=True,
    ),
    LawKind(
        "makeham",
        ("t",),
        "survival exp(−x − t(x + exp(−x) − 1))",
        _makeham_from_hazard,
        log_sf=lambda x, t: -_makeham_hazard(x, t),
        log_pdf=lambda x, t: np.log1p(-t * np.expm1(-x)) - _makeham_hazard(x, t),
        zero_shape_allowed=True,
    ),
    LawKind(
        "chen",
        ("shape",),
        "survival exp(2(1 − exp(x^shape)))",
        lambda h, a: np.log1p(h / 2) ** (1 / a),
        log_sf=lambda x, a: -2 * np.expm1(x**a),
        log_pdf=lambda x, a: np.log(2 * a) + _log_power(x, a - 1) + x**a - 2 * np.expm1(x**a),
    ),
    LawKind(
        "dhillon",
        ("t",),
        "survival exp(−ln(1 + x)^(t + 1))",
        lambda h, t: np.expm1(h ** (1 / (t + 1))),
        log_sf=lambda x, t: -(np.log1p(x) ** (t + 1)),
        log_pdf=lambda x, t: (
            np.log1p(t) + _log_power(np.log1p(x), t) - np.log1p(x) - np.log1p(x) ** (t + 1)
        ),
        zero_shape_allowed=True,
    ),
    LawKind(
        "lindley",
        ("t",),
        "density ∝ (1 + x) exp(−t x)",
        _lindley_from_hazard,
        log_sf=lambda x, t: -_lindley_hazard(x, t),
        log_pdf=lambda x, t: np.log(t * t / (t + 1)) + np.log1p(x) - t * x,
    ),
    LawKind(
        "exponentiated-gamma",
        ("shape",),
        "CDF (1 − exp(−x)(1 + x))^shape",
        lambda h, t: v_inverse(log_one_minus_exp(-h) / t),
        log_sf=lambda x, t: log_one_minus_exp(t * log_v(x)),
        log_pdf=lambda x, t: np.log(t * x) - x + (t - 1) * log_v(x),
    ),
    _from_threshold(_WEIBULL, "weibull3"),
    _from_threshold(_EXPONENTIAL, "exponential2"),
    LawKind(
        "gumbel",
        (),
        "of largest values: CDF exp(−exp(−x))",
        _gumbel_from_hazard,
        log_sf=lambda x: np.where(x > 40, -x, log_one_minus_exp(-np.exp(-x))),
        log_pdf=lambda x: -x - np.exp(-x),
        support=REAL,
    ),
    LawKind(
        "smallest-extreme",
        (),
        "survival exp(−exp(x))",
        np.log,
        log_sf=lambda x: -np.exp(x),
        log_pdf=lambda x: x - np.exp(x),
        support=REAL,
    ),
    # This and the Gompertz draw as scipy.stats does, whose draws are in stores of 0.1.0.
    LawKind(
        "logistic",
        (),
        "survival 1/(1 + exp(x))",
        lambda h: h + log_one_minus_exp(-h),
        log_sf=lambda x: -np.logaddexp(0, x),
        log_pdf=lambda x: -abs(x) - 2 * np.log1p(np.exp(-abs(x))),
        draw=lambda rng, size: rng.logistic(size=size),
        support=REAL,
    ),
    LawKind(
        "gompertz",
        ("shape",),
        "survival exp(−shape (exp(x) − 1)); with a shape below 0, −x stands for x",
        lambda h, c: _gompertz_time(h / c, c),
        log_sf=lambda x, c: -c * np.expm1(np.sign(c) * x),
        log_pdf=lambda x, c: np.log(abs(c)) + np.sign(c) * x - c * np.expm1(np.sign(c) * x),
        draw=lambda rng, size, c: _gompertz_time(-1 / c * np.log1p(-rng.uniform(size=size)), c),
        domains=(REAL,),
    ),
    LawKind(
        "generalised-gamma",
        ("sigma", "q"),
        "x^(q/sigma) / q² is gamma(1/q²); weibull at q = 1, lognormal at q = 0",
        generalised_gamma.from_hazard,
        log_sf=lambda x, sigma, q: generalised_gamma.tails(x, sigma, q)[1],
        log_pdf=generalised_gamma.log_pdf,
        draw=generalised_gamma.draw,
        domains=(POSITIVE, REAL),
    ),
    LawKind(
        "inverse-gaussian",
        ("shape",),
        "mean 1 and variance 1/shape",
        inverse_gaussian.from_hazard,
        log_sf=lambda x, shape: inverse_gaussian.tails(x, shape)[1],
        log_pdf=inverse_gaussian.log_pdf,
        draw=inverse_gaussian.draw,
    ),
    LawKind(
        "birnbaum-saunders",
        ("shape",),
        "√x − 1/√x is normal with mean 0 and standard deviation shape",
        lambda h, shape: _fatigue_life(_normal_from_hazard(h), shape),
        log_sf=lambda x, shape: _special().log_ndtr((1 / np.sqrt(x) - np.sqrt(x)) / shape),
        log_pdf=_fatigue_log_pdf,
        draw=lambda rng, size, shape: _fatigue_life(rng.standard_normal(size), shape),
    ),
    LawKind(
        "weibull-cure",
        ("shape", "share"),
        "that share of units is weibull(shape), and the rest never fail",
        _cure_from_hazard,
        log_sf=_cure_log_sf,
        log_pdf=lambda x, shape, share: np.log(share) + _WEIBULL.log_pdf(x, shape),
        domains=(POSITIVE, (0.0, 1.0)),
    ),
    _from_threshold(_LOGNORMAL, "lognormal3"),
    _from_threshold(_GAMMA, "gamma3"),
    _COMPETING,
    replace(
        _COMPETING,
        name="weibull-mixture",
        shapes=(*_COMPETING.shapes, "share"),
        summary="that share of units is the first Weibull, and the rest are the second",
        domains=(*(POSITIVE,) * 4, (0.0, 1.0)),
    ),
)

LAWS = {kind.name: kind for kind in _KINDS}
