"""Coronel-Brizio et al. (2010): the exponentiated gamma law under Type-II censoring."""

import math
from dataclasses import replace

from scipy import integrate, stats
from scipy.special import digamma, polygamma

from gofdist.core.asymptotics import limit_law
from gofdist.core.designs.life_tests.type2 import TypeII
from gofdist.core.designs.life_tests.type2_left import TypeIILeft
from gofdist.core.designs.scheme import Scheme
from gofdist.core.families import parse_null
from gofdist.core.statistics import parse_statistic
from gofdist.reproduce.figures import Estimate, Figure, Section, agreeing, printed_table
from gofdist.reproduce.studies import Lookup, Studies, rate_outside

REPLICATIONS = 10_000
GRID_ERROR = 2 / 400
"""The paper integrates on 400 points: allow two steps of that grid."""
_LEVELS = (0.15, 0.1, 0.05, 0.01)
_FEWER = {0.35: 0.335, 0.6: 0.585}
"""Shares that give one failure fewer at both n = 60 and n = 80."""
_LIMIT_NOTE = (
    f"observed is 1 − q. Printed limits are allowed {GRID_ERROR:.1%} for their 400-point grid."
)
_ROUNDED_DOWN = (
    "The explained entries agree with samples of one failure fewer, as if n(1 − q) had been "
    "rounded down from just below a whole number."
)


def sections(studies: Studies) -> list[Section]:
    simulated = Lookup(studies.run("coronel").table(_LEVELS))
    fewer = studies.run("coronel", name="coronel-fewer", n=[60, 80], observed=list(_FEWER.values()))
    with_fewer = Lookup(fewer.table(_LEVELS))
    reread = {
        figure: figure.beside(
            with_fewer(replace(figure, observed=_FEWER[figure.observed])), REPLICATIONS
        )
        for figure in printed_table("coronel", 3) + printed_table("coronel", 4)
        if figure.n in (60, 80) and figure.observed in _FEWER
    }

    def compared(figure: Figure) -> Figure:
        if figure.n == math.inf:
            return figure.beside(_limit(figure, TypeII), their_error=GRID_ERROR)
        shown = figure in reread and reread[figure].agrees
        return figure.beside(simulated(figure), REPLICATIONS).explained(_ROUNDED_DOWN, shown=shown)

    tables = {k: list(map(compared, printed_table("coronel", k))) for k in (1, 2, 3, 4)}
    illegible = [
        compared(replace(tables[3][0], n=n, alpha=alpha, printed=""))
        for n in (60, 80)
        for alpha in (0.05, 0.01)
    ]
    tables[3] = sorted(tables[3] + illegible, key=lambda f: (-f.observed, f.n, -f.alpha))
    notes = {3: ["Four entries for complete samples are illegible in our copy."]}
    return [
        *(
            Section(
                f"Table {k}",
                f"{'limiting' if k < 3 else 'small-sample'} upper points of {figures[0].statistic}",
                figures,
                ["observed"] if k < 3 else ["observed", "n"],
                "alpha",
                notes=[_LIMIT_NOTE, *notes.get(k, [])],
            )
            for k, figures in tables.items()
        ),
        Section(
            "Tables 3–4 with r − 1",
            "the printed entries beside samples of one failure fewer",
            list(reread.values()),
            ["statistic", "observed", "n"],
            "alpha",
            finding=f"at n = 60 and 80 with q = 0.4 and 0.65, {agreeing(map(compared, reread))} "
            f"entries agree as labelled, and {agreeing(reread.values())} with one failure fewer.",
            evidence=True,
        ),
        _information(),
        _left_censored(studies, tables[1] + tables[2]),
    ]


def _limit(figure: Figure, scheme: type[Scheme]) -> Estimate:
    null = parse_null("exponentiated-gamma")
    limit = limit_law(parse_statistic(figure.statistic), null, scheme, figure.observed)
    return Estimate(limit.critical_values(figure.alpha)[1])


def information(n: int, r: int, *, left: bool = False) -> float:
    """θ² times the Fisher information in r of n order statistics.

    Right-censored, that is H(r, n) = r + (n − r) E[U ln²U / (1 − U)²], U ~ Beta(r, n − r + 1),
    which also holds at r = n − 1, where the paper's closed form is 0/0.
    """
    if left or r == n:
        return float(r)

    def term(level: float) -> float:
        u = stats.beta.ppf(level, r, n - r + 1)
        return float(u * (math.log(u) / (1 - u)) ** 2) if 0 < u < 1 else float(u)

    return float(r + (n - r) * integrate.quad(term, 0, 1, epsabs=1e-11, limit=200)[0])


def _printed_information(r: int, n: int) -> float:
    gap = digamma(n) - digamma(r)
    squares = polygamma(1, r) - polygamma(1, n) + gap**2
    return float((n * r * squares - 2 * n * gap + r * (n - r - 1)) / (n - r - 1))


def _information() -> Section:
    figures = [
        Figure(
            quantity="information",
            n=n,
            observed=r / n,
            printed=f"{_printed_information(r, n):.5f}" if r < n - 1 else "",
        ).beside(Estimate(information(n, r)))
        for n, r in ((10, 5), (10, 9), (20, 10), (60, 21), (60, 48))
    ]
    notes = ["printed is the paper's closed form, evaluated here. At r = n − 1 it is 0/0."]
    title = "H(r, n), the information in a right-censored sample"
    return Section("section 2", title, figures, ["n", "observed"], notes=notes, evidence=True)


def _left_censored(studies: Studies, right: list[Figure]) -> Section:
    results = studies.run("coronel-left")
    printed = {(f.statistic, f.observed): float(f.printed) for f in right if f.alpha == 0.05}
    figures = []
    for simulated in Lookup(results.table(0.05)).figures("critical_value"):
        limit = replace(simulated, n=math.inf).beside(_limit(simulated, TypeIILeft))
        figures += [limit, simulated]
        for source, point in (
            ("Tables 1–2", printed[limit.statistic, limit.observed]),
            ("own limit", limit.ours.value),
        ):
            size = rate_outside(results, simulated, upper=point)
            figures.append(replace(simulated, quantity="size", calibration=source).beside(size))
    worst = max(f.ours.value for f in figures if f.calibration == "Tables 1–2")
    return Section(
        "section 3.2",
        "left-censored samples at the 5% level",
        figures,
        ["quantity", "calibration", "n"],
        "observed",
        ["statistic"],
        ["The limit law here is that of the exponential null, censored on the right."],
        f"Tables 1–2 do not carry over to left censoring, where their 5% points have sizes up to "
        f"{worst:.0%}.",
    )
