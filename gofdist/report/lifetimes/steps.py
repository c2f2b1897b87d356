"""What the data alone say of the CDF, ready to draw."""

from typing import NamedTuple

import numpy as np

from gofdist.core.laws import Law
from gofdist.core.nonparametric.turnbull import turnbull
from gofdist.core.numerics.arrays import Floats
from gofdist.core.samples.rows import Rows
from gofdist.inference.assessment import Assessment


class Steps(NamedTuple):
    """The CDF rises from `before` to `after` at each time, or on the way there from its low."""

    name: str
    lows: Floats
    times: Floats
    before: Floats
    after: Floats
    censored: Floats
    start: float
    end: float

    @property
    def sudden(self) -> bool:
        return bool((self.lows == self.times).all())

    @property
    def bunched(self) -> bool:
        """Whether most failures would be lost at the left edge of a linear axis."""
        middle = self.times[np.searchsorted(self.after, self.after[-1] / 2)]
        return bool(self.start >= 0 and self.times[0] > 0 and middle < 0.03 * self.end)

    def span(self) -> Floats:
        """The times at which to draw a fit."""
        if self.bunched:
            return np.append(self.start, np.geomspace(self.times[0] / 1.5, self.end * 1.2, 399))
        margin = 0.04 * (self.end - self.start) or 0.04 * abs(self.end) or 1.0
        return np.linspace(self.start, self.end + margin, 400)

    def corners(self) -> tuple[Floats, Floats]:
        """Of the CDF as a line. Within an interval the data say nothing, and it is straight."""
        times = np.column_stack([self.lows, self.times]).ravel()
        cdf = np.column_stack([self.before, self.after]).ravel()
        return np.hstack([self.start, times, self.end]), np.hstack([cdf[0], cdf, cdf[-1]])


def steps_of(assessment: Assessment) -> Steps:
    setting = assessment.setting.as_one_law
    general = setting.parts or (setting.cases[0].records or setting.plan.records) != "times"
    steps = steps_of_rows(setting.units, setting.law) if general else _of_times(assessment)
    if assessment.setting.units.truncated.any():
        name = f"{steps.name}, with the unlisted\nunits that the fit implies"
        steps = steps._replace(name=name, censored=np.empty(0))
    # Where all is far from time 0, a view from there would be mostly empty.
    first, end = float(steps.lows[0]), steps.end
    if steps.start == 0 and end / 2 < first < end:
        return steps._replace(start=first - (end - first) / 3)
    return steps


def _of_times(assessment: Assessment) -> Steps:
    batch = assessment.fitted.batch
    terms, edf = batch.terms, batch.edf[:, 0]
    if batch.mirrored:
        edf = 1 - edf[::-1]
    rows = np.flatnonzero(terms.failed[:, 0])
    times, censored = batch.times[rows, 0], np.unique(terms.times[terms.right > 0])
    start = min(0.0, float(terms.times.min()))
    if edf[0] > 1e-12:  # nothing is known before the first time that was seen
        start = float(times[0])
    end = float(terms.times.max())
    return Steps("Kaplan–Meier", times, times, edf[rows], edf[rows + 1], censored, start, end)


def steps_of_rows(units: Rows, law: Law) -> Steps:
    lows, times, cdf, entered = turnbull(units)
    name = "Turnbull" if (units.exact != units.failed).any() else "Kaplan–Meier"
    if units.late.any() and name != "Turnbull":
        name = "product-limit"
    cdf, start = np.append(0.0, cdf), min(0.0, units.times.min(), *lows[lows > -np.inf][:1])
    if entered > -np.inf:
        # The data say nothing of earlier failures, so the fit supplies their share.
        earlier = float(law.cdf(entered))
        cdf, start = earlier + (1 - earlier) * cdf, entered
        name += f", joined to the fit at {entered:.4g}"
    censored = np.unique(units.lower[~units.failed & (units.lower >= start)])
    lows, end = np.maximum(lows, start), float(units.times.max())
    return Steps(name, lows, times, cdf[:-1], cdf[1:], censored, float(start), end)
