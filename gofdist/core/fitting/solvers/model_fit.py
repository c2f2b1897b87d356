"""Newton's method in (c, a, z), with step halving and with bounds on z."""

import math
from typing import Any, NamedTuple

import numpy as np

from gofdist.core.fitting.solvers.model_terms import (
    CURE,
    GENERALISED,
    THRESHOLD,
    Point,
    density_factor,
    generalised_tails,
    is_plain,
    plain_sum,
    point,
    term,
    tied,
)
from gofdist.core.fitting.solvers.unit_terms import EXTREME, FAILED, LEFT, RIGHT
from gofdist.core.laws.generalised_gamma import LANES_END
from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.jets import ZERO, Jet, added, composed, log_complement, of_third
from gofdist.core.samples.rows import Rows

AS_IS, LOGARITHM, ROOT = range(3)
_INTERVAL = 3
_MOST_EVALUATIONS, _MOST_AT_A_THRESHOLD = 300, 60
"""A threshold has a surer method to fall back on."""
_VECTOR = 8
_LONGEST_STEP = 4.0


class Problem(NamedTuple):
    """Each is a number, or has an entry for each sample."""

    origin: Any
    unit: Any
    """x is (the transformed time − origin) / unit."""
    c: Any
    a: Any
    z: Any = 0.0
    low: Any = 0.0
    high: Any = 0.0
    """Of z, which is held where they are equal."""
    stride: Any = np.inf
    """The longest step of z from 0."""
    free_c: Any = True
    free_a: Any = True
    held_shape: Any = np.nan
    held_scale: Any = np.nan
    """By these, `models.tied` sets c or a."""
    least_shape: Any = 0.0
    """If the shape is at most this as a threshold nears the first failure, stop: there is no
    interior maximum."""


_RECORD = np.dtype((np.record, [(name, float) for name in Problem._fields]))


class Solution(NamedTuple):
    """NaN where no maximum was found."""

    c: Floats
    a: Floats
    z: Floats
    slope: Floats
    """Of the log-likelihood in z."""
    height: Floats
    """The log-likelihood, up to a term that depends on the rows, `origin` and `unit`."""


def solve(model: int, transform: int, rows: Rows, problem: Problem) -> Solution:
    problems = np.empty(rows.count.shape[1], _RECORD)
    for name, values in problem._asdict().items():
        problems[name] = values
    own = rows.map(lambda array: np.require(array, float, ["C", "W"]))
    return Solution(*_solve(model, transform, own.entry, own.lower, own.upper, own.count, problems))


@kernel_part
def _log_likelihood(model: int, terms: Floats, used: int, seen: float, at: Point) -> Jet:
    """A row of `terms` holds a kind, a weight, a time and an interval's upper bound."""
    total = ZERO
    for i in range(used):
        kind, weight = int(terms[i, 0]), terms[i, 1]
        if kind == _INTERVAL:
            # From the nearer tail, where nothing cancels.
            own = EXTREME if model == CURE else model
            larger, smaller = term(own, RIGHT, terms[i, 2], at), term(own, RIGHT, terms[i, 3], at)
            if smaller[0] > -1e-3 and model != THRESHOLD:
                larger, smaller = term(own, LEFT, terms[i, 3], at), term(own, LEFT, terms[i, 2], at)
            logs = larger
            if smaller[0] - larger[0] > -700.0:
                logs = added(larger, 1.0, log_complement(added(smaller, -1.0, larger)))
        else:
            logs = term(model, kind, terms[i, 2], at)
        total = added(total, weight, logs)
        if model == CURE and kind != RIGHT:
            total = added(total, weight, of_third(at[2], 1.0, 0.0))
    return added(total, seen, density_factor(model, at))


@kernel_part
def _set_aside(model: int, terms: Floats, used: int, plain: Floats) -> tuple[int, int]:
    """Moves the plain terms, and fills their last vector. Gives how many stay, and how many go."""
    kept = many = 0
    for i in range(used):
        if is_plain(model, int(terms[i, 0])):
            for j in range(3):
                plain[j, many] = terms[i, j]
            many += 1
        else:
            for j in range(4):
                terms[kept, j] = terms[i, j]
            kept += 1
    while many % _VECTOR:
        plain[0, many], plain[1, many], plain[2, many] = plain[0, 0], 0.0, plain[2, 0]
        many += 1
    return kept, many


@kernel_part
def _step(logs: Jet, z: float, problem: Problem, floor: float) -> tuple[float, float, float, float]:
    """The steps in c, a and z, and the slope in z once c and a have followed it.

    Each unknown is eliminated in turn. A curvature of the wrong sign is taken with the right one.
    """
    _, by_c, by_a, by_z, cc, ca, cz, aa, az, zz = logs
    over_c = problem.free_c / max(abs(cc), 1e-300)
    by_a, aa, az = by_a + ca * by_c * over_c, aa + ca * ca * over_c, az + ca * cz * over_c
    by_z, zz = by_z + cz * by_c * over_c, zz + cz * cz * over_c
    over_a = problem.free_a / max(abs(aa), 1e-300)
    by_z, zz = by_z + az * by_a * over_a, zz + az * az * over_a
    stride = problem.stride * (1.0 + 0.25 * abs(z))
    step_z = min(
        max(by_z / max(abs(zz), floor), -stride, problem.low - z), stride, problem.high - z
    )
    step_a = (by_a + az * step_z) * over_a
    return (by_c + ca * step_a + cz * step_z) * over_c, step_a, step_z, by_z


