"""Datasets with a Dask task for each group of neighbouring series. Only groups in use are read."""

import itertools
import math
import uuid
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from functools import partial
from typing import Any

import dask
import dask.array as da
import numpy as np
import xarray as xr
from dask.callbacks import Callback

from gofdist.analysis.selection import Selection
from gofdist.analysis.vast import SplitSteps, is_vast
from gofdist.core.numerics.arrays import Floats
from gofdist.measures.points import Step
from gofdist.stages import stage
from gofdist.store import Store
from gofdist.store.locations import is_bucket
from gofdist.study.design import Label

_FEWEST_TASKS = 256
"""Series are grouped only so far as leaves this many tasks, for a cluster to share."""
_FEWEST_VALUES = 1 << 20
"""Unless the series are many, and a task would then be over in a moment."""
_MOST_SERIES = 256
_SHORT_SERIES = 50_000
_MOST_VALUES = 1 << 24


def lazy_dataset(
    selection: Selection,
    inner: Mapping[str, Sequence[Any]],
    fields: Sequence[str],
    step_at: Callable[[tuple[Label, ...], str], Step | None],
    replications: int,
) -> xr.Dataset:
    """`step_at(cell labels, statistic)` must give each field as an array over the `inner` axes."""
    name = f"gofdist-query-{uuid.uuid4().hex}"
    axes, shape = list(selection.axes.values()), tuple(map(len, inner.values()))
    series = math.prod(map(len, axes))
    fewest = _FEWEST_VALUES // replications if series > _FEWEST_TASKS else 0
    shared = max(series // _FEWEST_TASKS, fewest)
    size = max(1, min(shared, _MOST_SERIES, _MOST_VALUES // replications))
    pieces = _pieces(axes, size)
    boxes = list(itertools.product(*pieces))
    groups = [
        [step_at(cell, name) if cell else None for cell, name in selection.within(box)]
        for box in boxes
    ]
    tasks: dict[Any, Any] = {}
    vast = any(is_vast(step) for group in groups for step in group)
    computing = (_split if vast else _grouped)(groups, size, tasks, name)
    for position, box, (find, *keys) in zip(
        np.ndindex(*map(len, pieces)), boxes, computing, strict=True
    ):
        run = partial(_stack, find, tuple(fields), tuple(map(len, box)), shape)
        tasks[name, 0, *position, *(0 for _ in shape)] = (run, *keys)
    outer = (tuple(map(len, axis)) for axis in pieces)
    chunks = ((len(fields),), *outer, *((length,) for length in shape))
    stacked = da.Array(tasks, name, chunks, meta=np.empty((0,) * len(chunks)))
    coords = {**selection.axes, **inner}
    variables = {field: (list(coords), stacked[i]) for i, field in enumerate(fields)}
    return xr.Dataset(variables, coordinates(coords))


@contextmanager
def reporting_progress() -> Iterator[None]:
    """Makes a stage of each computation in this process."""
    reports: list[Callable[[float], None]] = []

    def count(key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
        done, *left = (len(state[kind]) for kind in ("finished", "running", "ready", "waiting"))
        reports[-1](done / (done + sum(left)))

    callback: Any = Callback
    with (
        ExitStack() as reading,
        callback(
            start=lambda graph: reports.append(reading.enter_context(stage("reading values"))),
            posttask=count,
            finish=lambda *_: reading.close(),
        ),
    ):
        yield


def computing_here(stores: Sequence[Store]) -> AbstractContextManager[Any]:
    """Short series on a disk are read in one thread: several would only queue for Python's lock."""
    short = all(
        store.design.spec.replications <= _SHORT_SERIES and not is_bucket(store.location)
        for store in stores
    )
    chosen = dask.config.get("scheduler", None)
    return dask.config.set(scheduler="synchronous") if short and not chosen else nullcontext()


def coordinates(axes: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    return {
        name: np.array(labels, dtype=object if isinstance(labels[0], str) else None)
        for name, labels in axes.items()
    }


def _pieces(axes: Sequence[Sequence[Label]], size: int) -> list[list[Sequence[Label]]]:
    """Each axis cut up, the last one least, so that a piece of each spans at most `size` series."""
    pieces = []
    for axis in reversed(axes):
        length = min(size, len(axis))
        pieces.append([axis[first : first + length] for first in range(0, len(axis), length)])
        size //= length
    return pieces[::-1]


def _grouped(
    groups: Sequence[Sequence[Step | None]], size: int, tasks: dict[Any, Any], name: str
) -> Iterator[tuple[Any, ...]]:
    """For each group, a function that gives its steps' results, and the keys of its arguments."""
    needs: list[list[Any]] = [[] for _ in groups]
    numbers: dict[Step, int] = {}
    for users, steps in _shared_inputs(groups, size):
        key = (f"{name}-input", len(tasks))
        numbered = {numbers.setdefault(step, len(numbers)): step for step in steps}
        tasks[key] = (partial(_run_shared, numbered),)
        for user in users:
            needs[user].append(key)
    for group, keys in zip(groups, needs, strict=True):
        known = {s: numbers[s] for step in group if step for s in step.inputs if s in numbers}
        yield partial(_run_group, group, known), *keys


def _split(
    groups: Sequence[Sequence[Step | None]], size: int, tasks: dict[Any, Any], name: str
) -> Iterator[tuple[Any, ...]]:
    """The same, where each step has tasks of its own."""
    steps = SplitSteps(tasks, name)
    return ((list, [step and steps.key_of(step) for step in group]) for group in groups)


def _shared_inputs(
    groups: Sequence[Sequence[Step | None]], size: int
) -> Iterator[tuple[tuple[int, ...], list[Step]]]:
    """Inputs that several groups need, at most `size` at a time, with the groups that need them."""
    users: dict[Step, list[int]] = defaultdict(list)
    for number, group in enumerate(groups):
        for needed in dict.fromkeys(s for step in group if step for s in step.inputs):
            users[needed].append(number)
    alike: dict[tuple[int, ...], list[Step]] = defaultdict(list)
    for needed, numbers in users.items():
        if len(numbers) > 1:
            alike[tuple(numbers)].append(needed)
    for sharing, steps in alike.items():
        yield from ((sharing, steps[first : first + size]) for first in range(0, len(steps), size))


def _run(step: Step, results: dict[Step, Any]) -> Any:
    for needed in step.inputs:
        if needed not in results:
            results[needed] = _run(needed, results)
    return step.work(*map(results.__getitem__, step.inputs))


def _run_shared(steps: Mapping[int, Step]) -> dict[int, Any]:
    """By number, since a step that is sent to a worker becomes another object."""
    return {number: _run(step, {}) for number, step in steps.items()}


def _run_group(
    steps: Sequence[Step | None], numbers: Mapping[Step, int], *shared: Mapping[int, Any]
) -> list[Any]:
    given = {number: result for results in shared for number, result in results.items()}
    results = {step: given[number] for step, number in numbers.items()}
    return [step and _run(step, results) for step in steps]


def _stack(
    find: Callable[..., list[Any]],
    fields: Sequence[str],
    outer: tuple[int, ...],
    inner: tuple[int, ...],
    *arguments: Any,
) -> Floats:
    results = find(*arguments)
    stacked = np.full((len(fields), len(results), *inner), np.nan)
    for place, found in enumerate(results):
        if found is not None:
            for row, name in enumerate(fields):
                stacked[row, place] = found[name]
    return stacked.reshape(len(fields), *outer, *inner)
