"""The samples that a researcher's own statistic receives."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from gofdist.core.families.fitted import Fitted
from gofdist.core.numerics.arrays import Flags, Floats, Ints
from gofdist.core.samples.row_batch import RowBatch
from gofdist.errors import InputError

Array = TypeVar("Array", Floats, Ints)


class SampleRows(NamedTuple):
    """`count` units came under watch at age `entry`, and failed after `lower` and by `upper`.

    Equal bounds are a failure that was seen, and a survivor's `upper` is ∞. A unit that failed
    before it was first seen has its entry as `lower`, and one watched from new an `entry` of −∞.
    Samples differ in length, so some entries have a `count` of 0.
    """

    entry: Floats
    lower: Floats
    upper: Floats
    count: Floats  # type: ignore[assignment]


class Samples:
    """A batch of censored samples, one to a row. The arrays are read-only."""

    def __init__(self, fitted: Fitted) -> None:
        self._fitted, self._batch = fitted, fitted.batch

    @property
    def n(self) -> int:
        """Units on test."""
        return self._batch.n

    @property
    def times(self) -> Floats:
        """Ascending along each row. Where `failed` is false, the entry is a censoring time."""
        return _view(self._batch.times)

    @property
    def failed(self) -> Flags:
        return np.asarray(_failed(self._fitted).T > 0)

    @property
    def failures(self) -> Ints:
        return _view(self._batch.failures)

    @property
    def stop(self) -> Floats:
        """When observation ended; under left censoring, when it began."""
        return _view(self._batch.stop)

    @property
    def at_risk(self) -> Floats:
        """The units on test just before each of `times`, after any that were withdrawn."""
        return _view(self._fitted.shared(_at_risk))

    @property
    def spacings(self) -> Floats:
        """Normalised: at each failure, the total time on test since the last. Elsewhere 0."""
        return _view(self._fitted.shared(_spacings))

    @property
    def masses(self) -> Floats:
        """The steps of the Kaplan–Meier estimate at `times`. They may sum to less than 1."""
        return _view(self._fitted.shared(_masses))

    @property
    def rows(self) -> SampleRows:
        """The one form that every kind of censoring takes."""
        rows = self._batch.rows()
        return SampleRows(*(_view(getattr(rows, name)) for name in SampleRows._fields))

    @property
    def parameters(self) -> dict[str, Floats]:
        """The fit to each sample."""
        names = self._fitted.null.family.parameter_names
        return dict(zip(names, map(_view, self._fitted.parameters), strict=True))

    @property
    def cdf(self) -> Floats:
        """The fitted CDF at `times`."""
        return _view(self._fitted.at_times.cdf)

    @property
    def log_cdf(self) -> Floats:
        return _view(self._fitted.at_times.log_cdf)

    @property
    def log_sf(self) -> Floats:
        return _view(self._fitted.at_times.log_sf)

    @property
    def cdf_at_stop(self) -> Floats:
        return _view(self._fitted.at_stop.cdf)

    def cdf_at(self, ages: Any) -> Floats:
        """The fitted CDF at a row of ages for each sample, or one for all. They may be infinite."""
        return -np.expm1(self.log_sf_at(ages))

    def log_sf_at(self, ages: Any) -> Floats:
        fitted, given = self._fitted, np.atleast_2d(np.asarray(ages, float))
        columns = np.broadcast_to(given, (self._batch.size, given.shape[1])).T
        family = fitted.null.family
        before = columns <= (0.0 if family.positive else -np.inf)
        inside = np.ascontiguousarray(
            np.where(before | np.isinf(columns), self._batch.stop, columns)
        )
        logs = family.log_sf(inside, fitted.compared)
        return np.where(before, 0.0, np.where(columns == np.inf, -np.inf, logs)).T


def _view(array: Array) -> Array:
    view = array.T
    view.flags.writeable = False
    return view


def _failed(fitted: Fitted) -> Floats:
    return fitted.batch.terms.failed[: len(fitted.batch.times)]


def _from_here(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1], axis=0)[::-1]


def _at_risk(fitted: Fitted) -> Floats:
    return fitted.shared(_exposure)[0]


def _exposure(fitted: Fitted) -> tuple[Floats, Floats]:
    """The units on test before each time, and their time on test since the time before."""
    batch = fitted.batch
    times, terms = batch.times, batch.terms
    if isinstance(batch, RowBatch) and batch.left_censored:
        raise InputError("where failures are known only by bounds, so are the units at risk")
    leaving = terms.failed + terms.right
    if not batch.late:
        at_risk = _from_here(leaving)[: len(times)]
        exposure = at_risk * np.diff(times, axis=0, prepend=0.0)
        # No one knows how long the units that failed unseen were on test.
        exposure[0, terms.left[0] > 0] = np.nan
        return at_risk, exposure
    # Entries go among the times, and after those of the same age.
    ages = np.vstack([times, np.maximum(batch.rows().entry, 0.0)])
    order = np.argsort(ages, axis=0, kind="stable")
    at_risk = _from_here(np.take_along_axis(np.vstack([leaving, -leaving]), order, axis=0))
    gaps = np.diff(np.take_along_axis(ages, order, axis=0), axis=0, prepend=0.0)
    places = np.argsort(order, axis=0)[: len(times)]
    total = np.take_along_axis(np.cumsum(at_risk * gaps, axis=0), places, axis=0)
    return np.take_along_axis(at_risk, places, axis=0), np.diff(total, axis=0, prepend=0.0)


def _spacings(fitted: Fitted) -> Floats:
    failed, exposure = _failed(fitted) > 0, fitted.shared(_exposure)[1]
    if failed.all():
        return exposure
    # What passes before a censored time is carried on to the next failure.
    carried, spacings = np.zeros(fitted.batch.size), np.zeros(exposure.shape)
    for spacing, step, ends in zip(spacings, exposure, failed, strict=True):
        carried += step
        spacing[ends], carried[ends] = carried[ends], 0.0
    return spacings


def _masses(fitted: Fitted) -> Floats:
    batch, failed = fitted.batch, _failed(fitted)
    if not batch.left_censored:
        return _steps(failed, fitted.shared(_at_risk))
    if not isinstance(batch, RowBatch):  # failures whose ranks among all the units are known
        return failed / batch.n
    rows = batch.rows()
    if ((rows.count > 0) & (rows.late | (rows.bounded & ~rows.left))).any():
        raise InputError("failures in intervals have no Kaplan–Meier masses")
    if (~rows.failed & (rows.count > 0)).any():
        raise InputError("samples that are censored on both sides have no Kaplan–Meier masses")
    return _steps(failed[::-1], np.cumsum(failed + batch.terms.left, axis=0)[::-1])[::-1]


def _steps(events: Floats, at_risk: Floats) -> Floats:
    hazard = events / np.maximum(at_risk, 1.0)
    hazard[1:] *= np.cumprod(1 - hazard[:-1], axis=0)
    return np.asarray(hazard)
