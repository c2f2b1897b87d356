"""The log-likelihood of general rows under any family.

A row adds count × ln[(f(t) or S(lower) − S(upper)) / (S(entry) − S(until))].
"""

from typing import TYPE_CHECKING

import numpy as np

from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.samples.rows import Rows

if TYPE_CHECKING:
    from gofdist.core.families.family import Family, Probabilities

_PIECE = 8_192


class Likelihood:
    """Sorts the rows by kind once, and so evaluates only what each needs."""

    def __init__(self, family: "Family", rows: Rows) -> None:
        self._family, self._rows, rows = family, rows, rows.untruncated()
        lower, upper, count = rows.lower, rows.upper, rows.count
        exact, right, left = rows.exact, ~rows.failed, lower == -np.inf

        def part(kind: Flags, *columns: Floats) -> tuple[Ints, Floats, Floats]:
            at = np.nonzero(kind & (count != 0))
            return self._sums_of(rows, at), count[at], np.array([column[at] for column in columns])

        self._parts = (
            (self._density, *part(exact, lower)),
            (lambda t, p: family.log_sf(t[0], p), *part(right, lower)),
            (lambda t, p: self._at(t[0], p).log_cdf, *part(left, upper)),
            (self._between, *part(~(exact | right | left), lower, upper)),
            (lambda t, p: -family.log_sf(t[0], p), *part(rows.late, rows.entry)),
        )

    def __call__(self, parameters: Floats) -> Floats:
        total = np.zeros(parameters.shape[1])
        with np.errstate(all="ignore"):
            for term, sample, count, times in self._parts:
                if total.size == 1:  # a user's sample may be vast, so it goes by pieces in cache
                    for at in (slice(i, i + _PIECE) for i in range(0, sample.size, _PIECE)):
                        total += np.einsum("i,i", count[at], term(times[:, at], parameters))
                elif sample.size:
                    logs = count * term(times, parameters[:, sample])
                    total += np.bincount(sample, logs, total.size)
        return total

    def of(self, samples: Ints) -> "Likelihood":
        return Likelihood(self._family, self._rows.samples(samples))

    def _sums_of(self, rows: Rows, at: tuple[Ints, ...]) -> Ints:
        """The sum that each of those rows belongs to: that of its sample."""
        return at[1]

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
