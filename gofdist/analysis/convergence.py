"""The simulated null law beside its limit, and the true size of the test that uses the limit."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from gofdist.analysis.query import Query
from gofdist.core.asymptotics import Limit, limit_law
from gofdist.core.designs.failures import failures_of
from gofdist.core.designs.registry import FIELD_SCHEMES, STUDY_SCHEMES
from gofdist.core.families import parse_null
from gofdist.core.numerics.arrays import Floats
from gofdist.core.statistics import parse_statistic
from gofdist.errors import InputError
from gofdist.measures.critical import TAILS, Critical, critical_fields
from gofdist.measures.points import Labels, Point, Step
from gofdist.measures.power import Fields, power_at
from gofdist.store import Series
from gofdist.study.design import NULL, Design, StatisticInfo

FIELDS = ("critical_value", "se", "limit", "size", "size_se", "undefined", "replications")


def convergence(query: Query, alphas: Sequence[float], tolerance: float) -> xr.Dataset:
    require_null_and_tolerance(query, tolerance)
    reasons: dict[str, str] = {}

    def step(point: Point) -> Step:
        labels, statistic = point.labels, point.statistic
        points = np.full((len(alphas), len(TAILS)), np.nan)
        try:
            limit = limit_of(point.design, point.info, labels)
            points[:] = [limit.critical_values(alpha, int(labels[1])) for alpha in alphas]
        except InputError as error:
            reasons.setdefault(statistic, str(error))
        return point.step(_fields, point.info.tail, points, inputs=[point.critical(alphas)])

    dataset = query.dataset({"alpha": alphas, "tail": TAILS}, FIELDS, step)
    no_limit = np.array([reasons.get(name, "") for name in dataset["statistic"].values], object)
    return (
        dataset.assign(smallest_n=_smallest_n(dataset, tolerance))
        .assign_coords(no_limit=("statistic", no_limit))
        .assign_attrs(tolerance=tolerance)
    )


def require_null_and_tolerance(query: Query, tolerance: float) -> None:
    if not 0 < tolerance < 1:
        raise InputError(
            f"tolerance is a share of alpha between 0 and 1, such as 0.1; not {tolerance:g}."
        )
    if query.selection.axes["dist"] != [NULL]:
        raise InputError("limit laws hold under the null: leave dist out of the selection.")


def limit_of(design: Design, info: StatisticInfo, labels: Labels) -> Limit:
    if info.code_hash is not None:
        raise InputError(f"no limit law is known for {info.name}: it comes from a plugin.")
    if design.null_hash:
        raise InputError(f"no limit law is known under {design.spec.null}: it comes from a plugin.")
    spec, n, observed = design.spec, int(labels[1]), float(labels[2])
    if spec.covariates:
        raise InputError(f"no limit law is known for {info.name} with covariates.")
    if spec.censoring or spec.scheme in FIELD_SCHEMES:
        raise InputError(f"no limit law is known for {info.name} under this censoring.")
    scheme = STUDY_SCHEMES[spec.scheme]
    return limit_law(
        parse_statistic(info.name),
        parse_null(spec.null, fit=spec.fit, fix=spec.fix),
        scheme,
        int(failures_of(n, observed)) / n if design.counts_failures else observed,
        r_share=int(labels[3]) / n if scheme.extra_axis == "r" else None,
    )


def _fields(series: Series, tail: str, points: Floats, simulated: Critical) -> Fields:
    rate = power_at(series, tail, simulated._replace(value=points, low=points, high=points))
    return critical_fields(simulated) | {
        "limit": points,
        "size": np.reshape(rate["power"], (-1, 1)),
        "size_se": np.reshape(rate["se"], (-1, 1)),
    }


def _smallest_n(dataset: xr.Dataset, tolerance: float) -> xr.DataArray:
    """From which every n in the study has a size within tolerance; NaN if the largest has not."""
    n, alpha, size = dataset["n"], dataset["alpha"], dataset["size"]
    within = abs(size - alpha) <= tolerance * alpha * (1 + 1e-9)
    last_outside = n.where(size.notnull() & ~within, 0).max("n")
    smallest = n.where(within & (n > last_outside), np.inf).min("n")
    return smallest.where(smallest < np.inf).broadcast_like(size).transpose(*size.dims)
