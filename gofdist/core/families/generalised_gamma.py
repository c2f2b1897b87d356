"""The generalised gamma, in the form of Prentice (1974), which passes through the lognormal."""

from collections.abc import Collection

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities
from gofdist.core.fitting.likelihood import Likelihood
from gofdist.core.fitting.solvers.model_terms import GENERALISED
from gofdist.core.fitting.solvers.starts import fit_line
from gofdist.core.laws import generalised_gamma
from gofdist.core.laws.catalogue import POSITIVE, REAL
from gofdist.core.numerics.arrays import Flags, Floats
from gofdist.core.samples.rows import Rows
from gofdist.options import option

MAX_Q = 12.0
"""By then the law has all but a sharp end, at the last time or the first."""


class GeneralisedGamma(GeneralFit):
    name = "generalised-gamma"
    summary = "holds the weibull (q = 1), the lognormal (q = 0) and the gamma (q = sigma)"
    parameter_names = ("sigma", "scale", "q")
    groups = (("sigma", "scale"),)
    logarithmic = True
    cost = 300.0
    has_limits = True

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        return (POSITIVE, POSITIVE, REAL)

    def domains_given(self, rows: Rows, estimate: Floats) -> tuple[tuple[float, float], ...]:
        return (POSITIVE, POSITIVE, (-MAX_Q, MAX_Q))

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        sigma, scale, q = held
        z, low, high = (0.7, -MAX_Q, MAX_Q) if np.isnan(q[0]) else (q, q, q)
        location, spread, found = fit_line(
            GENERALISED,
            rows,
            np.log(scale),
            sigma,
            logarithmic=True,
            z=z,
            low=low,
            high=high,
            stride=1.0,
        )
        return np.array([spread, np.exp(location), found.z])

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        sigma, scale, q = parameters
        log_cdf, log_sf = generalised_gamma.tails(times / scale, sigma, q)
        return Probabilities(np.exp(log_cdf), log_cdf, log_sf)

    def runs_off(self, rows: Rows, parameters: Floats, free: Collection[str]) -> Flags:
        q = parameters[2]
        off = (abs(q) > 2) & ("q" in free)
        if (at := np.flatnonzero(off)).size:
            rows, found = rows.samples(at), parameters[:, at]
            further = np.where(np.isin(self.parameter_names, list(free))[:, None], np.nan, found)
            further[2] = np.clip(1.2 * found[2], -MAX_Q, MAX_Q)
            likelihood = Likelihood(self, rows)
            off[at] = ~(likelihood(self.fit_holding(rows, further)) < likelihood(found) - 1e-6)
        return np.asarray(off)

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if not self.runs_off(rows, parameters, free)[0]:
            return ""
        q = parameters[2, 0]
        return (
            f"its likelihood never falls as q {'grows' if q > 0 else 'sinks'}, toward a law that "
            f"{'ends' if q > 0 else 'begins'} sharply: hold q, with {option('fix')}"
        )
