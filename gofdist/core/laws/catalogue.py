"""The built-in laws, and any continuous law of scipy.stats."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gofdist.core.arrays import Floats
from gofdist.core.laws.erlang import log_v, v_inverse
from gofdist.core.laws.law import LawKind


def log_one_minus_exp(log_value: Floats) -> Floats:
    """ln(1 − e^a) for a ≤ 0, accurate at both ends."""
    with np.errstate(divide="ignore"):
        return np.where(
            log_value < -0.7, np.log1p(-np.exp(log_value)), np.log(-np.expm1(log_value))
        )


def _scipy_law(name: str) -> Any:
    from scipy import stats  # takes a second to import, and most runs never need it

    return getattr(stats, name)


def _from_scipy(
    name: str,
    scipy_name: str,
    shapes: tuple[str, ...],
    summary: str,
    from_hazard: Callable[..., Floats] | None = None,
    draw: Callable[..., Floats] | None = None,
) -> LawKind:
    def invert(hazard: Floats, *shape: Any) -> Floats:
        law = _scipy_law(scipy_name)
        return np.asarray(law.ppf(-np.expm1(-hazard), *shape))

    return LawKind(
        name,
        shapes,
        summary,
        from_hazard or invert,
        log_sf=lambda x, *shape: _scipy_law(scipy_name).logsf(x, *shape),
        log_pdf=lambda x, *shape: _scipy_law(scipy_name).logpdf(x, *shape),
        draw=draw,
    )


def scipy_names() -> list[str]:
    from scipy import stats

    return [name for name, law in vars(stats).items() if isinstance(law, stats.rv_continuous)]


def scipy_kind(name: str) -> LawKind:
    law = _scipy_law(name)
    shapes = tuple(law.shapes.lower().replace(" ", "").split(",")) if law.shapes else ()
    return _from_scipy(
        name,
        name,
        shapes,
        f"scipy.stats.{name}",
        draw=lambda rng, size, *shape: law.rvs(*shape, size=size, random_state=rng),
    )


def _normal_from_hazard(hazard: Floats) -> Floats:
    from scipy.special import ndtri_exp

    return np.asarray(-ndtri_exp(-hazard))


def _gamma_from_hazard(hazard: Floats, shape: Any) -> Floats:
    from scipy.special import gammainccinv

    return np.asarray(gammainccinv(shape, np.exp(-hazard)))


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
    _from_scipy("exponential", "expon", (), "survival exp(−x)", lambda h: h),
    _from_scipy(
        "gamma",
        "gamma",
        ("shape",),
        "density ∝ x^(shape − 1) exp(−x)",
        _gamma_from_hazard,
        lambda rng, size, shape: rng.standard_gamma(shape, size),
    ),
    _from_scipy(
        "weibull", "weibull_min", ("shape",), "survival exp(−x^shape)", lambda h, a: h ** (1 / a)
    ),
    _from_scipy(
        "lognormal",
        "lognorm",
        ("sigma",),
        "ln x is normal with mean 0 and standard deviation sigma",
        lambda h, sigma: np.exp(sigma * _normal_from_hazard(h)),
        lambda rng, size, sigma: np.exp(sigma * rng.standard_normal(size)),
    ),
    _from_scipy(
        "loglogistic",
        "fisk",
        ("shape",),
        "survival 1/(1 + x^shape)",
        lambda h, a: np.expm1(h) ** (1 / a),
    ),
    _from_scipy(
        "normal",
        "norm",
        (),
        "mean loc, standard deviation scale",
        _normal_from_hazard,
        lambda rng, size: rng.standard_normal(size),
    ),
    _from_scipy(
        "lomax", "lomax", ("shape",), "survival (1 + x)^−shape", lambda h, a: np.expm1(h / a)
    ),
    _from_scipy("uniform", "uniform", (), "on (0, 1)", lambda h: -np.expm1(-h)),
    _from_scipy(
        "beta",
        "beta",
        ("a", "b"),
        "density ∝ x^(a − 1) (1 − x)^(b − 1)",
        draw=lambda rng, size, a, b: rng.beta(a, b, size),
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
