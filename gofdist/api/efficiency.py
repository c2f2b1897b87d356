"""`gofdist.efficiency`."""

from collections.abc import Iterable
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from gofdist.api.scipy_laws import null_text
from gofdist.core.asymptotics.efficiency import REPLICATIONS, SCHEMES, Efficiency, efficiencies
from gofdist.core.asymptotics.paths import Path
from gofdist.core.asymptotics.slices import Slices
from gofdist.core.designs.registry import LIFE_TESTS, find_scheme
from gofdist.core.families import Null, parse_null
from gofdist.core.statistics import parse_statistic
from gofdist.errors import InputError
from gofdist.options import option
from gofdist.plugins.loading import PluginSources, declarations, own_laws
from gofdist.plugins.naming import with_names
from gofdist.report.theory.efficiency_table import reasons

if TYPE_CHECKING:
    import pandas as pd

USUAL_ALTERNATIVES = ("weibull", "lfr", "makeham")
MAX_STATISTICS = MAX_ALTERNATIVES = 50
N_RANGE, REPLICATIONS_RANGE = (320, 100_000), (1_000, 100_000)
LEAST_OBSERVED = 0.05


def efficiency(
    statistics: Any = "ebul",
    alternatives: Any = None,
    *,
    null: Any = "exponential",
    fit: bool = True,
    fix: str | Iterable[str] = (),
    scheme: str | None = None,
    observed: float | None = None,
    n: int | None = None,
    replications: int | None = None,
    seed: int = 1,
    plugins: PluginSources = (),
) -> "pd.DataFrame":
    """The Pitman efficiency of each statistic against each family, with its `error` and `bound`.

    A statistic is a name or a function marked `@gofdist.statistic`. A family is a law with one
    shape, or has `theta` for the number that varies: "gengamma(theta, 1)". By default they are
    weibull, lfr and makeham. The keywords are the options of `gofdist efficiency`.

    A statistic that is not asymptotically normal has NaN, and a `reason`. If that leaves no figure
    at all, InputError is raised.
    """
    keywords = dict(locals())
    import pandas as pd

    return pd.DataFrame(efficiencies_of(**keywords)[0])


def efficiencies_of(
    statistics: Any,
    alternatives: Any,
    *,
    null: Any,
    fit: bool,
    fix: str | Iterable[str],
    scheme: str | None,
    observed: float | None,
    n: int | None,
    replications: int | None,
    seed: int,
    plugins: PluginSources,
) -> tuple[list[Efficiency], Slices]:
    families = USUAL_ALTERNATIVES if alternatives is None else alternatives
    keys = {"statistics": statistics, "alternatives": families, "null": null}
    named, loaded = with_names(keys, plugins, sent=False, family="alternatives")
    known, own = declarations(loaded), own_laws(loaded)
    held = [fix] if isinstance(fix, str) else fix
    tested = parse_null(str(null_text(named["null"])), fit=fit, fix=held, own=own)
    slices = _slices(tested, scheme, observed)
    names = _several("statistics", named["statistics"], MAX_STATISTICS)
    texts = _several("alternatives", named["alternatives"], MAX_ALTERNATIVES)
    paths = {(path := Path.through(slices, text, own)).name: path for text in texts}
    found = efficiencies(
        list(dict.fromkeys(parse_statistic(name, known) for name in names)),
        list(paths.values()),
        slices,
        n=None if n is None else _whole("n", n, *N_RANGE),
        replications=_whole(
            "replications",
            REPLICATIONS if replications is None else replications,
            *REPLICATIONS_RANGE,
        ),
        seed=_whole("seed", seed, 0, 2**63 - 1),
    )
    if all(each.reason for each in found):
        raise InputError(" ".join(reasons(found)))
    return found, slices


def _slices(null: Null, name: str | None, observed: Any) -> Slices:
    scheme = find_scheme(name or ("complete" if observed in (None, 1) else "type2"), LIFE_TESTS)
    if scheme.name not in SCHEMES:
        raise InputError(
            f"efficiencies are for {', '.join(SCHEMES)}, and not {scheme.name}. As n grows, a "
            "hybrid test becomes type1 or type2, and even removals become random censoring."
        )
    if scheme.observed_is == "one":
        if observed not in (None, 1):
            raise InputError("a complete sample is wholly observed: leave observed out.")
        observed = 1.0
    if not (isinstance(observed, Real) and LEAST_OBSERVED <= float(observed) <= 1):
        raise InputError(
            f"{scheme.name} needs {option('observed')}: the share of units seen to fail, from "
            f"{LEAST_OBSERVED:g} to 1."
        )
    if observed == 1 and scheme.observed_is == "time":
        raise InputError(f"under {scheme.name}, {option('observed')} must be below 1.")
    if null.family.tuned and (reason := null.family.irregularity(null.free)):
        raise InputError(f"the {null.family.name} null has no Pitman efficiencies: {reason}.")
    slices = Slices(null, scheme, float(observed))
    if not all(map(slices.is_regular, slices.nuisance)):
        raise InputError(
            f"the {null.family.name} null has no Pitman efficiencies: its fit is not regular."
        )
    return slices


def _several(key: str, given: Any, most: int) -> list[str]:
    texts = [str(null_text(each)) for each in (given if isinstance(given, list) else [given])]
    if not 0 < len(texts) <= most:
        raise InputError(f"give from 1 to {most} {key}, not {len(texts):,}.")
    return texts


def _whole(key: str, value: Any, least: int, most: int) -> int:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        raise InputError(
            f"{option(key)} must be a whole number from {least:,} to {most:,}, not {value!r}."
        )
    return int(value)
