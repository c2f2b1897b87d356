"""The tests in order of mean power, with how far each falls short of the best."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from gofdist.errors import InputError
from gofdist.report.formats.style import COLOURS, Figure, literal
from gofdist.report.studies.comparison import ABOVE
from gofdist.report.studies.figures.canvas import BAND_ERRORS, Canvas, column
from gofdist.report.studies.figures.chart import Chart
from gofdist.report.studies.rank_table import LEADING, rank_cautions, rank_records
from gofdist.text import counted

_POWER = {"color": COLOURS[6], "marker": "o"}
_REGRETS: dict[str, dict[str, Any]] = {
    "mean_regret": {"color": COLOURS[0], "marker": "s"},
    "worst_regret": {"color": COLOURS[1], "marker": "D"},
}


def ranking(chart: Chart) -> Figure:
    dataset = chart.results.rank(chart.alpha, chart.usable_calibration, **chart.selection)
    every = rank_records(dataset)
    if not (records := [record for record in every if record["cells"]]):
        raise InputError("there is nothing to rank yet: no cell has the power of every test.")
    canvas = Canvas(chart, records, [], size=(2.0, 1.0), pairs=True, sharey=True)
    ((powers, regrets), _), places = canvas.panels[0], np.arange(len(records))
    for axes, styles in ((powers, {"mean_power": _POWER}), (regrets, _REGRETS)):
        for name, style in styles.items():
            values, reach = column(records, name), BAND_ERRORS * column(records, f"{name}_se")
            axes.hlines(places, values - reach, values + reach, color=style["color"])
            axes.plot(values, places, linestyle="none", label=name, **style)
    names = [
        chart.labels.statistic(r["statistic"]) + f" {ABOVE}" * r["above_level"] for r in records
    ]
    powers.set_yticks(places, list(map(literal, names)))
    powers.set(xlabel="mean power", ylim=(len(records) - 0.4, -0.6))
    leading = [i for i, record in enumerate(records) if record["leading"]]
    powers.plot(column(records, "mean_power")[leading], leading, "o", mfc="none", mec="k", ms=9)
    regrets.set_xlabel("shortfall from the best test in a cell")
    regrets.set_xlim(left=-0.02 * regrets.get_xlim()[1])
    wins = regrets.secondary_yaxis("right")
    wins.set_ticks(places, [f"{record['wins']:,}" for record in records])
    wins.set_ylabel(f"wins in {counted(records[0]['cells'], 'cell')}")
    wins.tick_params(length=0)
    marks = [Line2D([], [], ls="none", label=k.partition("_")[0], **s) for k, s in _REGRETS.items()]
    regrets.legend(handles=marks, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, borderpad=0)
    canvas.widen(0.4 + 0.06 * max(map(len, names)))
    canvas.heighten(0.19 * len(records) + 0.9)
    notes = [
        "Bars reach two Monte Carlo standard errors to either side.",
        f"A ring marks {LEADING}." if leading else "",
        *rank_cautions(every, dataset, chart.labels),
    ]
    return canvas.finish(f"Ranking of tests at α = {chart.alpha:g}", notes)
