"""A study's results: what `gofdist.open` and `gofdist.run` return."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import xarray as xr

from gofdist.analysis import moments
from gofdist.analysis.critical import TAILS, critical_fields
from gofdist.analysis.lazy import Key
from gofdist.analysis.query import Query
from gofdist.analysis.raw import raw_values
from gofdist.errors import InputError
from gofdist.store import Store
from gofdist.study.design import NULL, Label

TABLE_LEVELS = (0.1, 0.05, 0.01)
POWER_LEVEL = 0.05
TOLERANCE = 0.1
MAX_LEVELS = 100


class Analyses:
    """The queries return lazy datasets: select with keywords or `.sel`, then `.compute()`.

    Keywords are coordinates, each with a value or a list: `table(n=[10, 20], statistic="ad")`.
    """

    def __init__(self, store: Store) -> None:
        self.store = store

    @property
    def location(self) -> str:
        return self.store.location

    @property
    def spec(self) -> dict[str, Any]:
        """With canonical names; `gofdist.run` accepts it."""
        return self.store.design.spec.model_dump(mode="json")

    def table(self, alpha: float | Iterable[float] = TABLE_LEVELS, **selection: Any) -> xr.Dataset:
        """`critical_value` and `se` over `alpha` and `tail`; NaN in a tail that is not used."""
        query, alphas = Query(self.store, {"dist": NULL} | selection), levels(alpha)

        def task(labels: tuple[Label, ...], statistic: str) -> Key:
            critical = query.critical(labels, statistic, alphas)
            return query.graph.add(("table", labels, statistic), critical_fields, critical)

        fields = ("critical_value", "se", "undefined", "replications")
        return query.dataset({"alpha": alphas, "tail": TAILS}, fields, task)

    def power(
        self,
        alpha: float | Iterable[float] = POWER_LEVEL,
        calibration: str = "plugin",
        **selection: Any,
    ) -> xr.Dataset:
        """`power`, `se` and the `undefined` share. The row `dist="null"` is the test's size.

        Where the null law depends on unknown parameters, "plugin" is a test that a user could run,
        and "oracle" one that knows them. The coordinate `calibration` says what each statistic got.
        """
        query, alphas = Query(self.store, selection), levels(alpha)
        methods = {
            str(name): query.method(str(name), calibration.lower())
            for name in query.selection.axes["statistic"]
        }

        def task(labels: tuple[Label, ...], statistic: str) -> Key:
            return query.power(labels, statistic, alphas, methods[statistic])

        fields = ("power", "se", "undefined", "replications")
        dataset = query.dataset({"alpha": alphas}, fields, task)
        return dataset.assign_coords(calibration=("statistic", list(methods.values())))

    def moments(self, **selection: Any) -> xr.Dataset:
        """`mean`, `sd`, `skewness` and `kurtosis` (3 for a normal law), each with its `_se`."""
        query = Query(self.store, selection)

        def task(labels: tuple[Label, ...], statistic: str) -> Key:
            work = partial(moments.moment_fields, query.series(labels, statistic))
            return query.graph.add(("moments", labels, statistic), work)

        return query.dataset({}, moments.FIELDS, task)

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

        return convergence(Query(self.store, {"dist": NULL} | selection), levels(alpha), tolerance)

    def values(self, **selection: Any) -> xr.DataArray:
        """Every replication, with checksums checked. NaN is undefined, or not yet simulated."""
        return raw_values(Query(self.store, selection))

    def __repr__(self) -> str:
        design = self.store.design
        sizes = ", ".join(f"{name}: {len(axis)}" for name, axis in design.panel.axes.items())
        return (
            f"<gofdist.Results {design.spec.name!r} at {self.location} ({sizes}, "
            f"statistic: {len(design.statistics)}, replication: {design.spec.replications})>"
        )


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
