"""Mahmoud, Abdul Alim and Mansour (2014): the exponential law against EBUL ageing."""

import math
from dataclasses import replace

from gofdist.analysis.analyses import Analyses
from gofdist.core.asymptotics.influence import ebul_sd, pitman_efficiency
from gofdist.core.statistics import parse_statistic
from gofdist.report.theory.efficiency_table import QUOTED
from gofdist.reproduce.examples import worked_example
from gofdist.reproduce.figures import Estimate, Figure, Section, agreeing, printed_table
from gofdist.reproduce.studies import Lookup, Studies, rate_outside

REPLICATIONS = 10_000
S = 0.2
DELTA = "ebul(rescale=false)"
_EFFICIENCIES = {"weibull": "7.34682", "lfr": "4.19399", "makeham": "1.71572"}
_EXAMPLES = {
    "liver-cancer": "-0.000260314",
    "customer-arrivals": "-0.000353938",
    "melanoma": "4.92229e-9",
}
_FACTOR = (
    "The printed efficiencies are ours times 1/(s(1 − s)) = 6.25, which puts them above the bound "
    "for any test."
)
_TWELVE = "Formula (2.8) agrees once the 2 that opens its denominator in our copy is read as 12."
_REVERSED = "The rows appear in reverse order: the row for n holds the values for 55 − n."
_INHERITED = "The explained entries follow from the critical values that Table 2 prints."
_OUT_OF_RANGE = (
    "The printed values exceed ours under every censoring tried, and grow with n, where a "
    "statistic that tends to 0 must shrink. They cannot be points of statistic (3.1)."
)
_NO_TIMES = "The 12 censored times of the 51-patient example are missing from our copy."


def sections(studies: Studies) -> list[Section]:
    powers = studies.run("mahmoud-power", calibration="warp")  # it needs no nested samples
    return [
        _efficiency(),
        _variance(),
        *_critical_values(Lookup(studies.run("mahmoud-critical").table())),
        *_power(powers),
        _sizes(powers),
        *_censored(Lookup(studies.run("mahmoud-censored").table())),
        _examples(studies),
    ]


def _efficiency() -> Section:
    figures = []
    for family, printed in _EFFICIENCIES.items():
        efficiency, bound = pitman_efficiency(parse_statistic(DELTA), family)
        place = Figure(quantity="efficiency", statistic=DELTA, dist=family, n=math.inf)
        ours = replace(place, printed=printed).beside(Estimate(efficiency))
        magnified = ours.beside(Estimate(efficiency / (S * (1 - S))), their_error=1e-4)
        figures.append(ours.explained(_FACTOR, shown=magnified.agrees))
        figures.append(replace(place, statistic="bound").beside(Estimate(bound)))
    quoted = "; ".join(f"{test}: {', '.join(map(str, by.values()))}" for test, by in QUOTED.items())
    notes = [f"The other rows are quoted from earlier papers, and not recomputed. {quoted}."]
    return Section("Table 1", "Pitman efficiency", figures, ["statistic"], "dist", notes=notes)


def _variance() -> Section:
    formula = (S * (S - 1)) ** 2 * (2 * S**2 + S + 2) / (2 * (2 * S + 1) * (S + 2) * (S + 1) ** 2)
    figure = Figure(quantity="variance", statistic=DELTA, n=math.inf, printed=f"{formula:.6g}")
    variance = ebul_sd(S) ** 2
    shown = figure.beside(Estimate(6 * variance)).agrees
    figures = [figure.beside(Estimate(variance)).explained(_TWELVE, shown=shown)]
    return Section("formula (2.8)", "the null variance at s = 0.2", figures, ["statistic"])


def _critical_values(critical: Lookup) -> list[Section]:
    printed = printed_table("mahmoud", 2)
    turned = [f.beside(critical(replace(f, n=55 - f.n)), REPLICATIONS) for f in printed]
    figures = [
        f.beside(critical(f), REPLICATIONS).explained(_REVERSED, shown=other.agrees)
        for f, other in zip(printed, turned, strict=True)
    ]
    finding = (
        f"{agreeing(figures)} entries of Table 2 agree as printed, and {agreeing(turned)} with its "
        "rows reversed."
    )
    title = "the printed row for n beside our values for 55 − n"
    return [
        Section("Table 2", f"upper points of {DELTA}", figures, ["n"], "alpha"),
        Section("Table 2 reversed", title, turned, ["n"], "alpha", finding=finding, evidence=True),
    ]


