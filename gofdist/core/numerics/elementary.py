"""ln and exp as plain arithmetic, so that a compiled loop around them vectorises.

A call to the C library stops that, and NumPy vectorises them only on AVX-512. All are good to a
few units in the last place.
"""

import math

import numpy as np

from gofdist.core.numerics.arrays import Floats
from gofdist.core.numerics.compiled import compiled, loop_part

_ATANH_SERIES = tuple(2 / (2 * k + 1) for k in range(10, 0, -1))
_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(13, 1, -1))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LN2 = math.log(2)
_LN2_HEAD, _LN2_TAIL = 0.6931471803691238, 1.9082149292705877e-10
"""The head has so few digits that its multiples are exact."""
_ROUNDER = 1.5 * 2.0**52
"""Adding it leaves the nearest integer in the last bits."""


@loop_part
def log(x: float) -> float:
    """For finite x ≥ 1e-307: with x = 2^k m, k ln 2 + 2 atanh((m − 1)/(m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (k << 52)).view(np.float64)
    s = (m - 1.0) / (m + 1.0)
    series = 0.0
    for coefficient in _ATANH_SERIES:
        series = series * (s * s) + coefficient
    return float(np.int32(k) * _LN2 + (2.0 * s + s * (s * s) * series))


@loop_part
def log1p(x: float) -> float:
    """For finite x > −1. The second term restores what rounding took from 1 + x."""
    whole = 1.0 + x
    return log(whole) + (x - (whole - 1.0)) / whole


@loop_part
def _reduced(x: float) -> tuple[float, float]:
    """With x = k ln 2 + r: 2^k and e^r − 1."""
    shifted = x * (1 / _LN2) + _ROUNDER
    k = shifted - _ROUNDER
    r = (x - k * _LN2_HEAD) - k * _LN2_TAIL
    series = 0.0
    for coefficient in _EXP_SERIES:
        series = series * r + coefficient
    power = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return float(power), r + r * r * series


@loop_part
def expm1(x: float) -> float:
    """For x ≤ 700."""
    power, rest = _reduced(-708.0 if x < -708.0 else x)
    return power * rest + (power - 1.0)


@loop_part
def exp(x: float) -> float:
    """For x ≤ 709. It is 0 where the result would be subnormal."""
    power, rest = _reduced(-708.0 if x < -708.0 else x)
    return 0.0 if x < -708.0 else power * rest + power


def logs(values: Floats) -> Floats:
    """Of finite numbers. It is −∞ for any below 1e-307."""
    return _logs(np.require(values, float, ["C", "W"]).ravel()).reshape(values.shape)


def exps(values: Floats) -> Floats:
    """It stops at e^709."""
    return _exps(np.require(values, float, ["C", "W"]).ravel()).reshape(values.shape)


@compiled
def _logs(values: Floats) -> Floats:
    out = np.empty(values.size)
    for i in range(values.size):
        out[i] = log(values[i]) if values[i] >= 1e-307 else -np.inf if values[i] >= 0 else np.nan
    return out


@compiled
def _exps(values: Floats) -> Floats:
    out = np.empty(values.size)
    for i in range(values.size):
        out[i] = exp(709.0 if values[i] > 709.0 else values[i])
    return out
