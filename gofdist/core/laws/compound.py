"""Laws made of others: mixtures, and the earliest of competing risks."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from gofdist.core.laws.inversion import Inverse
from gofdist.core.laws.law import Law, LawKind
from gofdist.core.numerics.arrays import Floats

COMPOUNDS = {
    "mixture": "each unit comes from one of the laws, chosen with these weights",
    "competing": "each unit fails at the earliest of independent times from the laws",
}


def mixture(weights: Sequence[float], laws: Sequence[Law]) -> LawKind:
    """The weights are positive, and sum to 1."""
    shares = np.array(weights)

    def log_sum(logs: Sequence[Floats]) -> Floats:
        return reduce(np.logaddexp, map(np.add, np.log(shares), logs))

    def log_sf(times: Floats) -> Floats:
        logs = [law.log_sf(times) for law in laws]
        cdf = -sum(share * np.expm1(log) for share, log in zip(shares, logs, strict=True))
        with np.errstate(all="ignore"):
            return np.where(cdf < 0.5, np.log1p(-cdf), log_sum(logs))

    def draw(rng: np.random.Generator, size: tuple[int, int]) -> Floats:
        chosen = np.searchsorted(np.cumsum(shares[:-1]), rng.random(size), "right")
        times = np.empty(size)
        for i, law in enumerate(laws):
            own = chosen == i
            times[own] = law.draw(rng, int(own.sum()), 1).ravel()
        return times

    return LawKind(
        "mixture",
        (),
        COMPOUNDS["mixture"],
        Inverse(log_sf, _least(laws)),
        log_sf,
        lambda times: log_sum([law.log_pdf(times) for law in laws]),
        draw,
        support=(-np.inf, np.inf),
    )


def competing(laws: Sequence[Law]) -> LawKind:
    def log_sf(times: Floats) -> Floats:
        return reduce(np.add, (law.log_sf(times) for law in laws))

    def log_pdf(times: Floats) -> Floats:
        """One risk strikes, and the others have not."""
        logs = [law.log_sf(times) for law in laws]
        each = (sum(logs[:i] + logs[i + 1 :], law.log_pdf(times)) for i, law in enumerate(laws))
        return reduce(np.logaddexp, each)

    return LawKind(
        "competing",
        (),
        COMPOUNDS["competing"],
        Inverse(log_sf, _least(laws)),
        log_sf,
        log_pdf,
        lambda rng, size: reduce(np.minimum, (law.draw(rng, *size) for law in laws)),
        support=(-np.inf, np.inf),
    )


def _least(laws: Sequence[Law]) -> float:
    return min(float(law.quantile(0.0)) for law in laws)
