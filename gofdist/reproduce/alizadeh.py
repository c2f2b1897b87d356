"""Alizadeh Noughabi: ratio statistics for the exponential law under Type-II censoring."""

from dataclasses import replace

from gofdist.reproduce.examples import worked_example
from gofdist.reproduce.figures import Figure, Section, printed_table
from gofdist.reproduce.studies import Lookup, Studies

REPLICATIONS = 30_000
_HAZARDS = {2: "decreasing", 3: "increasing", 4: "non-monotone"}
_RATIOS = ("ratio-cvm", "ratio-ks", "ratio-ad")
_EXAMPLES = {
    "ball-bearings": ("6.743", "0.2051", "40.481"),
    "jute-fibre": ("0.4683", "0.0586", "5.657"),
}
_JUTE_POINTS = ("2.118", "0.1001", "17.613")
_NAMES = (
    "The paper's z, Z, W, T, CH and KS are the first six statistics. Its A² column, ratio-ad, is "
    "missing from our copy. Its Z adds the quadratic term unsquared; the last row is z² + q²."
)
_TRANSPOSED = "The explained entry agrees once its last two digits are exchanged."


def sections(studies: Studies) -> list[Section]:
    critical = Lookup(studies.run("alizadeh-critical").table([0.1, 0.05]))
    power = Lookup(studies.run("alizadeh-power").power(0.1))
    points = [f.beside(critical(f), REPLICATIONS) for f in printed_table("alizadeh", 1)]
    return [
        Section("Table 1", "critical values", points, ["n", "alpha"], "observed", ["statistic"]),
        *(_power(table, power) for table in _HAZARDS),
        _examples(studies, critical),
    ]


def _power(table: int, power: Lookup) -> Section:
    printed = printed_table("alizadeh", table)
    lacking = [
        replace(figure, statistic=statistic, printed="")
        for statistic in ("ratio-ad", "brain-shapiro-quadratic")
        for figure in printed
        if figure.statistic == "park"
    ]
    order = list(dict.fromkeys(figure.dist for figure in printed))
    figures = [f.beside(power(f), REPLICATIONS) for f in printed + lacking]
    figures = sorted(map(_transposed, figures), key=lambda f: (f.n, order.index(f.dist)))
    title = f"power at the 10% level against {_HAZARDS[table]} hazards"
    layout = (["statistic"], "observed", ["n", "dist"])
    return Section(f"Table {table}", title, figures, *layout, notes=[_NAMES])


def _transposed(figure: Figure) -> Figure:
    """Only a gross difference counts: a slight one would often pass this test by chance."""
    exchanged = replace(figure, printed=figure.printed[:-2] + figure.printed[:-3:-1])
    gross = bool(figure.printed) and figure.gap > 2 * figure.allowance
    return figure.explained(_TRANSPOSED, shown=gross and exchanged.agrees)


def _examples(studies: Studies, critical: Lookup) -> Section:
    figures = [
        figure
        for data, values in _EXAMPLES.items()
        for part in worked_example(studies, data, dict(zip(_RATIOS, values, strict=True)))
        for figure in part
    ]
    for statistic, printed in zip(_RATIOS, _JUTE_POINTS, strict=True):
        point = Figure(
            quantity="critical_value", statistic=statistic, n=30, observed=0.8, alpha=0.05
        )
        jute = replace(point, dist="jute-fibre", printed=printed)
        figures.append(jute.beside(critical(point), REPLICATIONS))
    notes = ["The critical values are at the 5% level. The p-values are exact."]
    rows = ["dist", "quantity", "statistic"]
    return Section("Examples 4–5", "ball bearings and jute fibre", figures, rows, notes=notes)
