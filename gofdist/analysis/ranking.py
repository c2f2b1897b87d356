"""The tests of a study in order of power, over all the cells selected."""

import itertools
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from gofdist.analysis.lazy import coordinates
from gofdist.analysis.membership import satisfies_null
from gofdist.analysis.query import Query
from gofdist.analysis.selection import Selection, derived_labels
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.errors import GofdistWarning, InputError, unknown
from gofdist.measures import regret
from gofdist.measures.groups import GROUPS
from gofdist.measures.points import Point, Step
from gofdist.measures.power import off_level
from gofdist.study.design import Design
from gofdist.text import abridged

MAX_RANKED = 100_000
"""Cells times statistics times levels. Each takes about 12 kB at the peak."""
FIELDS = (*regret.FIELDS, "cells", "left_out", "size", "size_se", "above_level", "undefined")
_RATE = ("power", "se", "replications", "undefined")
"""A series is packed as these, and then its swings."""

Place = dict[str, Any]


def ranking(
    query: Query,
    alphas: Sequence[float],
    step: Callable[[Point], Step],
    dists: Sequence[Any],
    by: Sequence[str],
) -> xr.Dataset:
    """Over `dists`. The query holds the laws that satisfy the null too, for the sizes."""
    design, selection = query.design, query.selection
    statistics, places = selection.axes["statistic"], _places(design, selection)
    if (count := len(places) * len(statistics) * len(alphas)) > MAX_RANKED:
        raise InputError(
            f"a ranking is limited to {MAX_RANKED:,} cells times statistics times levels, and "
            f"this one has {count:,}. Select fewer."
        )
    cells = {i: p for i, p in enumerate(places) if p and not p["is_size"] and p["dist"] in dists}
    if not cells:
        raise InputError(
            "tests are ranked by power, and no law here is an alternative to the null: "
            "select one, or add alternatives to the spec."
        )
    offered = [axis for axis in next(iter(cells.values())) if axis not in ("is_size", "held")]
    for axis in by:
        if axis not in offered:
            raise unknown("axis to rank by", axis, offered)
    axes = {axis: _labels(selection, axis, cells) for axis in by}
    contests = _contests(places, cells, axes, statistics)

    def packed(point: Point) -> Step:
        rate = step(point)
        return Step(rate.cell, partial(_pack, rate.work, len(alphas)), rate.inputs, rate.parts)

    rates = query.dataset({"alpha": alphas, "part": range(len(_RATE) + GROUPS)}, ["all"], packed)
    coords = {**axes, "statistic": statistics, "alpha": alphas}
    shape = (len(FIELDS), *map(len, coords.values()))
    found = xr.apply_ufunc(
        partial(_ranked, contests, alphas, shape),
        rates["all"].drop_vars(rates.coords).chunk(-1),
        input_core_dims=[rates["all"].dims],
        output_core_dims=[("field", *coords)],
        exclude_dims=set(rates["all"].dims),
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"output_sizes": dict(zip(("field", *coords), shape, strict=True))},
    )
    dataset = xr.Dataset({k: found[i] for i, k in enumerate(FIELDS)}, coordinates(coords))
    names = [_cell_name(place, design) for place in places]
    worst_at = xr.apply_ufunc(
        partial(_looked_up, names),
        dataset["worst_cell"],
        dask="parallelized",
        output_dtypes=[object],
    )
    summarised = any(snapshot.store.summary for snapshot in query.snapshots)
    return (
        dataset.drop_vars("worst_cell")
        .assign(worst_at=worst_at)
        .assign_attrs(rates.attrs, paired=not summarised)
    )


def _places(design: Design, selection: Selection) -> list[Place]:
    """Each cell's coordinates, in the order of the dataset; empty where there is no such cell."""
    *axes, statistics = selection.axes.values()
    places: list[Place] = []
    for labels in itertools.product(*axes):
        held = [cell is not None for cell, _ in selection.within([*zip(labels), statistics])]
        place: Place = dict(zip(selection.axes, labels, strict=False))
        if any(held):
            place |= derived_labels(design, labels[1:])
            place |= {"is_size": satisfies_null(design.study_of(place), place["dist"])}
        places.append(place | {"held": held} if any(held) else {})
    return places


def _labels(selection: Selection, axis: str, cells: Mapping[int, Place]) -> list[Any]:
    used = {place[axis] for place in cells.values()}
    return [label for label in selection.axes.get(axis) or sorted(used) if label in used]


