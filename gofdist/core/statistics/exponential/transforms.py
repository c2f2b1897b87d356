"""Weighted distances between empirical transforms and the null's: double sums over pairs of y.

Their forms are those of R's EWGoF and gofgamma. Throughout, d = y_j + y_k + a.
"""

from functools import partial

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.exponential_integral import scaled_e1
from gofdist.core.statistics.declaration import Option
from gofdist.core.statistics.exponential.scaled import Scaled, of_masses, scaled

_EQUATION, _LAPLACE, _WEIGHTED_LAPLACE, _CHARACTERISTIC = range(4)
_LANES = 128

_declare = partial(
    of_masses,
    options={"a": Option(1.0, lambda a: 1e-3 <= a <= 100, "from 0.001 to 100")},
    quadratic=True,
)


@_declare(
    "baringhaus-henze",
    summary="the differential equation of the Laplace transform",
    reference="Baringhaus and Henze (1991); EWGoF",
)
def baringhaus_henze(fitted: Fitted, *, a: float) -> Floats:
    return (sample := fitted.shared(scaled)).n * _double_mean(_EQUATION, sample, a)


@_declare(
    "henze-meintanis-ebner",
    summary="the differential equation of the gamma's Laplace transform",
    reference="Henze, Meintanis and Ebner (2012); gofgamma",
    schemes=("complete",),
    families=("gamma",),
    least_failures=3,
)
def henze_meintanis_ebner(fitted: Fitted, *, a: float) -> Floats:
    (shape, scale), n = fitted.parameters, fitted.batch.n
    sample = Scaled(n, fitted.batch.times / scale, np.full(n, 1 / n))
    return n * _double_mean(_EQUATION, sample, a, shape)


@_declare("henze", summary="the Laplace transform", reference="Henze (1993); EWGoF")
def henze(fitted: Fitted, *, a: float) -> Floats:
    sample = fitted.shared(scaled)
    single = 1 - a * scaled_e1(np.array([a])) - 2 * sample.mean(scaled_e1(sample.y + a))
    return sample.n * (_double_mean(_LAPLACE, sample, a) + single)


@_declare(
    "henze-meintanis",
    summary="the Laplace transform, weighted by (1 + t)²",
    reference="Henze and Meintanis (2002)",
)
def henze_meintanis(fitted: Fitted, *, a: float) -> Floats:
    sample = fitted.shared(scaled)
    return sample.n * (_double_mean(_WEIGHTED_LAPLACE, sample, a) + 1 / a)


@_declare(
    "henze-meintanis-cf",
    summary="the characteristic function",
    reference="Henze and Meintanis (2002); EWGoF",
)
def henze_meintanis_cf(fitted: Fitted, *, a: float) -> Floats:
    sample = fitted.shared(scaled)
    return a / 2 * sample.n * _double_mean(_CHARACTERISTIC, sample, a)


def _double_mean(kind: int, sample: Scaled, a: float, shape: Floats | float = 1.0) -> Floats:
    y, found = sample.y, np.zeros(sample.y.shape[1])
    _all_pairs(kind, y, sample.each_mass, a, shape + found, np.empty(_LANES), found)
    return found


@compiled
def _all_pairs(
    kind: int, y: Floats, masses: Floats, a: float, shapes: Floats, inner: Floats, found: Floats
) -> None:
    """For as many samples at a time as stay in the nearest cache."""
    for first in range(0, found.size, _LANES):
        _add_pairs(kind, y, masses, a, shapes, inner, found, first)


@kernel_part
def _add_pairs(
    kind: int,
    y: Floats,
    masses: Floats,
    a: float,
    shapes: Floats,
    inner: Floats,
    found: Floats,
    first: int,
) -> None:
    rows, last = len(y), min(first + _LANES, found.size)
    shape, total, lanes = shapes[first:last], found[first:last], last - first
    for j in range(rows):
        u = y[j, first:last]
        for b in range(lanes):
            inner[b] = 0.0
        # Its single sum: in NumPy, that would cost nearly half as much as the pairs of 30 times.
        for b in range(lanes if kind == _WEIGHTED_LAPLACE else 0):
            over = 1.0 / (u[b] + a)
            inner[b] = -2.0 * over * (1.0 + over)
        for k in range(j + 1):
            v, mass, twice = y[k, first:last], masses[k, first:last], 1.0 + (k < j)
            for b in range(lanes if kind == _EQUATION else 0):
                over, s, t = 1.0 / (u[b] + v[b] + a), shape[b] - u[b], shape[b] - v[b]
                later = 2.0 * u[b] * v[b] * over - s * v[b] - t * u[b]
                inner[b] += twice * mass[b] * over * (s * t + over * later)
            for b in range(lanes if kind == _LAPLACE else 0):
                inner[b] += twice * mass[b] / (u[b] + v[b] + a)
            for b in range(lanes if kind == _WEIGHTED_LAPLACE else 0):
                over = 1.0 / (u[b] + v[b] + a)
                inner[b] += twice * mass[b] * over * (1.0 + 2.0 * over * (1.0 + over))
            for b in range(lanes if kind == _CHARACTERISTIC else 0):
                apart, both = (u[b] - v[b]) ** 2, u[b] + v[b]
                m, p = 1.0 / (a * a + apart), 1.0 / (a * a + both * both)
                near = m + (2.0 * a * a - 6.0 * apart) * m * m * m
                far = p * (p * ((2.0 * a * a - 6.0 * both * both) * p - 4.0 * both) - 1.0)
                inner[b] += twice * mass[b] * (near + far)
        mass = masses[j, first:last]
        for b in range(lanes):
            total[b] += mass[b] * inner[b]
