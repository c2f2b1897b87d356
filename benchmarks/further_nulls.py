"""The nulls that `benchmarks.size --further` measures, each with a true law from plain NumPy."""

from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.field_designs import Sampler
from benchmarks.further_fits import MEMBERS, lifetimes


class Truth(NamedTuple):
    null: str
    lifetimes: Sampler
    """Their scale is about 1."""
    fix: str | None = None


def _fatigue(rng: np.random.Generator, n: int) -> np.ndarray:
    half = 0.35 * rng.standard_normal(n)
    return 0.8 * (half + np.sqrt(1 + half**2)) ** 2


TRUTHS = {
    "weibull3": Truth("weibull3", lambda rng, n: 0.15 + rng.weibull(2, n)),
    "weibull3,shape<1": Truth("weibull3", lambda rng, n: 0.15 + rng.weibull(0.8, n)),
    "exponential2": Truth("exponential2", lambda rng, n: 0.15 + rng.exponential(0.8, n)),
    "gumbel": Truth("gumbel", lambda rng, n: rng.gumbel(0.9, 0.3, n)),
    # These two reach far below their middles, and a field design has no negative ages.
    "smallest-extreme": Truth("smallest-extreme", lambda rng, n: 1.5 - rng.gumbel(0, 0.15, n)),
    "logistic": Truth("logistic", lambda rng, n: rng.logistic(1.3, 0.14, n)),
    "generalised-gamma": Truth("generalised-gamma", lambda rng, n: (rng.gamma(3, 1 / 3, n)) ** 1.2),
    "gompertz": Truth("gompertz", lambda rng, n: 0.6 * np.log1p(rng.exponential(5, n))),
    "inverse-gaussian": Truth("inverse-gaussian", lambda rng, n: rng.wald(1, 2, n)),
    "birnbaum-saunders": Truth("birnbaum-saunders", _fatigue),
    "weibull-cure": Truth(
        "weibull-cure",
        lambda rng, n: np.where(rng.random(n) < 0.8, 0.6 * rng.weibull(1.5, n), np.inf),
    ),
    **{name: Truth(name, partial(lifetimes, name)) for name in MEMBERS},
    "weibull-competing,one": Truth("weibull-competing", partial(lifetimes, "weibull")),
    "weibull-mixture,one": Truth("weibull-mixture", partial(lifetimes, "weibull")),
    "weibull,shape-held": Truth("weibull", lambda rng, n: rng.weibull(1.5, n), "shape=1.5"),
    "weibull,scale-held": Truth("weibull", lambda rng, n: rng.weibull(1.5, n), "scale=1"),
    "weibull3,shape-held": Truth("weibull3", lambda rng, n: 0.15 + rng.weibull(2, n), "shape=2"),
    "gamma,shape-held": Truth("gamma", lambda rng, n: rng.gamma(2, 0.5, n), "shape=2"),
    "rayleigh": Truth("rayleigh", lambda rng, n: rng.rayleigh(0.8, n)),
}
