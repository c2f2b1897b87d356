"""Any law as a family to fit: one of scipy.stats, of a plugin, or otherwise only an alternative."""

import itertools
import time
from collections.abc import Collection
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from gofdist.core.families.family import GeneralFit, Probabilities
from gofdist.core.fitting.packed_likelihood import PackedLikelihood
from gofdist.core.fitting.solvers.general import maximise, maximise_afar, maximise_nearby, moved
from gofdist.core.fitting.solvers.starts import Sketch
from gofdist.core.laws import Law, LawKind
from gofdist.core.laws.catalogue import POSITIVE, REAL, log_one_minus_exp
from gofdist.core.laws.notation import try_out_law
from gofdist.core.numerics.arrays import Floats, Ints
from gofdist.core.samples.rows import Rows
from gofdist.errors import InputError
from gofdist.options import option

MAX_SHAPES = 5
EVALUATION_COST = 50.0
"""The nanoseconds that a law in closed form takes for one time."""
_OFFSETS = (0.0, 1.1, -1.1, 2.2)
_WIDENINGS = (1.0, 3.0, 30.0)
_TRIAL_SAMPLES = 16, 192
"""Their units, and how many."""


class AnyFamily(GeneralFit):
    """A law of positive times starts at 0, unless it is `shifted` to a loc that is held."""

    groups = (("loc", "scale"),)
    tuned = False

    def __init__(self, kind: LawKind, *, shifted: bool) -> None:
        if len(kind.shapes) > MAX_SHAPES:
            raise InputError(f"a null is limited to {MAX_SHAPES} shapes; {kind.name} has more.")
        self._kind, self.name, self.summary = kind, kind.name, kind.summary
        self._domains = kind.domains or (POSITIVE,) * len(kind.shapes)
        self._trials = self._shapes_to_try()
        if kind.code_hash:
            try_out_law(self.standard_law)
        ends = np.array([Law(kind, shapes).quantile([0.0, 1.0]) for shapes in self._trials])
        self.starts_at_loc = bool(ends[:, 0].min() >= 0)
        self.positive = self.starts_at_loc and not shifted
        self._bounded = bool(
            (np.isfinite(ends) & (ends != 0) | (ends == 0) & (not self.starts_at_loc)).any()
        )
        location = () if self.positive else ("loc",)
        scale = ("scale",) if kind.scaled else ()
        self.parameter_names = (*kind.shapes, *location, *scale)
        width = len(self.parameter_names)
        self.cost = EVALUATION_COST * (len(self._trials) + 3 * width**2 * (2 + width + width**2))

    @property
    def kind(self) -> LawKind:
        return self._kind

    @property
    def domains(self) -> tuple[tuple[float, float], ...]:
        location = () if self.positive else (REAL,)
        return (*self._domains, *location, POSITIVE)[: len(self.parameter_names)]

    @property
    def standard_law(self) -> Law:
        return Law(self.kind, self._trials[0])

    @cached_property
    def slowness(self) -> float:
        law = self.standard_law
        low, high = law.quantile([0.3, 0.7])
        for size in (3, 100, 3000):
            times, began = np.linspace(low, high, size), time.process_time()
            law.log_pdf(times), law.log_sf(times)
            if (seconds := time.process_time() - began) > 0.005:
                break
        return 1e9 * seconds / (2 * size * EVALUATION_COST)

    def require_allowed(self, name: str, value: float) -> None:
        # Whether a shape may lie on its lower bound is for the law to say.
        if (name, value) not in zip(
            self.kind.shapes, (low for low, _ in self._domains), strict=True
        ):
            super().require_allowed(name, value)

    def fit_holding(self, rows: Rows, held: Floats) -> Floats:
        free = np.flatnonzero(np.isnan(held[:, 0])).tolist()
        start = self._start(rows, held)
        found = maximise(self, rows, start, free, unfamiliar=True)
        if not self.kind.scaled and (lost := _lost(found)).size:
            start = np.where(np.isnan(start), self.parameters_of(self.standard_law)[:, None], start)
            start = np.where(np.isnan(held), start, held)
            found[:, lost] = maximise_afar(self, rows.samples(lost), start[:, lost], free)
        return found

    def fit_near(self, rows: Rows, held: Floats, law: Law) -> Floats:
        """`fit_holding` for samples that were drawn from `law`, where the search then starts."""
        if not _reaches_the_same_fit(self, law, tuple(np.isnan(held[:, 0]).tolist())):
            return self.fit_holding(rows, held)
        found = _from_law(self, rows, held, law)
        if (lost := _lost(found)).size:
            found[:, lost] = self.fit_holding(rows.samples(lost), held[:, lost])
        return found

    def log_sf(self, times: Floats, parameters: Floats) -> Floats:
        return self.law(parameters).log_sf(times)

    def probabilities(self, times: Floats, parameters: Floats) -> Probabilities:
        law = self.law(parameters)
        log_sf = law.log_sf(times)
        log_cdf = log_one_minus_exp(log_sf)
        if self.kind.log_cdf and (early := log_cdf < -15).any():
            own = self.kind.log_cdf((times - law.loc) / law.scale, *law.shapes)
            log_cdf = np.where(early, own, log_cdf)
        return Probabilities(np.exp(log_cdf), log_cdf, log_sf)

    def irregularity(self, free: Collection[str]) -> str:
        return "it is not a built-in family, so its fit is not known to be regular" if free else ""

    def objection(self, rows: Rows, parameters: Floats, free: Collection[str]) -> str:
        if np.isfinite(parameters).all():
            return ""
        edge = ", or until an end of its range meets a time" if self._bounded else ""
        return (
            f"no maximum of its likelihood was found, as when that keeps rising toward a limit of "
            f"the family{edge}: hold a parameter, with {option('fix')}"
        )

    def _shapes_to_try(self) -> list[tuple[float, ...]]:
        kind, choices = self.kind, []
        for i, (low, high) in enumerate(self._domains):
            usual = 0.0 if (low, high) == REAL else min(low + 1, (low + high) / 2)
            usual = dict(kind.usual_shapes).get(
                kind.shapes[i], usual if usual > -np.inf else high - 1
            )
            steps = np.array(_OFFSETS[: 4 if len(kind.shapes) < 3 else 3])
            steps *= 0.3 if (low, high) == REAL else 1.0
            choices.append(moved(np.array(usual), steps, (low, high)).tolist())
        with np.errstate(all="ignore"):
            trials = [s for s in itertools.product(*choices) if not np.isnan(Law(kind, s).cdf(0.5))]
        if not trials:
            raise InputError(f"{kind.name} cannot be a null: no shapes that it allows were found.")
        return trials

    def _start(self, rows: Rows, held: Floats) -> Floats:
        """The likeliest of some shapes, each placed to pass through two points of a rough fit."""
        sketch, likelihood, width = Sketch.of(rows), PackedLikelihood(self, rows), len(held)
        if not self.kind.scaled:
            held = np.vstack([held, np.ones_like(held[0])])
        centre, level, slope = sketch.extreme_line(
            np.log(sketch.times) if self.positive else sketch.times
        )
        hazards = np.exp([level, level - 1])
        best, height = np.full(held.shape, np.nan), np.full(centre.shape, -np.inf)
        known: list[Any] = [row[0] if np.ptp(row) == 0 else row for row in held]
        free = np.isnan(held[:, 0])
        trials = {tuple(np.where(free[: len(s)], s, 0)) for s in self._trials}
        for widening, trial in itertools.product(_WIDENINGS, sorted(trials)):
            if trial == min(trials) and height.min() > -np.inf:
                break
            shapes = tuple(shape if free[i] else known[i] for i, shape in enumerate(trial))
            at, before = Law(self.kind, shapes).from_hazard(hazards)
            scale = np.exp(centre) / at if self.positive else 1 / (slope * (at - before))
            scale = np.where(free[-1], widening * scale, held[-1])
            placed = [scale] if self.positive else [centre - scale * at, scale]
            tried = np.where(np.isnan(held), np.broadcast_arrays(*shapes, *placed), held)
            better = (reached := likelihood(tried[:width])) > height
            best[:, better], height[better] = tried[:, better], reached[better]
        return best[:width]


