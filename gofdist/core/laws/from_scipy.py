"""Any continuous law of scipy.stats."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from gofdist.core.laws.catalogue import REAL
from gofdist.core.laws.law import LawKind
from gofdist.core.numerics.arrays import Floats


def scipy_names() -> list[str]:
    from scipy import stats

    return [name for name, law in vars(stats).items() if isinstance(law, stats.rv_continuous)]


@cache
def scipy_kind(name: str) -> LawKind:
    from scipy import stats

    law = getattr(stats, name)
    return LawKind(
        name,
        tuple(law.shapes.lower().replace(" ", "").split(",")) if law.shapes else (),
        f"scipy.stats.{name}",
        lambda h, *shapes: law.ppf(-np.expm1(-h), *shapes),
        _unwrapped(law, "logsf"),
        _unwrapped(law, "logpdf"),
        lambda rng, size, *shapes: law.rvs(*shapes, size=size, random_state=rng),
        support=REAL,
        domains=_scipy_domains(law),
        log_cdf=law.logcdf,
    )


def _unwrapped(law: Any, name: str) -> Callable[..., Floats]:
    """scipy's method, which first copies the shapes out to each time, and so repeats work on them.

    A block of times with shapes for each column goes straight to the formula beneath, once that
    has been seen to give the same bits: some are written for flat arrays only.
    """
    method, formula = getattr(law, name), getattr(law, f"_{name}")
    agrees: bool | None = None

    def call(times: Floats, *shapes: Any) -> Floats:
        nonlocal agrees
        block = np.ndim(times) == 2 and min(times.shape) > 1
        block = block and all(np.shape(shape) == times.shape[1:] for shape in shapes)
        if block and (agrees or (agrees is None and all(map(np.ptp, shapes)))):
            with suppress(Exception):
                if np.all(law._argcheck(*shapes)) and law._open_support_mask(times, *shapes).all():
                    found = np.asarray(formula(times, *shapes), float)
                    agrees = agrees or np.array_equal(found, method(times, *shapes), equal_nan=True)
                    if agrees and found.shape == times.shape:
                        return found
        return np.asarray(method(times, *shapes))

    return call


def _scipy_domains(law: Any) -> tuple[tuple[float, float], ...] | None:
    """scipy has them only in private, for its own `fit`."""
    try:
        return tuple((float(s.endpoints[0]), float(s.endpoints[1])) for s in law._shape_info())
    except AttributeError:
        return None
