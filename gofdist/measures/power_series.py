"""A critical value as a few powers of n, such as a + b/√n + c/n, fitted by its standard errors."""

import math
from collections.abc import Iterator, Mapping
from typing import TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats

Terms: TypeAlias = Mapping[float, float]
"""Coefficients by their exponents of n, the highest first."""

MOST_TERMS = 5
FEWEST_SIZES = 4
HELD_OUT_VARIANCE = 2
"""Of a size at an n left out, over that of its count alone: the fit to the others errs as much."""
_MOST_FITTED = 4
_LEADING = (0.0, -0.5, -1.0, 0.5, 1.0, -1.5, -2.0, 1.5, 2.0)
_TERM_COST = 4.0
"""In χ²: a term must be two standard errors from zero. So must the case for another lead."""
_FEEBLE_LEAD_COST = 25.0
"""For a first term that is not the largest even at the last n. It would decide the limit."""
_ROUNDING = 0.1
"""Of a standard error: how far printing may move a value."""


def evaluated(terms: Terms, n: Floats) -> Floats:
    return sum((c * n**exponent for exponent, c in terms.items()), np.zeros(np.shape(n)))


def at_infinity(terms: Terms) -> float:
    lead = max(terms)
    return math.copysign(math.inf, terms[lead]) if lead > 0 else terms.get(0.0, 0.0)


def fitted(n: Floats, values: Floats, se: Floats, tied: Terms, most: int) -> Terms:
    """The best by weighted least squares with at most so many terms after those that are `tied`.

    Its coefficients are rounded for print, so that what is checked is what a reader would use.
    """
    # A discrete statistic's critical value can have no error at all.
    se = np.where(se > 0, se, min(se[se > 0], default=1e-6 * (np.abs(values).max() or 1)))
    rest = (values - evaluated(tied, n)) / se
    best: tuple[float, Terms] = (float(rest @ rest) if tied else math.inf, tied)
    for exponents in _forms(tied, min(most, _MOST_FITTED, MOST_TERMS - len(tied))):
        cost = _TERM_COST * (len(exponents) + (not tied and exponents[0] != 0))
        if cost >= best[0]:
            continue
        columns = n[:, None] ** exponents / se[:, None]
        lengths = np.linalg.norm(columns, axis=0)
        coefficients = np.linalg.lstsq(columns / lengths, rest)[0] / lengths
        score = cost + float(np.sum((columns @ coefficients - rest) ** 2))
        if not tied and np.abs(coefficients * n[-1] ** exponents).argmax():
            score += _FEEBLE_LEAD_COST
        if score < best[0]:
            best = score, {**tied, **dict(zip(exponents, coefficients.tolist(), strict=True))}
    return _rounded(best[1], n, _ROUNDING * se)


def _forms(tied: Terms, most: int) -> Iterator[list[float]]:
    """Exponents that fall by halves, or by ones; the shortest first."""
    for count in range(1, most + 1):
        for step in (0.5, 1.0):
            for first in [min(tied) - step] if tied else _LEADING:
                if tied or count > 1 or step == 1:
                    yield [first - step * i for i in range(count)]


def _rounded(terms: Terms, n: Floats, allowed: Floats) -> Terms:
    rounded = {}
    for exponent, coefficient in terms.items():
        unit = 2 * float(np.min(allowed / n**exponent))
        rounded[exponent] = round(coefficient, -math.floor(math.log10(unit)))
    return {exponent: c for exponent, c in rounded.items() if c} or {0.0: 0.0}
