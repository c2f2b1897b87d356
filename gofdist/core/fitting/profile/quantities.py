"""What a law says of units that are new, or that have lasted to a given age."""

import math
from typing import Literal, NamedTuple

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.numerics.arrays import Floats

_DEEPEST = 32.0
"""A cumulative hazard that every law can still invert. A mean's tail beyond it is extrapolated."""
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(40)
# Fourth powers crowd the nodes near 0, where a quantile function may be steep.
_NODES, _WIDTHS = ((_ROOTS[:, None] + 1) / 2) ** 4, 2 * _WEIGHTS * ((_ROOTS + 1) / 2) ** 3


class Quantity(NamedTuple):
    kind: Literal["quantile", "survival", "mean"]
    at: float = math.inf
    """The share that has failed; the age survived to; or the age up to which life counts."""
    given: float | None = None
    """The age that the units have reached. Lives are then those that remain."""

    def of(self, law: Law, size: int = 1) -> Floats:
        """For each of `size` sets of parameters. Survival is given as its cumulative hazard."""
        ones, start = np.ones(size), self.given or 0.0
        spent = 0 * ones if self.given is None else -law.log_sf(start * ones)
        if self.kind == "quantile":
            return law.from_hazard(spent - math.log1p(-self.at)) - start
        hazard = np.inf * ones if self.at == math.inf else -law.log_sf(self.at * ones) - spent
        if self.kind == "survival":
            return hazard
        span = np.minimum(hazard, _DEEPEST)
        lives = np.minimum(law.from_hazard(spent + span * _NODES), self.at) - start
        body = np.where(span > 0, span * (_WIDTHS @ (lives * np.exp(-span * _NODES))), 0)
        # Far out, life grows at most exponentially in the hazard. At a rate of 1 it has no mean.
        growth = np.log(abs(lives[-1] / lives[-3])) / (span * (_NODES[-1] - _NODES[-3]))
        beyond = np.where(growth < 1, lives[-1] / (1 - growth), np.inf)
        beyond = np.minimum(np.where(hazard > span, beyond, np.inf), self.at - start)
        return np.asarray(body + np.exp(-span) * beyond)
