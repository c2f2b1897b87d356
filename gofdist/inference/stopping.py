"""When a slow test has simulated enough: its verdict is beyond doubt, and its p-values are good."""

from collections.abc import Sequence

from gofdist.inference.outcome import Outcome

FIRST_LOOK = 200
"""Replications. The fewest at which a 5% test can reject beyond doubt; each look doubles them."""
DOUBT = 1e-4
"""At most the chance, at one look, of a verdict that endless replications would reverse."""
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 0.2, 0.01


def beyond_doubt(outcome: Outcome, alpha: float) -> bool:
    """Whether a true p-value of alpha would hardly ever give so many extreme values, or so few."""
    from scipy.special import bdtr, bdtrc  # slow to import, and most tests never look

    tails, count = 2 if outcome.tail == "two-sided" else 1, outcome.replications
    if not count:
        return False
    extreme, mass = round(outcome.p_value / tails * (count + 1)) - 1, alpha / tails
    if outcome.p_value <= alpha:
        return bool(bdtr(extreme, count, mass) < DOUBT)
    return bool(bdtrc(extreme - 1, count, mass) < DOUBT)


def settled(outcomes: Sequence[Outcome], alpha: float) -> bool:
    """The first decides."""
    return beyond_doubt(outcomes[0], alpha) and all(
        outcome.se <= max(_RELATIVE_ERROR * outcome.p_value, _ABSOLUTE_ERROR)
        for outcome in outcomes
    )
