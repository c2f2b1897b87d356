"""Exponential against "exponential better than used in Laplace order"."""

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics.declaration import Option, declare
from gofdist.core.statistics.exponential.scaled import masses_of


@declare(
    "ebul",
    summary="ageing in Laplace order; rescale=false is the paper's form, which is not scale-free",
    reference="Mahmoud, Abdul Alim and Mansour (2014)",
    schemes=("complete", "random"),
    families=("exponential",),
    options={
        "s": Option(0.2, lambda s: s > 0 and s != 1, "positive and not 1"),
        "rescale": Option(True),
    },
    tail=lambda s, rescale: "upper" if s < 1 else "lower",
    least_failures=2,
    invariant=lambda s, rescale: rescale,
)
def ebul(fitted: Fitted, *, s: float, rescale: bool) -> Floats:
    """ζ = s(μ + 1)(1 − φ(1)) − (sμ + 1)(1 − φ(s)), with μ the mean and φ(s) = E e^(−sX)."""
    times, masses = fitted.batch.times, fitted.shared(masses_of)

    def mean_of(values: Floats) -> Floats:
        return np.asarray(np.einsum("ib,ib->b", masses, values))

    mean = mean_of(times)
    if rescale:
        times, mean = times * (1 / mean), np.ones_like(mean)
    zeta = (s * mean + 1) * mean_of(np.expm1(-s * times)) - s * (mean + 1) * mean_of(
        np.expm1(-times)
    )
    return zeta if rescale else np.asarray(zeta / times.mean(axis=0) ** 2)