def _with_printed_point(results: Analyses, figure: Figure) -> Figure:
    (point,) = (f for f in printed_table("mahmoud", 2) if (f.n, f.alpha) == (figure.n, 0.05))
    rate = rate_outside(results, figure, upper=float(point.printed))
    return replace(figure, calibration="Table 2").beside(rate, REPLICATIONS)


def _power(results: Analyses) -> list[Section]:
    power = Lookup(results.power(0.05, "oracle"))
    printed = sorted(printed_table("mahmoud", 3), key=lambda figure: figure.dist)
    reused = [_with_printed_point(results, figure) for figure in printed]
    figures = [
        replace(f, calibration="oracle")
        .beside(power(f), REPLICATIONS)
        .explained(_INHERITED, shown=other.agrees)
        for f, other in zip(printed, reused, strict=True)
    ]
    sizes = [
        _with_printed_point(results, replace(printed[0], dist="null", n=n, printed=""))
        for n in (10, 20, 30)
    ]
    finding = (
        f"{agreeing(figures)} entries of Table 3 agree, and {agreeing(reused)} with Table 2's "
        f"printed points, whose 5% test has size {sizes[0].ours.value:.0%} at n = 10."
    )
    return [
        Section("Table 3", f"power of {DELTA} at the 5% level", figures, ["dist"], "n"),
        Section(
            "Table 3 from Table 2",
            "power with the critical values as printed",
            sizes + reused,
            ["dist"],
            "n",
            finding=finding,
            evidence=True,
        ),
    ]


def _sizes(results: Analyses) -> Section:
    figures = Lookup(results.power(0.05, "oracle")).figures("power", "oracle")
    figures = [f for f in figures if f.statistic != DELTA or f.dist.startswith("exponential")]
    figures.sort(key=lambda figure: figure.statistic)
    small = next(f for f in figures if f.statistic == DELTA and f.n == 20)
    return Section(
        "scale",
        "rejection rates at the 5% level, with and without dividing the times by their mean",
        figures,
        ["statistic", "dist"],
        "n",
        notes=["A valid test rejects every exponential law at its level. ebul does."],
        finding=f"the paper's statistic is not scale-free: at n = 20 its 5% test rejects "
        f"{small.ours.value:.0%} of samples from {small.dist}.",
    )


def _censored(critical: Lookup) -> list[Section]:
    ours = critical.figures("critical_value")
    printed, figures = printed_table("mahmoud", 4), []
    shrinking = critical(replace(ours[0], n=81)).value < ours[0].ours.value
    for figure in printed:
        rivals = [f for f in ours if (f.n, f.alpha) == (figure.n, figure.alpha)]
        largest = max(rivals, key=lambda rival: rival.ours.value)
        impossible = shrinking and float(figure.printed) > largest.ours.value
        figures.append(
            replace(figure, observed=largest.observed)
            .beside(largest.ours, REPLICATIONS)
            .explained(_OUT_OF_RANGE, shown=impossible)
        )
    notes = ["The paper states no censoring law. Ours is the largest value in the next table."]
    title = f"upper points of {DELTA} under random censoring"
    return [
        Section("Table 4", title, figures, ["n"], "alpha", notes=notes),
        Section("Table 4 by censoring", title, ours, ["n"], "alpha", ["observed"]),
    ]


def _examples(studies: Studies) -> Section:
    figures = [
        figure
        for data, printed in _EXAMPLES.items()
        for part in worked_example(studies, data, {"ebul": "", DELTA: printed})
        for figure in part
        if (figure.quantity, figure.statistic) != ("p_value", DELTA)
    ]
    missing = Figure(quantity="value", statistic=DELTA, dist="liver-cancer, censored", n=51)
    figures.append(replace(missing, printed="8.22584e69", explanation=_NO_TIMES))
    notes = [
        "The paper's statistic depends on the unit of time; the p-values are of ebul, which does "
        "not. The melanoma figure's exponent is unclear in our copy, but the text puts it above "
        "Table 4's points, far beyond what statistic (3.1) gives."
    ]
    rows = ["dist", "quantity", "statistic"]
    return Section("section 4", "the worked examples", figures, rows, notes=notes)