@kernel_part
def _standard(transform: int, time: float, problem: Problem) -> float:
    moved = math.log(time) if transform == LOGARITHM else time
    return float(
        ((math.sqrt(time) if transform == ROOT else moved) - problem.origin) / problem.unit
    )


@compiled
def _solve(
    model: int,
    transform: int,
    entry: Floats,
    lower: Floats,
    upper: Floats,
    count: Floats,
    problems: Any,
) -> Floats:
    rows, size = count.shape
    found, terms = np.empty((5, size)), np.empty((2 * rows, 4))
    plain = np.empty((3, 2 * rows + _VECTOR))
    lanes = np.empty(LANES_END)
    for b in range(size):
        problem, used, seen, failures = problems[b], 0, 0.0, 0.0
        for i in range(rows):
            if count[i, b] == 0:
                continue
            low, high = lower[i, b], upper[i, b]
            kind = FAILED if low == high else RIGHT if high == np.inf else _INTERVAL
            terms[used, 0], terms[used, 1] = LEFT if low == -np.inf else kind, count[i, b]
            terms[used, 2] = _standard(transform, high if low == -np.inf else low, problem)
            if kind == _INTERVAL:
                terms[used, 3] = _standard(transform, high, problem)
            seen += count[i, b] if kind == FAILED else 0.0
            failures += count[i, b] if kind != RIGHT else 0.0
            used += 1
            if entry[i, b] > -np.inf:
                terms[used, 0], terms[used, 1] = RIGHT, -count[i, b]
                terms[used, 2] = _standard(transform, entry[i, b], problem)
                used += 1
        used, many = _set_aside(model, terms, used, plain)
        in_step = model == GENERALISED and used > 2  # fewer would leave the lanes idle
        for i in range(used):
            in_step &= terms[i, 0] != _INTERVAL
        c, a, z = problem.c, problem.a, problem.z
        is_tied = not (np.isnan(problem.held_shape) and np.isnan(problem.held_scale))
        best, slope, step_c, step_a, step_z, converged = -np.inf, 0.0, 0.0, 0.0, 0.0, False
        first = second = ZERO
        for _ in range(_MOST_AT_A_THRESHOLD if model == THRESHOLD else _MOST_EVALUATIONS):
            if is_tied:
                first, second = tied(model, c, a, z, problem.held_shape, problem.held_scale)
                c, a = first[0], second[0]
            if converged:
                break
            at = point(model, c, a, z)
            logs = _log_likelihood(model, terms, 0 if in_step else used, seen, at)
            if in_step:
                logs = added(logs, 1.0, generalised_tails(terms[:used], at, lanes))
            if many:
                logs = added(logs, 1.0, plain_sum(model, plain, many, at))
            if is_tied:
                logs = composed(logs, first, second, of_third(z, 1.0, 0.0))
            sound = a > 0 and math.isfinite(logs[0] + logs[4] + logs[7] + logs[9])
            if not (sound and logs[0] >= best - 1e-12 * (abs(best) + failures)):
                if best == -np.inf:
                    break
                step_c, step_a, step_z = 0.5 * step_c, 0.5 * step_a, 0.5 * step_z
                c, a, z = c - step_c, a - step_a, z - step_z
                continue
            best = logs[0]
            step_c, step_a, step_z, slope = _step(logs, z, problem, 1e-14 * failures)
            if model == THRESHOLD and z > 2.5 and a < problem.least_shape * -math.expm1(-z):
                z, converged = problem.high, True
                break
            size_z = z if model == THRESHOLD else 1 + abs(z)
            longest = max(abs(step_c) / (1 + abs(c)), abs(step_a) / a, abs(step_z) / size_z)
            promised = 0.5 * (step_c * logs[1] + step_a * logs[2] + step_z * logs[3])
            # Convergence is quadratic, so a last step leaves an error near its own square.
            converged = promised < 1e-9 * failures and longest < 1e-3
            if model == GENERALISED and promised < 1e-7 * failures:  # its steps cost the most
                converged = longest < 5e-3
                if not converged and abs(z) > 3 and promised < 1e-8 * failures:
                    converged = True  # far out on a level ridge, where every q gives the same law
                    break
            best += promised if converged else 0.0
            # Where the likelihood is all but straight, the step is far too long.
            shrink = min(1.0, _LONGEST_STEP / longest)
            step_c, step_a, step_z = shrink * step_c, shrink * step_a, shrink * step_z
            c, a, z = c + step_c, a + step_a, z + step_z
        z = min(max(z, problem.low), problem.high)
        for i, value in enumerate((c, a, z, slope, best)):
            found[i, b] = value if converged else np.nan
    return found
