"""The built-in laws, and any continuous law of scipy.stats."""

from typing import Any

import numpy as np

from gofdist.core.laws.erlang import log_v, v_inverse
from gofdist.core.laws.law import LawKind
from gofdist.core.numerics.arrays import Floats


def log_one_minus_exp(log_value: Floats) -> Floats:
    """ln(1 − e^a) for a ≤ 0, accurate at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(
            log_value < -0.7, np.log1p(-np.exp(log_value)), np.log(-np.expm1(log_value))
        )


def _special() -> Any:
    from scipy import special  # slow to import, and most runs never need it

    return special


def scipy_names() -> list[str]:
    from scipy import stats

    return [name for name, law in vars(stats).items() if isinstance(law, stats.rv_continuous)]


def scipy_kind(name: str) -> LawKind:
    from scipy import stats

    law = getattr(stats, name)
    return LawKind(
        name,
        tuple(law.shapes.lower().replace(" ", "").split(",")) if law.shapes else (),
        f"scipy.stats.{name}",
        lambda h, *shapes: law.ppf(-np.expm1(-h), *shapes),
        law.logsf,
        law.logpdf,
        lambda rng, size, *shapes: law.rvs(*shapes, size=size, random_state=rng),
        support=(-np.inf, np.inf),
    )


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


_KINDS = (
    LawKind("exponential", (), "survival exp(−x)", lambda h: h, np.negative, np.negative),
    LawKind(
        "gamma",
        ("shape",),
        "density ∝ x^(shape − 1) exp(−x)",
        lambda h, a: _special().gammainccinv(a, np.exp(-h)),
        log_sf=lambda x, a: _log_sf_from_tails(
            _special().gammainc(a, x), _special().gammaincc(a, x)
        ),
        log_pdf=lambda x, a: _log_power(x, a - 1) - x - _special().gammaln(a),
        draw=lambda rng, size, a: rng.standard_gamma(a, size),
    ),
    LawKind(
        "weibull",
        ("shape",),
        "survival exp(−x^shape)",
        lambda h, a: h ** (1 / a),
        log_sf=lambda x, a: -(x**a),
        log_pdf=lambda x, a: np.log(a) + _log_power(x, a - 1) - x**a,
    ),
    LawKind(
        "lognormal",
        ("sigma",),
        "ln x is normal with mean 0 and standard deviation sigma",
        lambda h, sigma: np.exp(sigma * _normal_from_hazard(h)),
        log_sf=lambda x, sigma: _special().log_ndtr(-np.log(x) / sigma),
        log_pdf=lambda x, sigma: np.where(
            x > 0, _normal_log_pdf(np.log(x) / sigma) - np.log(sigma * x), -np.inf
        ),
        draw=lambda rng, size, sigma: np.exp(sigma * rng.standard_normal(size)),
    ),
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
        "exponentiated-gamma",
        ("shape",),
        "CDF (1 − exp(−x)(1 + x))^shape",
        lambda h, t: v_inverse(log_one_minus_exp(-h) / t),
        log_sf=lambda x, t: log_one_minus_exp(t * log_v(x)),
        log_pdf=lambda x, t: np.log(t * x) - x + (t - 1) * log_v(x),
    ),
)

LAWS = {kind.name: kind for kind in _KINDS}
