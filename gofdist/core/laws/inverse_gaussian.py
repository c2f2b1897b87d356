"""The inverse Gaussian law of mean 1 and variance 1/shape.

F = Φ(η) + φ(η) M(ζ), with M Mills's ratio and η, ζ = √shape (√x ∓ 1/√x).
"""

import math
from typing import Any

import numpy as np

from gofdist.core.laws.inversion import invert_concave
from gofdist.core.numerics.arrays import Floats, elementwise
from gofdist.core.numerics.compiled import compiled, kernel_part
from gofdist.core.numerics.mills import LOG_ROOT_TWO_PI, mills_ratio


@kernel_part
def log_tails(eta: float, zeta: float) -> tuple[float, float, float]:
    """ln F, ln(1 − F) and M(ζ)."""
    mirrored, own = mills_ratio(zeta), mills_ratio(abs(eta))
    ratio = own + mirrored if eta < 0 else max(own - mirrored, 0.0)
    near = min(np.log(ratio) - 0.5 * eta * eta - LOG_ROOT_TWO_PI, 0.0)
    far = np.log1p(-np.exp(near))
    return (near, far, mirrored) if eta < 0 else (far, near, mirrored)


@compiled
def _tails_of(x: Floats, shape: Floats) -> Floats:
    logs = np.empty((2, x.size))
    for i in range(x.size):
        rising, falling = math.sqrt(shape[i] * x[i]), math.sqrt(shape[i] / x[i])
        logs[0, i], logs[1, i], _ = log_tails(rising - falling, rising + falling)
    return logs


def tails(x: Floats, shape: Any) -> Floats:
    """ln F and ln(1 − F)."""
    return elementwise(_tails_of, x, shape)


def log_pdf(x: Floats, shape: Any) -> Floats:
    logs = 0.5 * np.log(shape) - 1.5 * np.log(x) - 0.5 * shape * (x - 1) * (1 - 1 / x)
    return np.where(x > 0, logs - LOG_ROOT_TWO_PI, -np.inf)


def _centre(shape: Any) -> Floats:
    return np.asarray(-np.arcsinh(0.5 / shape))


def _standard_logs(w: Floats, shape: Floats) -> Floats:
    spread = 1 / np.sqrt(1 + shape)
    y = _centre(shape) + spread * w
    return np.vstack([_tails_of(np.exp(y), shape), log_pdf(np.exp(y), shape) + y + np.log(spread)])


def from_hazard(hazard: Floats, shape: Any) -> Floats:
    """ln x has a log-concave density. It is sought from its mode, in units of its spread."""
    w = invert_concave(_standard_logs, hazard, shape, 1.0)
    return np.asarray(np.exp(_centre(shape) + w / np.sqrt(1 + shape)))


def draw(rng: np.random.Generator, size: tuple[int, int], shape: Any) -> Floats:
    """By Michael, Schucany and Haas (1976), in a form that keeps its digits at a small shape."""
    half = rng.standard_normal(size) ** 2 / (2 * shape)
    larger = 1 + half + np.sqrt(half * (half + 2))
    return np.asarray(np.where(rng.random(size) * (1 + larger) < 1, larger, 1 / larger))
