"""The number of failures that a share of n stands for."""

from typing import Any

import numpy as np


def failures_of(n: Any, observed: Any) -> Any:
    """The nearest whole number, never a floor; for numbers or arrays."""
    # The inner rounding makes 0.35 × 10 a true half, whatever its last binary digit.
    return np.round(np.round(np.multiply(n, observed), 9)).astype(int)
