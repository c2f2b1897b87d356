"""A study's results: what `gofdist.open` and `gofdist.run` return."""

import copy
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath
from typing import Any, Self

import xarray as xr

from gofdist.analysis.estimates import estimates
from gofdist.analysis.query import Query
from gofdist.analysis.raw import raw_values
from gofdist.analysis.selection import select
from gofdist.errors import GofdistWarning, InputError
from gofdist.measures import moments
from gofdist.measures.critical import TAILS, critical_fields
from gofdist.measures.points import Point, Step, method_of
from gofdist.store import Ledger, Store
from gofdist.study.design import NULL, Design
from gofdist.study.joint import STUDY, JointDesign
from gofdist.study.spec import TABLE_LEVELS

__all__ = ["POWER_LEVEL", "TABLE_LEVELS", "WARP_ERROR", "Analyses", "levels"]

POWER_LEVEL = 0.05
TOLERANCE = 0.1
MAX_LEVELS = 100
MAX_STORES = 100
PART_SERIES = 10_000
WARP_ERROR = (
    "Warp speed only approximates the test that a user runs. Under random censoring, its measured "
    "error in a power was up to 0.18 with 60% of units censored (0.02 for a true 0.20), and up to "
    "0.02 with 20% censored."
)
"""See docs/evidence/calibration.md."""


