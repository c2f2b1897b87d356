"""A value with its gradient and Hessian in three variables, carried exactly through arithmetic.

A jet is (f, f₀, f₁, f₂, f₀₀, f₀₁, f₀₂, f₁₁, f₁₂, f₂₂). As a tuple, it stays in registers.
"""

from typing import TypeAlias

import numpy as np

from gofdist.core.numerics.compiled import kernel_part

Jet: TypeAlias = tuple[float, float, float, float, float, float, float, float, float, float]

ZERO: Jet = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@kernel_part
def linear(value: float, by_first: float, by_second: float, by_third: float) -> Jet:
    return (value, by_first, by_second, by_third, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@kernel_part
def of_third(value: float, slope: float, curvature: float) -> Jet:
    return (value, 0.0, 0.0, slope, 0.0, 0.0, 0.0, 0.0, 0.0, curvature)


@kernel_part
def valued(f: Jet, value: float) -> Jet:
    """f, moved by a constant to that value."""
    return (value, f[1], f[2], f[3], f[4], f[5], f[6], f[7], f[8], f[9])


@kernel_part
def added(f: Jet, weight: float, g: Jet) -> Jet:
    """f + weight · g."""
    return (
        f[0] + weight * g[0],
        f[1] + weight * g[1],
        f[2] + weight * g[2],
        f[3] + weight * g[3],
        f[4] + weight * g[4],
        f[5] + weight * g[5],
        f[6] + weight * g[6],
        f[7] + weight * g[7],
        f[8] + weight * g[8],
        f[9] + weight * g[9],
    )


@kernel_part
def product(f: Jet, g: Jet) -> Jet:
    return (
        f[0] * g[0],
        f[0] * g[1] + g[0] * f[1],
        f[0] * g[2] + g[0] * f[2],
        f[0] * g[3] + g[0] * f[3],
        f[0] * g[4] + g[0] * f[4] + 2.0 * f[1] * g[1],
        f[0] * g[5] + g[0] * f[5] + f[1] * g[2] + f[2] * g[1],
        f[0] * g[6] + g[0] * f[6] + f[1] * g[3] + f[3] * g[1],
        f[0] * g[7] + g[0] * f[7] + 2.0 * f[2] * g[2],
        f[0] * g[8] + g[0] * f[8] + f[2] * g[3] + f[3] * g[2],
        f[0] * g[9] + g[0] * f[9] + 2.0 * f[3] * g[3],
    )


@kernel_part
def through(f: Jet, value: float, slope: float, curvature: float) -> Jet:
    """A function of f, given with its first two derivatives there."""
    return (
        value,
        slope * f[1],
        slope * f[2],
        slope * f[3],
        slope * f[4] + curvature * f[1] * f[1],
        slope * f[5] + curvature * f[1] * f[2],
        slope * f[6] + curvature * f[1] * f[3],
        slope * f[7] + curvature * f[2] * f[2],
        slope * f[8] + curvature * f[2] * f[3],
        slope * f[9] + curvature * f[3] * f[3],
    )


@kernel_part
def log_of(f: Jet) -> Jet:
    inverse = 1.0 / f[0]
    return through(f, np.log(f[0]), inverse, -inverse * inverse)


@kernel_part
def log_complement(f: Jet) -> Jet:
    """ln(1 − e^f)."""
    if f[0] < -700.0:
        return ZERO
    rest = -np.expm1(f[0])
    if rest > 0.9:  # near 0, a vast count of units would multiply the rounding
        small = np.exp(f[0])
        return through(f, np.log1p(-small), -small / rest, -small / (rest * rest))
    odds = (1.0 - rest) / rest
    return through(f, np.log(rest), -odds, -odds / rest)


@kernel_part
def composed(f: Jet, first: Jet, second: Jet, third: Jet) -> Jet:
    """f, when its variables are themselves jets: its Taylor series in their changes."""
    x, y, z = valued(first, 0.0), valued(second, 0.0), valued(third, 0.0)
    by_x = added(added(added(linear(f[1], 0.0, 0.0, 0.0), 0.5 * f[4], x), f[5], y), f[6], z)
    by_y = added(added(linear(f[2], 0.0, 0.0, 0.0), 0.5 * f[7], y), f[8], z)
    by_z = added(linear(f[3], 0.0, 0.0, 0.0), 0.5 * f[9], z)
    total = added(added(product(x, by_x), 1.0, product(y, by_y)), 1.0, product(z, by_z))
    return valued(total, f[0])
