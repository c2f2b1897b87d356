"""What a user may ask of how a job is run. No value depends on it."""

import math
from dataclasses import dataclass
from numbers import Integral, Real

from gofdist.errors import InputError

MAX_PRIORITY = 10


@dataclass(frozen=True)
class Terms:
    priority: int = 0
    """Each step up doubles the job's share of a cluster."""
    max_workers: int | None = None
    task_seconds: float | None = None

    def __post_init__(self) -> None:
        priority, most, seconds = self.priority, self.max_workers, self.task_seconds
        if not (_is(priority, Integral) and abs(priority) <= MAX_PRIORITY):
            raise InputError(
                f"priority is a whole number from {-MAX_PRIORITY} to {MAX_PRIORITY}, each step of "
                f"which doubles a job's share; not {priority!r}."
            )
        if most is not None and not (_is(most, Integral) and most >= 1):
            raise InputError(f"max_workers is a whole number of at least 1, not {most!r}.")
        if seconds is not None and not (_is(seconds, Real) and 0 < seconds < math.inf):
            raise InputError(f"task_seconds is a number of seconds above 0, not {seconds!r}.")
        # NumPy's numbers cannot be kept as JSON.
        vars(self).update(
            priority=int(priority),
            max_workers=most and int(most),
            task_seconds=seconds and float(seconds),
        )

    @property
    def weight(self) -> float:
        return 2.0**self.priority


def _is(value: object, kind: type) -> bool:
    return isinstance(value, kind) and not isinstance(value, bool)
