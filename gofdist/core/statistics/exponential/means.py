"""Tests of exponentiality that are sums over the ordered y. Their forms are those of R's exptest
and Renext."""

import math

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Floats, running_sums, weighted_sum
from gofdist.core.statistics.declaration import Option
from gofdist.core.statistics.exponential.scaled import of_masses, of_order, scaled


@of_masses(
    "gail-gastwirth",
    summary="Gini index of the times; one minus it is the total time on test",
    reference="Gail and Gastwirth (1978); exptest",
    tail="two-sided",
)
def gail_gastwirth(fitted: Fitted) -> Floats:
    """Half the mean of |y_j − y_k| over pairs of different units."""
    sample = fitted.shared(scaled)
    masses = sample.masses
    below_less_above = 2 * running_sums(masses) - masses - 1
    return weighted_sum(masses * below_less_above, sample.y) / sample.distinct


@of_masses(
    "cox-oakes",
    summary="score test against the Weibull",
    reference="Cox and Oakes (1984); exptest",
    tail="two-sided",
)
def cox_oakes(fitted: Fitted) -> Floats:
    sample = fitted.shared(scaled)
    return sample.n * (1 + sample.mean((1 - sample.y) * sample.logs))


@of_masses(
    "epps-pulley",
    summary="mean of exp(−y), against 1/2",
    reference="Epps and Pulley (1986); exptest",
    tail="two-sided",
)
def epps_pulley(fitted: Fitted) -> Floats:
    sample = fitted.shared(scaled)
    return math.sqrt(48 * sample.n) * (sample.mean(sample.survivals) - 0.5)


@of_masses(
    "pietra",
    summary="half the mean of |y − 1|",
    reference="Gail and Gastwirth (1978); exptest",
    tail="two-sided",
)
def pietra(fitted: Fitted) -> Floats:
    sample = fitted.shared(scaled)
    return sample.mean(np.abs(sample.y - 1)) / 2


@of_order("kochar", summary="against a rising mean hazard", reference="Kochar (1985); exptest")
def kochar(fitted: Fitted) -> Floats:
    sample = fitted.shared(scaled)
    q = 1 - np.arange(1, sample.n + 1) / (sample.n + 1)
    weights = math.sqrt(108 / 17 / sample.n) * (2 * q * (1 - np.log(q)) - 1)
    return weighted_sum(weights, sample.y)


@of_order(
    "jackson",
    summary="y against its expected order statistics; against a falling hazard",
    reference="Jackson (1967); Renext",
)
def jackson(fitted: Fitted) -> Floats:
    sample = fitted.shared(scaled)
    return weighted_sum(np.cumsum(1 / np.arange(sample.n, 0.0, -1)) / sample.n, sample.y)


@of_order(
    "lorenz",
    summary="the share of all time that the first share p of units had",
    reference="Gail and Gastwirth (1978); exptest",
    tail="two-sided",
    options={"p": Option(0.5, lambda p: 0 < p < 1, "between 0 and 1")},
    least_failures=lambda p: max(2, math.ceil(round(1 / p, 9))),
)
def lorenz(fitted: Fitted, *, p: float) -> Floats:
    sample = fitted.shared(scaled)
    return np.asarray(sample.y[: math.floor(round(sample.n * p, 9))].sum(axis=0) / sample.n)


@of_order(
    "shapiro-wilk-exponential",
    summary="the mean's excess over the first time, against the variance",
    reference="Shapiro and Wilk (1972); exptest",
    tail="two-sided",
    least_failures=3,
    undefined_when="all failure times are equal",
)
def shapiro_wilk_exponential(fitted: Fitted) -> Floats:
    sample = fitted.shared(scaled)
    off = sample.y - 1
    return np.asarray(sample.n / (sample.n - 1) * off[0] ** 2 / weighted_sum(off, off))
