"""Even shares of a cluster for its jobs, by start-time fair queueing (Goyal, Vin and Cheng, 1996).

Each job counts the seconds of work that it has sent, and a task's count is its place in the queue.
A job's count never lags the place that the others have reached, so a new job has nothing to catch
up on. Jobs tell each other their places through the scheduler.
"""

import statistics
from collections import deque
from collections.abc import Iterable

from gofdist.runner.clusters.survey import QUERY_PRIORITY
from gofdist.runner.jobs.tasks import TASK_SECONDS, crowded_length
from gofdist.runner.jobs.turns import LONGEST_TURN_SECONDS

HEAD_START_SECONDS = 4.0
"""So much of each job goes before all else, which is the whole of a small one."""
SHORTEST_TURN_SECONDS = 1.0
_HURRIED_TURN_SECONDS = 0.3
_PACES = 7


def hurried_turn(threads: int) -> float:
    """The seconds that a task is allowed while a query is under way."""
    return max(_HURRIED_TURN_SECONDS, crowded_length(threads))


class Share:
    def __init__(self) -> None:
        self._count, self._head_start = 0.0, HEAD_START_SECONDS
        self._paces: deque[float] = deque(maxlen=_PACES)
        self.pace = 1.0
        """Seconds that tasks lately took for each that the cost model gave them."""

    @property
    def timed(self) -> bool:
        return len(self._paces) == _PACES

    def observe(self, pace: float) -> None:
        self._paces.append(pace)
        self.pace = statistics.median(self._paces)

    def turn(self, modelled: float, threads: int) -> tuple[float, float]:
        """The seconds that a task is allowed, and those that it is expected to take."""
        longest = min(max(1.25 * TASK_SECONDS, crowded_length(threads)), LONGEST_TURN_SECONDS)
        allowed = min(max(SHORTEST_TURN_SECONDS, 3 * self.pace * modelled), longest)
        return allowed, min(self.pace * modelled, allowed)

    def take(self, seconds: float) -> tuple[float, int]:
        """The place of the next work, and Dask's priority for it."""
        place = self._count
        if self._head_start > 0:
            self._head_start -= seconds
            return place, QUERY_PRIORITY + 1
        self._count += seconds
        return place, -1 - round(1000 * place)

    def reached(self, places: Iterable[float], threads: int) -> float:
        """From the places of this job's unfinished tasks, of which the first may be running."""
        return next(iter(sorted(places)[threads:]), self._count)

    def keep_up(self, others_reached: float) -> None:
        self._count = max(self._count, others_reached)
