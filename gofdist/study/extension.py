"""Growing a stored study. Axes only gain labels at their ends, so no chunk ever moves."""

from gofdist.errors import InputError
from gofdist.study.design import Design, Panel
from gofdist.study.validation import design_study

FIXED_KEYS = ("name", "null", "fit", "scheme", "cut", "seed", "keep")
_GROWING_KEYS = ("n", "observed", "r", "removals", "statistics", "alternatives")


def extend(stored: Design, wanted: Design) -> Design:
    """The smallest design that holds both."""
    old, new = stored.spec.model_dump(), wanted.spec.model_dump()
    if differences := [f"{k} = {old[k]!r}, not {new[k]!r}" for k in FIXED_KEYS if old[k] != new[k]]:
        raise InputError(
            f"it holds another study, with {'; '.join(differences)}. An extension may add only "
            f"replications and {', '.join(_GROWING_KEYS)}."
        )
    ready = stored.with_plugins(wanted.plugins)
    if covers(stored, wanted):
        return ready
    grown = stored.spec.changed(
        **{key: old[key] + new[key] for key in _GROWING_KEYS},
        replications=max(old["replications"], new["replications"]),
    )
    try:
        both = design_study(grown, wanted.plugins)
    except InputError as error:
        raise InputError(f"its study cannot be joined with this one: {error}") from None
    return Design(
        spec=both.spec,
        statistics=both.statistics,
        panel=_after(stored.panel, both.panel),
        grid=both.grid
        if stored.grid is None or both.grid is None
        else _after(stored.grid, both.grid),
        counts_failures=both.counts_failures,
        plugins=wanted.plugins,
    )


def covers(design: Design, other: Design) -> bool:
    """Whether one form of a study holds all of another."""
    spec, part = design.spec, other.spec
    return (
        spec.replications >= part.replications
        and set(design.panel.plans) >= set(other.panel.plans)
        and set(spec.statistics) >= set(part.statistics)
        and set(spec.alternatives) >= set(part.alternatives)
    )


def _after(old: Panel, new: Panel) -> Panel:
    axes = {name: tuple(dict.fromkeys(axis + new.axes[name])) for name, axis in old.axes.items()}
    return Panel(axes=axes, plans=tuple(dict.fromkeys(old.plans + new.plans)))