def _from_law(family: AnyFamily, rows: Rows, held: Floats, law: Law) -> Floats:
    start = np.where(np.isnan(held), family.parameters_of(law)[:, None], held)
    return maximise_nearby(family, rows, start, np.flatnonzero(np.isnan(held[:, 0])).tolist())


@lru_cache(maxsize=64)
def _reaches_the_same_fit(family: AnyFamily, law: Law, free: tuple[bool, ...]) -> bool:
    """Whether starting from `law` mostly works, and never leads to another maximum.

    Resamples must be fitted as the user's sample was. Small samples show best if they are not.
    """
    times = np.sort(law.draw(np.random.default_rng(0), *_TRIAL_SAMPLES), axis=0)
    rows = Rows(np.full_like(times, -np.inf), times, times, np.ones_like(times))
    held = np.where(free, np.nan, family.parameters_of(law))[:, None].repeat(times.shape[1], axis=1)
    likelihood = PackedLikelihood(family, rows)
    near = likelihood(_from_law(family, rows, held, law))
    if np.isnan(near).mean() > 0.5:
        return False
    gaps = abs(near - likelihood(family.fit_holding(rows, held)))
    return bool((gaps[~np.isnan(near)] < 1e-3).all())


def _lost(parameters: Floats) -> Ints:
    return np.flatnonzero(np.isnan(parameters).any(axis=0))


@lru_cache(maxsize=256)
def family_of(kind: LawKind, shifted: bool) -> AnyFamily:
    plain = family_of(kind, False) if shifted else None
    return plain if plain and not plain.starts_at_loc else AnyFamily(kind, shifted=shifted)
