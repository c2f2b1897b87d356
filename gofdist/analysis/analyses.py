"""A study's results: what `gofdist.open` and `gofdist.run` return."""

import copy
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import PurePath
from typing import Any, Self

import xarray as xr

from gofdist.analysis.estimates import estimates
from gofdist.analysis.lazy import coordinates
from gofdist.analysis.membership import satisfies_null
from gofdist.analysis.query import Query
from gofdist.analysis.ranking import ranking
from gofdist.analysis.raw import raw_values
from gofdist.analysis.selection import select
from gofdist.core.names import split_list
from gofdist.errors import GofdistWarning, InputError
from gofdist.measures import moments
from gofdist.measures.critical import TAILS, critical_fields
from gofdist.measures.points import Point, Step, method_of
from gofdist.store import Ledger, Store
from gofdist.study.design import NULL, Design, Label
from gofdist.study.joint import STUDY, JointDesign
from gofdist.study.spec import TABLE_LEVELS
from gofdist.text import abridged

__all__ = [
    "POWER_LEVEL",
    "TABLE_LEVELS",
    "WARP_ERROR",
    "Analyses",
    "axis_names",
    "levels",
    "with_nulls",
]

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
            places = abridged([store.location for store in self.stores], 6)
            raise InputError(f"this takes one study at a time: open one of {places}.")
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

    def about(self, selection: Mapping[str, Any]) -> Self:
        """The same results, for titles that speak only of the studies in that selection."""
        studies = {key: kept for key, kept in selection.items() if key.strip().lower() == STUDY}
        if not (studies and isinstance(self.design, JointDesign)):
            return self
        chosen, narrowed = select(self.design, studies).axes[STUDY], copy.copy(self)
        spec = self.design.spec.model_copy(update={"name": ", ".join(map(str, chosen))})
        narrowed.design = self.design.model_copy(update={"spec": spec, "chosen": tuple(chosen)})
        return narrowed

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
        rates = _Rates(query, alphas, calibration)
        fields = ("power", "se", "undefined", "replications")
        dataset = query.dataset({"alpha": alphas}, fields, rates.step)
        return dataset.assign_coords(calibration=rates.calibrations())

    def rank(
        self,
        alpha: float | Iterable[float] = POWER_LEVEL,
        calibration: str | None = None,
        by: str | Iterable[str] | None = None,
        **selection: Any,
    ) -> xr.Dataset:
        """Each test's `mean_power`, `mean_regret`, `worst_regret`, `wins` and `rank`.

        They are over the selected cells in which the null is false, or over those of each value of
        the coordinates `by`. Regret is the shortfall from the best test in the same cell, and
        `behind` that from the highest mean power. Each `_se` allows for the samples that tests
        share, unless the attribute `paired` is false. `above_level` is 1 if a test's `size` is too
        large under some plan. `calibration` is that of `power`.
        """
        dists, widened = with_nulls(self.design, selection)
        query, alphas = self.query(widened), levels(alpha)
        rates = _Rates(query, alphas, calibration)
        dataset = ranking(query, alphas, partial(rates.step, grouped=True), dists, axis_names(by))
        used = rates.calibrations()
        if STUDY in used.dims and STUDY not in dataset.dims:
            joined = [" ".join(sorted({*methods} - {""})) for methods in used.values.T]
            used = xr.DataArray(joined, dims="statistic")
        elif STUDY in used.dims:
            used = used.sel({STUDY: dataset[STUDY]})
        return dataset.assign_coords(calibration=used)

    def formula(
        self,
        alpha: float | Iterable[float] = POWER_LEVEL,
        tolerance: float = TOLERANCE,
        **selection: Any,
    ) -> xr.Dataset:
        """Each critical value as a `formula` in n, for `n_min` to `n_max`, over `alpha` and `tail`.

        It is the sum over `term` of `coefficient` × n ** `exponent`. Its `limit` is its value at
        infinity, which comes from the limit law if it is `tied`. `worst_size`, at `worst_n`, is the
        farthest from alpha of a test that uses it, on sizes left out of the fit. If that is off by
        more than alpha × tolerance and than chance, `fits` is 0 and there is no formula.
        """
        from gofdist.analysis.formula import formulas  # the other queries need no scipy

        return formulas(self.query({"dist": NULL} | selection), levels(alpha), tolerance)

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


class _Rates:
    """The steps that give a query's rates of rejection, and the calibrations that they took."""

    def __init__(self, query: Query, alphas: Sequence[float], calibration: str | None) -> None:
        self._query, self._alphas, self._asked = query, alphas, calibration and calibration.lower()
        self._methods: dict[tuple[int, str], str] = {}

    def step(self, point: Point, *, grouped: bool = False) -> Step:
        key = (id(point.design), point.statistic)
        if key not in self._methods:
            self._methods[key] = method_of(point.design, point.statistic, self._asked)
        return point.power(self._alphas, self._methods[key], grouped=grouped)

    def calibrations(self) -> xr.DataArray:
        """Once the steps are made."""
        design, axes = self._query.design, self._query.selection.axes
        if "warp" in self._methods.values():
            message = f'{WARP_ERROR} Run the study with calibration = "nested" for the true power.'
            warnings.warn(message, GofdistWarning, stacklevel=3)
        studies = [design.study_of({STUDY: label}) for label in axes.get(STUDY, [""])]
        used = [
            [self._methods.get((id(study), str(name)), "") for name in axes["statistic"]]
            for study in studies
        ]
        if STUDY in axes:
            return xr.DataArray(used, coordinates({STUDY: axes[STUDY]}), (STUDY, "statistic"))
        return xr.DataArray(used[0], dims="statistic")


def with_nulls(design: Design, selection: Mapping[str, Any]) -> tuple[list[Label], dict[str, Any]]:
    """The laws selected, and the selection with every law too that gives a size."""
    dists, studies = select(design, selection).axes["dist"], design.studies.values()
    nulls = [d for s in studies for d in s.panel.axes["dist"] if satisfies_null(s, str(d))]
    rest = {name: wanted for name, wanted in selection.items() if name.strip().lower() != "dist"}
    return dists, rest | {"dist": [*dists, *nulls]}


def axis_names(given: str | Iterable[str] | None) -> tuple[str, ...]:
    """From "n", "n,dist" or ["n", "dist"]."""
    texts = given if isinstance(given, Iterable) and not isinstance(given, str) else [given or ""]
    names = (name.lower().replace("-", "_") for text in texts for name in split_list(str(text)))
    return tuple(dict.fromkeys(filter(None, names)))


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
