"""The table of `gofdist formula`."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from gofdist.measures.power import SIZE_ERRORS
from gofdist.measures.power_series import FEWEST_SIZES, HELD_OUT_VARIANCE
from gofdist.report.formats.mathematics import typeset
from gofdist.report.formats.table import MISSING, SE_NOTE, TWO_SIDED_NOTE, Record, Table, spell
from gofdist.report.studies.records import gap_notes, labels_of, study_notes, tidy, titled, varies
from gofdist.report.studies.table_layout import QUANTITY, USUAL, Figure, Section, TableLayout
from gofdist.report.studies.tables import TRUE_PARAMETERS_NOTE
from gofdist.study.design import Design

_COUNTS = ("n_min", "n_max", "worst_n", "sizes")
_NONE, _TOO_FEW = "no short formula fits", "too few sizes"


def formula_table(dataset: xr.Dataset, design: Design, layout: TableLayout = USUAL) -> Table:
    records: list[Record] = [
        {
            **r,
            **{name: int(r[name]) for name in _COUNTS if math.isfinite(r[name])},
            **{name: r[name] == 1 for name in ("tied", "fits")},
        }
        for r in tidy(dataset.drop_dims("term"))
    ]
    plan = [str(axis) for axis in dataset["limit"].dims[1:-3]]
    by = [axis for axis in design.plan_axes if axis != "n"]
    figures = []
    for r in records:
        tried, text = math.isfinite(r["worst_size"]), _typeset(r["formula"])
        text = text or (_NONE if tried else _TOO_FEW)
        span = f"{r['n_min']}–{r['n_max']}" if tried else MISSING
        figures += [
            Figure({**r, QUANTITY: "formula"}, "formula", usual=text, is_text=True),
            Figure({**r, QUANTITY: "for n", "span": span}, "span", usual=span, is_text=True),
            Figure({**r, QUANTITY: "limit"}, "limit", usual=_limit(r)),
            Figure({**r, QUANTITY: "worst size"}, "worst_size", "worst_size_se", is_share=True),
            Figure({**r, QUANTITY: "at n"}, "worst_n", usual=spell(r["worst_n"])),
        ]
    tail = ["tail"] if varies(records, "tail") else []
    section = Section(
        figures, [*by, "alpha", *([] if tail else ["tail"])], ["statistic", *tail], QUANTITY
    )
    columns = [
        *("dist", *plan, *(["stop_time"] if design.stop_times else []), "statistic", "alpha"),
        *("tail", "formula", "fits", "n_min", "n_max", "limit", "tied"),
        *("worst_size", "worst_size_se", "worst_n", "sizes", "undefined", "replications"),
    ]
    notes = _notes(records, design, dataset.attrs["tolerance"], layout)
    notes += gap_notes([], "", dataset.attrs["finished"])
    table = Table(titled("Formulas for critical values", design), columns, records, [], notes)
    if any(r["fits"] and not r["tied"] for r in records):
        key = "? marks a limit that no limit law backs: it is only where the fitted formula leads."
        table = replace(table, legend=[key])
    return layout.applied(table, [section], design)


def _typeset(formula: str) -> str:
    """With its spaces, at which a line may break."""
    words = re.sub(r"[()]", "", formula.replace("sqrt(n)", r"\sqrt{n}")).split()
    tex = (re.sub(r"\*\*([\d.]+)", r"^{\1}", word).replace("*", "") for word in words)
    scientific = (re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", word) for word in tex)
    return " ".join(typeset(f"${word}$") for word in scientific)


def _limit(record: Record) -> str:
    limit = record["limit"]
    if math.isnan(limit):
        return MISSING
    text = f"{limit:.5g}" if math.isfinite(limit) else "∞" if limit > 0 else "−∞"
    return text if record["tied"] else f"{text}?"


def _notes(
    records: Sequence[Record], design: Design, tolerance: float, layout: TableLayout
) -> list[str]:
    shown = [info for info in design.statistics if info.name in labels_of(records, "statistic")]
    tried = [r for r in records if math.isfinite(r["worst_size"])]
    notes = [
        SE_NOTE,
        "The worst size is the farthest from alpha of a test that uses the formula, with each n "
        "but the first and last left out of the fit in turn. Chance alone puts it about two "
        "standard errors out. Only the n of the study are checked.",
    ]
    if any(info.tail == "two-sided" for info in shown):
        notes.append(f"{TWO_SIDED_NOTE} Its size counts both.")
    if failed := [r for r in tried if not r["fits"]]:
        names = layout.labels.listed("statistic", labels_of(failed, "statistic"))
        notes.append(
            f"No short formula fits {names} where so marked: at some n, the best one misses the "
            "level, or one tail's half of it, by over "
            f"{100 * tolerance:g}% and by more than chance. The size shown is that formula's. "
            "Select a narrower range of n, or use the table."
        )
    if len(tried) < len(records):
        notes.append(f"A formula needs critical values at {FEWEST_SIZES} or more sizes.")
    needed = HELD_OUT_VARIANCE * (SIZE_ERRORS / tolerance) ** 2
    vague = (
        needed * (1 / r["alpha"] - 1) / r["replications"]
        for r in tried
        if r["fits"] and r["replications"]
    )
    if (short := max(vague, default=0)) > 1:
        notes.append(
            f"Simulation error could hide a miss of {100 * tolerance * math.sqrt(short):.0f}% of "
            f"the level. To see one of {100 * tolerance:g}% takes {short:.1f} times the "
            "replications."
        )
    if design.counts_failures and any(r.get("observed", 1) < 1 for r in records):
        notes.append(
            "Where n × observed is not whole, the number of failures is rounded, which a formula "
            "in n cannot follow."
        )
    if any(info.depends_on != "nothing" for info in shown):
        notes.append(TRUE_PARAMETERS_NOTE)
    if any(r["undefined"] > 0 for r in records):
        notes.append("Sizes are among the samples on which the statistic is defined.")
    return notes + study_notes(design)
