"""Which law each statistic tends to, and the tests that use it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from gofdist.core.asymptotics.distributions import (
    BridgeRange,
    BridgeSupremum,
    CorrectedNormal,
    Distribution,
    NominalLevel,
    Normal,
    SquarePlusNormal,
    WeightedChiSquares,
)
from gofdist.core.asymptotics.influence import ebul_sd
from gofdist.core.asymptotics.process import Functional, quadratic_law, variance_at_end
from gofdist.core.designs.failures import failures_of
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import Null
from gofdist.core.families.estimators import MLE
from gofdist.core.statistics import Statistic, Tail
from gofdist.errors import InputError

LEAST_OBSERVED = 1e-3
LEAST_ALPHA = 1e-12
_MEAN_RANGE = (1e-3, 1e6)


@dataclass(frozen=True)
class Limit:
    """`quantity` tends to `law`.

    Given n, the methods speak of the statistic itself in a sample of n units; without it, of
    `quantity`.
    """

    statistic: Statistic
    quantity: str
    description: str
    law: Distribution
    at_size: Callable[[int], Distribution] | None = None
    """The statistic's own approximate law, where that changes with n."""

    @property
    def tail(self) -> Tail:
        return self.statistic.tail

    def critical_values(self, alpha: float, n: int | None = None) -> tuple[float, float]:
        """The lower and the upper one; NaN in a tail that the test does not use."""
        if not LEAST_ALPHA <= alpha <= 1 - LEAST_ALPHA:
            raise InputError(
                f"alpha lies between {LEAST_ALPHA:g} and 1, such as 0.05 for 5%; "
                f"{alpha:g} does not."
            )
        law, mass = self.law_at(n), alpha / 2 if self.tail == "two-sided" else alpha
        return (
            math.nan if self.tail == "upper" else law.point(mass, upper=False),
            math.nan if self.tail == "lower" else law.point(mass, upper=True),
        )

    def p_value(self, value: float, n: int | None = None) -> float:
        """A two-sided one is twice the smaller tail."""
        if math.isnan(value):
            return math.nan
        lower, upper = self.law_at(n).tails(value)
        both = 2 * min(lower, upper)
        return min({"lower": lower, "upper": upper, "two-sided": both}[self.tail], 1.0)

    def law_at(self, n: int | None) -> Distribution:
        return self.law if n is None or self.at_size is None else self.at_size(n)


class _Case(NamedTuple):
    statistic: Statistic
    null: Null
    scheme: type[Scheme]
    p: float
    """The share of units seen to fail, in the limit."""

    def failures(self, n: int) -> int:
        r = int(failures_of(n, self.p))
        if r < self.statistic.least_failures:
            raise InputError(
                f"{self.statistic.name} needs at least {self.statistic.least_failures} failures, "
                f"but n = {n} gives {r} here."
            )
        return r


def limit_law(
    statistic: Statistic,
    null: Null,
    scheme: type[Scheme],
    observed: float,
    *,
    r_share: float | None = None,
) -> Limit:
    """The limit under the null as n grows and `observed` stays, or an InputError that says why not.

    A hybrid scheme also needs `r_share`, r/n: in the limit it stops at the smaller, or the larger,
    of the two shares.
    """
    if reason := statistic.declaration.unsuited(null, scheme):
        raise InputError(reason)
    name = statistic.declaration.name
    if name not in _LIMITS or statistic.declaration.code_hash is not None:
        raise _unknown(statistic, _UNKNOWN.get(name, "none has been derived"))
    if null.estimator != MLE and statistic.declaration.families is None:
        raise _unknown(statistic, f"that needs the maximum-likelihood fit, not {null.estimator}")
    if scheme.observed_is == "time" and scheme.extra_axis == "removals":
        raise _unknown(statistic, f"under {scheme.name} censoring it depends on the removals")
    return _LIMITS[name](_Case(statistic, null, scheme, _share_seen(scheme, observed, r_share)))


def _share_seen(scheme: type[Scheme], observed: float, r_share: float | None) -> float:
    if not 0 < observed <= 1:
        raise InputError(
            f"observed is a share above 0 and at most 1, such as 0.7 for 70%; not {observed:g}."
        )
    if scheme.observed_is == "one" and observed != 1:
        raise InputError("a complete sample is wholly observed: leave observed out, or use type2.")
    return scheme.limit_share(observed, r_share)


def _unknown(statistic: Statistic, reason: str) -> InputError:
    return InputError(f"no limit law is known for {statistic.name}: {reason}.")


def _require_one_cut(case: _Case) -> None:
    if (cause := case.scheme.no_limit) and case.p < 1:
        raise _unknown(case.statistic, f"under {case.scheme.name} censoring it depends on {cause}")
    if case.p < LEAST_OBSERVED:
        raise InputError(
            f"the limit of {case.statistic.name} is computed for observed ≥ {LEAST_OBSERVED:g}, "
            f"not {case.p:g}."
        )


def _quadratic(case: _Case) -> Limit:
    _require_one_cut(case)
    name = cast(Functional, case.statistic.declaration.name)
    law = quadratic_law(name, case.null, case.p, case.scheme.mirrored)
    return Limit(case.statistic, name, "a weighted sum of χ²(1) variables", law)


