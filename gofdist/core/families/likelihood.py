"""The log-likelihood of general rows under any family, and its maximum by Newton's method.

A row adds count × ln[(f(t) or S(lower) − S(upper)) / S(entry)].
"""

import itertools
from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.batch import Rows
from gofdist.core.numerics.arrays import Flags, Floats, Ints

if TYPE_CHECKING:
    from gofdist.core.families.family import Family, Probabilities

_DIFFERENCE = 2e-4
_LONGEST_STEP = 2.0
_MOST_STEPS = 100


class Likelihood:
    """Sorts the rows by kind once, and so evaluates only what each needs."""

    def __init__(self, family: "Family", rows: Rows) -> None:
        self._family, self._rows = family, rows
        entry, lower, upper, count = rows
        exact, right, left = lower == upper, upper == np.inf, lower == -np.inf

        def part(kind: Flags, *columns: Floats) -> tuple[Ints, Floats, Floats]:
            at = np.nonzero(kind & (count > 0))
            return at[1], count[at], np.array([column[at] for column in columns])

        self._parts = (
            (self._density, *part(exact, lower)),
            (lambda t, p: self._at(t[0], p).log_sf, *part(right, lower)),
            (lambda t, p: self._at(t[0], p).log_cdf, *part(left, upper)),
            (self._between, *part(~(exact | right | left), lower, upper)),
            (lambda t, p: -self._at(t[0], p).log_sf, *part(entry > -np.inf, entry)),
        )

    def __call__(self, parameters: Floats) -> Floats:
        total = np.zeros(parameters.shape[1])
        with np.errstate(all="ignore"):
            for term, sample, count, times in self._parts:
                if sample.size:
                    logs = count * term(times, parameters[:, sample])
                    total += np.bincount(sample, logs, total.size)
        return total

    def of(self, samples: Ints) -> "Likelihood":
        return Likelihood(self._family, Rows(*(column[:, samples] for column in self._rows)))

    def _at(self, times: Floats, parameters: Floats) -> "Probabilities":
        return self._family.probabilities(times, parameters)

    def _density(self, times: Floats, parameters: Floats) -> Floats:
        return self._family.law(parameters).log_pdf(times[0])

    def _between(self, times: Floats, parameters: Floats) -> Floats:
        """From the logarithms of the nearer tail, where nothing cancels."""
        lower, upper = (self._at(bound, parameters) for bound in times)
        early = upper.cdf < 0.5
        larger = np.where(early, upper.log_cdf, lower.log_sf)
        smaller = np.where(early, lower.log_cdf, upper.log_sf)
        return np.asarray(larger + np.log(-np.expm1(smaller - larger)))


def may_have_maximum(rows: Rows, parameters: int) -> Flags:
    """A law of several parameters can close in on one time, unless a unit outlives a failure."""
    used = rows.count > 0
    first_failed = np.where(used, rows.upper, np.inf).min(axis=0)
    if parameters == 1:
        return np.asarray((first_failed < np.inf) & (used & (rows.lower > rows.entry)).any(axis=0))
    return np.asarray(first_failed < np.where(used, rows.lower, -np.inf).max(axis=0))


def maximise(family: "Family", rows: Rows, start: Floats) -> Floats:
    """For all samples at once, in the logarithms of the parameters; NaN where none is found.

    Derivatives are differences along the axes of the last curvature, so that a narrow ridge
    costs no accuracy.
    """
    width, size = start.shape
    estimates, active = np.full((width, size), np.nan), np.arange(size)
    failures = np.where(rows.upper < np.inf, rows.count, 0).sum(axis=0)
    likelihood, at, axes = (
        Likelihood(family, rows),
        np.log(start.T),
        np.tile(np.eye(width), (size, 1, 1)),
    )
    value = likelihood(start)
    for _ in range(_MOST_STEPS):
        slope, curvature = _derivatives(likelihood, at, axes, value)
        sound = np.isfinite(curvature.sum(axis=(1, 2)))
        bends, turn = np.linalg.eigh(np.where(sound[:, None, None], -curvature, 0))
        axes, slope = axes @ turn, np.einsum("bij,bi->bj", turn, slope)
        stiffness = np.maximum(abs(bends), 1e-6 * failures[active, None])
        step = np.einsum("bij,bj->bi", axes, slope / stiffness)
        longest, promised = abs(step).max(axis=1), (slope**2 / stiffness).sum(axis=1)
        done = sound & (promised < 1e-9 * failures[active]) & (longest < 1e-3) & (bends[:, 0] > 0)
        estimates[:, active[done]] = np.exp(at + step)[done].T
        axes *= np.sqrt(failures[active, None] / stiffness)[:, None, :]
        axes /= np.maximum(abs(axes).max(axis=1, keepdims=True) / 30, 1)
        step *= np.minimum(1, _LONGEST_STEP / longest)[:, None]
        if not (going := np.flatnonzero(sound & ~done)).size:
            break
        if going.size < active.size:
            likelihood = likelihood.of(going)
            active, value = active[going], value[going]
            at, axes, step = at[going], axes[going], step[going]
        at, value = _uphill(likelihood, at, step, value)
    return estimates


def _derivatives(
    likelihood: Likelihood, at: Floats, axes: Floats, value: Floats
) -> tuple[Floats, Floats]:
    def across(direction: Floats) -> tuple[Floats, Floats]:
        above, below = (
            likelihood(np.exp(at + h * direction).T) for h in (_DIFFERENCE, -_DIFFERENCE)
        )
        return (above - below) / (2 * _DIFFERENCE), (above - 2 * value + below) / _DIFFERENCE**2

    slope, curvature = np.empty_like(at), np.empty_like(axes)
    for i in range(at.shape[1]):
        slope[:, i], curvature[:, i, i] = across(axes[:, :, i])
    for i, j in itertools.combinations(range(at.shape[1]), 2):
        both = across(axes[:, :, i] + axes[:, :, j])[1]
        curvature[:, i, j] = curvature[:, j, i] = (
            both - curvature[:, i, i] - curvature[:, j, j]
        ) / 2
    return slope, curvature


def _uphill(
    likelihood: Likelihood, at: Floats, step: Floats, value: Floats
) -> tuple[Floats, Floats]:
    """Halves each step until it loses nothing. The value is NaN where none does."""
    reached, trying = np.full_like(value, np.nan), np.arange(len(at))
    for _ in range(30):
        tried = likelihood(np.exp(at + step)[trying].T)
        good = np.isfinite(tried) & (tried >= value[trying] - 1e-12 * abs(value[trying]))
        reached[trying[good]] = tried[good]
        if good.all():
            break
        likelihood, trying = likelihood.of(np.flatnonzero(~good)), trying[~good]
        step[trying] /= 2
    return at + step, reached
