"""How a statistic moves with a score, and how nearly normal it is, from null samples of one size.

The slope of a statistic's mean along a family is its covariance with that family's score. Sums of
simple functions of the lifetimes have known covariances, so only what they leave of the statistic
needs simulation. For a smooth statistic that is little, and the error is small.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.sparse import csr_array
from scipy.special import ndtri

from gofdist.core.asymptotics.slices import Slices
from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.streams import batch_size, batches
from gofdist.core.samples.batch import Batch
from gofdist.core.statistics import Statistic, evaluate

_GROUPS = 40
_LARGEST_KURTOSIS = 3e3
"""A function with more lives where too few lifetimes fall for its coefficient to be learnt."""
_LEAST_REMAINING = 1e-3
"""With less of its variance, a statistic cannot be told from an estimate of the parameters."""
_SQUARED = 4
"""How many of the functions have their squares and products tried."""


class Drift(NamedTuple):
    efficacy: Floats
    """For each score: the slope of the mean over σ√n, with its sign."""
    se: Floats
    departures: Floats
    """The shares of its variance that no normal law explains, and that squares of means do."""
    noise: Floats
    """The most that chance adds to those."""


class Simulation:
    def __init__(self, slices: Slices, scores: Floats) -> None:
        """`scores` have a row for each family, and are efficient."""
        self._slices, self._families = slices, len(scores)
        self._basis = _basis(slices)
        scores = np.vstack([scores, slices.nuisance])
        scores = scores - (scores @ slices.mass)[:, None]
        self._known = (self._basis * slices.mass) @ scores.T
        self._table = np.vstack([self._basis, scores - self._known.T @ self._basis]).T.copy()
        self._fit_variance = np.linalg.inv(slices.information(slices.nuisance))

    def draw(
        self,
        statistics: Sequence[Statistic],
        n: int,
        count: int,
        seed: int,
        report: Callable[[float], None],
    ) -> tuple[Floats, Floats]:
        """A row of values for each statistic, and a row of standardised sums for each sample."""
        slices, null = self._slices, self._slices.null
        plan = slices.scheme.planned(n, slices.observed, null.law, None)
        for statistic in statistics:
            statistic.check(null, plan)
        values, sums = np.empty((len(statistics), count)), np.empty((count, self._table.shape[1]))
        for rng, place in batches(f"{seed}|efficiency|{plan.name}|{n}", n, 0, count):
            batch, kept = plan.draw(null.law, rng, batch_size(n)), place.stop - place.start
            values[:, place] = evaluate(statistics, Fitted(batch, null))[:, :kept]
            sums[place] = self._sums(batch, rng)[:kept]
            report(place.stop / count)
        return values, sums

    def _sums(self, batch: Batch, rng: np.random.Generator) -> Floats:
        """Censored units are given lifetimes, so that the sums are of a complete null sample."""
        slices, rows = self._slices, batch.rows()
        count = rows.count.T.astype(np.int64).ravel()
        hazard = np.repeat(-slices.null.law.log_sf(rows.times).T.ravel(), count)
        right, left = (np.repeat(each.T.ravel(), count) for each in (~rows.failed, rows.bounded))
        hazard[right] += rng.standard_exponential(right.sum())
        hazard[left] = -np.log1p(np.expm1(-hazard[left]) * rng.random(left.sum()))
        places, starts = np.searchsorted(slices.hazards, hazard), np.arange(batch.size + 1)
        shape = batch.size, len(self._table)
        counts = csr_array((np.ones(len(places)), places, batch.n * starts), shape)
        return np.asarray(counts @ self._table / np.sqrt(batch.n))

    def drift(self, values: Floats, sums: Floats) -> Drift:
        """The error is a jackknife's, over groups of samples. The values must vary."""
        values = (values - values.mean()) / values.std()
        columns = np.column_stack([np.ones_like(values), sums, values])
        groups = np.array([part.T @ part for part in np.array_split(columns, _GROUPS)])
        whole = groups.sum(axis=0)
        others = np.array([self._efficacy(whole - group) for group in groups])
        se = others.std(axis=0) * np.sqrt(_GROUPS - 1)
        noise = np.array([12, 45]) / len(values)
        return Drift(self._efficacy(whole), se, self._departures(values, sums), noise)

    def _efficacy(self, products: Floats) -> Floats:
        """From sums of products of: a constant, the basis, what it leaves of scores, the values."""
        width, count = len(self._basis) + 1, products[0, 0]
        weights = np.linalg.solve(products[:width, :width], products[:width, -1])
        rest = (products[width:, -1] - products[width:, :width] @ weights) / (count - width)
        slopes = weights[1:] @ self._known + rest[:-1]
        variance = weights[1:] @ weights[1:] + rest[-1]
        # A statistic that moves with the fitted parameters is centred at their estimates.
        moving = slopes[self._families :]
        remaining = variance - moving @ self._fit_variance @ moving
        spread = np.sqrt(remaining) if remaining > _LEAST_REMAINING * variance else np.nan
        return np.asarray(slopes[: self._families] / spread)

    def _departures(self, values: Floats, sums: Floats) -> Floats:
        """A statistic such as ln `ad` looks nearly normal, yet it is made of squares."""
        quantiles = ndtri((np.arange(len(values)) + 0.5) / len(values))
        shape = 1 - np.corrcoef(np.sort(values), quantiles)[0, 1] ** 2
        first, second = np.triu_indices(min(_SQUARED, len(self._basis)))
        linear = np.column_stack([np.ones_like(values), sums[:, : len(self._basis)]])
        left = [
            np.var(values - terms @ np.linalg.lstsq(terms, values)[0])
            for terms in (linear, np.hstack([linear, sums[:, first] * sums[:, second]]))
        ]
        return np.array([shape, left[0] - left[1]])


def _basis(slices: Slices) -> Floats:
    """Orthonormal rows: polynomials in the probability, and what grows in either tail."""
    hazard, mass, scheme = slices.middles, slices.mass, slices.scheme
    share = np.exp(-hazard) if scheme.mirrored else -np.expm1(-hazard)
    cut = scheme.observed_is != "chance"
    seen, end = (slices.watched, slices.observed) if cut else (1.0, 1.0)
    polynomials = legvander(2 * share / end - 1, 6).T
    logarithm = np.log(hazard)
    tails = [hazard, logarithm, hazard**2, hazard * logarithm, logarithm**2]
    basis = np.ones((1, len(mass)))
    for function in (*polynomials[1:], polynomials[0], *slices.nuisance, *tails):
        rest = function * seen
        for _ in range(2):  # once more, for what rounding has left
            rest = rest - (basis * mass) @ rest @ basis
        variance = mass @ rest**2
        if variance > 1e-8 and mass @ rest**4 < _LARGEST_KURTOSIS * variance**2:
            basis = np.vstack([basis, rest / np.sqrt(variance)])
    return basis[1:]