@dataclass(frozen=True)
class _OverRoot(Distribution):
    """X/√n."""

    law: Distribution
    n: int

    def tails(self, x: float) -> tuple[float, float]:
        return self.law.tails(x * math.sqrt(self.n))

    def point(self, mass: float, *, upper: bool) -> float:
        return self.law.point(mass, upper=upper) / math.sqrt(self.n)


def _times_root_n(case: _Case, description: str, law: Distribution) -> Limit:
    quantity = f"√n · {case.statistic.name}"
    return Limit(case.statistic, quantity, description, law, lambda n: _OverRoot(law, n))


def _supremum(case: _Case) -> Limit:
    _require_one_cut(case)
    if case.null.fit:
        raise _unknown(case.statistic, "with fitted parameters it has no closed form")
    if case.statistic.declaration.name == "ks":
        return _times_root_n(case, "the supremum of a Brownian bridge", BridgeSupremum(case.p))
    if case.p < 1:
        raise _unknown(case.statistic, "none has been derived for censored samples")
    return _times_root_n(case, "the range of a Brownian bridge", BridgeRange())


def _ebul(case: _Case) -> Limit:
    _require_one_cut(case)
    if case.p < 1:
        raise _unknown(case.statistic, "none has been derived for censored samples")
    options = case.statistic.options
    mean = 1.0 if options["rescale"] else float(case.null.law.scale)
    if not _MEAN_RANGE[0] <= mean <= _MEAN_RANGE[1]:
        raise InputError(
            f"the limit of {case.statistic.name} is computed for a mean from {_MEAN_RANGE[0]:g} "
            f"to {_MEAN_RANGE[1]:g}: use ebul, which is scale-free."
        )
    sd = ebul_sd(options["s"], mean)
    caveat = "" if options["rescale"] else f", but only for data of mean {mean:g}"
    return _times_root_n(case, f"N(0, {sd**2:.6g}){caveat}", Normal(0, sd))


def _binomial(case: _Case) -> Limit:
    """The fit follows the count of failures, so d − nF̂ varies far less than a binomial count.

    The continuity correction vanishes in the limit, but slowly beside so small a spread.
    """
    _require_one_cut(case)
    binomial = case.p * (1 - case.p)
    variance = variance_at_end(case.null, case.p) / binomial if binomial else 0.0
    if variance < 1e-8:
        raise _unknown(case.statistic, f"at observed = {case.p:g} it is all but constant")
    exact = case.statistic.options["exact"]

    def at_size(n: float) -> Distribution:
        law = CorrectedNormal(math.sqrt(variance), 0.5 / math.sqrt(n * binomial))
        return NominalLevel(law) if exact else law

    description = ("2Φ(−|X|), where X is " if exact else "") + f"N(0, {variance:.5g})"
    return Limit(case.statistic, case.statistic.name, description, at_size(math.inf), at_size)


def _trend(case: _Case) -> Limit:
    statistic = case.statistic
    if "square" not in statistic.options:
        return Limit(statistic, statistic.name, "N(0, 1)", Normal(0, 1))
    if statistic.options["square"]:
        return Limit(statistic, statistic.name, "χ²(2)", WeightedChiSquares(np.ones(2)))
    return Limit(statistic, statistic.name, "χ²(1) + N(0, 1)", SquarePlusNormal())


def _standardised(quantity: str, law: Callable[[int], Normal]) -> Callable[[_Case], Limit]:
    """The r spacings are independent exponentials, so only r matters, whatever the removals."""

    def limit(case: _Case) -> Limit:
        if case.scheme.observed_is == "chance":
            _require_one_cut(case)
        standard = Normal(0, 1)
        return Limit(case.statistic, quantity, "N(0, 1)", standard, lambda n: law(case.failures(n)))

    return limit


_LIMITS: dict[str, Callable[[_Case], Limit]] = {
    **dict.fromkeys(("cvm", "ad", "watson"), _quadratic),
    **dict.fromkeys(("ks", "kuiper"), _supremum),
    **dict.fromkeys(("brain-shapiro", "brain-shapiro-quadratic"), _trend),
    "ebul": _ebul,
    "tb": _binomial,
    "gini": _standardised(
        "√(12(r − 1)) (gini − 1/2)", lambda r: Normal(0.5, (12 * (r - 1)) ** -0.5)
    ),
    "gail-gastwirth": _standardised(
        "√(12(r − 1)) (gail-gastwirth − 1/2)", lambda r: Normal(0.5, (12 * (r - 1)) ** -0.5)
    ),
    "moran": _standardised(
        "(moran − 2γr) / √(4r(π²/6 − 1))",
        lambda r: Normal(2 * np.euler_gamma * r, math.sqrt(4 * r * (math.pi**2 / 6 - 1))),
    ),
    "greenwood": _standardised("√r (r · greenwood − 2) / 2", lambda r: Normal(2 / r, 2 * r**-1.5)),
    "samanta-schwarz": _standardised(
        "√r (r · samanta-schwarz − 1) / 2", lambda r: Normal(1 / r, 2 * r**-1.5)
    ),
}
_UNKNOWN = {
    **dict.fromkeys(("t1", "t2", "t3", "tp"), "its paper leaves the large-sample theory open"),
    **dict.fromkeys(("ratio-cvm", "ratio-ks", "ratio-ad"), "its null values grow or shrink with n"),
    "park": "it depends on how the window m grows with n",
}
