"""The tasks of a query in which some series is too long for one task to read."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gofdist.measures.passes import added, next_pass, read_part, result
from gofdist.measures.points import Step

_ADDED_AT_ONCE = 8


class SplitSteps:
    """Adds to a graph a task for each step, and one for each part of each of its passes."""

    def __init__(self, tasks: dict[Any, Any], name: str) -> None:
        self._tasks, self._name = tasks, name
        self._keys: dict[Step, Any] = {}

    def key_of(self, step: Step) -> Any:
        if step not in self._keys:
            inputs = list(map(self.key_of, step.inputs))
            totals: list[Any] = []
            for _ in range(step.passes if step.parts > 1 else 0):
                asked = self._add("plan", partial(next_pass, step.work), inputs, *totals)
                parts = (partial(read_part, part, step.parts) for part in range(step.parts))
                totals.append(self._sum([self._add("part", part, asked) for part in parts]))
            self._keys[step] = self._add("step", partial(result, step.work), inputs, *totals)
        return self._keys[step]

    def _sum(self, keys: list[Any]) -> Any:
        while len(keys) > 1:
            firsts = range(0, len(keys), _ADDED_AT_ONCE)
            keys = [self._add("sum", added, *keys[i : i + _ADDED_AT_ONCE]) for i in firsts]
        return keys[0]

    def _add(self, kind: str, function: Callable[..., Any], *arguments: Any) -> Any:
        key = (f"{kind}-{self._name}", len(self._tasks))
        self._tasks[key] = (function, *arguments)
        return key


def is_vast(step: Step | None) -> bool:
    return step is not None and (step.parts > 1 or any(map(is_vast, step.inputs)))
