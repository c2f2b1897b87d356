"""The distributions that arise as limits. Each tail keeps its relative accuracy far out."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from gofdist.core.numerics.arrays import Floats

_TINY = 1e-300


class Distribution(ABC):
    @abstractmethod
    def tails(self, x: float) -> tuple[float, float]:
        """P(X ≤ x) and P(X ≥ x)."""

    @property
    def size(self) -> float:
        """The order of magnitude of a value."""
        return 1.0

    def point(self, mass: float, *, upper: bool) -> float:
        """The value beyond which one tail holds `mass`."""

        def excess(x: float) -> float:
            gap = math.log(max(self.tails(x)[upper], _TINY) / mass)
            return -gap if upper else gap

        low, high = self.size, 4 * self.size
        while excess(low) > 0:
            low, high = low - 2 * (high - low), low
        while excess(high) < 0:
            low, high = high, high + 2 * (high - low)
        return float(brentq(excess, low, high, xtol=1e-11 * self.size))


@dataclass(frozen=True)
class Normal(Distribution):
    mean: float
    sd: float

    def tails(self, x: float) -> tuple[float, float]:
        z = (x - self.mean) / self.sd
        return float(ndtr(z)), float(ndtr(-z))

    def point(self, mass: float, *, upper: bool) -> float:
        return self.mean + self.sd * float(-ndtri(mass) if upper else ndtri(mass))


@dataclass(frozen=True)
class CorrectedNormal(Distribution):
    """N(0, sd²), moved toward zero by a continuity correction that stops there."""

    sd: float
    correction: float

    def tails(self, x: float) -> tuple[float, float]:
        lower = x + (self.correction if x >= 0 else -self.correction)
        upper = x + (self.correction if x > 0 else -self.correction)
        return float(ndtr(lower / self.sd)), float(ndtr(-upper / self.sd))

    def point(self, mass: float, *, upper: bool) -> float:
        plain = Normal(0, self.sd).point(mass, upper=upper)
        return plain - min(max(plain, -self.correction), self.correction)


@dataclass(frozen=True)
class NominalLevel(Distribution):
    """2Φ(−|X|): the p-value that X gets when it is taken for N(0, 1)."""

    of: CorrectedNormal

    def tails(self, x: float) -> tuple[float, float]:
        if not 0 < x <= 1:
            return (0.0, 1.0) if x <= 0 else (1.0, 0.0)
        beyond = 2 * self.of.tails(max(-float(ndtri(x / 2)), _TINY))[1]
        return 1.0 if x == 1 else beyond, 1 - beyond

    def point(self, mass: float, *, upper: bool) -> float:
        return 2 * float(ndtr(-self.of.point((1 - mass if upper else mass) / 2, upper=True)))


class SquarePlusNormal(Distribution):
    """z² + q, for independent N(0, 1) variables."""

    _Z = np.arange(-38, 38, 0.01)
    _WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()

    def tails(self, x: float) -> tuple[float, float]:
        gap = x - self._Z**2
        return float(self._WEIGHTS @ ndtr(gap)), float(self._WEIGHTS @ ndtr(-gap))


@dataclass(frozen=True)
class BridgeSupremum(Distribution):
    """The largest |B(t)| on (0, p), B a Brownian bridge, by the method of images."""

    p: float

    @property
    def size(self) -> float:
        return math.sqrt(self.p)

    def tails(self, x: float) -> tuple[float, float]:
        if x < 0.15 * self.size:  # the lower tail is below 1e-20
            return 0.0, 1.0
        x = min(x, 40.0)
        k, sd = np.arange(1, 60), max(math.sqrt(self.p * (1 - self.p)), 1e-100)
        centres = 2 * k * (1 - self.p)
        inside = ndtr(x * (1 - centres) / sd) - ndtr(-x * (1 + centres) / sd)
        images = np.sum((-1.0) ** k * np.exp(-2 * (k * x) ** 2) * inside)
        upper = min(float(2 * ndtr(-x / sd) - 2 * images), 1.0)
        return 1 - upper, upper


class BridgeRange(Distribution):
    """The largest value of a Brownian bridge less its smallest."""

    def tails(self, x: float) -> tuple[float, float]:
        if x < 0.3:  # the lower tail is below 1e-20
            return 0.0, 1.0
        squares = (np.arange(1, 30) * min(x, 40.0)) ** 2
        upper = min(float(2 * np.sum((4 * squares - 1) * np.exp(-2 * squares))), 1.0)
        return 1 - upper, upper


@dataclass(frozen=True, eq=False)
class WeightedChiSquares(Distribution):
    """shift + Σ λ_k χ²_1, with positive weights λ."""

    weights: Floats
    shift: float = 0.0

    # A hyperbola that leaves the real axis upright and then bends to the right, where e^(−sx) dies.
    _STEP = 0.08
    _U = np.arange(_STEP / 2, 5.5, _STEP)
    _PATH = 1j * np.sinh(_U) + 0.5 * (np.cosh(_U) - 1)
    _TANGENT = 1j * np.cosh(_U) + 0.5 * np.sinh(_U)

    @property
    def size(self) -> float:
        return float(self.weights.sum())

    def tails(self, x: float) -> tuple[float, float]:
        """The smaller tail is ±∫ M(s) e^(−sx) ds / (2πi s), M the moment generating function.

        Through the saddle point the integrand hardly oscillates, so the trapezoidal rule converges
        geometrically and nothing cancels. Imhof's path along the imaginary axis has neither merit.
        """
        largest = float(self.weights.max())
        x, doubled = (x - self.shift) / largest, 2 * self.weights / largest
        if not 1e-12 < x < 1e5:
            return (1.0, 0.0) if x > 1 else (0.0, 1.0)
        upper = x > doubled.sum() / 2

        def slope(s: float) -> float:
            return float((doubled / (1 - doubled * s)).sum()) / 2 - x - 1 / s

        ends = (1e-9, 0.5 - 1e-9) if upper else (-(len(doubled) + 4) / x, -1e-9)
        saddle = brentq(slope, *ends, rtol=1e-3 / (1 + x))
        width = (((doubled / (1 - doubled * saddle)) ** 2).sum() / 2 + saddle**-2) ** -0.5
        s = saddle + width * self._PATH
        # Real logarithms and angles vectorise; a complex logarithm does not.
        real, imaginary = 1 - np.outer(s.real, doubled), np.outer(-s.imag, doubled)
        log_m = np.log(real**2 + imaginary**2).sum(axis=1) / -4
        angle = np.arctan2(imaginary, real).sum(axis=1) / -2
        terms = np.exp(log_m + 1j * angle - s * x) * self._TANGENT / s
        tail = abs(float(terms.imag.sum() * width * self._STEP / math.pi))
        return (1 - tail, tail) if upper else (tail, 1 - tail)
