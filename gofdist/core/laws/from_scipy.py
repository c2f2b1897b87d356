"""Any continuous law of scipy.stats."""

from functools import cache
from typing import Any

import numpy as np

from gofdist.core.laws.catalogue import REAL
from gofdist.core.laws.law import LawKind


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
        law.logsf,
        law.logpdf,
        lambda rng, size, *shapes: law.rvs(*shapes, size=size, random_state=rng),
        support=REAL,
        domains=_scipy_domains(law),
        log_cdf=law.logcdf,
    )


def _scipy_domains(law: Any) -> tuple[tuple[float, float], ...] | None:
    """scipy has them only in private, for its own `fit`."""
    try:
        return tuple((float(s.endpoints[0]), float(s.endpoints[1])) for s in law._shape_info())
    except AttributeError:
        return None
