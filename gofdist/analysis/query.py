"""The tasks of one query, over the blocks that were finished when it was made."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from gofdist.analysis.lazy import lazy_dataset
from gofdist.analysis.selection import select
from gofdist.core.designs.failures import failures_of
from gofdist.errors import GofdistWarning, UnfinishedWarning
from gofdist.measures.critical import FEWEST_BEYOND, replications_needed
from gofdist.measures.points import Labels, Point, Snapshot, Step, Tail
from gofdist.store import Ledger, Store
from gofdist.study.design import Design
from gofdist.study.joint import JointDesign


class Query:
    def __init__(
        self,
        design: Design,
        stores: Sequence[Store],
        selection: Mapping[str, Any],
        ledgers: Sequence[Ledger] = (),
    ) -> None:
        """`design` is that of the one store, or joins those of several. Unless their `ledgers` are
        given, they are read now."""
        self.design, self.selection = design, select(design, selection)
        self.snapshots = list(map(Snapshot, stores, ledgers or [s.ledger() for s in stores]))

    def point(self, labels: Labels, statistic: str) -> Point:
        if not isinstance(self.design, JointDesign):
            return Point(self.snapshots[0], labels, statistic)
        member = self.design.members[str(labels[-1])]
        return Point(self.snapshots[member.source], (*labels[:-1], *member.extra), statistic)

    def dataset(
        self,
        inner: Mapping[str, Sequence[Any]],
        fields: Sequence[str],
        step: Callable[[Point], Step | None],
    ) -> xr.Dataset:
        """A step must give each field as an array over the `inner` axes."""
        most = max(snapshot.design.spec.replications for snapshot in self.snapshots)
        dataset = lazy_dataset(
            self.selection, inner, fields, lambda *at: step(self.point(*at)), most
        )
        if self.design.counts_failures:
            failures = failures_of(dataset["n"].values[:, None], dataset["observed"].values)
            dataset = dataset.assign_coords(r=(("n", "observed"), failures))
        return self.described(dataset)

    def described(self, dataset: xr.Dataset) -> xr.Dataset:
        """With its stop times and attributes. Warns of what its steps have found lacking."""
        design, spec = self.design, self.design.spec
        if design.stop_times:
            times = np.array(list(map(dict(design.stop_times).get, dataset["observed"].values)))
            dataset = dataset.assign_coords(stop_time=("observed", times))
        if not isinstance(design, JointDesign):
            dataset = dataset.assign_attrs(study=spec.name, null=spec.null, scheme=spec.scheme)
        for snapshot in self.snapshots:
            for tail in snapshot.thinnest.values():
                several = len(self.snapshots) > 1
                _warn_if_thin(tail, f"in {snapshot.design.spec.name}, " if several else "")
        return dataset.assign_attrs(finished=self.finished())

    def finished(self) -> float:
        """The share of the replications asked for so far that exist. Warns unless all do."""
        for snapshot in self.snapshots:
            if snapshot.found < snapshot.wanted:
                share = int(1000 * snapshot.found / snapshot.wanted) / 10
                warnings.warn(
                    f"{snapshot.store.location} is unfinished: this result uses only the finished "
                    f"blocks, {share:g}% of its replications. Run the study again to resume.",
                    UnfinishedWarning,
                    stacklevel=5,
                )
        wanted = sum(snapshot.wanted for snapshot in self.snapshots)
        return sum(snapshot.found for snapshot in self.snapshots) / wanted if wanted else 1.0


def _warn_if_thin(tail: Tail, place: str) -> None:
    if (needed := replications_needed(tail.mass)) <= tail.simulated:
        return
    opening = f"{place}at alpha = {tail.alpha:g}, fewer than {FEWEST_BEYOND}"
    message = (
        f"{opening} of {tail.simulated:,} replications lie beyond a critical value (about "
        f"{math.floor(10 * tail.expected + 1e-9) / 10:g}), so neither it nor the errors shown can "
        f"be trusted. That level takes {needed:,} replications."
    )
    if tail.nested:
        message = (
            f"{opening} of a sample's {tail.simulated - 1:,} resamples decide its test, which "
            f"understates the power. That level takes resamples = {needed - 1} in the spec."
        )
    warnings.warn(message, GofdistWarning, stacklevel=5)
