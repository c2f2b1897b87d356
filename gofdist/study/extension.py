"""Growing a stored study. Axes only gain labels at their ends, so no chunk ever moves."""

from typing import Any

from gofdist.errors import InputError
from gofdist.plugins.loading import own_laws
from gofdist.study.design import Design, Panel
from gofdist.study.settings import timetable
from gofdist.study.spec import Spec, parse_spec
from gofdist.study.validation import design_study

_GROWING_KEYS = ("n", "observed", "stop_time", "r", "removals", "statistics", "alternatives")
_RISING_KEYS = ("replications", "nested_replications", "precision", "calibration", "estimates")
FIXED_KEYS = tuple(
    key for key in Spec.model_fields if key not in ("description", *_GROWING_KEYS, *_RISING_KEYS)
)


def extend(stored: Design, wanted: Design) -> Design:
    """The smallest design that holds both."""
    old, new = stored.spec.model_dump(), wanted.spec.model_dump()
    if not stored.nested:  # no stored value depends on it yet
        old |= {key: new[key] for key in ("resamples", "method")}
    # A spec that leaves these out goes on with what its store has.
    kept = ("method", "may_fall", "warm_start")
    new |= {key: old[key] for key in kept if key not in wanted.spec.stated()}
    if differences := [f"{k} = {old[k]!r}, not {new[k]!r}" for k in FIXED_KEYS if old[k] != new[k]]:
        raise InputError(
            f"it holds another study, with {'; '.join(differences)}. An extension may add only "
            f"replications and {', '.join(_GROWING_KEYS)}."
        )
    ready = stored.with_plugins(wanted.plugins)
    if covers(stored, wanted):
        return ready
    grown = {key: old[key] + new[key] for key in _GROWING_KEYS} | _risen(stored, wanted)
    try:
        both = design_study(parse_spec(old | grown), wanted.plugins)
    except InputError as error:
        raise InputError(f"its study cannot be joined with this one: {error}") from None
    if bool(old["observed"]) != bool(new["observed"]) and timetable(
        both.spec, 1, own_laws(wanted.plugins)
    ):
        raise InputError("one study takes its times as written, and the other sets observed.")
    grid = both.grid if stored.grid is None or both.grid is None else _after(stored.grid, both.grid)
    return both.model_copy(update={"panel": _after(stored.panel, both.panel), "grid": grid})


def covers(design: Design, other: Design) -> bool:
    """Whether one form of a study holds all of another."""
    spec, part = design.spec, other.spec
    calibrations = _calibrations(spec, part)
    return (
        spec.replications >= part.replications
        and set(design.panel.plans) >= set(other.panel.plans)
        and set(spec.statistics) >= set(part.statistics)
        and set(spec.alternatives) >= set(part.alternatives)
        and set(spec.calibration) >= set(calibrations)
        and (not design.nested or design.nested_replications >= other.nested_replications)
        and (spec.precision or 0) <= (part.precision or 0)
        and spec.estimates >= part.estimates
    )


def asks_for_all(wanted: Design, stored: Design) -> bool:
    """Whether a spec asks for all of its store. One that names no calibration takes the store's."""
    if wanted.spec.calibration == ("auto",):
        spec = wanted.spec.changed(calibration=stored.spec.calibration)
        wanted = Design.model_validate(dict(wanted) | {"spec": spec})
    return covers(wanted, stored)


def _calibrations(stored: Spec, wanted: Spec) -> tuple[str, ...]:
    """A spec that names none goes on with whatever its store has."""
    return stored.calibration + (() if wanted.calibration == ("auto",) else wanted.calibration)


def _risen(stored: Design, wanted: Design) -> dict[str, Any]:
    old, new = stored.spec, wanted.spec
    counts = [design.nested_replications for design in (stored, wanted) if design.nested]
    # Without `precision` every cell runs to its end, and the default of this count is another.
    stated = old.nested_replications or new.nested_replications
    stated = stated or (old.precision is None) != (new.precision is None)
    return {
        "replications": max(old.replications, new.replications),
        "nested_replications": max(counts) if stated and counts else None,
        "precision": min(old.precision or 0, new.precision or 0) or None,
        "calibration": _calibrations(old, new),
        "estimates": old.estimates or new.estimates,
    }


def _after(old: Panel, new: Panel) -> Panel:
    axes = {name: tuple(dict.fromkeys(axis + new.axes[name])) for name, axis in old.axes.items()}
    return Panel(axes=axes, plans=tuple(dict.fromkeys(old.plans + new.plans)))
