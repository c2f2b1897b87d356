"""The limit of the fitted empirical process, and of its quadratic functionals (Durbin 1973).

On (0, p) the process √n (L − z) tends to a Gaussian one with covariance
min(s, t) − st − g(s)ᵀ I⁻¹ g(t). Here g(t) is the integral of the score up to the t-quantile, and I
the censored information of one unit. Nothing here knows one family from another.
"""

from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.polynomial.legendre import leggauss

from gofdist.core.asymptotics.distributions import WeightedChiSquares
from gofdist.core.families import Null
from gofdist.core.numerics.arrays import Floats
from gofdist.errors import InputError

Functional: TypeAlias = Literal["cvm", "ad", "watson"]

NODES = 200
_STEP_NODES = 8


@lru_cache(maxsize=8)
def _unit_rule(nodes: int) -> tuple[Floats, Floats]:
    points, weights = leggauss(nodes)
    return (points + 1) / 2, weights / 2


def _rule(p: float, nodes: int) -> tuple[Floats, Floats]:
    """Nodes and weights on (0, p). t = p sin² crowds them at the ends, where `ad` is singular."""
    points, weights = _unit_rule(nodes)
    return p * np.sin(np.pi / 2 * points) ** 2, weights * p * np.pi / 2 * np.sin(np.pi * points)


def _fitting_terms(null: Null, levels: Floats, p: float, left: bool) -> Floats:
    """I^(−1/2) g at each level and then at p: a row for each fitted parameter.

    Under left censoring the levels count down from the top, as the statistics do.
    """
    if not null.fit:
        return np.zeros((0, len(levels) + 1))
    if cause := null.family.irregularity(null.free):
        raise InputError(f"no limit law is known under the {null.label} null: {cause}.")
    law = null.law if null.shape_matters or null.fixed else null.family.standard_law
    free = [null.family.parameter_names.index(name) for name in null.free]
    edges = np.concatenate([[0.0], levels, [p]])
    points, weights = _unit_rule(_STEP_NODES)
    widths = np.diff(edges)[:, None]
    inner, weights = edges[:-1, None] + widths * points, widths * weights
    with np.errstate(all="ignore"):
        times = law.from_hazard(-np.log(inner) if left else -np.log1p(-inner))
        # A hazard below the rounding of 1 can give a time of zero, on a negligible mass.
        lost = (times == 0) & null.family.positive
        score = np.where(lost, 0, null.family.score(times, null.family.parameters_of(law))[free])
    if not np.isfinite(score).all() or weights[lost].sum() > 1e-8 * p:
        raise InputError(f"the times of {null.name} are too extreme to compute its limit law.")
    g = np.cumsum((score * weights).sum(axis=2), axis=1)
    # I = RᵀR. Factoring the scores, not I, keeps the digits when they are nearly collinear.
    rows = (score * np.sqrt(weights)).reshape(len(score), -1).T
    if p < 1:
        rows = np.vstack([rows, g[:, -1] / np.sqrt(1 - p)])
    return np.asarray(np.linalg.solve(np.transpose(np.linalg.qr(rows, mode="r")), g))


def variance_at_end(null: Null, p: float) -> float:
    """Of the process at p, under right censoring."""
    terms = _fitting_terms(null, _rule(p, NODES)[0], p, left=False)
    return p * (1 - p) - float((terms[:, -1] ** 2).sum())


@lru_cache(maxsize=1024)
def quadratic_law(
    functional: Functional, null: Null, p: float, left: bool, nodes: int = NODES
) -> WeightedChiSquares:
    """The weights are the kernel's eigenvalues, by Nyström's method.

    At the kink of min(s, t), a rule of local weight w overstates the integral by w²/12 times the
    eigenfunction. Taking that off the diagonal leaves an error of fourth order. The trace needs no
    such correction, so what was taken off is the mean of the terms too small to resolve.
    """
    t, w = _rule(p, nodes)
    terms = _fitting_terms(null, t, p, left)[:, :-1]
    kernel = np.minimum.outer(t, t) - np.outer(t, t) - np.einsum("ks,kt->st", terms, terms)
    mass = w / (t * (1 - t)) if functional == "ad" else w
    kink = mass * w / 12
    matrix = kernel * np.sqrt(np.outer(mass, mass)) - np.diag(kink)
    if functional == "watson":
        constant = np.sqrt(w / p)
        matrix -= np.outer(constant, np.einsum("s,st->t", constant, matrix))
        matrix -= np.outer(np.einsum("st,t->s", matrix, constant), constant)
    eigenvalues = np.linalg.eigvalsh(matrix)
    kept = eigenvalues > 1e-9 * eigenvalues[-1]
    return WeightedChiSquares(eigenvalues[kept], float(kink.sum() + eigenvalues[~kept].sum()))
