"""Maximum likelihood with covariates, where S(t) = G(η) and η = e^κ (y − m).

y is some transform of time. Both m and κ are linear in columns, which have a row for each level.
"""

from typing import NamedTuple

import numpy as np

from gofdist.core.fitting.solvers.link_fit import ascend, packed
from gofdist.core.fitting.solvers.link_terms import (
    BY_RISE,
    CROSS,
    ETA,
    PADDING,
    RISE,
    RISE_BEND,
    WORK,
    complete_block,
    lay_out,
)
from gofdist.core.fitting.solvers.unit_terms import BEND, LANES, SLOPE, TERM
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.numerics.compiled import compiled, kernel_part, sum_part
from gofdist.core.numerics.elementary import exp
from gofdist.core.samples.rows import Rows

_COLUMNS = 6
"""The row of the table of terms at which they start, after those of `lay_out`."""
# `work` goes on with m, κ and e^κ, two slopes in m and κ, and three curvatures.
_M, _K, _STRETCH, _BY_M, _BY_K, _MM, _MK, _KK, _WORK = range(WORK, WORK + 9 * LANES, LANES)


class Climbed(NamedTuple):
    line: Floats
    """The coefficients of m, with a column for each sample."""
    spread: Floats
    """Of y, by the first coefficient of κ."""
    gain: Floats
    converged: Flags


def fit(
    law: int,
    rows: Rows,
    located: Floats,
    stretched: Floats,
    line: Floats,
    spread: Floats,
    *,
    lenient: bool = False,
) -> Climbed:
    """From that line and spread. The columns of m are `located`, and the first of them is 1."""
    (x, count), columns = packed(rows), np.hstack([located, stretched])
    level = np.tile(rows.levels.T, count.shape[1] // len(rows.count))
    size, width, in_m = len(x), columns.shape[1], located.shape[1]
    frames = np.column_stack([line[0], spread])
    beta, found = np.zeros((size, width)), np.full((2, size), np.nan)
    beta[:, 1:in_m] = (line[1:] / spread).T
    terms = np.empty((_COLUMNS + width, 2 * x.shape[2] + PADDING))
    room = terms, np.zeros(_WORK), np.zeros((3, width + 1, width))
    level = np.ascontiguousarray(level)
    _climb_each((law, in_m), x, count, level, columns, frames, beta, lenient, *room, found)
    moved = beta[:, :in_m].T * spread
    moved[0] += line[0]
    stretch = np.exp(beta[:, in_m]) if width > in_m else 1.0
    return Climbed(moved, spread / stretch, found[0], found[1] > 0)


@compiled
def _climb_each(
    model: tuple[int, int],
    x: Floats,
    count: Floats,
    level: Ints,
    columns: Floats,
    frames: Floats,
    betas: Floats,
    lenient: bool,
    terms: Floats,
    work: Floats,
    spare: Floats,
    found: Floats,
) -> None:
    width, no_knots = betas.shape[1], frames[0, :0]
    for b in range(len(x)):
        if not 0 < frames[b, 1] < np.inf:
            continue
        used, at = lay_out(x[b], count[b], no_knots, frames[b, 0], frames[b, 1], terms), 0
        for i in range(count.shape[1]):
            for _ in range(0 if count[b, i] == 0 else 2 if x[b, 0, i] > -np.inf else 1):
                for k in range(width):
                    terms[_COLUMNS + k, at] = columns[level[b, i], k]
                at += 1
        for k in range(width):
            for i in range(at, used):
                terms[_COLUMNS + k, i] = 0.0
        found[0, b], found[1, b] = ascend(
            _log_likelihood, model, terms, used, betas[b], width, lenient, work, spare
        )


@kernel_part
def _log_likelihood(
    model: tuple[int, int], terms: Floats, used: int, beta: Floats, work: Floats, sums: Floats
) -> float:
    """As that of `link_terms`. `model` is the law, and how many of the columns are those of m."""
    (law, in_m), width, value = model, beta.size, 0.0
    for k in range(width + 1):
        for j in range(width):
            sums[k, j] = 0.0
    for block in range((used + LANES - 1) // LANES):
        first = block * LANES
        lanes = LANES if first + LANES < used else used - first
        work[ETA - 1] = work[ETA + LANES - 1]
        for b in range(lanes):
            work[_M + b] = work[_K + b] = 0.0
        for k in range(width):
            into, coefficient = np.uint64(_M if k < in_m else _K), beta[k]
            for b in range(lanes):
                work[into + np.uint64(b)] += coefficient * terms[_COLUMNS + k, np.uint64(first + b)]
        for b in range(lanes):
            i, stretch = np.uint64(first + b), exp(min(work[_K + b], 300.0))
            work[_STRETCH + b], work[RISE + b] = stretch, stretch * terms[5, i]
            work[ETA + b] = stretch * (terms[4, i] - work[_M + b])
        if not complete_block(law, terms, first, lanes, work):
            return -np.inf
        value += _add_up(terms, first, work, lanes, in_m, sums)
    return value


@sum_part
def _add_up(terms: Floats, first: int, work: Floats, lanes: int, in_m: int, sums: Floats) -> float:
    """The chain rule, from η and its rise to m and κ, and from those to the coefficients."""
    width, value = sums.shape[1], 0.0
    for b in range(lanes):
        weight, stretch = terms[1, np.uint64(first + b)], work[_STRETCH + b]
        eta, rise = work[ETA + b], work[RISE + b]
        along = work[SLOPE + b] + eta * work[BEND + b] + rise * work[CROSS + b]
        across = work[BY_RISE + b] + eta * work[CROSS + b] + rise * work[RISE_BEND + b]
        value += weight * work[TERM + b]
        work[_BY_M + b] = -weight * stretch * work[SLOPE + b]
        work[_BY_K + b] = weight * (eta * work[SLOPE + b] + rise * work[BY_RISE + b])
        work[_MM + b] = weight * stretch * stretch * work[BEND + b]
        work[_MK + b] = -weight * stretch * along
        work[_KK + b] = weight * (eta * along + rise * across)
    for k in range(width):
        by, slope = np.uint64(_BY_M if k < in_m else _BY_K), 0.0
        for b in range(lanes):
            slope += work[by + np.uint64(b)] * terms[_COLUMNS + k, np.uint64(first + b)]
        sums[width, k] += slope
        for j in range(k + 1):
            pair, bend = np.uint64(_MM if k < in_m else _MK if j < in_m else _KK), 0.0
            for b in range(lanes):
                i = np.uint64(first + b)
                bend += work[pair + np.uint64(b)] * terms[_COLUMNS + k, i] * terms[_COLUMNS + j, i]
            sums[k, j] -= bend
    return value
