"""The table of `gofdist rank`."""

import math
from collections.abc import Sequence

import xarray as xr

from gofdist.measures.regret import TIE_ERRORS
from gofdist.report.formats.table import SE_NOTE, Record, Table, grouped, spell
from gofdist.report.studies.comparison import ABOVE, calibration_notes
from gofdist.report.studies.labels import Labels
from gofdist.report.studies.records import (
    gap_notes,
    labels_of,
    study_notes,
    tidy,
    titled,
    undefined_note,
)
from gofdist.report.studies.table_layout import QUANTITY, USUAL, Figure, Section, TableLayout
from gofdist.study.design import Design
from gofdist.study.joint import STUDY

LEADING = "the highest mean power, and any within two standard errors of their difference"
_RATES = ("mean_power", "mean_regret", "worst_regret")
_COUNTS = ("rank", "wins", "ties", "cells", "left_out")


def rank_records(dataset: xr.Dataset) -> list[Record]:
    """Each ranking in turn, from its first test to its last."""
    by = ranked_by(dataset)
    used = dataset["calibration"]
    records = tidy(dataset.drop_vars("calibration"), present="cells")
    ordered: list[Record] = []
    for members in grouped(records, by).values():
        for r in sorted(members, key=lambda r: r["rank"] if r["cells"] else math.inf):
            own = used.sel({axis: r[axis] for axis in map(str, used.dims)})
            ordered.append(
                {
                    **r,
                    **{name: int(r[name]) for name in _COUNTS if math.isfinite(r[name])},
                    "above_level": r["above_level"] == 1,
                    "leading": len(members) > 1 and r["behind"] <= TIE_ERRORS * r["behind_se"],
                    "calibration": own.item(),
                }
            )
    return ordered


def ranked_by(dataset: xr.Dataset) -> list[str]:
    return [str(axis) for axis in dataset["mean_power"].dims if axis != "statistic"]


def rank_table(dataset: xr.Dataset, design: Design, layout: TableLayout = USUAL) -> Table:
    records, by = rank_records(dataset), ranked_by(dataset)
    figures = []
    for r in records:
        for name in _RATES:
            first = name == _RATES[0]
            figure = Figure({**r, QUANTITY: name.replace("_", " ")}, name, f"{name}_se", True)
            mark = ABOVE if first and r["above_level"] else ""
            figures.append(figure._replace(mark=mark, bold=first and r["leading"]))
        figures += [Figure({**r, QUANTITY: k}, k, usual=spell(r[k])) for k in ("wins", "ties")]
    counts = [f"{count:,}" for count in labels_of(records, "cells") if count]
    over = " to ".join(dict.fromkeys(counts[:1] + counts[-1:])) or "0"
    notes = [
        SE_NOTE + (" It allows for the samples that tests share." * dataset.attrs["paired"]),
        f"Over {over} {'cell' if over == '1' else 'cells'} of equal weight, each an alternative "
        "under a plan. Regret is a test's shortfall from the best of these tests in the same cell. "
        "It wins where its power is the highest, and ties where it is lower by at most two "
        "standard errors of the difference.",
        *study_notes(design),
        *rank_cautions(records, dataset, layout.labels),
    ]
    columns = [
        *(axis for axis in by if axis != "alpha"),
        *("statistic", "mean_power", "mean_regret", "worst_regret", "wins", "ties", "rank"),
        *(f"{name}_se" for name in _RATES),
        *("behind", "behind_se", "worst_at", "alpha", "size", "size_se", "above_level"),
        *("cells", "left_out", "undefined", "calibration"),
    ]
    table = Table(titled("Ranking of tests", design), columns, records, [], notes, LEADING)
    unshown = [Figure({}, name, f"{name}_se", True) for name in ("behind", "size")]
    return layout.applied(table, [Section(figures, by, ["statistic"], QUANTITY)], design, unshown)


def rank_cautions(records: Sequence[Record], dataset: xr.Dataset, labels: Labels) -> list[str]:
    notes = []
    if above := [r for r in records if r["above_level"]]:
        worst = max(above, key=lambda r: r["size"] / r["alpha"])
        notes.append(
            f"{ABOVE} marks a size above the level under some plan, for "
            f"{labels.listed('statistic', labels_of(above, 'statistic'))}; at worst "
            f"{worst['size']:.3g} for {worst['alpha']:g}. Such a test gains power unfairly, and "
            "adds to the regret of the others."
        )
    if not dataset.attrs["paired"]:
        notes.append(
            'With keep = "summary", errors cannot allow for the samples that tests share. Those of '
            "regrets and ties take the tests as independent, which usually overstates them."
        )
    each = (
        {**r, "calibration": method} for r in records for method in r["calibration"].split() or [""]
    )
    notes += calibration_notes([{k: r[k] for k in r if k != STUDY} for r in each], labels)
    if most := max((r["left_out"] for r in records if r["left_out"] > 0), default=0):
        notes.append(f"Cells in which some test has no power yet are left out: {most:,} at most.")
    notes += undefined_note(records, "count as not rejected")
    return notes + gap_notes(records, "mean_power", dataset.attrs["finished"])
