"""The table of `gofdist estimates`."""

import math

import xarray as xr

from gofdist.measures.moments import ESTIMATE_FIELDS
from gofdist.report.formats.table import (
    MISSING,
    SE_NOTE,
    Table,
    spell,
)
from gofdist.report.studies.records import gap_notes, percent, study_notes, tidy, titled
from gofdist.report.studies.table_layout import (
    QUANTITY,
    USUAL,
    Figure,
    Section,
    TableLayout,
    quantities,
)
from gofdist.report.studies.tables import extra_columns, plan_columns
from gofdist.study.design import Design

_UNSTEADY = 0.1
"""Beyond this relative error in a standard deviation, a few samples decide it."""


def estimates_table(dataset: xr.Dataset, design: Design, layout: TableLayout = USUAL) -> Table:
    records = tidy(dataset)
    figures = [Figure({**r, QUANTITY: "true"}, "true", usual=spell(r["true"])) for r in records]
    figures += quantities(records, ("mean", "bias", "sd", "rmse"))
    section = Section(figures, ["dist", "parameter"], plan_columns(design), QUANTITY)
    notes = [SE_NOTE, "rmse is the root of the mean squared error.", *study_notes(design)]
    if any(r["parameter"] == "log_b10" for r in records):
        notes.append(
            "scale and b10 are those in use. About 95% of tests put B10 within a factor of "
            "exp(2 × the rmse of log_b10) of the truth."
        )
    if any(math.isnan(r["true"]) for r in records):
        notes.append(f"A law outside the null family has no true value ({MISSING}), so no bias.")
    if any(r["sd_se"] > _UNSTEADY * r["sd"] and r["replications"] >= 1000 for r in records):
        notes.append(
            "Some estimates have so heavy a tail that a few samples decide sd and rmse. Those may "
            "not exist, and their errors are then too small."
        )
    if most := max((r["undefined"] for r in records if r["undefined"] > 0), default=0):
        notes.append(f"Samples with no fit, {percent(most)} of a cell at most, are left out.")
    notes += gap_notes(records, "mean", dataset.attrs["finished"])
    columns = [*design.panel.axes, "parameter", *ESTIMATE_FIELDS[:-2], *extra_columns(design)]
    table = Table(titled("Estimates", design), columns, records, [], notes)
    return layout.applied(table, [section], design)
