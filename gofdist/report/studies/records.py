"""A study's results as records, the axes along which to lay them out, and what to say of them."""

import math
from collections.abc import Sequence
from typing import Any

import xarray as xr

from gofdist.core.designs.registry import STUDY_SCHEMES
from gofdist.report.formats.table import MISSING, Record, grouped, spell
from gofdist.study.design import Design
from gofdist.study.joint import STUDY, JointDesign
from gofdist.study.spec import SETTING_KEYS, Spec
from gofdist.text import abridged


def tidy(dataset: xr.Dataset, present: str = "replications") -> list[Record]:
    """A record for each point of the design, in the order of the dimensions.

    The count `present` is missing where there is no such point.
    """
    dims = next(iter(dataset.data_vars.values())).dims
    frame = dataset.compute().to_dataframe(dim_order=dims).reset_index()
    frame = frame[frame[present].notna()].astype({present: int})
    names, columns = list(frame), (frame[name].tolist() for name in frame)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def labels_of(records: Sequence[Record], name: str) -> list[Any]:
    """Numbers in ascending order, and names in the order they come."""
    labels = list(dict.fromkeys(record[name] for record in records))
    return labels if labels and isinstance(labels[0], str) else sorted(labels)


def varies(records: Sequence[Record], name: str) -> bool:
    return any(record[name] != records[0][name] for record in records)


def column_axis(records: Sequence[Record], design: Design) -> str:
    """The axis to lay across a page: the censoring if that varies, and otherwise n."""
    n, *others = (axis for axis in design.plan_axes if axis != STUDY)
    studies = grouped(records, study_axis(design)).values()
    axes = [*others[:1], n, *others[1:]]
    return next((axis for axis in axes if any(varies(study, axis) for study in studies)), n)


def study_axis(design: Design) -> list[str]:
    """Empty for a single study."""
    return [STUDY] if STUDY in design.panel.axes else []


def describe(design: Design) -> str:
    """Of several studies, only what they share."""
    first, *others = _traits_by_study(design).values()
    return ", ".join(trait for trait in first if all(trait in other for other in others))


def study_notes(design: Design) -> list[str]:
    """What tells several studies apart."""
    each = _traits_by_study(design)
    shared = set.intersection(*map(set, each.values()))
    own = {label: [t for t in traits if t not in shared] for label, traits in each.items()}
    parts = [f"{label} has {', '.join(traits)}" for label, traits in own.items() if traits]
    return [f"Of the studies, {'; '.join(parts)}."] if parts else []


def titled(what: str, design: Design) -> str:
    return ": ".join(filter(None, [f"{what} in {design.spec.name}", describe(design)]))


def scheme_in_words(spec: Spec, noun: str = "") -> str:
    """The scheme, and any laws and times that it was given."""
    given = {key: getattr(spec, key) for key in SETTING_KEYS}
    settings = [
        f"{key} {abridged(value, 8, spell) if isinstance(value, tuple) else spell(value)}"
        for key, value in given.items()
        if value
    ]
    timed = settings and not (spec.rounded or spec.hidden)
    stretched = ["stretched to observed"] if timed and spec.observed else []
    text = spec.scheme + noun + (f" ({'; '.join(settings + stretched)})" if settings else "")
    levels = len(next(iter(spec.levels.values()), ()))
    return text + (f" at {levels} levels of {abridged(spec.covariates, 4)}" if levels else "")


def _traits_by_study(design: Design) -> dict[str, list[str]]:
    chosen = design.chosen if isinstance(design, JointDesign) else ()
    return {k: _traits(study) for k, study in design.studies.items() if k in chosen or not chosen}


def _traits(design: Design) -> list[str]:
    spec = design.spec
    null = f"{spec.null} null" if spec.fit else f"fully specified {spec.null} null"
    null += design.fit_in_words
    count = f"{spec.replications:,} replications"
    if spec.precision:
        count = f"precision {spec.precision:g} within {count}"
    elif design.nested:
        count += f" ({design.nested_replications:,} nested)"
    noun = STUDY_SCHEMES[spec.scheme].noun
    return [null, scheme_in_words(spec, noun), count]


def percent(share: float) -> str:
    """Two digits, and never 0% or 100% for a share that is neither."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 0.01%" if 0 < share < 1e-4 else f"{float(f'{100 * share:.2g}'):g}%"


def undefined_note(records: Sequence[Record], fate: str) -> list[str]:
    most = max((r["undefined"] for r in records if r["undefined"] > 0), default=0)
    note = (
        "A statistic is undefined on some samples, such as those with too few failures: "
        f"{percent(most)} of a cell at most. These {fate}."
    )
    return [note] if most else []


def gap_notes(records: Sequence[Record], value: str, finished: float) -> list[str]:
    notes = []
    if any(math.isnan(record[value]) for record in records):
        notes.append(
            f"A missing value ({MISSING}) is unfinished, or has too few defined replications."
        )
    if finished < 1:
        notes.append("The study is unfinished: only finished blocks are used.")
    return notes
