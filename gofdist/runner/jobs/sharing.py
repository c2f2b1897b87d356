"""Fair shares of a cluster for its jobs, by start-time fair queueing (Goyal, Vin and Cheng, 1996).

Each job counts the seconds of work that it has sent, divided by its weight, and a task's count is
its place in the queue. The scheduler's clock is the furthest place that has reached a worker. No
count lags the clock, and no job can hold the clock back, so none ever has anything to catch up on.
"""

import math
from collections.abc import Sequence

from gofdist.runner.clusters.survey import QUERY_PRIORITY, Claim

HEAD_START_SECONDS = 4.0
"""So much of each job goes before all else, which is the whole of a small one."""
AHEAD_OF_THE_QUEUE = -0.5
"""Dask's priority for a task that has had its wait. A place p has −1 − p."""


def allotment(threads: int, weight: float, others: Sequence[Claim]) -> float:
    """The threads that fall to a job that could use them all. What one cannot use, the rest get."""
    left, weights = float(threads), weight + sum(other.weight for other in others)
    for other in sorted(others, key=lambda other: other.threads / other.weight):
        if other.threads >= left * other.weight / weights:
            break
        left, weights = left - other.threads, weights - other.weight
    return left * weight / weights


def window(allotted: float, *, narrow: bool, may_grow: bool) -> int:
    """How many of a job's tasks the scheduler holds.

    A worker holds up to two for each thread, so a `narrow` window only just keeps it busy. Dask's
    adaptive clusters ask for a worker for each five seconds of work that they can see: with eight
    tasks of a second or more for each thread, they see enough to grow quickly.
    """
    if narrow:
        return 1 + math.ceil(2 * allotted)
    return math.ceil(32 + 8 * allotted if may_grow else 16 + 4 * allotted)


class Share:
    def __init__(self) -> None:
        self._count, self._head_start = 0.0, HEAD_START_SECONDS
        self._charged: dict[str, float] = {}

    def take(self, expected: dict[str, float], weight: float) -> float:
        """Dask's priority for some tasks, from the seconds that each is expected to take."""
        if self._head_start > 0:
            self._head_start -= sum(expected.values())
            return QUERY_PRIORITY + 1
        place = self._count
        self._count += sum(expected.values()) / weight
        self._charged |= expected
        return -1 - place

    def keep_up(self, clock: float, ended: dict[str, float], weight: float) -> None:
        """Tasks that have `ended` count for the seconds that they really took."""
        for key in ended.keys() & self._charged.keys():
            self._count += (ended[key] - self._charged.pop(key)) / weight
        self._count = max(self._count, clock)
