"""Quantiles of a law that has only a survival function."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from gofdist.core.numerics.arrays import Floats, Ints

_NODES = np.exp(np.linspace(-20, 4, 4097))
"""Cumulative hazards at which times are tabled: nearly every draw lies between two."""
_SPACING = float(np.log(_NODES[-1] / _NODES[0])) / (len(_NODES) - 1)
_STEPS = 3
_TOLERANCE = 1e-11
_LARGEST = float(np.finfo(float).max)

_Logs: TypeAlias = Callable[[Floats, Floats], Floats]


class Inverse:
    """The first time at which the cumulative hazard reaches a value; ∞ if it never does."""

    def __init__(self, log_sf: Callable[[Floats], Floats], least: float) -> None:
        self._log_sf, self._least = log_sf, max(least, -_LARGEST)
        self._start = least
        self._table: Floats | None = None

    def __call__(self, hazard: Floats) -> Floats:
        wanted = np.asarray(hazard, dtype=float).ravel()
        with np.errstate(all="ignore"):
            if wanted.size < 64:  # not worth a table
                times = self.bisect(wanted)
            else:
                times, missed = self._interpolate(wanted)
                if missed.size:
                    times[missed] = self.bisect(wanted[missed])
        return np.where(wanted > 0, times, self._start).reshape(np.shape(hazard))

    def _interpolate(self, wanted: Floats) -> tuple[Floats, Ints]:
        """False position between tabled times. It misses at kinks, gaps and the far ends."""
        if self._table is None:
            self._table = self.bisect(_NODES)
        above = np.clip(np.searchsorted(_NODES, wanted), 1, len(_NODES) - 1)
        before, times = self._table[above - 1], self._table[above]
        gap_before, gap = _NODES[above - 1] - wanted, _NODES[above] - wanted
        for _ in range(_STEPS):
            step = np.where(gap == gap_before, 0.0, gap * (times - before) / (gap - gap_before))
            before, gap_before, times = times, gap, times - step
            gap = -self._log_sf(times) - wanted
        return times, np.flatnonzero(~(np.abs(gap) <= _TOLERANCE * wanted) | (wanted == np.inf))

    def bisect(self, wanted: Floats) -> Floats:
        """Over the floating-point numbers in their order, which takes 64 steps at any scale."""
        ends = _ordered(np.array([self._least, _LARGEST]).view(np.int64))
        low, high = (np.full(wanted.shape, end) for end in ends)
        for _ in range(64):
            middle = (low >> 1) + (high >> 1) + (low & high & 1)
            # Far out, a formula may overflow to NaN.
            short = -self._log_sf(_ordered(middle).view(float)) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return np.where(high == ends[1], np.inf, _ordered(high).view(float))


def invert_concave(logs: _Logs, hazard: Floats, shape: Any, stride: Any) -> Floats:
    """For a log-concave law about 0, whose tails may change much within a `stride`.

    `logs` gives ln F, ln(1 − F) and ln f at flat arrays of points and shapes.
    """
    if np.ndim(shape) or np.size(hazard) < len(_NODES) // 2:  # not worth a table
        return _newton(logs, hazard, shape, stride)
    with np.errstate(all="ignore"):
        place = (np.log(hazard) - np.log(_NODES[0])) / _SPACING
    inside = (place >= 0) & (place < len(_NODES) - 1)
    node = np.where(inside, place, 0).astype(np.intp)
    found, share = np.zeros_like(place), np.where(inside, place - node, 0)
    for coefficients in _cubics(logs, float(shape), float(stride)):
        found = found * share + coefficients.take(node)
    if not inside.all():
        found[~inside] = _newton(logs, hazard[~inside], shape, stride)
    return np.asarray(found)


@lru_cache(maxsize=64)
def _cubics(logs: _Logs, shape: float, stride: float) -> Floats:
    """Between each two nodes, the cubic in ln(hazard) that has the quantiles' values and slopes."""
    values = _newton(logs, _NODES, shape, stride)
    _, log_sf, log_pdf = logs(values, np.full_like(values, shape))
    slopes, rise = _SPACING * _NODES * np.exp(log_sf - log_pdf), np.diff(values)
    before, after = slopes[:-1], slopes[1:]
    return np.array([before + after - 2 * rise, 3 * rise - 2 * before - after, before, values[:-1]])


def _newton(logs: _Logs, hazard: Floats, shape: Any, stride: Any) -> Floats:
    """On the logarithm of the nearer tail. A step outwards overshoots, and so is kept short."""
    whole = np.broadcast_arrays(hazard, shape, stride)
    hazard, shape, stride = (np.array(each, float).ravel() for each in whole)
    with np.errstate(all="ignore"):
        upper = hazard > 0.7
        wanted = np.where(upper, -hazard, np.log(-np.expm1(-hazard)))
        found = np.where(wanted == -np.inf, np.where(upper, np.inf, -np.inf), 0 * wanted)
        active = np.flatnonzero(found == 0)
        for _ in range(200):
            log_cdf, log_sf, log_pdf = logs(found[active], shape[active])
            tail = np.where(upper[active], log_sf, log_cdf)
            outwards = (tail - wanted[active]) * np.exp(tail - log_pdf)
            # Where the tail falls doubly exponentially, its own logarithm is the straighter.
            straighter = np.log(tail / wanted[active]) * tail * np.exp(tail - log_pdf)
            outwards = np.where(outwards < 0, straighter, outwards)
            outwards = np.minimum(outwards, 2 * stride[active] + abs(found[active]))
            found[active] += np.where(upper[active], outwards, -outwards)
            if not (active := active[abs(outwards) > 1e-7 * stride[active]]).size:
                break
    return found.reshape(whole[0].shape)


def _ordered(bits: Ints) -> Ints:
    """Between the bits of floats and integers in the same order. It is its own inverse."""
    return bits ^ ((bits >> 63) & np.int64(2**63 - 1))