def _contests(
    places: Sequence[Place],
    cells: Mapping[int, Place],
    axes: Mapping[str, Sequence[Any]],
    statistics: Sequence[Any],
) -> list[tuple[Ints, Ints, Ints]]:
    """For each ranking: its cells, those that give the sizes under their plans, and its tests."""

    def plan(place: Place) -> tuple[Any, ...]:
        return tuple(v for k, v in place.items() if k not in ("dist", "is_size", "held"))

    members: dict[tuple[Any, ...], list[int]] = {k: [] for k in itertools.product(*axes.values())}
    for i, place in cells.items():
        members[tuple(place[axis] for axis in axes)].append(i)
    nulls: dict[tuple[Any, ...], list[int]] = {}
    for i, place in enumerate(places):
        if place and place["is_size"]:
            nulls.setdefault(plan(place), []).append(i)
    contests, lacking = [], np.zeros(len(statistics), bool)
    for own in members.values():
        sizes = [i for key in dict.fromkeys(plan(cells[i]) for i in own) for i in nulls[key]]
        held = np.array([cells[i]["held"] for i in own], bool).reshape(-1, len(statistics))
        if not held.all(axis=0).any():
            raise InputError("no statistic is in all these studies: rank them by study.")
        lacking |= held.any(axis=0) & ~held.all(axis=0)
        contests.append(
            (np.array(own, int), np.array(sizes, int), np.flatnonzero(held.all(axis=0)))
        )
    if names := [name for name, lacks in zip(statistics, lacking, strict=True) if lacks]:
        message = f"Not ranked, as some studies lack them: {abridged(names, 10)}. Rank by study."
        warnings.warn(message, GofdistWarning, stacklevel=4)
    return contests


def _pack(work: Callable[..., Any], levels: int, *inputs: Any) -> dict[str, Floats]:
    rate, packed = work(*inputs), np.empty((levels, len(_RATE) + GROUPS))
    for i, name in enumerate(_RATE):
        packed[:, i] = rate[name]
    packed[:, len(_RATE) :] = rate.get("swings", np.nan)
    return {"all": packed}


def _ranked(
    contests: Sequence[tuple[Ints, Ints, Ints]],
    alphas: Sequence[float],
    shape: tuple[int, ...],
    packed: Floats,
) -> Floats:
    packed = packed.reshape(-1, *packed.shape[-3:])
    found = np.full((len(FIELDS), len(contests), *shape[-2:]), np.nan)
    for number, (cells, sizes, tests) in enumerate(contests):
        for level, alpha in enumerate(alphas):
            rates = packed[:, :, level]
            # Means compare only over the same cells, so each must have the power of every test.
            known = np.isfinite(rates[cells[:, None], tests, 0])
            ranked = tests[known.any(axis=0)]
            whole = cells[known[:, known.any(axis=0)].all(axis=1)] if ranked.size else cells[:0]
            fields: dict[str, Any] = {"cells": len(whole), "left_out": len(cells) - len(whole)}
            if whole.size:
                own = rates[whole[:, None], ranked]
                fields |= regret.standings(own[..., 0], own[..., len(_RATE) :])
                fields |= _sizes(rates[sizes[:, None], ranked, : len(_RATE)], alpha)
                fields["worst_cell"] = whole[fields["worst_cell"]]
                fields["undefined"] = own[..., _RATE.index("undefined")].max(axis=0)
            if cells.size:
                found[FIELDS.index("cells"), number, tests, level] = 0
            for name, values in fields.items():
                found[FIELDS.index(name), number, ranked, level] = values
    return found.reshape(shape)


def _sizes(rates: Floats, alpha: float) -> dict[str, Any]:
    """Each test's largest, of those that are above the level if any is."""
    largest = [
        max(
            (
                (off_level(size, se, replications, alpha) > 0, size, se)
                for size, se, replications, _ in own
                if math.isfinite(size)
            ),
            default=(math.nan,) * 3,
        )
        for own in rates.transpose(1, 0, 2).tolist()
    ]
    return dict(zip(("above_level", "size", "size_se"), zip(*largest, strict=True), strict=True))


def _cell_name(place: Place, design: Design) -> str:
    axes = design.plan_axes if place else []
    return "; ".join([place.get("dist", ""), *(f"{axis}={place[axis]}" for axis in axes)])


def _looked_up(names: Sequence[str], positions: Floats) -> Any:
    return np.array([*names, ""], object)[np.nan_to_num(positions, nan=-1).astype(int)]