class Analyses:
    """The queries return lazy datasets: select with keywords or `.sel`, then `.compute()`.

    Keywords are coordinates, each with a value or a list: `table(n=[10, 20], statistic="ad")`.
    Results from several stores have one more, `study`.
    """

    def __init__(self, store: Store, *others: Store) -> None:
        self.stores = (store, *others)
        self.design: Design = JointDesign.of(_labelled(self.stores)) if others else store.design
        self._ledgers: Sequence[Ledger] = ()

    @property
    def store(self) -> Store:
        if len(self.stores) > 1:
            raise InputError("this takes one study at a time: open a single store.")
        return self.stores[0]

    @property
    def location(self) -> str:
        return self.store.location

    @property
    def spec(self) -> dict[str, Any]:
        """With canonical names; `gofdist.run` accepts it."""
        return self.store.design.spec.stated()

    def query(self, selection: Mapping[str, Any]) -> Query:
        return Query(self.design, self.stores, selection, self._ledgers)

    def in_parts(self, selection: Mapping[str, Any]) -> list[tuple[Self, dict[str, Any]]]:
        """A vast selection as runs of laws, to query in turn so that memory does not grow with it.

        All see the store as it is now.
        """
        chosen = select(self.design, {k: kept for k, kept in selection.items() if k != "alpha"})
        dists, statistics = chosen.axes["dist"], chosen.axes["statistic"]
        each = max(1, PART_SERIES // (len(chosen.plans) * len(statistics)))
        if len(dists) <= each or len(self.stores) > 1:
            return [(self, dict(selection))]
        now = copy.copy(self)
        now._ledgers = [self.store.ledger()]
        rest = {name: kept for name, kept in selection.items() if name.strip().lower() != "dist"}
        return [(now, rest | {"dist": dists[i : i + each]}) for i in range(0, len(dists), each)]

    def table(self, alpha: float | Iterable[float] = TABLE_LEVELS, **selection: Any) -> xr.Dataset:
        """`critical_value` and `se` over `alpha` and `tail`; NaN in a tail that is not used."""
        query, alphas = self.query({"dist": NULL} | selection), levels(alpha)

        def step(point: Point) -> Step:
            return Step(point.cell, critical_fields, (point.critical(alphas),))

        fields = ("critical_value", "se", "undefined", "replications")
        return query.dataset({"alpha": alphas, "tail": TAILS}, fields, step)

    def power(
        self,
        alpha: float | Iterable[float] = POWER_LEVEL,
        calibration: str | None = None,
        **selection: Any,
    ) -> xr.Dataset:
        """`power`, `se` and the `undefined` share. The row `dist="null"` is the test's size.

        Where the null law depends on unknown parameters, the default is the nearest that the store
        has to the test that a user runs. "nested", "plugin" and "warp" ask for one way to that,
        and "oracle" for a test that knows the parameters. The coordinate `calibration` says what
        each statistic got.
        """
        query, alphas = self.query(selection), levels(alpha)
        asked, axes = calibration and calibration.lower(), query.selection.axes
        methods: dict[tuple[int, str], str] = {}

        def step(point: Point) -> Step:
            key = (id(point.design), point.statistic)
            if key not in methods:
                methods[key] = method_of(point.design, point.statistic, asked)
            return point.power(alphas, methods[key])

        fields = ("power", "se", "undefined", "replications")
        dataset = query.dataset({"alpha": alphas}, fields, step)
        if "warp" in methods.values():
            message = f'{WARP_ERROR} Run the study with calibration = "nested" for the true power.'
            warnings.warn(message, GofdistWarning, stacklevel=2)
        studies = [self.design.study_of({STUDY: label}) for label in axes.get(STUDY, [""])]
        used = [
            [methods.get((id(s), str(name)), "") for name in axes["statistic"]] for s in studies
        ]
        if STUDY in axes:
            return dataset.assign_coords(calibration=((STUDY, "statistic"), used))
        return dataset.assign_coords(calibration=("statistic", used[0]))

    def moments(self, **selection: Any) -> xr.Dataset:
        """`mean`, `sd`, `skewness` and `kurtosis` (3 for a normal law), each with its `_se`."""
        query = self.query(selection)
        return query.dataset({}, moments.FIELDS, lambda point: point.step(moments.moment_fields))

    def estimates(self, **selection: Any) -> xr.Dataset:
        """The `mean`, `bias`, `sd` and `rmse` of each fitted `parameter`, each with its `_se`.

        The spec must have `estimates = true`. Under a law outside the null family no value is
        `true`, so that, the bias and the RMSE are NaN.
        """
        return estimates(self.design, self.stores, selection)

    def converge(
        self,
        alpha: float | Iterable[float] = POWER_LEVEL,
        tolerance: float = TOLERANCE,
        **selection: Any,
    ) -> xr.Dataset:
        """The simulated `critical_value` and its `se`, beside the `limit`, over `alpha` and `tail`.

        `size` and `size_se` are of the whole test that uses the limit. From `smallest_n` on, that
        size is within alpha × (1 ± tolerance) at every n selected. Where `limit` is NaN in both
        tails, the coordinate `no_limit` says why.
        """
        from gofdist.analysis.convergence import convergence  # the other queries need no scipy

        return convergence(self.query({"dist": NULL} | selection), levels(alpha), tolerance)

    def values(self, **selection: Any) -> xr.DataArray:
        """Every replication, with checksums checked. NaN is undefined, or not yet simulated."""
        return raw_values(self.query(selection))

    def __repr__(self) -> str:
        design, place = self.design, ", ".join(store.location for store in self.stores)
        sizes = ", ".join(f"{name}: {len(axis)}" for name, axis in design.panel.axes.items())
        return (
            f"<gofdist.Results {design.spec.name!r} at {place} ({sizes}, "
            f"statistic: {len(design.statistics)}, replication: {design.spec.replications})>"
        )


def _labelled(stores: Sequence[Store]) -> dict[str, Design]:
    """By their studies' names or, where those do not tell them apart, by their places."""
    if len(stores) > MAX_STORES:
        raise InputError(f"a query is limited to {MAX_STORES} stores.")
    names = [store.design.spec.name for store in stores]
    places = [store.location for store in stores]
    for labels in (names, [PurePath(place).name.removesuffix(".zarr") for place in places], places):
        if len(set(labels)) == len(stores):
            return {label: store.design for label, store in zip(labels, stores, strict=True)}
    raise InputError(f"{max(places, key=places.count)} is named twice.")


def levels(alpha: float | Iterable[float]) -> list[float]:
    alphas = list(dict.fromkeys(map(float, alpha if isinstance(alpha, Iterable) else [alpha])))
    if not 0 < len(alphas) <= MAX_LEVELS:
        raise InputError(f"give between 1 and {MAX_LEVELS} values of alpha.")
    for level in alphas:
        if not 0 < level < 1:
            raise InputError(
                f"alpha lies between 0 and 1, such as 0.05 for 5%; {level:g} does not."
            )
    return alphas
